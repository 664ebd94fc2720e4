"""Backup, restore and verify, for a series."""

import pytest
from sqlalchemy import text
from sqlalchemy.orm import Session

from nbar.archive.maintenance import verify, verify_series
from nbar.tracking import result_rows
from tests.archive.maintenance.test_verify import PAST_THE_TRIGGERS
from tests.archive.series.support import Feed, hours
from tests.support.client import Client
from tests.support.commands import run_nbar
from tests.support.stack import running_stack
from tests.tracking.site import Site, as_csv, monitor

SIGHTS = Site(days=3).sights()


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    with running_stack(folder, "worker --concurrency=1", api_processes=1) as running:
        yield running


@pytest.fixture(scope="module")
def feed(stack):
    feed = Feed(stack.team(), {"grows.csv": as_csv(hours(SIGHTS, 0, 20))})
    feed.add({"grows.csv": as_csv(hours(SIGHTS, 0, 48))})
    return feed


def verdict(stack, change="SELECT 1"):
    with Session(stack.engine) as session:  # It is rolled back.
        session.execute(text(PAST_THE_TRIGGERS + change))
        (found,) = verify_series.verdicts(session, verify.damaged_originals(session))
    return found


def test_a_restored_series_has_the_same_results_and_goes_on(stack, feed, tmp_path):
    run_nbar("backup", tmp_path / "backup.zip", NBAR_DATABASE_URL=stack.postgres.url)
    there = {"NBAR_DATABASE_URL": stack.empty_database()}
    assert "1 series" in run_nbar("restore", tmp_path / "backup.zip", **there).stdout
    verified = run_nbar("verify", **there).stdout
    assert "Series checked: 1. Damaged series: 0. With differences: 0." in verified

    there["NBAR_REDIS_URL"] = f"{stack.broker.url}?db=1"
    restored = feed.through(Client(stack.start_api("--workers=1", **there), feed.team.token))
    stack.start("worker", "--concurrency=1", **there)
    assert restored.results().content == feed.results().content
    assert restored.add({"grows.csv": as_csv(SIGHTS)}) == ["grown"]
    assert restored.csv() == monitor(SIGHTS).render("csv")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("UPDATE series_results SET up_mm = up_mm + 1e-9 WHERE target = 'R1'", "on 2025-06-02, "),
        ("DELETE FROM series_results WHERE time > '2025-06-03 23:00Z'", "on 2025-06-03"),
        ("DELETE FROM series_days WHERE day = '2025-06-02'", "should have 504 results"),
        ("UPDATE series_changes SET author = 'x' WHERE version = 2", "change 2"),
        ("DELETE FROM series_changes WHERE version = 2", "1 of its changes"),
        ("UPDATE series_files SET name = 'x' WHERE number = 1", "not those that its changes"),
        ("UPDATE series_files SET grown_from = 2 WHERE number = 2", "SHA-256"),
        ("UPDATE original_chunks SET content = content || 'x'::bytea", "SHA-256"),
        ("DELETE FROM series_file_days WHERE day = '2025-06-02'", "readings of 'grows.csv'"),
        ("UPDATE series_file_days SET parquet = set_byte(parquet, 900, 7)", "readings of"),
        ("UPDATE series_file_days SET parquet = 'x'", "readings of"),
        ("UPDATE series_checkpoints SET content = set_byte(content, 900, 7)", "checkpoint of"),
    ],
)
def test_damage_is_found(stack, feed, change, words):
    assert words in " ".join(verdict(stack, change).damage)


def test_other_software_gives_differences_and_no_damage(stack, feed, monkeypatch):
    rounded = result_rows.rounded
    monkeypatch.setattr(
        result_rows, "rounded", lambda name, values: rounded(name, values + 0.5 * (name == "up_mm"))
    )
    found = verdict(stack)
    assert (found.damage, found.differences) == (
        [],
        ["504 results would differ, by up to 0.5000 mm"],
    )
