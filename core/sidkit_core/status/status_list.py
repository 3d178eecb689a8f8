"""Looks a document up in an issuer's signed list, a page at a time, so that a board can hold any number."""

from hashlib import sha256

from ..base import dates
from ..base.dates import Date
from ..errors import InputError, Notice
from ..records.sid import Sid
from . import layout
from .issuer_key import IssuerKey
from .layout import ENTRY_SIZE, HEADER_SIZE, LINK_SIZE, MAGIC, SUMMARY_SIZE, TAG_SIZE, VERSION
from .standing import Entry, Standing, judge

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

_FROM_END = 2


class StatusList:
    """A list in a file that can seek and read. It must be this key's, and no older than the last.

    The reader keeps `mark` wherever it survives a restart, and passes it back as `last_mark`.
    """

    def __init__(self, file: "BinaryIO", key: IssuerKey, last_mark: bytes = b"") -> None:
        self._file = file
        self.key = key
        header = self._read(0, HEADER_SIZE)
        _check_header(header, key)
        end = file.seek(0, _FROM_END) - SUMMARY_SIZE - key.signature_size
        if end < HEADER_SIZE:
            raise _tampered()
        summary = self._read(end, SUMMARY_SIZE)
        if not key.signed(header + summary, self._read(end + SUMMARY_SIZE, key.signature_size)):
            raise _tampered()
        self.summary = layout.decode_summary(summary)
        offset, size, _ = layout.decode_link(self.summary.root)
        if offset + size != end:  # the root comes last, so nothing was put in between
            raise _tampered()
        self.mark = header + self.summary.edition
        _check_order(self.mark, last_mark)

    def look_up(self, document: Sid, today: Date | None) -> Standing:
        if not self.key.vouches_for(document.holder.issuing_authority):
            return judge(document, None, b"", today)
        entry = self._entry(layout.tag(document.holder.document_id))
        standing = judge(document, entry, layout.payload_digest(document.payload), today)
        made = dates.iso(self.summary.made)
        if entry is None and document.holder.issue_date >= self.summary.made:
            message = f"the document may be newer than the status list, which was made on {made}"
            standing.notices.append(Notice("newer-than-list", message))
        if today is not None and today > self.summary.fresh_until:
            message = f"the status list of {made} is out of date; get a new one from the issuer"
            standing.notices.append(Notice("stale-list", message))
        return standing

    def check_whole(self) -> None:
        """Check every page, to learn of damage now rather than when a look-up meets it."""
        self._check(self.summary.root, self.summary.depth)

    def _check(self, link: bytes, depth: int) -> None:
        page = self._page(link)
        for start in range(0, len(page) if depth else 0, LINK_SIZE):
            self._check(page[start : start + LINK_SIZE], depth - 1)

    def _entry(self, tag: bytes) -> Entry | None:
        page = self._page(self.summary.root)
        for _ in range(self.summary.depth):
            page = self._page(_row(page, LINK_SIZE, tag))
        row = _row(page, ENTRY_SIZE, tag)
        return layout.decode_entry(row) if row[:TAG_SIZE] == tag else None

    def _page(self, link: bytes) -> bytes:
        offset, size, digest = layout.decode_link(link)
        page = self._read(offset, size)
        if sha256(page).digest() != digest:
            raise _tampered()
        return page

    def _read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)


def _row(page: bytes, size: int, tag: bytes) -> bytes:
    """Return the last row that does not come after the tag, or else the first."""
    start = 0
    while start + size < len(page) and page[start + size : start + size + TAG_SIZE] <= tag:
        start += size
    return page[start : start + size]


def _check_header(header: bytes, key: IssuerKey) -> None:
    if len(header) < HEADER_SIZE or not header.startswith(MAGIC):
        raise InputError("not-a-status-list", "this is not a status list; `sidkit register export` makes one")
    if header[len(MAGIC)] != VERSION:
        raise InputError("newer-format", "the status list is of a later format; update sidkit")
    if header != layout.header(key.id):
        raise InputError("foreign-list", "the status list was not signed with this issuer's key")


def _check_order(mark: bytes, last_mark: bytes) -> None:
    """The mark of another key says nothing about this one's lists."""
    if last_mark and (len(last_mark) != len(mark) or not last_mark.startswith(MAGIC)):
        raise InputError("bad-list-mark", "the .mark file of the last status list seen is damaged; delete it")
    if last_mark[:HEADER_SIZE] == mark[:HEADER_SIZE] and mark < last_mark:
        raise InputError("older-list", "a newer status list has been seen here; use the issuer's latest")


def _tampered() -> InputError:
    return InputError("tampered-list", "the status list is damaged or has been altered; get a new copy")
