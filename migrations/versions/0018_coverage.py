"""What each import covers, and its rank."""

from alembic import op

from geocat.store.extents import fill_extents
from geocat.store.schema import run_sql_beside

revision = "0018"
down_revision = "0017"


def upgrade() -> None:
    run_sql_beside(__file__)
    # No event changes, so the stored clusters must not go stale.
    op.execute("ALTER TABLE geocat.source DISABLE TRIGGER mark_write")
    fill_extents(op.get_bind())
    op.execute("ALTER TABLE geocat.source ENABLE TRIGGER mark_write")
