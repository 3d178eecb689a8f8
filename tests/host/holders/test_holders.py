import contextlib
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sidkit_core.errors import InputError
from sidkit_host.holders import Leave, countries, read_holder, written_dates
from sidkit_tools.cli.describe import holder_fields
from support import specimens
from support.portable import refused

HOLDER = specimens.holder(secondary_identifier="ŠIMON JOSÉ")
FIELDS = holder_fields(HOLDER)
JSON = json.dumps(FIELDS, ensure_ascii=False, indent=1)
TOML = "\n".join(f"{key} = {value if 'date' in key else repr(value)}" for key, value in FIELDS.items())


def read(leave=None, warnings=None, **changes):
    return read_holder(json.dumps(FIELDS | changes).encode(), leave or Leave(), warnings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "iso8859-15"])
def test_formats_and_encodings(encoding):
    for text in (
        JSON,
        f"[{JSON}]",
        f'{{"holder": {JSON}}}',
        TOML,
        "[holder]\n" + TOML,
        TOML.replace("\n", "\r\n"),
    ):
        warnings = []
        assert read_holder(text.encode(encoding), warnings=warnings) == HOLDER
        assert [notice.code for notice in warnings] == ([] if "utf" in encoding else ["code-page"])


def test_no_break_spaces_between_keys_and_values():
    for text in (TOML.replace(" = ", "\xa0=\xa0"), json.dumps(FIELDS, indent="\xa0")):
        assert read_holder(text.encode()) == HOLDER


def test_a_named_code_page():
    assert read_holder(JSON.encode("iso8859-2"), Leave(encoding="iso8859-2")) == HOLDER
    with refused("bad-encoding"):
        read_holder(JSON.encode(), Leave(encoding="morse"))


@pytest.mark.parametrize(
    "respell", [str.upper, lambda key: key.title().replace("_", ""), lambda key: key.replace("_", " ")]
)
def test_keys_in_any_case(respell):
    assert read_holder(json.dumps({respell(key): value for key, value in FIELDS.items()}).encode()) == HOLDER


def test_values_that_mean_the_same():
    assert (
        read(
            gender="Female", primary_identifier=" SPECIMEN\xa0", secondary_identifier="S\u030cIMON JOSE\u0301"
        )
        == HOLDER
    )
    assert read(document_number=12345, personal_number=None) == HOLDER.replace(
        document_number="12345", personal_number=""
    )


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *(
            (text, 608)
            for text in ("608", "608.0", "ph", "PHL", "Philippines", "the Republic of the Philippines")
        ),
        *(
            ("4", 4),
            ("004", 4),
            ("NA", 516),
            ("Cote d\u2019Ivoire", 384),
            ("D", 276),
            ("Russia", 643),
            ("Vietnam", 704),
        ),
    ],
)
def test_countries(text, number):
    assert read(nationality=text).nationality == number


def test_countries_by_name():
    names = ["Philippines", "South Korea", "Serbia and Montenegro", "country 999"]
    assert [countries.name(number) for number in (608, 410, 891, 999)] == names


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1988-02-29",
            "1988/2/29",
            "19880229",
            "1988-02-29T00:00:00Z",
            "2/29/1988 12:00:00 AM",
            "29.02.1988",
        ),
        *("29 February 1988", "Feb. 29th, 1988", "29 de febrero de 1988", "1988-Feb-29", "29-Feb-88"),
        *("29 FEB/FÉV 88", "29 ФЕВ/FEB 1988", "29FEB1988", "29 02 1988", "880229", "29021988"),
    ],
)
def test_dates(text):
    assert read(date_of_birth=text).date_of_birth == (1988, 2, 29)


def test_the_century_of_a_short_year():
    holder = read(date_of_birth="4 AUG 61", issue_date="15 JAN 24", expiry_date="14 JAN 34")
    assert holder == HOLDER.replace(date_of_birth=(1961, 8, 4))


def test_an_ambiguous_date_needs_its_order():
    for text in ("03/04/1990", "03.04.90", "03041990"):
        with refused("ambiguous-date"):
            read(date_of_birth=text)
        assert read(Leave(date_order="dmy"), date_of_birth=text).date_of_birth == (1990, 4, 3)
        assert read(Leave(date_order="mdy"), date_of_birth=text).date_of_birth == (1990, 3, 4)


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("bad-date", {"date_of_birth": "1989-02-29"}),
        ("bad-date", {"date_of_birth": 32202}),
        ("bad-date", {"date_of_birth": float("nan")}),
        ("bad-date", {"date_of_birth": "12 JUI 1988"}),
        ("bad-date", {"date_of_birth": "12 MAY/JUIN 1988"}),
        ("unknown-country", {"nationality": "Korea"}),
        ("unknown-country", {"nationality": 609}),
        ("unknown-country", {"nationality": "n/a"}),
        ("missing-field", {"gender": None}),
        ("bad-field", {"gender": "yes"}),
        ("bad-field", {"Surname": "OTHER"}),
        ("bad-field", {"primary_identifier": ["SECRET"]}),
        ("bad-field", {"primary_identifier": "SECRET\x1b"}),
        ("bad-field", {"personal_number": "1.23457E+13"}),
        ("garbled-text", {"primary_identifier": "SECRET JOSÉ".encode().decode("cp1252")}),
        ("outside-latin9", {"primary_identifier": "SECRET WAŁĘSA"}),
        ("too-long", {"primary_identifier": "SECRET" * 4}),
    ],
)
def test_refusals_do_not_repeat_the_value(code, changes):
    with refused(code) as caught:
        read(**changes)
    assert "SECRET" not in caught.error.message


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("WAŁĘSA-MUÑOZ", "WALESA-MUÑOZ"),
        ("Nguyễn Đức", "Nguyen Duc"),
        ("Щукин Юрий", "Shchukin Iurii"),
        ("O’Işık", "O'Isik"),  # noqa: RUF001
        ("DE LA CRUZ Y SANTOS REYES", "DE LA CRUZ Y SANTOS"),
    ],
)
def test_names_are_fitted_on_request_and_with_a_warning(name, stored):
    warnings = []
    assert read(Leave(True, True), warnings, primary_identifier=name).primary_identifier == stored
    assert len(warnings) == 1


def test_what_is_never_fitted():
    with refused("outside-latin9"):
        read(Leave(True, True), primary_identifier="李")
    with refused("bad-field"):
        read(Leave(True, True), document_number="1234567890")


def test_a_misspelt_key_is_pointed_out():
    warnings = []
    read(warnings=warnings, personal_numbr="1")
    assert "personal_numbr" in warnings[0].message


@pytest.mark.parametrize("text", [JSON[:-1], "a,b\n1,2", f"[{JSON},{JSON}]", '{"a":' * 100_000], ids=range(4))
def test_files_that_are_not_one_holder(text):
    with refused("bad-holder"):
        read_holder(text.encode())


@given(st.sampled_from(sorted(FIELDS)), st.none() | st.booleans() | st.floats() | st.integers() | st.text())
def test_any_value_is_refused_or_can_be_stored(key, value):
    with contextlib.suppress(InputError):
        holder = read(Leave(True, True), **{key: value})
        assert specimens.document(**vars(holder)).holder == holder


@given(
    st.dates(), st.sampled_from(["{d}/{m}/{y:04}", "{m}/{d}/{y:04}", "{d:02}{m:02}{y:04}", "{y:04}-{m}-{d}"])
)
def test_a_date_is_never_misread(day, form):
    with contextlib.suppress(InputError):
        read_as = written_dates.parse(form.format(d=day.day, m=day.month, y=day.year), 2099)
        assert read_as == day.timetuple()[:3] or not 1900 <= day.year < 2100
