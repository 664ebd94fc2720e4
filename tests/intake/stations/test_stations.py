import math

import pytest
from pyproj import Geod, Transformer

import nbar
from nbar.model.stations import Station
from tests.intake.campaigns import BARE, at, column, problems, read, warnings_with
from tests.support.files import NETWORK, as_csv, refused, rows_of

PLACED = "name,latitude,longitude,height_m\nA,49.4,24.9,250\nB,49.44,24.9,322"


def test_stations_give_the_height_and_the_radius_in_the_lines_azimuth():
    epoch = nbar.preview(NETWORK / "exact.csv", stations=NETWORK / "truth.csv")["epochs"][0]
    ends = (24.85, 49.4, 25.04, 49.412)
    length_m = Geod(ellps="GRS80").inv(*ends)[2]
    between_normals = Geod(a=1, f=0).inv(*ends)[2]
    assert epoch["height1_m"] == 412
    assert epoch["earth_radius_m"] == pytest.approx(length_m / between_normals, abs=20)


def stations(fixed):
    place = {"latitude": 49.4, "longitude": 24.85, "height": 400}
    return as_csv([{"name": "A", **place, "fixed": fixed}])


@pytest.mark.parametrize("angle_unit", [None, "gon", "dms"])
def test_coordinates_are_in_degrees_whatever_the_instruments_unit(angle_unit):
    found = nbar.preview(as_csv([BARE]), stations=stations(""), settings={"angle_unit": angle_unit})
    assert found["stations"][0]["latitude_deg"] == 49.4


def test_only_a_yes_holds_a_station_fixed():
    for word, held in (("Yes", True), ("так", True), ("free", False), ("no", False), ("", False)):
        assert nbar.preview(as_csv([BARE]), stations=stations(word))["stations"][0]["fixed"] is held
    for unclear in ("xy", "keep"):
        assert refused([BARE], stations=stations(unclear))[0].cause == "write yes or no"


def projected(first, second):
    to_utm = Transformer.from_crs(4326, 32635, always_xy=True)
    return as_csv(
        [
            {"name": row["name"], "height": row["height_m"]}
            | dict(
                zip(
                    (first, second),
                    to_utm.transform(float(row["longitude_deg"]), float(row["latitude_deg"])),
                    strict=True,
                )
            )
            for row in rows_of(NETWORK / "truth.csv")
        ]
    )


def test_projected_coordinates_need_their_epsg_code():
    table = projected("easting", "northing")
    assert warnings_with(nbar.preview(NETWORK / "exact.csv", stations=table), "set stations_epsg")
    found = nbar.preview(NETWORK / "exact.csv", stations=table, settings={"stations_epsg": 32635})
    alder = found["stations"][0]
    assert math.dist((alder["latitude_deg"], alder["longitude_deg"]), (49.4, 24.85)) < 1e-9


def test_swapped_easting_and_northing_are_refused():
    table = projected("northing", "easting")
    assert "swapped" in refused([BARE], stations=table, stations_epsg=32635)[0].cause


def test_a_station_keeps_the_code_of_its_system():
    found = read([BARE], stations={"s.csv": projected("easting", "northing")}, stations_epsg=32635)
    assert {station["epsg"] for station in found["stations"]} == {32635}


def test_a_grid_in_feet_is_not_read_as_metres_in_silence():
    east_ft, north_ft = Transformer.from_crs(4269, 2263, always_xy=True).transform(-73.9, 40.7)
    table = f"name,easting{{0}},northing{{0}},height_m,epsg\nA,{east_ft:.4f},{north_ft:.4f},20,2263"
    (problem,) = problems([BARE], stations={"s.csv": table.format("")})
    assert "feet" in problem.cause
    (station,) = read([BARE], stations={"s.csv": table.format("_usft")})["stations"]
    assert (station["longitude_deg"], station["latitude_deg"]) == pytest.approx((-73.9, 40.7))


def test_a_table_may_give_heights_alone():
    table = b"name,height_m\nA,250\nB,322"
    found = read([BARE], stations={"s.csv": table})
    assert (column(found, "height1_m"), column(found, "earth_radius_m")) == ([250], [None])
    assert found["stations"][0]["latitude_deg"] is None
    from_table = nbar.compute(as_csv([BARE]), stations=table)
    assert from_table.epochs.equals(nbar.compute(as_csv([BARE | {"height1_m": 250}])).epochs)


def test_some_stations_may_lack_coordinates():
    found = read([BARE], stations={"s.csv": PLACED.replace("49.44,24.9", ",")})
    assert [station["latitude_deg"] for station in found["stations"]] == [49.4, None]
    assert warnings_with(found, "The stations B have no coordinates")


@pytest.mark.parametrize(
    ("table", "place"),
    [
        (PLACED.replace("49.44,24.9", "49.44,"), "longitude"),
        (PLACED.replace("322", ""), "height_m"),
        ("name,latitude,height_m\nA,49.4,250", "longitude"),
        ("name,X,Y,height_m\nA,5474000,347000,250", "X"),
    ],
)
def test_half_a_position_is_not_taken_for_a_height_alone(table, place):
    assert [problem.column for problem in problems([BARE], stations={"s.csv": table})] == [place]


def test_the_height_above_the_ground_fills_the_ends_that_have_none():
    epochs = [*at("12:00"), *at("13:00", above_ground1_m=2)]
    found = read(epochs, stations={"s.csv": "name,above_ground_m\nA,1.2\nB,12"})
    assert column(found, "above_ground1_m") == [1.2, 2]
    assert column(found, "above_ground2_m") == [12, 12]


def test_several_tables_complete_one_another():
    more = "name,height_m,above_ground_m,fixed\nB,322,12,yes\nC,400,,"
    found = read([BARE], stations={"one.csv": PLACED, "two.csv": more})
    assert [
        (s["name"], s["latitude_deg"], s["above_ground_m"], s["fixed"]) for s in found["stations"]
    ] == [("A", 49.4, None, False), ("B", 49.44, 12, True), ("C", None, None, False)]


@pytest.mark.parametrize(
    ("first", "second", "place"),
    [
        (PLACED, "name,height_m\nC,1\nB,322.01", (3, "height_m")),
        (PLACED, PLACED.replace("49.44", "49.440001"), (3, "latitude")),
        ("name,height_m,fixed\nA,1,yes", "name,height_m,fixed\nA,1,no", (2, "fixed")),
    ],
)
def test_a_station_with_two_different_values_is_refused(first, second, place):
    (problem,) = problems([BARE], stations={"one.csv": first, "two.csv": second})
    assert (problem.file, problem.row, problem.column) == ("two.csv", *place)
    assert "one.csv" in problem.cause


def test_tables_on_two_ellipsoids_are_refused():
    other = "name,latitude,longitude,height_m,epsg\nC,49.5,24.9,250,{}"
    assert read([BARE], stations={"one.csv": PLACED, "wgs84.csv": other.format(4326)})["stations"]
    (problem,) = problems([BARE], stations={"one.csv": PLACED, "pulkovo.csv": other.format(4284)})
    assert "another ellipsoid" in problem.cause


def test_a_station_as_the_first_release_stored_it_has_its_position():
    stored = {"name": "A", "latitude_deg": 0.0, "longitude_deg": 0.0, "height_m": 3.0}
    station = Station(**stored, fixed=False, semi_major_m=6378245.0, flattening=1 / 298.3)
    assert list(station.position.geocentric_m) == [6378248, 0, 0]
