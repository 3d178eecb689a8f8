"""Freezes the handheld into MicroPython's firmware. Name this file in an include() of your own manifest.

For a Pico, first mend MicroPython's tools/mpy-tool.py as docs/handheld.md says, or the kernels go wrong.
"""

import json

with open("package.json") as file:  # include() runs this in its own folder
    for name, source in json.load(file)["urls"]:
        module(name, base_path=source.removesuffix(name) or ".")  # noqa: F821 (MicroPython's build gives it)
