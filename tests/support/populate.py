"""python -m tests.support.populate: write tests/data/archives/ for the current schema."""

import tempfile
from pathlib import Path

import polars as pl

from nbar.archive.maintenance import backup
from tests.api.accounts.support import join
from tests.archive.series.support import Feed
from tests.support.files import DATA, EPOCH, NETWORK, PAPER, as_csv, picture
from tests.support.printed_numbers import write_lines
from tests.support.stack import eventually, running_stack
from tests.tracking.site import Site, as_gka

ENVIRONMENT = {"NBAR_PUBLIC_RECORDS": "1"}
TERRAIN = NETWORK.with_name("terrain")
SIGHTS = [
    {"station": station, "target": target, "z_deg": z_deg, "distance_m": 4454.2}
    for station, target, z_deg in (("A", "B", 89.0952), ("B", "A", 90.9389), ("A", "C", 90))
]


def few_epochs_over_terrain():
    return b"".join((TERRAIN / "epochs.csv").read_bytes().splitlines(keepends=True)[:7])


def populate(stack):
    """Something in every table. Returns the tokens, and the answers that they get."""
    lviv, graz = stack.team("Львів"), stack.team("Graz")
    archivist, revoked = stack.member(graz, "archivist"), stack.member(lviv, "editor")
    webhook = graz.post("/webhooks", json={"url": "http://127.0.0.2/refused"}).json()

    typed = (DATA / "paper" / "campaign-as-typed.uk.csv").read_bytes()
    sent = revoked.post("/campaigns?name=Бережани", data=typed, headers={"Idempotency-Key": "1"})
    paper = f"/campaigns/{sent.json()['id']}"
    lviv.wait(paper)
    lviv.request("PUT", f"{paper}/revisions/1/publication")
    lviv.revise(paper, reason='a "reason",\nin two lines', exclude=[10], settings={"sigma_N": 0.2})
    lviv.request("DELETE", f"/tokens/{revoked.read('/me')['id']}")
    withdrawn = lviv.computed(PAPER)
    lviv.request("DELETE", withdrawn, params={"reason": "sent twice"})
    network = graz.computed(NETWORK / "noisy.csv", NETWORK / "stations.csv", instrument="leica")
    join(graz, account=join(lviv))
    public = {"public": True, "licence": "CC-BY-4.0"}
    graz.request("PUT", f"{network}/revisions/1/publication", json=public)
    terrain = {"terrain": (TERRAIN / "terrain.csv").read_bytes(), "file": few_epochs_over_terrain()}
    hills = lviv.post("/campaigns", files=terrain, data={"instrument": "leica"}).json()["id"]
    hills = f"/campaigns/{hills}"
    lviv.revise(hills, reason="misread", edits=[{"epoch": 1, "column": "t1_c", "value": 12.3}])
    lviv.request("PUT", "/profiles/Журнал", json={"settings": {"columns": {"Туди": "z1_gon"}}})
    lviv.request("PUT", "/logo", data=picture()).raise_for_status()
    sights = lviv.computed(as_csv(SIGHTS))
    meter = {"kind": "meter", "serial": "TS-1", "preset": "leica", "additive_constant_mm": 0.4}
    entry = lviv.post("/equipment", json=meter).json()
    odd = lviv.computed(as_csv([EPOCH | {"equipment1": "TS-1", "note": "a\n\\.\nb", "wind": 3}]))
    corrected = meter | {"additive_constant_mm": -0.4, "reason": "the sign"}
    lviv.post(f"/equipment/{entry['id']}/corrections", json=corrected).raise_for_status()
    deliveries = f"/webhooks/{webhook['id']}/deliveries"
    eventually(lambda: graz.read(deliveries)["deliveries"][0]["attempts"])
    graz.request("DELETE", f"/webhooks/{webhook['id']}")

    series = populate_series(lviv)

    paths = ["/audit", "/campaigns", "/campaigns?q=alder", "/lines/history?from=Elm&to=Alder"]
    # A later release computes a series again, so its results are not among the lasting answers.
    paths += [f"{series}/changes", f"{series}/alarms?target=Near"]
    for campaign in (paper, withdrawn, network, hills, sights, odd):
        paths.append(campaign)
        for number in range(1, archivist.wait(campaign)["revision"] + 1):
            paths += [f"{campaign}/revisions/{number}", f"{campaign}/results?revision={number}"]
    asked = (
        (archivist, paths),
        (lviv, ["/tokens", "/people", "/profiles"]),
        (graz, ["/campaigns"]),
        (revoked, ["/me"]),
    )
    return [
        {"token": client.token, "path": path, "answer": _lasting(answer)}
        for client, its_paths in asked
        for path in its_paths
        for answer in [client.get(path)]
    ]


def populate_series(admin):
    """A file that grew, a log, every kind of change, and an acknowledged alarm."""
    sights = Site(days=2, shifts=[("Near", 30, (20, 0, 0))]).sights()
    whole = as_gka(sights.filter(pl.col("time").dt.hour() % 6 < 2))
    limits = {"alarm_displacement_mm_by_target": "Near=10", "alarm_silence_h": 0}
    feed = Feed(
        admin, {"гребля.gka": whole[: whole.index(b"#END11", 9000)]}, name="Гребля", **limits
    )
    feed.add({"гребля.gka": whole})
    feed.add({"log.csv": b"time,t_c,p_hpa\n2025-06-02T00:00Z,12,900\n"}, "weather")
    feed.add({"blank.csv": b" "})
    feed.delete("files/4")
    feed.change("settings", settings={"baseline_hours": 12}, **{"from": "2025-06-03"})
    feed.change("prisms", target="Middle", time="2025-06-03T03:00")
    feed.delete(f"changes/{feed.change('exclusions', **{'from': '2025-06-02T06:10'})['version']}")
    (alarm,) = feed.alarms()
    admin.post(f"{feed.path}/alarms/{alarm['id']}/acknowledgement", json={"note": "бачив"})
    return feed.path


def _lasting(answer):
    """Without the explanations of flags, whose wording may improve."""
    return {k: v for k, v in answer.json().items() if k != "flags"} if answer.ok else None


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        running_stack(Path(folder), "worker", "sweep", **ENVIRONMENT) as stack,
    ):
        answers = populate(stack)
        stem = DATA / "archives" / stack.value("SELECT version_num FROM alembic_version")
        backup.backup(stack.engine, stem.with_suffix(".zip"))
        write_lines(stem.with_suffix(".jsonl"), answers)


if __name__ == "__main__":
    main()
