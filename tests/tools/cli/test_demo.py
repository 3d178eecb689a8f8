from sidkit_tools.simulators.sensors import Ef01Sensor
from sidkit_tools.simulators.specimen.document import holder_finger


def test_the_demo_and_its_files(sidkit, tmp_path, monkeypatch):
    result = sidkit("demo", "--out", tmp_path / "specimen")
    assert result.exit_code == 0
    assert 0 < result.stdout.index("\nVERIFIED") < result.stdout.index("\nNOT VERIFIED")
    monkeypatch.chdir(tmp_path / "specimen")

    fingers = [f"--finger={name}=enrol-{name}.png" for name in ("right-index", "left-index")]
    assert sidkit("issue", "holder.json", *fingers, "--out=again.bin").exit_code == 0
    assert (tmp_path / "specimen/again.bin").read_bytes() == (tmp_path / "specimen/sid.bin").read_bytes()
    assert sidkit("verify", "card.png", "left-index=left-index.png").exit_code == 0
    assert sidkit("verify", "sid.bin", "right-index.png", "--extractor=board").exit_code == 0
    assert sidkit("verify", "sid.bin", "stranger.png").exit_code == 1
    assert "swapped" in sidkit("verify", "right-index.png", "card.png").stderr
    with Ef01Sensor() as sensor:
        sensor.touch(holder_finger())
        assert sidkit("verify", "sid.bin", "--sensor", sensor.spec).exit_code == 0

    (tmp_path / "specimen/holder.json").write_text("someone's own")
    assert "holder.json exists" in sidkit("demo", "--out", ".").stderr
    assert (tmp_path / "specimen/holder.json").read_text() == "someone's own"
