"""Alembic's entry point. `services.store.migrate` passes the connection, and owns the transaction."""

from alembic import context

from services.store.tables import Base

context.configure(connection=context.config.attributes["connection"], target_metadata=Base.metadata)
context.run_migrations()
