"""GeoTIFF models of a tilted plane, whose height is known at every point."""

import struct

import numpy as np
import pytest
import rasterio
from pyproj import Geod, Transformer
from rasterio import Affine

import nbar
from nbar import limits
from nbar.i18n.language import ENGLISH
from nbar.intake.campaign import read_campaign
from nbar.library import read_sources
from tests.support.files import DATA, EPOCH, as_csv

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")

SECOND_DEG = 1 / 3600
START, AZIMUTH_DEG, LENGTH_M = (24.98, 49.01), 50, 4453.6
GEOD = Geod(ellps="GRS80")


def plane_m(longitude_deg, latitude_deg):
    """Half a cell to the east is 0.42 m higher, and half a cell to the north 0.28 m lower."""
    return 300 + 3000 * (longitude_deg - START[0]) - 2000 * (latitude_deg - START[1])


def place(along_m):
    count = np.size(along_m)
    return GEOD.fwd(*(np.full(count, v) for v in (*START, AZIMUTH_DEG)), np.array(along_m))[:2]


def stations(system=4326, rise_m=0):
    longitude, latitude = place([0, LENGTH_M])
    heights_m = plane_m(longitude, latitude) + rise_m
    x, y = Transformer.from_crs(4326, system, always_xy=True).transform(longitude, latitude)
    keys = ("longitude", "latitude") if abs(x[0]) < 360 else ("easting_m", "northing_m")
    return as_csv(
        [
            {"name": name, keys[0]: x[n], keys[1]: y[n], "height_m": heights_m[n], "epsg": system}
            for n, name in enumerate("AB")
        ]
    )


def north_up(west, north, cell):
    return Affine(cell, 0, west, 0, -cell, north)


def model(crs=4326, corner=(24.95, 49.05), cell=SECOND_DEG, shape=(200, 360), **options):
    """`stored` turns metres into the file's values; `set` holds attributes of the dataset."""
    stored, attributes = options.pop("stored", lambda h: h), options.pop("set", {})
    rows, columns = np.indices(shape) + 0.5
    x, y = corner[0] + columns * cell, corner[1] - rows * cell
    heights_m = plane_m(*Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y))
    profile = {"crs": options.pop("declared", f"EPSG:{crs}"), "dtype": "float32", "count": 1}
    profile |= {"transform": north_up(*corner, cell), "driver": "GTiff"} | options
    with rasterio.MemoryFile() as memory:
        with memory.open(height=shape[0], width=shape[1], **profile) as dataset:
            dataset.update_tags(AREA_OR_POINT=attributes.pop("pixel", "Area"))
            if attributes.pop("mask", False):
                dataset.write_mask(heights_m > 300)
            for name, value in attributes.items():
                setattr(dataset, name, value)
            dataset.write(stored(heights_m).astype(profile["dtype"]), 1)
        return memory.read()


def read(*files, table=None, epochs=(EPOCH,)):
    sources = read_sources([as_csv(epochs)], None, table or stations(), list(files))
    campaign = read_campaign(sources, {})
    warnings = [ENGLISH.show(warning) for warning in campaign.warnings]
    about_terrain = [text for text in warnings if any(w in text for w in ("terrain", "model"))]
    return campaign.terrain, " ".join(about_terrain + [t for t in warnings if "missing" in t])


def errors_m(profile):
    return profile["ground_m"].to_numpy() - plane_m(*place(profile["along_m"]))


def cause_of_refusal(*files):
    with pytest.raises(nbar.InputError) as caught:
        read(*files)
    return caught.value.problems[0].cause


UTM = {"crs": 32635, "corner": (351_000, 5_434_500), "cell": 25, "shape": (200, 220)}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"set": {"pixel": "Point"}, "tiled": True, "compress": "deflate", "predictor": 3},
        {"bigtiff": "yes", "endianness": "big", "compress": "lzw"},
        {"corner": (24.95 + 360, 49.05), "stored": lambda h: (h - 300 + 1e5) % 1_080_000 - 99_700},
        UTM,
        UTM | {"declared": "EPSG:32635+6360", "stored": lambda h: h * 3937 / 1200},
        UTM | {"geotiff_keys_flavor": "ESRI_PE"},
        {"set": {"units": ["ft"]}, "stored": lambda h: h / 0.3048},
        {
            "dtype": "int16",
            "set": {"scales": [0.02], "offsets": [400]},
            "stored": lambda h: np.round((h - 400) / 0.02),
        },
    ],
    ids=[
        "plain",
        "as Copernicus",
        "BigTIFF",
        "past 360°",
        "UTM",
        "US feet",
        "ESRI",
        "feet",
        "scaled",
    ],
)
def test_the_profile_is_the_planes(options):
    profile, warnings = read(model(**options))
    assert warnings == ""
    assert (profile["along_m"][0], profile["along_m"][-1]) == (0, LENGTH_M)
    assert 20 < profile["along_m"].diff().max() <= 31
    assert np.abs(errors_m(profile)).max() < 0.02


@pytest.mark.parametrize("system", [32635, 4284, 28405], ids=["UTM", "Pulkovo", "Gauss-Krüger"])
def test_the_stations_are_shifted_to_the_models_datum(system):
    """Without the shift from Pulkovo 1942, the plane would be about 4 m off."""
    profile, _ = read(model(), table=stations(system))
    assert np.abs(errors_m(profile)).max() < 0.2


def test_a_line_crosses_from_tile_to_tile():
    west, east = (model(corner=(edge, 49.05), shape=(200, 180)) for edge in (24.95, 25.0))
    profile, warnings = read(east, west)
    assert warnings == ""
    assert np.abs(errors_m(profile)).max() < 0.43


def test_a_line_that_leaves_the_model_has_a_void():
    profile, warnings = read(model(shape=(200, 180)))
    beyond = place(profile["along_m"])[0] > 25
    assert (profile["ground_m"].is_null().to_numpy() == beyond).all()
    assert "does not cover all of A – B" in warnings


def test_a_line_off_the_model_has_no_profile():
    profile, warnings = read(model(corner=(26, 49.05)))
    assert profile.is_empty()
    assert "No height was taken" in warnings
    assert "no terrain profile for A – B" in warnings


@pytest.mark.parametrize(("void", "nodata"), [(0, 0), (np.nan, None), (-32768, None), (3e38, None)])
def test_a_void_does_not_leak_into_its_neighbours(void, nodata):
    holed = model(stored=lambda h: np.where(np.abs(h - 340) < 5, void, h), nodata=nodata)
    profile, warnings = read(holed)
    assert 5 < profile["ground_m"].null_count() < 30
    assert np.nanmax(np.abs(errors_m(profile))) < 0.02
    assert "missing under a part of A – B" in warnings

    profile, warnings = read(holed, model(**UTM))
    assert np.abs(errors_m(profile)).max() < 0.02
    assert "models of different kinds" in warnings


def test_a_given_profile_wins_over_the_model():
    given = b"from,to,along_m,ground_m\nA,B,0,1\nA,B,4454,2\n"
    assert read(model(), given)[0]["ground_m"].to_list() == [1, 2]


def test_a_station_without_coordinates_leaves_its_line_without_terrain():
    profile, warnings = read(model(), epochs=[EPOCH, EPOCH | {"to": "C"}])
    assert set(profile["to"]) == {"B"}
    assert "no terrain profile for A – C" in warnings


def test_coordinates_that_do_not_fit_the_distance_give_no_profile():
    profile, warnings = read(model(), epochs=[EPOCH | {"distance_m": 4000}])
    assert profile.is_empty()
    assert "does not fit the length of A – B" in warnings


def test_a_model_far_from_the_stations_heights_is_not_used_but_a_tower_is_allowed_for():
    profile, warnings = read(model(stored=lambda h: h / 0.3048))
    assert profile.is_empty()
    assert "far above or below the stations of A – B" in warnings

    towers = EPOCH | {"above_ground1_m": 200, "above_ground2_m": 200}
    assert read(model(), table=stations(rise_m=200))[0].is_empty()
    assert not read(model(), table=stations(rise_m=200), epochs=[towers])[0].is_empty()


def test_a_model_needs_stations():
    with pytest.raises(nbar.InputError, match="needs a table of stations"):
        nbar.compute(as_csv([EPOCH]), terrain=model())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"count": 3}, "looks like a picture"),
        ({"dtype": "uint8", "stored": lambda h: h / 4}, "looks like a picture"),
        ({"declared": None}, "does not say where it lies"),
        ({"transform": None}, "does not say where it lies"),
        ({"cell": 30 * SECOND_DEG}, "its cells are 928 m wide"),
        ({"set": {"units": ["fathom"]}}, "'fathom', is unknown"),
        ({"declared": "EPSG:2263"}, "could be in feet or in metres"),
        ({"set": {"mask": True}}, "with a mask"),
    ],
)
def test_a_file_that_is_no_usable_model_is_refused(options, cause):
    assert cause in cause_of_refusal(model(**options))


@pytest.mark.parametrize("kept_bytes", [4, 100, 100_000])
def test_a_file_that_is_cut_off_is_refused(kept_bytes):
    assert "damaged or cut off" in cause_of_refusal(model()[:kept_bytes])


def test_a_vrt_is_not_followed(tmp_path):
    (tmp_path / "other.tif").write_bytes(model())
    (tmp_path / "model.tif").write_text(
        '<VRTDataset rasterXSize="360" rasterYSize="200"><VRTRasterBand band="1"><SimpleSource>'
        f"<SourceFilename>{tmp_path / 'other.tif'}</SourceFilename>"
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    assert "must be a GeoTIFF" in cause_of_refusal(tmp_path / "model.tif")


def test_a_file_beside_the_model_is_not_read(tmp_path):
    path = tmp_path / "model.tif"
    path.write_bytes(model())
    (tmp_path / "model.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Offset>9</Offset></PAMRasterBand></PAMDataset>'
    )
    with rasterio.open(path) as plainly_opened:
        assert plainly_opened.offsets == (9,)
    assert np.abs(errors_m(read(path)[0])).max() < 0.02


def test_a_model_that_names_an_overview_file_is_refused(tmp_path):
    path = tmp_path / "model.tif"
    path.write_bytes(model())
    with rasterio.open(path, "r+") as dataset:
        dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=tmp_path / "other.tif")
    assert "names another file" in cause_of_refusal(path)


def test_a_coordinate_system_in_free_text_is_not_parsed():
    """Such a text can hold a PROJ string, and PROJ opens the files that one names."""
    content = model(declared="+proj=moll +datum=WGS84", geotiff_keys_flavor="ESRI_PE")
    with rasterio.MemoryFile(content) as memory, memory.open() as plainly_opened:
        assert "Mollweide" in plainly_opened.crs.to_wkt()
    assert "except in an ESRI text" in cause_of_refusal(content)


def test_an_arcgis_tile_gives_the_result_of_the_plain_one():
    files = DATA / "faults" / "heights"
    arcgis, plain = (
        nbar.compute(
            files / "esri_tile_line.csv",
            stations=files / "esri_tile_stations.csv",
            terrain=files / name,
            settings={"instrument": "leica"},
        )
        for name in ("esri_tile.tif", "esri_tile_plain.tif")
    )
    assert not arcgis._results.terrain.is_empty()
    assert arcgis.lines.equals(plain.lines)
    assert arcgis.lines["corrected_distance_m"][0] == pytest.approx(2681.6469, abs=0.002)


@pytest.mark.parametrize(("endianness", "order"), [("little", "<"), ("big", ">")])
def test_an_arcgis_tile_on_a_grid_is_placed_by_its_numeric_keys(endianness, order):
    projected, user_defined = (struct.pack(f"{order}4H", 1024, 0, 1, v) for v in (1, 32767))
    content = model(**UTM, endianness=endianness, geotiff_keys_flavor="ESRI_PE")
    content = content.replace(projected, user_defined) + b"ESRI PE String = PROJCS["
    assert user_defined in content
    assert np.abs(errors_m(read(content)[0])).max() < 0.02


def test_heights_of_16_bits_are_read():
    """The rasterio of Python 3.12 and later calls them float16. They step by 0.25 m here."""
    holed = model(stored=lambda h: np.where(np.abs(h - 340) < 5, 0, h), nodata=0, nbits=16)
    profile, _ = read(holed)
    assert 5 < profile["ground_m"].null_count() < 30
    assert np.nanmax(np.abs(errors_m(profile))) < 0.26


def test_a_cell_of_web_mercator_counts_by_its_size_on_the_ground():
    """At 49° the map is 1.52 times too large."""
    corner = Transformer.from_crs(4326, 3857, always_xy=True).transform(24.95, 49.05)
    profile, _ = read(model(3857, corner, 140, (60, 80)))
    assert 140 / 1.52 - 3 < profile["along_m"].diff().max() < 140 / 1.52
    assert np.abs(errors_m(profile)).max() < 0.02
    assert "its cells are 105 m wide" in cause_of_refusal(model(3857, corner, 160, (60, 80)))


def test_stations_in_a_local_grid_are_not_looked_for_in_a_model():
    with pytest.raises(nbar.InputError, match="local grid"):
        read(model(), table=b"name,easting_m,northing_m,height_m\nA,0,0,300\nB,0,4454,372")


def empty_model(side, block, cell_deg):
    """A few kilobytes that unpack to gigabytes."""
    with rasterio.MemoryFile() as memory:
        options = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True}
        where = {"crs": "EPSG:4326", "transform": north_up(24.97, 49.05, cell_deg)}
        memory.open("GTiff", side, side, 1, dtype="float32", nodata=0, **where, **options).close()
        return memory.read()


def test_only_the_blocks_under_the_line_are_unpacked():
    _, warnings = read(empty_model(100_000, 512, SECOND_DEG))
    assert "No height was taken" in warnings


def test_a_decompression_bomb_is_refused():
    assert "more than 64 MiB" in cause_of_refusal(empty_model(20_000, 8192, SECOND_DEG))
    assert "more than 512 MiB" in cause_of_refusal(empty_model(100_000, 4096, 1e-6))


def test_the_points_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "TERRAIN_POINTS", 100)
    assert "at most 100 are read" in cause_of_refusal(model())
