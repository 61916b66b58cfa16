"""Checked and recorded edits of regions, roles, and views for GIS clients."""

from geocat.store.schema import run_sql_beside

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_sql_beside(__file__)
