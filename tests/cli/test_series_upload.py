"""`nbar upload --series`, as cron runs it on a station's folder."""

from functools import partial

from tests.archive.series.support import SETTINGS, hours
from tests.support.commands import run_nbar
from tests.tracking.site import Site, as_csv, monitor

SIGHTS = Site(days=1).sights()
SET = [f"--set={name}={value}" for name, value in SETTINGS.items()]


def test_a_folder_may_be_sent_again_and_again(stack, team, tmp_path):
    upload = partial(run_nbar, "upload", tmp_path, NBAR_URL=team.url, NBAR_TOKEN=team.token)
    (tmp_path / "a.csv").write_bytes(as_csv(hours(SIGHTS, 0, 8)))
    (tmp_path / "c.csv").write_bytes(as_csv(hours(SIGHTS, 8, 12)))
    (tmp_path / ".partial").write_bytes(b"\0")
    assert "distance meter" in upload("--series=new", status=1).stderr
    series = upload("--series=new", "--name=Dam", *SET).stdout.strip()
    assert [(one["id"], one["name"]) for one in team.read("/series")["series"]] == [(series, "Dam")]

    (tmp_path / "b.csv").write_text("station,target\nPillar\n")
    (tmp_path / "c.csv").write_bytes(as_csv(hours(SIGHTS, 8, 16)))
    (tmp_path / "d.csv").write_bytes(as_csv(hours(SIGHTS, 16, 24)))
    printed = upload(f"--series={series}", *SET, status=1).stderr
    assert "Refused: b.csv" in printed
    assert "Files: 1 new, 1 grown, 1 known, 1 refused." in printed
    served = team.get(f"/series/{series}/results", format="csv").content
    assert served == monitor(SIGHTS).render("csv")

    (tmp_path / "b.csv").unlink()
    version = team.read(f"/series/{series}")["version"]
    again = upload(f"--series={series}")
    assert (again.stdout, again.stderr, team.read(f"/series/{series}")["version"]) == (
        "",
        "",
        version,
    )
    assert "give the id of a series" in upload("--series=Dam", status=2).stderr
