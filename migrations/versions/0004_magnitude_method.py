"""How a magnitude was measured, for those that geocat measures itself."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("magnitude", sa.Column("method", sa.Text), schema="geocat")
