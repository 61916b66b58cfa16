"""One history of all writes, and tables for the imports that were set aside."""

from geocat.store.schema import run_sql_beside

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    run_sql_beside(__file__)
