"""Rewrites what follows from the core: package.json, and the `expect` of each conformance vector.

Run it with the project's Python after a change that is meant to alter them, and read the difference.
"""

import json
import os
import runpy
from importlib.metadata import version
from pathlib import Path

from sidkit_tools import bundles

HERE = Path(__file__).resolve().parent
DEPENDENCIES = [["sdcard", "latest"]]  # of micropython-lib


def generated():
    """Return the text that each file should have."""
    urls = [[name, Path(os.path.relpath(path, HERE)).as_posix()] for name, path in bundles.sources().items()]
    files = {
        HERE / "package.json": _layout({"version": version("sidkit"), "deps": DEPENDENCIES}, "urls", urls)
    }
    answers = runpy.run_path(str(HERE / "conformance" / "answers.py"))
    for path in sorted(HERE.glob("conformance/*.json")):
        content = json.loads(path.read_bytes())
        vectors = [vector | {"expect": answers[path.stem](vector["given"])} for vector in content["vectors"]]
        files[path] = _layout({"version": content["version"]}, "vectors", vectors)
    return files


def _layout(head, name, items):
    """One item a line, so that a difference names the vectors that changed."""
    lines = ",\n".join(json.dumps(item, separators=(",", ":")) for item in items)
    return f'{json.dumps(head)[:-1]}, "{name}": [\n{lines}\n]}}\n'


if __name__ == "__main__":
    for path, text in generated().items():
        if not path.exists() or path.read_text() != text:
            path.write_text(text, newline="\n")
            print("rewrote", path.relative_to(HERE))
