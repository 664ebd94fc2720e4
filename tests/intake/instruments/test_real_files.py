"""Each reader on a real file, against what the instrument itself computed and recorded there."""

import math
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest

import nbar
from tests.intake.instruments.reading import readings_of
from tests.support.files import degrees, reference, refused

JOBXML, RW5 = "instruments/APT_0321_V3.jxl", "instruments/Trav_19leg.rw5"


def level_m(reading):
    return reading["distance_m"] * math.sin(math.radians(reading["z"]))


def east_and_north_m(reading):
    direction_rad = math.radians(reading["direction_deg"])
    return level_m(reading) * math.sin(direction_rad), level_m(reading) * math.cos(direction_rad)


def rise_m(reading):
    """From mark to mark, on a flat Earth."""
    along_m = reading["distance_m"] * math.cos(math.radians(reading["z"]))
    return along_m + reading["hi_m"] - reading["ht_m"]


@pytest.mark.parametrize(("name", "lines"), [(JOBXML, 27), (RW5, 18)])
def test_the_window_that_the_refusal_names_pairs_every_line(name, lines):
    (problem,) = refused(reference(name))
    for window_s in (86_400, re.search(r"pair_window_s=(\d+)", problem.cause)[1]):
        assert (
            nbar.compute(reference(name), settings={"pair_window_s": window_s}).lines.height
            == lines
        )


def test_jobxml_agrees_with_the_polar_coordinates_that_the_controller_computed():
    """Two sights of one set-up span a triangle, whose third side the coordinates give."""
    path = reference(JOBXML)
    book = ElementTree.parse(path).find("FieldBook")
    stations = {record.get("ID"): record for record in book.iter("StationRecord")}
    ppm = {
        record.get("ID"): float(record.findtext("PPM")) for record in book.iter("AtmosphereRecord")
    }
    points = [point for point in book.iter("PointRecord") if point.find("Circle") is not None]
    readings = readings_of(path)
    assert len(readings) == 198

    def side_m(reading, point):
        own_ppm = ppm[stations[point.findtext("StationID")].findtext("AtmosphereID")]
        return level_m(reading) * (1 + (own_ppm - reading["applied_ppm"]) * 1e-6)

    def grid_m(point):
        return [
            float(point.findtext(f"ComputedGrid/{axis}")) for axis in ("North", "East", "Elevation")
        ]

    checked = 0
    measured = [(r, p) for r, p in zip(readings, points, strict=True) if r["distance_m"]]
    for (one, p), (other, q) in combinations(measured, 2):
        if one["target"] != other["target"] and all(one[k] == other[k] for k in ("setup", "face")):
            a_m, b_m = side_m(one, p), side_m(other, q)
            angle_rad = math.radians(one["direction_deg"] - other["direction_deg"])
            third_m = math.sqrt(a_m**2 + b_m**2 - 2 * a_m * b_m * math.cos(angle_rad))
            assert third_m == pytest.approx(math.dist(grid_m(p)[:2], grid_m(q)[:2]), abs=1e-5)
            rise = rise_m(one) - rise_m(other)
            assert rise == pytest.approx(grid_m(p)[2] - grid_m(q)[2], abs=1e-4)
            checked += 1
    assert checked > 50


def test_jobxml_gives_the_meter_whose_ppm_it_records():
    """The file has −3.99 ppm for 16 °C and 1014 hPa, and Trimble gives this meter 905 nm."""
    settings = nbar.preview(reference(JOBXML), settings={"pair_window_s": 86_400})["settings"]
    s = (1000 / settings["wavelength_nm"]) ** 2
    dry_N = (287.6155 + 4.8866 * s + 0.068 * s**2) * 273.15 / 1013.25 * 1014 / 289.15
    assert settings["reference_N"] - dry_N == pytest.approx(-3.9909, abs=0.002)
    assert settings["wavelength_nm"] == pytest.approx(905, abs=0.2)


def test_rw5_agrees_with_the_backsight_checks_that_the_controller_computed():
    path, foot_m = reference(RW5), 1200 / 3937
    lines = path.read_text("latin-1").splitlines()
    checked = 0
    for reading in readings_of(path):
        row = reading["source_row"]
        if found := re.match(
            r"--Measured: .*HD([\d.]+), Z([-\d.]+)", "".join(lines[row + 1 : row + 2])
        ):
            occupied = next(line for line in reversed(lines[:row]) if line.startswith("OC,"))
            station_ft = float(re.search(r",EL([-\d.]+)", occupied)[1])
            assert level_m(reading) / foot_m == pytest.approx(float(found[1]), abs=0.0015)
            assert station_ft + rise_m(reading) / foot_m == pytest.approx(
                float(found[2]), abs=0.004
            )
            checked += 1
    assert checked == 42


def test_rw5_directions_agree_with_the_means_that_the_controller_computed():
    """After a round of both faces, a comment gives the angle from the backsight to the target."""
    path = reference(RW5)
    readings, checked = readings_of(path), 0
    for row, line in enumerate(path.read_text("latin-1").splitlines(), 1):
        if mean := re.match(r"--SS,OP\w+,FP(\w+),AR(\d+)\.(\d\d)(\d\d)", line):
            before = [r for r in readings if r["source_row"] < row]
            own = [r for r in before if r["setup"] == before[-1]["setup"]]
            for found_deg in (r["direction_deg"] for r in own if r["target"] == mean[1]):
                off_deg = math.remainder(found_deg - degrees(" ".join(mean.groups()[1:])), 360)
                assert abs(off_deg) < 30 / 3600  # A single face holds the collimation error.
                checked += 1
    assert checked > 60


def test_gsi_directions_agree_with_the_coordinates_that_the_instrument_computed():
    """The circle is oriented to north, so two sights differ as their targets' coordinates do."""
    path = reference("gsi/leica_gsi8_ertola.gsi")
    lines = path.read_text().splitlines()
    stations = []
    for reading in readings_of(path, gsi_stations={path.name: "S"})[:20]:
        grid_mm = re.findall(r" 8[12]\.\.00([+-]\d+)", lines[reading["source_row"] - 1])
        sight_m = east_and_north_m(reading)
        stations.append([int(mm) / 1000 - m for mm, m in zip(grid_mm, sight_m, strict=True)])
    assert all(station == pytest.approx(stations[0], abs=0.002) for station in stations)


def test_sdr_gives_the_error_in_the_zenith_angle_that_the_recorder_noted():
    """The note on the first sight gives 0°01′08″ against the two points' coordinates."""
    readings = readings_of(reference("instruments/20151130.sdr"))
    first = readings[0]
    across_m = math.dist((6594.363, 15102.106), (6463.655, 14783.699))
    up_m = 223.327 + first["ht_m"] - 163.403 - first["hi_m"]
    error_deg = first["z"] - math.degrees(math.atan2(across_m, up_m))
    assert abs(error_deg) == pytest.approx(degrees("0 01 08"), abs=0.5 / 3600)
    # The recorder's backsight record gives this circle reading again.
    assert first["direction_deg"] == pytest.approx(202.45805556)
    assert (len(readings), first["time"].isoformat()) == (21, "2015-11-30T09:15:00+00:00")


def test_idx_agrees_with_the_coordinates_that_the_instrument_computed():
    """Its first station stands at 0, 0, 0."""
    path = reference("instruments/maga0921.idx")
    readings = readings_of(path)
    points = re.findall(r'\d+,\t"(\w+)",\t([-\d.]+),\t([-\d.]+),\t([-\d.]+),', path.read_text())
    name, *grid_m = points[0]
    east_m, north_m, height_m = map(float, grid_m)
    first = next(reading for reading in readings if reading["target"] == name)
    assert east_and_north_m(first) == pytest.approx((east_m, north_m), abs=1e-4)
    assert rise_m(first) == pytest.approx(height_m, abs=1e-4)
    assert (len(readings), first["t_c"], first["p_hpa"]) == (160, 12, 1013.25)


def test_m5_agrees_with_the_coordinates_that_the_instrument_computed():
    """They need no prism constant, though −18 mm is set: so it is in the distances."""
    path = reference("instruments/180416-1.m5")
    lines = path.read_text().splitlines()
    readings = [reading for reading in readings_of(path) if reading["distance_m"]]
    for reading in readings:
        y_m, x_m, z_m = map(float, re.findall(r"(-?\d+\.\d+) m", lines[reading["source_row"]]))
        assert east_and_north_m(reading) == pytest.approx((y_m, x_m), abs=0.0012)
        assert rise_m(reading) == pytest.approx(z_m, abs=0.0012)
    assert len(readings) == 19
