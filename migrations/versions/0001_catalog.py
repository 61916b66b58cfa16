"""Sources, origins, magnitudes, regions, the rule set in use and the catalogue view."""

from geocat.store.schema import run_sql_beside

revision = "0001"
down_revision = None


def upgrade() -> None:
    run_sql_beside(__file__)
