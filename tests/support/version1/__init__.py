"""A register and its status list in the first format, which every later version must open. Never remake them.

They hold documents 1 to 40: 2 suspended and 3 withdrawn on MADE, and 4 extended to 2035-06-30.
The administrator is `chief`. The private key was not kept.
In `guessed.db`, adding document 2 withdrew document 1, of another name, as both had the number "S/N".
"""

from sidkit_core.minutiae import Template

from .. import specimens

FOLDER = __file__[: -len("__init__.py")]
MADE, FRESH_UNTIL = (2026, 12, 20), (2027, 1, 19)


def document(person, **changes):
    if person == 5:
        changes = dict({"personal_number": "", "primary_identifier": "SPÉCIMEN-Œ"}, **changes)
    return specimens.document(person, [Template([], 2), Template([], 7)], **changes)


def read(name):
    with open(FOLDER + name, "rb") as file:
        return file.read()
