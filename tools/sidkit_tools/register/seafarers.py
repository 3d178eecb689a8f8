"""Tells that two documents are one seafarer's, without keeping the details that Annex II leaves out."""

import hmac
import json
import unicodedata

from sqlalchemy import ColumnElement, or_

from sidkit_core import dates
from sidkit_core.records.holder import Holder

from .tables import documents


class Seafarer:
    """Known by personal number and date of birth; where a document has no number, by names and birth."""

    def __init__(self, holder: Holder, secret: bytes) -> None:
        born, number = dates.iso(holder.date_of_birth), _plain(holder.personal_number)
        names = _plain(holder.primary_identifier + holder.secondary_identifier)
        self.birth = _keyed(secret, "birth", names, born, _plain(holder.place_of_birth))
        self.identity = _keyed(secret, "number", number, born) if number else self.birth

    def holds(self) -> ColumnElement[bool]:
        """Match this seafarer's documents. Namesakes with different personal numbers are different people."""
        same_birth = documents.c.birth == self.birth
        if self.identity == self.birth:
            return same_birth
        return or_(documents.c.seafarer == self.identity, same_birth & (documents.c.seafarer == self.birth))


def _plain(text: str) -> str:
    """Case, accents, spaces and punctuation vary from one application form to the next."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _keyed(secret: bytes, *parts: str) -> bytes:
    return hmac.digest(secret, json.dumps(parts).encode(), "sha256")[:16]
