"""The first register."""

from alembic import op
from sqlalchemy import BigInteger, Column, Date, ForeignKey, LargeBinary, Text, text

revision = "1"
down_revision = None

# An account gets what its row in `officers` allows: 1 to enquire, 2 to issue, 3 to administer.
# Nobody but the tables' owner may delete anything, or change the log.
_RANK = """
CREATE FUNCTION officer_rank() RETURNS integer LANGUAGE sql STABLE SECURITY DEFINER
SET search_path = pg_catalog, pg_temp AS $$
    SELECT coalesce(max(array_position(ARRAY['enquire', 'issue', 'administer'], role)), 0)
    FROM {schema}.officers WHERE name = session_user
$$
"""
_RULES = (  # table, statement, its columns, least rank, what else must hold
    ("documents", "SELECT", "", 1, ""),
    ("documents", "INSERT", "", 2, ""),
    ("documents", "UPDATE", "(expiry_date, suspended_on, withdrawn_on)", 2, ""),
    ("biometrics", "SELECT", "", 2, ""),
    ("biometrics", "INSERT", "", 2, ""),
    ("hash_key", "SELECT", "", 2, ""),
    ("officers", "SELECT", "", 1, ""),
    ("officers", "INSERT", "", 3, ""),
    ("officers", "UPDATE", "(role)", 3, ""),
    ("log_head", "SELECT", "", 1, ""),
    ("log_head", "UPDATE", "", 1, ""),
    ("log", "SELECT", "", 3, ""),
    ("log", "INSERT", "", 1, "AND officer = session_user AND account = session_user"),
)


def upgrade() -> None:
    op.create_table(
        "documents",
        Column("id", Text, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("primary_identifier", "secondary_identifier")),
        Column("expiry_date", Date, nullable=False),
        *(Column(name, Date) for name in ("suspended_on", "withdrawn_on")),
        *(
            Column(name, LargeBinary, nullable=False)
            for name in ("seafarer", "birth", "tag", "payload_digest")
        ),
    )
    op.create_index("ix_documents_birth", "documents", ["birth"])
    op.create_index("ix_documents_tag", "documents", ["tag"], unique=True)
    held = text("withdrawn_on IS NULL")
    op.create_index(
        "one_document_each", "documents", ["seafarer"], unique=True, sqlite_where=held, postgresql_where=held
    )
    op.create_table(
        "biometrics",
        Column("id", Text, ForeignKey("documents.id"), primary_key=True),
        Column("template", LargeBinary, nullable=False),
        Column("photograph", LargeBinary),
    )
    op.create_table(
        "log",
        Column("number", BigInteger, primary_key=True, autoincrement=False),
        *(
            Column(name, Text, nullable=False)
            for name in ("time", "officer", "account", "action", "subject", "detail")
        ),
        *(Column(name, LargeBinary) for name in ("seal_before", "seal_after")),
        Column("digest", LargeBinary, nullable=False),
    )
    op.create_index("log_by_subject", "log", ["subject", "number"])
    op.create_table(
        "log_head",
        Column("number", BigInteger, nullable=False),
        Column("digest", LargeBinary, nullable=False),
    )
    op.create_table("officers", Column("name", Text, primary_key=True), Column("role", Text, nullable=False))
    op.create_table("hash_key", Column("secret", LargeBinary, nullable=False))
    if op.get_bind().dialect.name == "postgresql":
        _restrict_accounts()


def _restrict_accounts() -> None:
    schema = op.get_bind().scalar(text("SELECT quote_ident(current_schema())"))
    op.execute(_RANK.format(schema=schema))
    op.execute("GRANT SELECT ON alembic_version TO PUBLIC")
    for table, statement, columns, rank, condition in _RULES:
        clause = "WITH CHECK" if statement == "INSERT" else "USING"
        op.execute(f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY")
        op.execute(f"GRANT {statement} {columns} ON {table} TO PUBLIC")
        op.execute(
            f"CREATE POLICY may_{statement} ON {table} FOR {statement} "
            f"{clause} ((SELECT officer_rank()) >= {rank} {condition})"
        )
