"""What a release stored opens whole, and gives the numbers that the release gave."""

import csv
import hashlib
import io
import re
from collections import Counter

import pytest
from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive import database
from nbar.archive.campaigns import unpaired
from nbar.archive.maintenance import verify
from nbar.archive.models import Revision
from tests.support import printed_numbers
from tests.support.client import Client, Visitor
from tests.support.commands import run_nbar
from tests.support.files import DATA, PAPER
from tests.support.printed_numbers import read_lines

ARCHIVES = DATA / "archives"


def restored_backup(stack, schema):
    url = stack.empty_database()
    run_nbar("restore", ARCHIVES / f"{schema}.zip", NBAR_DATABASE_URL=url)
    return url


def migrated_database(stack, schema, change=""):
    """The release's own tables, as pg_dump wrote them, migrated where they stand."""
    engine = database.connect(url := stack.empty_database())
    with engine.begin() as connection:
        connection.connection.cursor().execute((ARCHIVES / f"{schema}.sql").read_text() + change)
    engine.dispose()
    run_nbar("migrate", NBAR_DATABASE_URL=url)
    return url


STORED = [(restored_backup, file.stem) for file in sorted(ARCHIVES.glob("*.zip"))]
STORED += [(migrated_database, file.stem) for file in sorted(ARCHIVES.glob("*.sql"))]


def assert_keeps(old, new):
    """A later release may add members to an answer, but may change none."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert_keeps(value, new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_keeps(*pair)
    else:
        assert new == old


def assert_gives_the_answers(url, answers):
    for asked in answers:
        client = Client(url, asked["token"])
        answer = client.get(asked["path"])
        assert_keeps(asked["answer"], answer.json() if answer.ok else None)
        for original in answer.json().get("files", ()):
            content = client.get(f"{asked['path']}/files/{original['number']}").content
            assert hashlib.sha256(content).hexdigest() == original["sha256"]


def assert_prints_the_numbers(url, outputs):
    """A report may gain numbers, and a CSV columns at its end. An export stays as it was."""
    for old in outputs:
        answer = Client(url, old["token"]).get(old["path"])
        assert answer.ok, old["path"]
        new = printed_numbers.in_output(old["format"], answer.content)
        if old["format"] == "csv":
            rows = (csv.reader(io.StringIO(text, newline="")) for text in (old["numbers"], new))
            for before, after in zip(*rows, strict=True):
                assert after[: len(before)] == before
        elif old["format"] in printed_numbers.EXPORTS:
            assert new == old["numbers"], old["path"]
        else:
            assert not Counter(old["numbers"]) - Counter(new), old["path"]


@pytest.mark.parametrize(("opened", "schema"), STORED)
def test_it_opens_whole_and_takes_new_work(stack, opened, schema):
    there = {"NBAR_DATABASE_URL": opened(stack, schema)}
    url = stack.start_api("--workers=1", **there)
    answers = read_lines(ARCHIVES / f"{schema}.jsonl")
    assert_gives_the_answers(url, answers)
    # The reports take long, so they are made once: a dump and a backup hold the same rows.
    if opened is restored_backup and (outputs := ARCHIVES / f"{schema}.outputs.jsonl").exists():
        assert_prints_the_numbers(url, read_lines(outputs))
    verified = run_nbar("verify", **there).stdout
    assert "Damaged revisions: 0. With differences: 0. Damaged originals: 0." in verified
    assert ("only their input and Tables 1-3" in verified) == (schema == "0005")

    for asked in (asked for asked in answers if "/results?" in asked["path"]):
        page = Visitor(url, asked["token"]).open(asked["path"].replace("/results", ""))
        assert page.status_code == 200
        for layout in ("summary", "tables"):
            short = Client(url, asked["token"]).get(asked["path"], format="text", layout=layout)
            assert re.search("Fit to use|Use with care|Look at these epochs", short.text)
    admin = next(asked["token"] for asked in answers if asked["path"] == "/tokens")
    assert Client(url, admin).post("/campaigns", data=PAPER.read_bytes()).status_code == 202


def test_a_long_list_of_unpaired_sights_is_kept_whole(stack):
    lengthen = """
        SET session_replication_role = replica;
        UPDATE public.revisions SET sights = (sights::jsonb || jsonb_build_object('unpaired',
            (SELECT jsonb_agg(jsonb_build_object('row', n)) FROM generate_series(1, 10002) n)
        ))::json
        WHERE sights IS NOT NULL"""
    engine = database.connect(migrated_database(stack, "0001", lengthen))
    with Session(engine) as session:
        revision = session.scalars(select(Revision).where(Revision.sights.is_not(None))).one()
        pages = [unpaired.page(session, revision, after) for after in (0, 10_000)]
        assert [sight["row"] for page in pages for sight in page] == list(range(1, 10_003))
        assert not any(verdict.damage for verdict in verify.verdicts(session, ()))
    engine.dispose()
