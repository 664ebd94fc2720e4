"""Connections and migrations."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import psycopg2
from psycopg2.errors import InsufficientPrivilege, InvalidSchemaName
from sqlalchemy import Connection, Engine, create_engine, exc, func, make_url, select
from sqlalchemy.orm import Session, sessionmaker

from nbar.runtime.config import ConfigError

if TYPE_CHECKING:
    from alembic.config import Config

Sessions = sessionmaker[Session]

UNAVAILABLE = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    psycopg2.OperationalError,
    psycopg2.InterfaceError,
)
"""The database is unavailable for now; the same work may succeed later."""

_MIGRATION_LOCK = 0x6E626172


def connect(url: str) -> Engine:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        parsed = None
    if parsed is None or not parsed.drivername.startswith("postgres"):
        raise ConfigError("the database URL must look like postgresql://user:password@host/name")
    options = {
        "connect_timeout": 3,
        "keepalives_idle": 30,
        "tcp_user_timeout": 30_000,
        "client_encoding": "utf8",
    }
    return create_engine(
        parsed.set(drivername="postgresql+psycopg2"),
        connect_args={key: value for key, value in options.items() if key not in parsed.query},
        pool_pre_ping=True,
        pool_size=12,
        max_overflow=0,
        pool_timeout=10,
        hide_parameters=True,
    )


def sessions(engine: Engine) -> Sessions:
    return sessionmaker(engine, expire_on_commit=False)


def snapshot(engine: Engine) -> Connection:
    """A connection that sees the archive as of its first query, whatever is written meanwhile."""
    return engine.connect().execution_options(
        isolation_level="REPEATABLE READ", postgresql_readonly=True
    )


@contextmanager
def snapshot_session(sessions: Sessions) -> Iterator[Session]:
    with snapshot(sessions.kw["bind"]) as connection, Session(connection) as session:
        yield session


def migrate(connection: Connection, version: str = "head") -> None:
    """Several processes may call this at once; they take turns."""
    from alembic import command
    from alembic.util import CommandError

    connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
    database, role, encoding = connection.execute(
        select(func.current_database(), func.current_user(), func.getdatabaseencoding())
    ).one()
    try:
        # An archive that an earlier release made in another encoding must still open.
        if encoding != "UTF8" and schema_version(connection) is None:
            raise ConfigError(
                f"the database {database} has the encoding {encoding}, and nbar needs UTF-8; "
                "make one with `createdb --encoding=UTF8 --template=template0 NAME`"
            )
        command.upgrade(alembic_config(connection), version)
    except CommandError as error:
        raise ConfigError(
            f"the archive was written by a newer nbar; upgrade first ({error})"
        ) from None
    except exc.ProgrammingError as error:
        if not isinstance(error.orig, InsufficientPrivilege | InvalidSchemaName):
            raise
        raise ConfigError(
            f"the role {role} may not create or change tables in the database {database} "
            f"({error.orig.diag.message_primary}); it needs CREATE on the schema, and must own "
            "any tables that nbar has made"
        ) from None


def schema_version(connection: Connection) -> str | None:
    from alembic.migration import MigrationContext

    return MigrationContext.configure(connection).get_current_revision()


def require_current(connection: Connection) -> None:
    from alembic.script import ScriptDirectory

    current = ScriptDirectory.from_config(alembic_config(connection)).get_current_head()
    if (found := schema_version(connection)) != current:
        raise ConfigError(
            f"the archive has schema {found}, and this nbar needs {current}; run `nbar migrate`"
        )


def alembic_config(connection: Connection) -> "Config":
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "nbar_migrations:.")
    return config
