"""Among one agency's solutions, the source of higher rank wins, and then the fuller solution."""

from geocat.store.schema import run_sql_beside

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    run_sql_beside(__file__)
