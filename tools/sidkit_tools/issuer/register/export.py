"""The register as a signed status list."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

from sqlalchemy import select

from sidkit_core.status import layout
from sidkit_host.files.disk import write_file
from sidkit_host.status_lists import open_list

from .database import BATCH
from .lifecycle import entry_of
from .office import Office
from .roles import ISSUE
from .signing import SigningKey, signed_list
from .tables import documents, log_head

_LISTED = select(*documents.c["tag", "payload_digest", "expiry_date", "suspended_on", "withdrawn_on"])


def export(office: Office, key: SigningKey, out: Path, days: int, key_file: Path) -> layout.Summary:
    """Write a list that readers call stale after so many days, and check it as a reader would."""
    office.announce(ISSUE, "export")
    made = datetime.now(UTC)
    # Lists are put in order by the day they were made, so that is the log's, wherever the office is.
    made_on, fresh_until = (day.timetuple()[:3] for day in (made, made.astimezone() + timedelta(days)))
    with office.database.snapshot() as connection:
        log_number, log_digest = connection.execute(select(log_head)).one()
        rows = connection.execute(_LISTED.order_by(documents.c.tag).execution_options(yield_per=BATCH))
        entries = (layout.encode_entry(row.tag, entry_of(row)) for row in rows)
        pieces = signed_list(entries, key, made_on, fresh_until, log_number, log_digest)
        write_file(out, pieces, inputs=[key_file, *office.database.files])
    with open_list(out, key.public) as status_list:
        status_list.check_whole()
        return status_list.summary
