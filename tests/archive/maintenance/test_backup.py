import json
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from nbar.archive import database
from nbar.archive.errors import ArchiveError
from nbar.archive.maintenance import backup
from nbar.archive.models import Base
from tests.archive.maintenance.test_released_archives import assert_gives_the_answers
from tests.support.commands import run_nbar
from tests.support.files import DATA, PAPER
from tests.support.populate import ENVIRONMENT, populate
from tests.support.stack import running_stack

ARCHIVES = sorted((DATA / "archives").glob("*.zip"))


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with running_stack(
        tmp_path_factory.mktemp("backup"), "worker", "sweep", api_processes=1, **ENVIRONMENT
    ) as running:
        yield running


def test_a_restored_backup_has_the_same_results_originals_and_tokens(stack, tmp_path):
    answers = populate(stack)
    run_nbar("backup", tmp_path / "backup.zip", NBAR_DATABASE_URL=stack.postgres.url)
    there = {"NBAR_DATABASE_URL": stack.empty_database()}
    run_nbar("restore", tmp_path / "backup.zip", **there)
    assert_gives_the_answers(stack.start_api("--workers=1", **there), answers)
    assert "With differences: 0." in run_nbar("verify", **there).stdout


def test_migrations_equal_the_models_and_the_last_has_a_populated_archive(stack):
    with stack.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []
        scripts = ScriptDirectory.from_config(database.alembic_config(connection))
    assert scripts.get_current_head() == ARCHIVES[-1].stem
    assert all(json.loads(zipfile.ZipFile(ARCHIVES[-1]).read("manifest.json"))["rows"].values())


def test_a_backup_is_consistent_while_uploads_go_on(stack, team, tmp_path):
    ended = threading.Event()

    def keep_uploading():
        for n in range(500):
            if not ended.is_set():
                team.upload(PAPER.read_bytes() + b"\n" * n)

    with ThreadPoolExecutor() as pool:
        uploading = pool.submit(keep_uploading)
        team.computed(PAPER)
        backup.backup(stack.engine, tmp_path / "backup.zip")
        ended.set()
        uploading.result()
    there = {"NBAR_DATABASE_URL": stack.empty_database()}
    run_nbar("restore", tmp_path / "backup.zip", **there)
    assert "With differences: 0." in run_nbar("verify", **there).stdout


def test_restore_refuses_an_archive_in_use_and_a_damaged_backup(stack, team, tmp_path):
    with pytest.raises(ArchiveError, match="not empty"):
        backup.restore(stack.engine, ARCHIVES[0])
    with zipfile.ZipFile(ARCHIVES[0]) as sound, zipfile.ZipFile(tmp_path / "bad.zip", "w") as bad:
        for name in sound.namelist():
            bad.writestr(name, sound.read(name).replace(b"287.8", b"287.9"))
    with pytest.raises(ArchiveError, match="does not match its SHA-256"):
        backup.restore(database.connect(stack.empty_database()), tmp_path / "bad.zip")
    assert team.get("/me").ok
