import uuid

import pytest
from sqlalchemy import make_url

from nbar.archive import database
from nbar.runtime.config import ConfigError
from tests.support.commands import run_nbar


def execute(url, statement):
    engine = database.connect(url)
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.exec_driver_sql(statement)
    engine.dispose()


def migrate(url, role=None):
    engine = database.connect(url)
    try:
        with engine.begin() as connection:
            if role:
                connection.exec_driver_sql(f"SET ROLE {role}")
            database.migrate(connection)
            database.require_current(connection)
    finally:
        engine.dispose()


def in_encoding(stack, encoding):
    name = f"other_{uuid.uuid4().hex}"
    statement = f"CREATE DATABASE {name} ENCODING {encoding} LOCALE 'C' LOCALE_PROVIDER libc"
    execute(stack.postgres.url, f"{statement} TEMPLATE template0")
    return make_url(stack.postgres.url).set(database=name).render_as_string(hide_password=False)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_that_is_not_utf8_is_refused_in_one_sentence(stack, encoding):
    printed = run_nbar("migrate", status=1, NBAR_DATABASE_URL=in_encoding(stack, encoding)).stderr
    (sentence,) = printed.splitlines()
    assert f"has the encoding {encoding}, and nbar needs UTF-8" in sentence


def test_an_archive_that_was_made_in_such_a_database_still_migrates(stack):
    from alembic import command

    url = in_encoding(stack, "SQL_ASCII")
    engine = database.connect(url)
    with engine.begin() as connection:
        command.upgrade(database.alembic_config(connection), "0001")
    engine.dispose()
    migrate(url)


def test_a_role_without_create_is_refused_in_one_sentence(stack):
    url, role = stack.empty_database(), f"role_{uuid.uuid4().hex}"
    execute(url, f"CREATE ROLE {role}")
    sentence = f"^the role {role} may not create .* it needs CREATE on the schema.*$"
    with pytest.raises(ConfigError, match=sentence):
        migrate(url, role)
    execute(url, "REVOKE USAGE ON SCHEMA public FROM PUBLIC")
    with pytest.raises(ConfigError, match=sentence):
        migrate(url, role)
    execute(url, f"GRANT USAGE, CREATE ON SCHEMA public TO {role}")
    migrate(url, role)


def test_a_connection_that_the_server_has_just_ended_is_replaced(stack):
    engine = database.connect(stack.postgres.url)
    with engine.connect() as connection:
        first = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
    assert stack.value("SELECT pg_terminate_backend(:pid, 5000)", pid=first)
    with engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT pg_backend_pid()").scalar() != first
    engine.dispose()
