"""What every command has in common: its help, its exit status, and how it ends when things go wrong."""

import errno
import itertools
import json
import os
import pty
import shlex
import signal
import subprocess
import sys
from contextlib import suppress

import click
import pytest

from sidkit_tools.cli import sidkit as root
from support import specimens
from support.desk import record

PROGRAM = [sys.executable, "-m", "sidkit_tools"]
UNCHECKED = {"verified": False, "outcome": "not-checked"}
HEAVY = {
    "PIL", "alembic", "asn1crypto", "babel", "cryptography", "jinja2", "numpy", "onnx",
    "onnxruntime", "pypdfium2", "reportlab", "scipy", "smartcard", "sqlalchemy",
    "starlette", "uvicorn", "zxingcpp",
}  # fmt: skip


def tree(command=root, path=("sidkit",)):
    yield " ".join(path), command
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from tree(command.get_command(context, name), (*path, name))


COMMANDS = dict(tree())
each_command = pytest.mark.parametrize("name", COMMANDS)


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sid.bin").write_bytes(specimens.payload())
    (tmp_path / "finger.fmr").write_bytes(record(specimens.template(1)))
    (tmp_path / "pairs.csv").write_text("reference,probe\nfinger.fmr,finger.fmr\n")
    return tmp_path


def run(line, program=PROGRAM, **options):
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.run([*program, *line.split()], text=True, check=False, **(streams | options))


def after(preparation):
    """The command, in a Python that has been tampered with."""
    return [sys.executable, "-c", f"import sys\n{preparation}\nfrom sidkit_tools.cli import main\nmain()"]


@each_command
def test_the_help_has_an_example_of_real_options(sidkit, name):
    result = sidkit(*name.split()[1:], "--help")
    lines = result.stdout.partition("  Example")[2].partition("\n\n")[0].splitlines()
    examples = [shlex.split(line) for line in lines if line.startswith("    sidkit ")]
    assert examples
    for words in examples:
        assert set(name.split()) <= set(words)
        named = [command for path, command in COMMANDS.items() if set(path.split()) <= set(words)]
        known = {flag for command in named for parameter in command.params for flag in parameter.opts}
        own = itertools.takewhile("--".__ne__, words)  # what follows is another program's
        assert {word for word in own if word.startswith("--")} <= known


@each_command
def test_the_help_explains_each_option_and_fits_its_summary_on_a_line(name):
    command = COMMANDS[name]
    assert [
        option.name for option in command.params if isinstance(option, click.Option) and not option.help
    ] == []
    assert command is root or not command.get_short_help_str(63).endswith("...")


@pytest.mark.parametrize(
    ("name", "flag", "choices", "default"),
    [
        ("verify", "--fmr", "", 0.001),
        ("compare", "--fmr", "", 0.001),
        ("compare", "--as", "sid card pattern", None),
        ("issue", "--profile", "minutiae pattern", "minutiae"),
        ("extract", "--extractor", "host board", "host"),
        ("convert", "--to", "iso2005 iso2011 incits378 normal compact", None),
        ("convert", "--prune", "minex iso hull", None),
        ("convert", "--order", "none xy yx angle polar", None),
        ("card serve", "--application", "minex", ["iso24787"]),
    ],
)
def test_the_choices_and_defaults_that_other_programs_rely_on(name, flag, choices, default):
    (option,) = (parameter for parameter in COMMANDS["sidkit " + name].params if flag in parameter.opts)
    described = option.to_info_dict()
    assert set(choices.split()) <= set(described["type"].get("choices", ()))
    assert described["default"] == default


def test_a_mistyped_command_gets_a_suggestion(sidkit):
    result = sidkit("verfy")
    assert result.exit_code == 2
    assert "Did you mean 'verify'?" in result.stderr


@pytest.mark.parametrize(
    "line", ["--help", "read sid.bin", "read --json sid.bin", "verify sid.bin finger.fmr"]
)
def test_nothing_heavy_is_imported_without_need(desk, line):
    report = run(line, [sys.executable, "-X", "importtime", *PROGRAM[1:]]).stderr
    imported = {row.rpartition("|")[2].strip().partition(".")[0] for row in report.splitlines()}
    assert "click" in imported
    assert not imported & HEAVY


@pytest.mark.parametrize(
    ("line", "beside"),
    [
        ("verify absent finger.fmr", UNCHECKED),
        ("verify sid.bin finger.fmr --status-list absent --issuer-key absent", UNCHECKED),
        ("piv check absent", {"valid": False}),
        ("read absent", {"source": "absent"}),
        ("inspect absent", {"source": "absent"}),
        ("extract absent --out .", {"source": "absent"}),
        ("compare absent finger.fmr", {}),
        ("convert absent --to compact --out new", {}),
        ("issue absent --finger right-index=finger.fmr --out new.bin", {}),
        ("evaluate absent", {}),
        ("register --db absent status 608/X1 --officer chief", {}),
    ],
)
def test_with_json_an_error_is_one_object_too(sidkit, desk, line, beside):
    result = sidkit(*line.split(), "--json")
    fields = json.loads(result.stdout)
    assert result.exit_code == 2
    assert set(fields.pop("error")) == {"code", "message"}
    assert fields == beside
    assert result.stderr.startswith("error: ")
    assert sidkit(*line.split()).stdout == ""


@pytest.mark.parametrize("line", ["read sid.bin", "read --json sid.bin", "compare --pairs pairs.csv"])
def test_a_closed_pipe_is_quiet_and_is_not_a_no(desk, line):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = run(line, stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_a_failure(desk):
    with open("/dev/full", "wb") as full:
        done = run("compare --pairs pairs.csv", stdout=full)
    assert (done.returncode, done.stderr) == (3, f"error: the system failed: {os.strerror(errno.ENOSPC)}\n")


def test_a_fault_of_our_own_is_one_line_and_is_not_a_no(desk):
    faulty = after("import sidkit_host.files.disk as f; f.read_file = lambda path: int('A HOLDER')")
    done = run("read sid.bin", faulty)
    assert done.returncode == 3
    assert done.stderr.count("\n") == 1
    assert "ValueError" in done.stderr
    assert "A HOLDER" not in done.stderr
    assert "Traceback" in run("read sid.bin", faulty, env={**os.environ, "PYTHONDEVMODE": "1"}).stderr


@pytest.mark.parametrize(
    ("line", "sign_of_waiting", "key", "status"),
    [
        ("read absent -", b"absent", "Ctrl-C", 130),
        ("kiosk --hash-pin", b"PIN", "Ctrl-C", 130),
        ("kiosk --hash-pin", b"PIN", "Ctrl-D", 2),
    ],
)
def test_giving_up_at_the_keyboard_is_quiet_and_is_not_a_no(desk, line, sign_of_waiting, key, status):
    program = after("import signal; signal.signal(signal.SIGINT, signal.default_int_handler)")
    keyboard, terminal = (open(end, "r+b", buffering=0) for end in pty.openpty())  # noqa: SIM115
    streams = {"stdin": terminal, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with keyboard, terminal:
        child = subprocess.Popen([*program, *line.split()], start_new_session=True, **streams)
        said = b""
        while sign_of_waiting not in said:
            assert child.poll() is None
            said += os.read(child.stderr.fileno(), 4096)
        if key == "Ctrl-C":
            child.send_signal(signal.SIGINT)
        else:
            keyboard.write(b"\x04")
        said += child.communicate(timeout=120)[1]
    assert child.returncode == status
    assert b"Traceback" not in said
    assert b"Aborted" not in said


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("issue sid.bin --sensor absent --out absent/new.bin", "cannot write"),
        ("issue sid.bin --sensor absent --out sid.bin", "one of the inputs"),
        ("evaluate absent --html absent/report.html", "cannot write"),
        ("evaluate absent --html same --plot same", "named twice"),
    ],
)
def test_a_file_that_cannot_be_written_is_found_before_the_work_and_nothing_is_lost(
    sidkit, desk, line, cause
):
    before = {path: path.read_bytes() for path in desk.iterdir()}
    result = sidkit(*line.split())
    assert result.exit_code == 2
    assert cause in result.stderr
    assert {path: path.read_bytes() for path in desk.iterdir()} == before


@pytest.mark.parametrize(
    ("line", "extra"),
    [
        ("register --db sid.db init --officer chief", "register"),
        ("register keygen --out issuer.key", "register"),
        ("piv check .", "crypto"),
        ("piv specimen --out card", "crypto"),
        ("piv read", "card"),
        ("piv verify finger.fmr", "card"),
        ("card serve", "crypto"),
        ("card info", "card"),
        ("card verify finger.fmr", "card"),
        ("card test", "card"),
        ("bundle pico --out board", "board"),
    ],
)
def test_a_missing_extra_says_what_to_install(desk, line, extra):
    absent = (
        "alembic",
        "asn1crypto",
        "cryptography",
        "mpy_cross",
        "pyhanko_certvalidator",
        "smartcard",
        "sqlalchemy",
    )
    done = run(line, after(f"sys.modules.update(dict.fromkeys({absent}))"))
    assert done.returncode == 3
    assert done.stderr.endswith(f"pip install 'sidkit[{extra}]'\n")


def test_long_work_shows_progress_on_a_terminal_and_only_there(desk):
    line = "compare --pairs pairs.csv"
    screen, terminal = pty.openpty()
    with open(terminal, "wb") as stderr:
        watched = run(line, stderr=stderr, env={**os.environ, "TERM": "xterm"})
    shown = b""
    with open(screen, "rb", buffering=0) as file, suppress(OSError):
        while chunk := file.read(4096):
            shown += chunk
    unwatched = run(line)
    assert b"Comparing" in shown
    assert (unwatched.stdout, unwatched.stderr) == (watched.stdout, "")


def test_the_demo_and_every_help_need_none_of_the_modules_that_windows_lacks(desk):
    absent = "sys.modules.update(dict.fromkeys(['fcntl', 'termios', 'tty', 'pty', 'resource', 'grp', 'pwd']))"
    for line in ("--help", "demo"):
        done = run(
            line, after("import sidkit_host.devices.serial_port  # it asks which system it is on\n" + absent)
        )
        assert (done.returncode, done.stderr) == (0, ""), line
