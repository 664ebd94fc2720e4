"""The manual names all that exists, and its examples run."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import nbar
from nbar.model import series
from nbar.model.columns import TABLES
from nbar.model.method_texts.versions import EVERY_FLAG
from nbar.model.presets import INSTRUMENTS
from nbar_cli.main import main
from tests.api.test_access import API
from tests.support import manual
from tests.support.files import ROOT


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def whole_manual():
    return "".join(file.read_text() for file in ROOT.glob("docs/*.md"))


def examples(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


def test_the_tables_say_what_is_declared_and_printed():
    for file in manual.PAGES:
        assert file.read_text() == manual.filled(file), "run python -m tests.support.manual"


def test_every_setting_flag_and_preset_has_one_row():
    assert sorted(manual.listed("Setting")) == sorted(manual.settings())
    assert sorted(manual.listed("Flag")) == sorted([*EVERY_FLAG, *series.FLAGS])
    assert manual.listed("`instrument`") == list(INSTRUMENTS)


def test_every_column_is_in_the_manual():
    """Sights and weather logs share their columns with epochs, and their pages only name them."""
    named = manual.listed("Column") + re.findall(r"`(\w+)`", page("sights") + page("weather"))
    assert {column.name for table in TABLES.values() for column in table} <= set(named)


def test_every_route_command_and_variable_is_in_the_manual():
    documented = re.sub(r"{\w+}", "*", whole_manual())
    assert all(f"`{re.sub(r'<[a-z_]+>', '*', r)}`" in documented for r in API if "DELETE" not in r)
    assert all(f"nbar {command}" in documented for command in main.list_commands(None))
    variables = re.findall(
        r"NBAR_\w+", (ROOT / "shared" / "nbar" / "runtime" / "config.py").read_text()
    )
    assert all(f"`{name}`" in page("operations") for name in variables)


def test_every_link_leads_somewhere():
    for file in (*manual.PAGES, ROOT / "examples" / "README.md"):
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", file.read_text()):
            target = file.parent / path if path else file
            assert target.exists()
            assert not anchor or f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()


def test_the_example_files_are_read():
    counts = [nbar.compute(text.encode()).summary["epochs"] for text in examples("input", "csv")]
    assert counts == [2, 1]


def test_the_curl_example_works(team, tmp_path):
    if not (shutil.which("curl") and shutil.which("jq")):
        pytest.skip("needs curl and jq")
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (script,) = (text for text in examples("api", "sh") if "curl" in text)
    service = {"NBAR_URL": team.url, "NBAR_TOKEN": team.token, "no_proxy": "*"}
    printed = subprocess.check_output(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | service, text=True, timeout=60
    )
    assert "m_N = 0.29" in printed


@pytest.mark.parametrize("name", ["fieldwork", "monitoring", "adjustment"])
def test_the_first_command_of_a_page_writes_its_file(name, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    command = re.search(r"^    nbar (.*)", page(name).replace("\\\n", ""), re.MULTILINE)[1]
    *_, output = arguments = shlex.split(command)
    assert CliRunner().invoke(main, arguments).exit_code == 0
    assert (tmp_path / output).stat().st_size > 1000


def test_the_library_example_works():
    printed = subprocess.check_output([sys.executable, "-c", *examples("api", "python")], cwd=ROOT)
    assert float(printed.split()[1]) == pytest.approx(13857.006, abs=0.015)  # from truth.csv
