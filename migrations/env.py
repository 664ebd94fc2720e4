"""Alembic's entry point. `nbar.archive.database.migrate` supplies the connection."""

from alembic import context

from nbar.archive.models import Base

context.configure(connection=context.config.attributes["connection"], target_metadata=Base.metadata)
with context.begin_transaction():
    context.run_migrations()
