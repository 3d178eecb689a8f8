"""Answers about what is sent to a card."""

from sidkit_core import tlv as ber
from sidkit_core.minutiae import USUAL_PER_CM, Minutia, Template
from sidkit_core.prepare import card
from sidkit_core.prepare.order import arrange
from sidkit_core.prepare.prune import prune
from sidkit_core.records.bit import Bit

from .lines import Request, minutia_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .lines import Lines


def tlv(asked: Request) -> "Lines":
    """With a `tag`, wrap the bytes. With a `path`, find its value. Otherwise list every object."""
    data = asked.data("bytes")
    if asked.rows("tag"):
        yield "object", ber.encode(int(asked.word("tag"), 16), data)
    elif asked.rows("path"):
        yield "value", ber.find(data, *[int(tag, 16) for tag in asked.rows("path")[0]])
    else:
        found = list(ber.walk(data))
        yield "objects", len(found)
        for depth, tag, value in found:
            yield "found", depth, ber.shortest(tag), value


def pruning(asked: Request) -> "Lines":
    minutiae, given = asked.minutiae("minutia"), asked.numbers("centre")
    centre = (given[0], given[1]) if given else None
    per_cm = asked.number("per_cm", USUAL_PER_CM)
    return _chosen(prune(minutiae, asked.number("limit"), asked.word("rule"), centre, per_cm), minutiae)


def ordering(asked: Request) -> "Lines":
    minutiae = asked.minutiae("minutia")
    return _chosen(arrange(minutiae, asked.number("order"), asked.number("per_cm")), minutiae)


def preparation(asked: Request) -> "Lines":
    """Make a biometric data object of the minutiae, or take its `bytes`, and read it as a card would."""
    bit = Bit(maximum=asked.number("limit"), order=asked.number("order"), format_type=asked.number("format"))
    data = asked.data("bytes")
    if not data:
        prepared = card.prepare(Template(asked.minutiae("minutia")), bit, asked.word("rule"))
        data = prepared.wrapped()
        yield ("shift",) + prepared.shift
        yield "object", data
    yield from minutia_lines("restored", card.restore(card.unwrapped(data), bit).minutiae)


def _chosen(chosen: list[Minutia], given: list[Minutia]) -> "Lines":
    """Name each by its place in the request, which tells equal ones apart."""
    places = {id(minutia): index for index, minutia in enumerate(given)}
    yield ("indices",) + tuple([places[id(minutia)] for minutia in chosen])
