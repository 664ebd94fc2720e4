"""What the migration after 0.2.0 works out for the revisions that it finds."""

import json
import zipfile

import pytest
from sqlalchemy import select, text
from sqlalchemy.orm import Session

from nbar.archive import database
from nbar.archive.campaigns import disclosure
from nbar.archive.maintenance import backup
from nbar.archive.models import Campaign, Record, Revision, Token
from nbar.archive.search import queries
from tests.support.files import DATA

SETTINGS = {"client": "Укргідроенерго", "sheet": "Dam", "columns": {"z1": "z1", "Gone": "ignore"}}
STRAY = {"message": "The setting columns names {headers}, but no file has such a column."}
IDLE = {"message": "The setting {setting} had no effect on these files."}
STORED = {  # by the id of a revision: its release and its warnings
    1: ("0.2.0", []),
    3: (
        "0.2.0",
        [STRAY | {"values": {"headers": "Gone"}}, IDLE | {"values": {"setting": "sheet"}}],
    ),
    4: ("0.1.0", []),
}


@pytest.fixture(scope="module")
def session(stack):
    change = text("""
        UPDATE revisions SET settings = :settings, software_version = :release, warnings = :warnings
        WHERE id = :id""")
    engine = database.connect(stack.empty_database())
    with engine.begin() as connection, zipfile.ZipFile(DATA / "archives" / "0005.zip") as archive:
        database.migrate(connection, "0005")
        backup._load(connection, archive)
        connection.exec_driver_sql("SET LOCAL session_replication_role = replica")
        for key, (release, warnings) in STORED.items():
            values = {"settings": json.dumps(SETTINGS), "warnings": json.dumps(warnings)}
            connection.execute(change, values | {"id": key, "release": release})
        database.migrate(connection)
    with Session(engine) as opened:
        yield opened
    engine.dispose()


def test_other_teams_see_only_the_columns_and_sheet_that_are_known_to_be_used(session):
    stranger = Token(team_id=0, role="viewer")
    shown = [
        disclosure.of(session, session.get(Revision, key), stranger).settings() for key in STORED
    ]
    assert [(list(settings["columns"]), settings["sheet"]) for settings in shown] == [
        (["z1", "Gone"], "Dam"),
        (["z1"], None),
        (["z1"], None),
    ]


def test_the_search_finds_an_older_campaign_by_its_client(session):
    found, _ = queries.campaigns(session, Token(role="archivist"), queries.Query(q="укргідро"))
    assert [revision.id for revision in found] == [4]


def test_withdrawals_keep_their_reason_and_records_their_team(session):
    reasons = select(Campaign.withdrawal_reason).where(Campaign.withdrawn_at.is_not(None))
    assert session.scalars(reasons).all() == ["sent twice"]
    assert session.scalars(select(Record.team)).all() == ["Graz"]
