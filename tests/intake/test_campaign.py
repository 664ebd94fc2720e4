import json
from dataclasses import replace

import polars as pl

from nbar.intake.campaign import read_campaign
from nbar.model.settings import Settings
from nbar.model.sources import Source
from tests.intake.campaigns import BARE, column, log, problems, read, warnings_with
from tests.support.files import EPOCH, as_csv, refused


def test_stored_settings_are_used_without_being_checked():
    stored = replace(Settings(), weather_gap_s=-1.0, instrument=None)
    assert read_campaign([Source("line.csv", as_csv([EPOCH]))], stored).settings == stored


def test_the_problems_of_all_files_come_in_one_refusal():
    found = problems(
        [BARE | {"z1_deg": "x"}],
        {"bad.csv": log("station,t_c", "12:00,A,warm"), "empty.csv": "", "r.csv": log("t_c", ",1")},
    )
    assert {problem.file for problem in found} == {"line.csv", "bad.csv", "empty.csv", "settings"}


def test_a_fault_of_sights_is_not_laid_on_an_epoch_of_the_same_document():
    sights = [
        {"station": "C", "target": "D", "z_deg": 80, "distance_m": 900},
        {"station": "D", "target": "C", "z_deg": 80, "distance_m": 900},
    ]
    for others in ([], [{"station": "E", "target": "F", "z_deg": 80}]):
        (problem,) = refused(json.dumps({"epochs": [EPOCH], "sights": others + sights}).encode())
        assert (problem.row, problem.value) == (len(others) + 1, "C – D")
        assert "not reciprocal" in problem.cause


def test_a_log_or_a_table_of_stations_that_is_sent_twice_is_read_once():
    logs, stations = [("r.csv", log("t_c", ",7"))] * 2, [("s.csv", "name,height_m\nA,250")] * 2
    found = read([BARE], logs, stations, weather_stations="r.csv=A")
    assert (column(found, "t1_c"), column(found, "height1_m")) == ([7], [250])
    assert len(warnings_with(found, "was read only once")) == 2


def test_an_edit_wins_over_a_log():
    sources = [
        Source("line.csv", as_csv([BARE])),
        Source("log.csv", b"station,t_c\nA,7\nB,8", "weather"),
    ]

    def amend(epochs):
        return epochs.with_columns(t1_c=pl.lit(None, pl.Float64), t2_c=pl.lit(9.0))

    assert read_campaign(sources, {}, amend).epochs.select("t1_c", "t2_c").row(0) == (None, 9)


def test_an_epoch_that_repeats_another_counts_twice_unless_one_is_excluded():
    assert warnings_with(read([EPOCH, EPOCH]), "Epochs 2 repeat")
    assert not warnings_with(read([EPOCH | {"excluded": "again"}, EPOCH]), "repeat")


def test_the_setting_encoding_reaches_a_json_document():
    content = json.dumps([EPOCH | {"from": "Πάρνηθα"}], ensure_ascii=False).encode("cp1253")
    read_back = read_campaign([Source("line.json", content)], {"encoding": "cp1253"})
    assert read_back.epochs["from"].item() == "Πάρνηθα"
