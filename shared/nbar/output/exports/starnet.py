"""A STAR*NET data file."""

import math

from nbar.method.arrays import ARCSEC
from nbar.method.ellipsoid import GRS80
from nbar.model.stations import Station
from nbar.output.exports.ellipsoids import describe
from nbar.output.exports.names import NameRule, map_names, mapping_notes
from nbar.output.exports.network import OWN_FRAME, Network
from nbar.output.exports.writing import commented, sexagesimal

_NAMES = NameRule(r"[A-Za-z0-9][A-Za-z0-9_.]*", 15)


def write(network: Network) -> bytes:
    network.require_chords()
    names = map_names(network.names, _NAMES)
    rows = [".UNITS Meters", ".UNITS DMS", ".3D", ".DELTA OFF", ".REFRACTION 0"]
    if network.without_coordinates:
        notes = [network.no_points_note]
    else:
        own = network.ellipsoid
        # A data file cannot set the ellipsoid, and STAR*NET's usual grids are on GRS80.
        if (network.options.reference_frame or "").casefold() != OWN_FRAME:
            network = network.on(GRS80)
        notes = [
            f"P records need a grid project on the ellipsoid {describe(network.ellipsoid)}.",
            "Their heights are ellipsoidal, so set the geoid height to 0.",
        ]
        if not own.is_same_as(network.ellipsoid):
            notes.append(
                f"For a project on your own grid, export with reference_frame={OWN_FRAME}."
            )
        rows.append(".LONGITUDE NEG")
        rows += (
            _point(names[name], network.stations[name], fixed=name in network.fixed)
            for name in network.names
        )
    for observed in network.observations:
        line = f"{names[observed.start]}-{names[observed.end]}"
        if observed.chord_m is not None:
            rows.append(f"D {line} {observed.chord_m:.5f} {observed.sigma_chord_m:.5f} 0/0")
        zenith = sexagesimal(observed.zenith_rad, 4)
        rows.append(f"V {line} {zenith} {observed.sigma_zenith_rad / ARCSEC:.3f} 0/0")
    return commented([*network.notes, *notes, *mapping_notes(names)], rows)


def _point(name: str, station: Station, *, fixed: bool) -> str:
    latitude = sexagesimal(math.radians(station.position.latitude_deg), 6)
    longitude = sexagesimal(math.radians(math.remainder(station.position.longitude_deg, 360)), 6)
    fixity = "! ! !" if fixed else "* * *"
    return f"P {name} {latitude} {longitude} {station.position.height_m:.4f} {fixity}"
