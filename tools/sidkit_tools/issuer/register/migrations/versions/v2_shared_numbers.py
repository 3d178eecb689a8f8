"""Two seafarers may share a personal number and a birthday, since the number may be a placeholder."""

from alembic import op
from sqlalchemy import text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    held = text("withdrawn_on IS NULL")
    op.drop_index("one_document_each", "documents")
    op.create_index(
        "one_document_each",
        "documents",
        ["seafarer", "birth"],
        unique=True,
        sqlite_where=held,
        postgresql_where=held,
    )
