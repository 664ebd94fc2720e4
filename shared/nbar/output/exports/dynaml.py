"""DynaML for DynAdjust: measurements, and in the same file the stations where all are known."""

import math
from xml.etree.ElementTree import Element, SubElement

from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.method.arrays import ARCSEC
from nbar.method.ellipsoid import GRS80, Ellipsoid
from nbar.model.stations import Station
from nbar.output.exports.ellipsoids import describe
from nbar.output.exports.names import NameRule, map_names, mapping_notes
from nbar.output.exports.network import Network
from nbar.output.exports.writing import packed, xml_document

REFERENCE_FRAME = r"[A-Za-z0-9][A-Za-z0-9 ()_-]{0,39}"

# The frames and ellipsoids of DynAdjust 1.2.8, from its dnaepsg.hpp. It ignores letter case.
_AUSTRALIAN_NATIONAL = Ellipsoid(6_378_160.0, 1 / 298.25)
_WGS84 = Ellipsoid(6_378_137.0, 1 / 298.257223563)
_EARLY_ITRF = (88, 89, 90, 91, 92, 93, 94, 96, 97)
_WGS84_REALISATIONS = ("TRANSIT", "G730", "G873", "G1150", "G1674", "G1762", "G2139")
_FRAMES = {
    **dict.fromkeys(("AGD66", "AGD84"), _AUSTRALIAN_NATIONAL),
    **dict.fromkeys(("GDA94", "GDA2020"), GRS80),
    **{f"ITRF{century}{year}": GRS80 for century in ("", "19") for year in _EARLY_ITRF},
    **{f"ITRF{year}": GRS80 for year in (2000, 2005, 2008, 2014, 2020)},
    **dict.fromkeys(("WGS84", "WGS 84", "WGS84 (ENSEMBLE)"), _WGS84),
    **{f"{wgs} ({name})": _WGS84 for wgs in ("WGS84", "WGS 84") for name in _WGS84_REALISATIONS},
}

# DynAdjust refuses a file that does not name its schema.
_SCHEMA_LOCATION = {
    "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation": "DynaML.xsd"
}
_NOTES = (
    "If the input gave deflections, do not run dnageoid: DynAdjust would apply its own as well.",
    "Run dnaimport in a folder that holds this file and DynAdjust's own DynaML.xsd.",
)
_NAMES = NameRule(r"\S+( \S+)*", 30)


def write(network: Network) -> bytes:
    network.require_chords()
    frame = network.options.reference_frame or "GDA2020"
    ellipsoid = _ellipsoid_of(frame)
    names = map_names(network.names, _NAMES)
    with_stations = bool(network.options.fixed) or network.without_coordinates != network.names
    root = Element(
        "DnaXmlFormat",
        _SCHEMA_LOCATION,
        type="Combined File" if with_stations else "Measurement File",
        referenceframe=frame,
    )
    notes = [
        f"DynAdjust computes on the ellipsoid of {frame}, {describe(ellipsoid)}.",
        "nbar has not transformed any coordinates into that frame.",
    ]
    if with_stations:
        network.require_coordinates()
        if ellipsoid == _AUSTRALIAN_NATIONAL and not ellipsoid.is_same_as(network.ellipsoid):
            cause = Phrase(
                "this frame is on {ellipsoid}, and the stations are on {other}; give their EPSG "
                "code, or choose another frame",
                ellipsoid=describe(ellipsoid),
                other=describe(network.ellipsoid),
            )
            raise refusal(cause, column="reference_frame", value=frame)
        network = network.on(ellipsoid)
        for name in network.names:
            _station(root, names[name], network.stations[name], fixed=name in network.fixed)
    else:
        notes.append(network.no_points_note)

    for observed in network.observations:
        sigma_arcsec = observed.sigma_zenith_rad / ARCSEC
        measurements = [("V", packed(observed.zenith_rad, 4), f"{sigma_arcsec:.3f}")]
        if observed.chord_m is not None:
            measurements.insert(
                0, ("S", f"{observed.chord_m:.5f}", f"{observed.sigma_chord_m:.5f}")
            )
        for kind, value, sigma in measurements:
            _children(
                SubElement(root, "DnaMeasurement"),
                Type=kind, Source=observed.label, Ignore="",
                First=names[observed.start], Second=names[observed.end],
                Value=value, StdDev=sigma, InstHeight="0.000", TargHeight="0.000",
            )  # fmt: skip
    return xml_document(root, [*network.notes, *notes, *_NOTES, *mapping_notes(names)])


def _ellipsoid_of(frame: str) -> Ellipsoid:
    if not frame.isascii() or frame.upper() not in _FRAMES:
        cause = (
            "DynAdjust does not know this frame. It knows GDA2020, GDA94, AGD66, AGD84, ITRF88 to "
            "ITRF2020, WGS84 and its realisations, such as WGS84 (G2139). For coordinates in "
            "another system, choose ITRF2020: the name changes no coordinate"
        )
        raise refusal(cause, column="reference_frame", value=frame)
    return _FRAMES[frame.upper()]


def _station(root: Element, name: str, station: Station, *, fixed: bool) -> None:
    element = SubElement(root, "DnaStation")
    _children(element, Name=name, Constraints="CCC" if fixed else "FFF", Type="LLh")
    _children(
        SubElement(element, "StationCoord"),
        Name=name,
        XAxis=packed(math.radians(station.position.latitude_deg), 6),
        YAxis=packed(math.radians(math.remainder(station.position.longitude_deg, 360)), 6),
        Height=f"{station.position.height_m:.4f}",
    )
    _children(element, Description="")


def _children(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = text
