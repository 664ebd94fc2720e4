import ast
import io
import math
import re
import zipfile
from dataclasses import replace

import pytest
from lxml import etree

import nbar
from nbar.model.stations import Station
from nbar.output.exports.network import ExportOptions
from nbar.output.exports.writing import packed, sexagesimal
from nbar.output.formats import export
from tests.output.exports.readers import ARCSEC, READERS
from tests.pipeline.synthetic import GRIDS, Survey
from tests.support.files import EPOCH, NETWORK, PAPER, as_csv, compute, reference, rows_of

AWKWARD = {
    "Alder": "Бережанський геодинамічний полігон, пункт 1",
    "Birch": "Бережанський геодинамічний полігон, пункт 2",
    "Cedar": "R&D <roof> -- A",
    "Damson": "TP-1\nD TP_1-X 5",
    "Elm": "TP 1",
}


@pytest.fixture(scope="module")
def awkward():
    epochs, stations = (
        as_csv(
            [{key: AWKWARD.get(cell, cell) for key, cell in row.items()} for row in rows_of(file)]
        )
        for file in (NETWORK / "exact.csv", NETWORK / "stations.csv")
    )
    return nbar.compute(epochs, stations=stations, settings={"instrument": "leica"})


@pytest.mark.parametrize(
    ("name", "schema"),
    [("dynaml", "DynaML.xsd"), ("gama", "gama-local.xsd"), ("gama-heights", "gama-local.xsd")],
)
def test_xml_is_valid_by_the_programs_own_schema(awkward, name, schema):
    validator = etree.XMLSchema(file=str(reference(f"schemas/{schema}")))
    assert validator.validate(etree.fromstring(awkward.render(name))), validator.error_log
    if name != "gama":
        without_stations = compute([EPOCH], instrument="leica").render(name, per="epoch")
        assert validator.validate(etree.fromstring(without_stations)), validator.error_log


@pytest.mark.parametrize("name", READERS)
def test_names_are_mapped_one_to_one_and_the_file_says_how(awkward, name):
    content = awkward.render(name)
    network = READERS[name](content)
    if name == "jag3d":
        content = zipfile.ZipFile(io.BytesIO(content)).read("zenith-angles.txt")
    notes = re.findall(r"Station (\S+) is ('.*')\.", content.decode())
    originals = {new: ast.literal_eval(old) for new, old in notes}
    assert sorted(originals.get(n, n) for n in network.points_m) == sorted(AWKWARD.values())
    assert {end for o in network.observations for end in o[1:3]} == set(network.points_m)


@pytest.mark.parametrize(
    ("arcsec", "as_packed", "as_sexagesimal"),
    [
        (89 * 3600 + 59 * 60 + 59.99996, "90.00000000", "90-00-00.0000"),
        (89 * 3600 + 5 * 60 + 59.99994, "89.05599999", "89-05-59.9999"),
        (-(7 * 60 + 59.99996), "-0.08000000", "-0-08-00.0000"),
    ],
)
def test_angles_carry(arcsec, as_packed, as_sexagesimal):
    assert (packed(arcsec * ARCSEC, 4), sexagesimal(arcsec * ARCSEC, 4)) == (
        as_packed,
        as_sexagesimal,
    )


def observed(results, name, kind, **options):
    return [
        o[3] for o in READERS[name](results.render(name, **options)).observations if o[0] == kind
    ]


def test_excluded_epochs_stay_out():
    results = compute(
        [EPOCH, EPOCH | {"distance_m": 4455.2, "excluded": "wrong prism"}],
        reference_N=300.6,
        path_model="layered",
    )
    for per in ("line", "epoch"):
        assert observed(results, "starnet", "S", per=per) == [pytest.approx(4454.2, abs=1e-4)]


def test_the_papers_model_corrects_with_the_mean_of_the_ends():
    results = compute([EPOCH | {"known_dh_m": 71.8}], reference_N=280.6)
    paper_m = 4454.2 * 1.0002806 / 1.0003006
    assert observed(results, "jag3d", "S", model="paper") == [pytest.approx(paper_m, abs=1e-5)]
    assert abs(observed(results, "jag3d", "S")[0] - paper_m) > 0.001


@pytest.mark.parametrize("name", ["dynaml", "jag3d", "starnet"])
def test_deflections_stay_applied(name):
    deflected = EPOCH | {"deflection1_arcsec": 6, "deflection2_arcsec": 2}
    (with_them,), (without,) = (
        observed(compute([row], instrument="leica", path_model="layered"), name, "V")
        for row in (deflected, EPOCH)
    )
    assert math.degrees(with_them - without) * 3600 == pytest.approx((6 + 2) / 2, abs=1e-3)


@pytest.mark.parametrize("frame", ["ITRF2014", "itrf97", "WGS 84 (G1762)", "WGS84 (transit)"])
def test_dynadjusts_own_frames_are_taken(awkward, frame):
    root = etree.fromstring(awkward.render("dynaml", reference_frame=frame))
    assert root.get("referenceframe") == frame


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        *((frame, "does not know") for frame in ("UCS-2000", "ETRS89", "ITRF95", "stations")),
        ("AGD66", "on Australian National Spheroid .* the stations are on GRS80"),
    ],
)
def test_other_frames_are_refused(awkward, frame, cause):
    with pytest.raises(nbar.InputError, match=cause):
        awkward.render("dynaml", reference_frame=frame)


def test_campaigns_on_two_ellipsoids_make_no_network():
    one = Survey(*GRIDS["UCS-2000"]).results()._results
    other = Survey(*GRIDS["LV95"], names="PQRS").results()._results
    for name in READERS.keys() - {"gama-heights"}:
        with pytest.raises(nbar.InputError, match=r"two ellipsoids, Krassowsky .* and Bessel"):
            export([one, other], name, ExportOptions())


@pytest.fixture(scope="module")
def heights_alone():
    stations = [Station("A", None, None, 100.0, fixed=True), Station("B", None, None, 171.0)]
    return replace(compute([EPOCH], instrument="leica")._results, stations=stations)


def test_heights_alone_hold_a_levelling_and_place_no_point(heights_alone):
    levelling = READERS["gama-heights"](export([heights_alone], "gama-heights", ExportOptions()))
    assert (levelling.fixed, levelling.points_m["A"]) == ({"A"}, [100.0])
    for name in ("dynaml", "jag3d", "starnet"):
        content = export([heights_alone], name, ExportOptions())
        network = READERS[name](content)
        assert (network.points_m, len(network.observations)) == ({}, 2)
        if name == "jag3d":
            content = zipfile.ZipFile(io.BytesIO(content)).read("zenith-angles.txt")
        assert b"No points are written" in content
        assert b"no ellipsoid" in content
    with pytest.raises(nbar.InputError, match="needs coordinates for A, B"):
        export([heights_alone], "gama", ExportOptions())


def test_a_height_alone_must_agree_with_another_campaigns_coordinates(heights_alone):
    located = Survey(*GRIDS["LV95"]).results()._results
    with pytest.raises(nbar.InputError, match=r"place this station 312.000 m apart"):
        export([heights_alone, located], "gama-heights", ExportOptions())


@pytest.mark.parametrize(
    ("rows", "settings", "name", "options", "remedy"),
    [
        (rows_of(PAPER), {}, "dynaml", {}, "supply distances"),
        ([EPOCH], {}, "jag3d", {}, "the setting instrument"),
        ([EPOCH], {"instrument": "leica"}, "gama", {}, "supply a stations table"),
        ([EPOCH], {}, "gama-heights", {"fixed": ["C"]}, "no exported line has this station"),
        ([EPOCH | {"excluded": "yes"}], {}, "gama-heights", {}, "every epoch is excluded"),
    ],
)
def test_an_export_says_what_it_lacks(rows, settings, name, options, remedy):
    with pytest.raises(nbar.InputError, match=remedy):
        compute(rows, **settings).render(name, **options)
