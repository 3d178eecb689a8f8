from sidkit_core.wire.ef01 import Ef01
from sidkit_core.wire.sfm import Sfm
from support.wire import Line

# As printed in the vendors' manuals.
VFY_PWD = bytes.fromhex("ef01ffffffff0100071300000000001b")
GEN_IMG = bytes.fromhex("ef01ffffffff010003010005")
UP_IMAGE = bytes.fromhex("ef01ffffffff0100030a000e")

SMALL = bytes(range(256)) * 72


def ef01(kind, body):
    counted = bytes([kind]) + (len(body) + 2).to_bytes(2, "big") + body
    return b"\xef\x01\xff\xff\xff\xff" + counted + (sum(counted) & 0xFFFF).to_bytes(2, "big")


DONE, NO_FINGER = ef01(7, b"\0"), ef01(7, b"\2")


def upload(pixels):
    starts = range(0, len(pixels), 256)
    return DONE + b"".join(ef01(8 if at == starts[-1] else 2, pixels[at : at + 256]) for at in starts)


def touched(sensor):
    return Line(sensor).answer(VFY_PWD, DONE).answer(GEN_IMG, NO_FINGER).answer(GEN_IMG, DONE)


def sfm(command, flag, size=0):
    packet = bytes([0x40, command, 0, 0, 0, 0]) + size.to_bytes(4, "little") + bytes([flag])
    return packet + bytes([sum(packet) & 255, 0x0A])


def scanning():
    line = Line(Sfm()).answer(sfm(0x60, 0), sfm(0x21, 0x81) + sfm(0x60, 0x61))
    line.answer(sfm(1, 0x62, 0x33), b"\x40\x0a" + sfm(1, 0x61))
    return line.answer(sfm(1, 0x96, 0x31), sfm(1, 0x61))


def test_ef01_gives_the_image():
    line = touched(Ef01(450, 380)).answer(UP_IMAGE, upload(SMALL))
    assert line.protocol.taken
    (image,) = line.answer(GEN_IMG, NO_FINGER).events
    assert (image.width, image.height, image.depth, image.x_dpi, image.y_dpi) == (192, 192, 4, 450, 380)
    assert image.pixels == SMALL
    assert not line.protocol.taken


def test_ef01_hands_pixels_on_as_they_come_and_learns_their_size():
    made = []

    def receiver(width, height):
        made.append((width, height, bytearray()))
        return made[-1][2]

    line = touched(Ef01(receiver=receiver)).answer(UP_IMAGE, upload(SMALL)[:1000])
    assert made == [(256, 288, SMALL[:768])]
    line.hear(upload(SMALL)[1000:]).answer(UP_IMAGE, upload(SMALL)).answer(GEN_IMG, NO_FINGER)
    line.answer(VFY_PWD, DONE).answer(GEN_IMG, DONE).answer(UP_IMAGE, upload(SMALL)).answer(
        GEN_IMG, NO_FINGER
    )
    assert made[1:] == [(192, 192, SMALL)] * 2 and line.events == [SMALL] * 2


def test_ef01_waits_for_a_finger_to_be_lifted():
    line = touched(Ef01()).answer(UP_IMAGE, upload(SMALL)).answer(GEN_IMG, DONE).answer(VFY_PWD, DONE)
    assert line.answer(GEN_IMG, DONE).answer(GEN_IMG, DONE).protocol.lingering
    assert not line.answer(GEN_IMG, NO_FINGER).answer(GEN_IMG, DONE).protocol.lingering
    assert len(line.answer(UP_IMAGE, b"").events) == 1


def test_ef01_refuses_an_image_of_another_size():
    for pixels in (SMALL[:-256], SMALL * 2 + SMALL[:256]):
        line = touched(Ef01())
        for _ in range(3):
            line.answer(UP_IMAGE, upload(pixels))
        assert line.wait(100).events == ["garbled"]


def test_ef01_says_when_the_module_could_not_take_the_finger():
    assert Line(Ef01()).answer(VFY_PWD, DONE).answer(GEN_IMG, ef01(7, b"\3")).events == ["no-finger"]


def test_silence_and_babble_are_told_apart():
    for kind in (Ef01, Sfm):
        assert Line(kind()).wait(4000).events[0] == "silent"
        line = Line(kind())
        for _ in range(40):
            line.hear(b"\x80\xfe\x00").wait(100)
        assert line.events[0] == "garbled"


def test_a_line_that_is_never_quiet_is_given_up():
    for sensor in (Ef01(), Sfm()):
        events = [sensor.step(b"\x55" * 99, 200)[1] for _ in range(400)]
        assert {event.code for event in events if event} == {"garbled"}


def test_sfm_asks_again_while_no_finger_comes():
    scan = sfm(0x21, 0)
    line = scanning().answer(scan, sfm(0x21, 0x6C)).answer(scan, sfm(0x21, 0x62))
    assert line.protocol.ready and line.protocol.taken
    assert line.hear(sfm(0x21, 0x6B)).events == ["no-finger"]


def test_sfm_is_told_to_stop_scanning():
    sensor = scanning().protocol
    assert (sensor.cancel(), sensor.cancel()) == (sfm(0x60, 0), b"")


def test_sfm_refuses_a_template_that_is_not_whole_or_not_iso():
    record = b"FMR\0 20\0\0\0\0\x30"
    for data, code in (
        (record, "garbled"),
        (record + b"\n", "garbled"),
        (bytes(12) + b"\n", "no-iso-templates"),
    ):
        assert scanning().hear(sfm(0x21, 0x61, 12) + data).wait(2020).events == [code]
