import json

import pytest

from sidkit_host.holders import Leave, read_holder
from sidkit_tools.cli.describe import holder_fields
from support import specimens
from support.portable import refused


def file(encoding="utf-8", **changes):
    return json.dumps(holder_fields(specimens.holder()) | changes, ensure_ascii=False).encode(encoding)


@pytest.mark.parametrize("field", ["personal_number", "secondary_identifier", "date_of_birth", "nationality"])
@pytest.mark.parametrize("value", ["#N/A", "#REF!", "#DIV/0!", "#NV", "#¡VALOR!", "#####", "Err:502", "\\N"])
def test_an_error_value_is_refused(field, value):
    with refused("bad-field") as caught:
        read_holder(file(**{field: value}))
    assert f"{field.replace('_', ' ')} holds an error value" in caught.error.message


@pytest.mark.parametrize("value", ["1234567.0", 1234567.0, "1234567,00", "1,234,567", "1.23E+11", "1e+15"])
def test_a_number_from_a_float_column_is_refused(value):
    with refused("bad-field"):
        read_holder(file(personal_number=value))


@pytest.mark.parametrize(
    "value",
    ["WA??SA", "????", "WA&#321;ESA", "WA<U+0141>ESA", "Jos&eacute;", "Jos%C3%A9", "ANA_x000D_", "Èâàí"],
)
def test_lost_letters_are_refused(value):
    with refused("garbled-text"):
        read_holder(file(primary_identifier=value))


@pytest.mark.parametrize("value", ["#12345", "12.345.000", "12.5", "1E5"])
def test_numbers_that_only_look_odd_are_kept(value):
    assert read_holder(file(personal_number=value)).personal_number == value


@pytest.mark.parametrize("value", ["NULL", "NaN", "None"])
def test_a_placeholder_may_be_a_name(value):
    warnings = []
    assert read_holder(file(primary_identifier=value), warnings=warnings).primary_identifier == value
    assert [notice.code for notice in warnings] == ["placeholder"]


@pytest.mark.parametrize("value", ['="0012"', "'0012", "=A2"])
def test_a_formula_left_as_text_is_warned_of(value):
    warnings = []
    read_holder(file(personal_number=value), warnings=warnings)
    assert [notice.code for notice in warnings] == ["formula"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Образцов", "cp1251"),
        ("Ли", "koi8-r"),
        ("Образцов", "cp866"),
        ("Δείγμα", "cp1253"),
        ("WAŁĘSA", "cp1250"),
        ("Dvořák", "cp1250"),
        ("Petrović", "cp1250"),
        ("Kamiński", "cp1250"),
        ("Wiśniewski", "cp1250"),
        ("Woźniak", "cp1250"),
        ("Čapek", "cp1250"),
        ("Němec", "cp1250"),
        ("Şerban", "cp1250"),
        ("MÜLLER", "cp850"),
        ("José", "mac_roman"),
        ("Doğan", "cp1254"),
        ("李", "gbk"),
        ("山田", "shift_jis"),
        ("José", "cp850"),
    ],
)
def test_a_code_page_that_is_not_western_is_not_guessed(name, encoding):
    with refused("bad-encoding") as caught:
        read_holder(file(encoding, primary_identifier=name))
    assert "--encoding" in caught.error.message


@pytest.mark.parametrize(
    "name",
    [
        "CONCEIÇÃO",
        "Määttä",
        "Søgård",
        "O\u2019Néill",
        "Muñoz-Åberg",
        "Å",
        "Mª Kœnig",
        "2.º Niccolò",
        "Magalhães",
    ],
)
def test_western_names_pass_the_check(name):
    holder = read_holder(file("cp1252", place_of_birth=name), Leave(transliterate=True))
    assert holder.place_of_birth == name.replace("\u2019", "'")
