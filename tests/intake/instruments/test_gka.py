from datetime import UTC, datetime

import polars as pl
import pytest

import nbar
from nbar.intake.feed import read_rows
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.sources import Source
from tests.tracking.site import Site, as_csv, as_gka

SIGHTS = Site(days=0.1).sights()
FILE = as_gka(SIGHTS)


def read(content, **settings):
    return read_rows(Source("day.gka", content), SeriesSettings(**settings))


def changed(field, value, rows=slice(2, None)):
    """FILE with one field of some sights set to `value`, or to a function of its fields."""
    lines = [line.split(",") for line in FILE.decode().split("\n")]
    for fields in lines[rows]:
        if len(fields) == 32:
            fields[field] = str(value(fields) if callable(value) else value)
    return "\n".join(map(",".join, lines)).encode()


def test_the_sights_are_those_of_the_same_table():
    ours, table = read(FILE).readings, read(as_csv(SIGHTS)).readings
    assert ours["station", "target", "time", "face"].equals(
        table["station", "target", "time", "face"]
    )
    numbers = ("distance_m", "zenith_deg", "direction_deg", "t_c", "p_hpa")
    assert ours[numbers].to_numpy() == pytest.approx(table[numbers].to_numpy(), abs=1e-7)
    # Trimble's bulletin gives the S9 HP, whose J and N these are, a carrier of 660 nm.
    assert ours["wavelength_nm", "reference_N"].unique().rows() == [(660, 278.779)]
    assert read(FILE).warnings == []


@pytest.mark.parametrize(
    ("week", "utc"), [(1900, (2016, 6, 5, 23, 59, 43)), (2000, (2018, 5, 6, 23, 59, 42))]
)
def test_gps_time_becomes_utc(week, utc):
    """Week 1900 began on 5 June 2016, and week 2000 on 6 May 2018. A leap second lies between."""
    lines = FILE.decode().split("\n")[:3]
    fields = lines[2].split(",")
    lines[2] = ",".join([*fields[:2], str(week), "1", "86400.00", *fields[5:]])
    assert read("\n".join(lines).encode()).readings["time"].item() == datetime(*utc, tzinfo=UTC)


@pytest.mark.parametrize(
    "saved",
    [
        FILE.replace(b"\n", b"\r\n"),
        b"\xef\xbb\xbf" + FILE.replace(b"\n", b"\r\n") + b"\x1a",
        FILE.decode().replace("\n", "\r\n").encode("utf-16"),
        FILE.replace(b"11\n", b"11" + b"," * 31 + b"\n\n"),
    ],
    ids=("CRLF", "BOM", "UTF-16", "spreadsheet"),
)
def test_a_file_as_windows_saves_it(saved):
    assert read(saved).readings.equals(read(FILE).readings)


def test_a_file_may_begin_and_end_inside_a_round():
    cut = read(b"\n".join(FILE.split(b"\n")[5:])[:-30])
    assert cut.readings.equals(read(FILE).readings[3:-1])
    assert ["cut short" in warning["message"] for warning in cut.warnings] == [True]


def test_sights_before_the_first_round_of_two_stations_are_left_out():
    rows = read(b"\n".join(FILE.split(b"\n")[5:]).replace(b"Pillar", b"Roof", 1))
    assert rows.readings.height == SIGHTS.height - 14
    assert "station is not named" in rows.warnings[0]["message"]


@pytest.mark.parametrize(("field", "value"), [(7, "1O91.6"), (12, ""), (26, "−1.5"), (3, 9)])
def test_a_damaged_row_is_left_out_with_a_warning(field, value):
    rows = read(changed(field, value, slice(4, 5)))
    assert rows.readings.height == SIGHTS.height - 1
    assert [warning["values"]["rows"] for warning in rows.warnings] == ["5"]


def test_missed_prisms_and_error_codes_are_no_readings():
    missed = read(changed(7, "0.00000", slice(2, 5)))
    assert (missed.missed, missed.readings.height, missed.warnings) == (3, SIGHTS.height - 3, [])
    assert read(changed(25, 1013.2, slice(2, 4))).readings["p_hpa"].null_count() == 2
    assert read(changed(26, 99.99, slice(2, 4))).readings["t_c"].null_count() == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (changed(2, 320), "full GPS week"),
        (changed(31, "0,0"), "32 fields"),
        (changed(12, lambda fields: 0.9 * float(fields[12])), "angles in gon"),
        (
            changed(25, 12).replace(b",12,1", b",12,90").replace(b",12,9.", b",12,909."),
            "other way round",
        ),
        (changed(15, -34.4), "too large to be in metres"),
        (changed(15, -0.0344), "recorded_prism"),
        (changed(17, 12.5), "recorded_ppm"),
    ],
    ids=range(7),
)
def test_what_cannot_be_confirmed_is_refused(content, cause):
    with pytest.raises(nbar.InputError, match=rf"day\.gka, row 3.*{cause}"):
        read(content)


def test_a_recorded_ppm_is_taken_out_if_the_settings_say_so():
    raw_m = read(changed(17, 10.0), recorded_ppm="applied").readings["distance_m"]
    assert (raw_m * 1.00001).to_numpy() == pytest.approx(SIGHTS["distance_m"].to_numpy(), abs=1e-9)


def test_a_campaign_of_such_a_file_is_pointed_to_monitoring():
    with pytest.raises(nbar.InputError, match="nbar monitor"):
        nbar.compute(FILE)
    assert nbar.monitor(FILE).rows.filter(pl.col("corrected_distance_m") > 0).height == 28
