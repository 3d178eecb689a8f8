import json

import pytest
from PIL import Image

from sidkit_core.finger import LEFT_INDEX, RIGHT_INDEX
from sidkit_tools.cli.describe import holder_fields
from support import specimens
from support.desk import record


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A working folder with a document, its holder's details, and records of live fingers."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "sid.bin").write_bytes(specimens.payload())
    (tmp_path / "holder.json").write_text(json.dumps(holder_fields(specimens.holder())))
    for name, person, position in (
        ("right", 1, RIGHT_INDEX),
        ("left", 1, LEFT_INDEX),
        ("stranger", 2, RIGHT_INDEX),
    ):
        (tmp_path / f"{name}.fmr").write_bytes(
            record(specimens.template(person, 1, position).replace(position=0))
        )
    Image.new("L", (300, 300), 255).save(tmp_path / "blank.png", dpi=(500, 500))
    return tmp_path
