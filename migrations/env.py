"""Alembic's entry point. `geocat db upgrade` hands it a connection inside a transaction."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table_schema="geocat")
with context.begin_transaction():
    context.run_migrations()
