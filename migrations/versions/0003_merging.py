"""Merged events, and the journal of decisions about them."""

from geocat.store.schema import run_sql_beside

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    run_sql_beside(__file__)
