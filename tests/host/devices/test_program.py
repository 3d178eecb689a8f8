"""Real programs in a capture program's place."""

import io
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from sidkit_core.errors import DeviceError
from sidkit_core.records import minutiae_record
from sidkit_host.devices import open_sensor
from sidkit_tools.simulators.specimen.fingerprints import fingerprint
from support import specimens

PATIENCE = 60

# Gives the first file that is left in a folder, as a finger on the glass.
NEXT_FILE = """
import pathlib, sys
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.finger"))[:1]:
    sys.stdout.buffer.write(path.read_bytes())
    path.unlink()
"""


@pytest.fixture
def program(tmp_path):
    folder = tmp_path / "vendor's tools, \\ $HOME"
    folder.mkdir()

    def program(*outputs, source=NEXT_FILE, settings=""):
        (folder / "capture.py").write_text(source)
        for number, output in enumerate(outputs):
            (folder / f"{number}.finger").write_bytes(output)
        return open_sensor(f'program:"{sys.executable}" -S "{folder}/capture.py" "{folder}"{settings}')

    return program


def png(pixels, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "png", **options)
    return file.getvalue()


def record(template):
    return minutiae_record.encode(minutiae_record.MinutiaeRecord([template], 500, 500))


def failure(sensor):
    with sensor, pytest.raises(DeviceError) as caught:
        sensor.read(PATIENCE)
    return caught.value


@pytest.mark.parametrize(
    ("stated", "settings", "dpi"),
    [((72, 72), "", (500, 500)), ((508, 450), "", (508, 450)), ((508, 450), ",dpi=630x405", (630, 405))],
)
def test_an_image_has_the_setting_s_resolution_or_else_its_own(program, stated, settings, dpi):
    pixels = fingerprint(1, 0, 256, 288)
    with program(png(pixels, dpi=stated), settings=settings) as sensor:
        image = sensor.read(PATIENCE)
    assert (image.pixels, image.width, image.x_dpi, image.y_dpi) == (pixels.tobytes(), 256, *dpi)


def test_raw_pixels_and_records_are_taken_and_no_output_is_no_finger(program):
    pixels, stored = fingerprint(1, 0, 256, 288), record(specimens.template(1))
    with program(b"", pixels.tobytes(), b"\r\n", stored, settings=",size=256x288") as sensor:
        assert sensor.read(PATIENCE).pixels == pixels.tobytes()
        assert sensor.read(PATIENCE) == minutiae_record.decode(stored).views[0]


def test_a_finger_left_lying_is_taken_once(program):
    first, second = (fingerprint(1, impression, 256, 288) for impression in (0, 1))
    noisy = np.clip(first + np.random.default_rng(0).normal(0, 12, first.shape), 0, 255).astype(np.uint8)
    with program(png(first), png(noisy), png(second), b"", png(second)) as sensor:
        for pixels in (first, second, second):
            assert sensor.read(PATIENCE).pixels == pixels.tobytes()
            sensor.cancel()


def test_a_template_of_a_finger_left_lying_is_taken_once(program):
    first = specimens.template(1)
    trembling = first.replace(minutiae=[each.replace(x=each.x + 50) for each in first.minutiae[2:]])
    records = [record(each) for each in (first, trembling, specimens.template(1, 1))]
    with program(*records) as sensor:
        for taken in records[::2]:
            assert sensor.read(PATIENCE) == minutiae_record.decode(taken).views[0]


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [
        ("import sys; sys.exit('starting\\nno \\x1b[2Jsensor')", "program-failed", "status 1: no [2Jsensor"),
        ("print('Place your finger')", "program-output", "nothing else"),
        ("while True: print('x' * 100_000)", "program-output", "over 32 MB"),
    ],
)
def test_a_program_that_fails_is_named(program, source, code, words):
    error = failure(program(source=source))
    assert error.code == code and words in error.message


def test_a_program_that_hangs_is_ended_at_its_time_limit(program):
    assert (
        failure(program(source="import time; time.sleep(600)", settings=",timeout=1")).code
        == "program-timeout"
    )


def test_cancelling_ends_what_the_program_started(program, tmp_path):
    note = tmp_path / "child"
    source = f"""import pathlib, subprocess
child = subprocess.Popen(["sleep", "600"])
pathlib.Path({str(note)!r}).write_text(str(child.pid))
child.wait()"""
    with program(source=source) as sensor:
        while not (note.exists() and note.read_text()):
            assert sensor.read(0) is None
    state, deadline = Path("/proc", note.read_text(), "cmdline"), time.monotonic() + PATIENCE
    while state.exists() and state.read_bytes():
        assert time.monotonic() < deadline


def test_there_is_no_shell(tmp_path):
    assert failure(open_sensor(f"program:nothing-here;touch {tmp_path}/made")).code == "no-program"
    assert failure(open_sensor(f"program:echo finger > {tmp_path}/made")).code == "program-output"
    assert not (tmp_path / "made").exists()
