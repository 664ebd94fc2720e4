"""JAG3D's flat files, one for each type of observation and of point, in a zip."""

import io
import math
import zipfile

from nbar.errors import refusal
from nbar.output.exports.names import NameRule, map_names, mapping_notes
from nbar.output.exports.network import Network
from nbar.output.exports.writing import commented, gon

_NAMES = NameRule(r"[A-Za-z0-9_.+-]+", 200)
_MODEL = 'Keep k at 0. Choose the projection "Local ellipsoidal system", with no reduction.'


def write(network: Network) -> bytes:
    network.require_chords()
    names = map_names(network.names, _NAMES)
    distances, zeniths = [], []
    for observed in network.observations:
        if max(observed.sigma_chord_m, gon(observed.sigma_zenith_rad)) >= 1:
            raise refusal(
                "JAG3D would read a standard deviation of 1 or more as a distance",
                value=observed.label,
            )
        marks = f"{names[observed.start]} {names[observed.end]} 0.0 0.0"
        zeniths.append(
            f"{marks} {gon(observed.zenith_rad):.8f} {gon(observed.sigma_zenith_rad):.8f}"
        )
        if observed.chord_m is not None:
            distances.append(f"{marks} {observed.chord_m:.5f} {observed.sigma_chord_m:.5f}")

    settings = [_MODEL, *_frame_notes(network)]
    notes = [*network.notes, *settings, *mapping_notes(names)]
    files = {
        "slope-distances.txt": commented([*notes, "from to ih th metres sigma"], distances),
        "zenith-angles.txt": commented([*notes, "from to ih th gon sigma"], zeniths),
    }
    if not network.without_coordinates:
        for file, fixed in (("reference-points.txt", True), ("new-points.txt", False)):
            rows = [
                _point(names[name], network, name)
                for name in network.names
                if (name in network.fixed) == fixed
            ]
            if rows:
                files[file] = commented(
                    [network.origin_note, *settings, "name east north up"], rows
                )

    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _frame_notes(network: Network) -> list[str]:
    """What to enter in JAG3D's dialog for projections, under the labels that it has."""
    if network.without_coordinates:
        return [
            network.no_points_note,
            "Give your own in a tangent frame, and enter its origin and its ellipsoid's axes.",
        ]

    def in_both_units(angle_deg: float) -> str:
        return f"{angle_deg:.10f} degrees = {gon(math.radians(angle_deg)):.10f} gon"

    return [
        f"Major axis a: {network.ellipsoid.semi_major_m:.4f} m",
        f"Minor axis b: {network.ellipsoid.semi_minor_m:.4f} m",
        f"Reference latitude: {in_both_units(network.origin.latitude_deg)}",
        f"Reference longitude: {in_both_units(math.remainder(network.origin.longitude_deg, 360))}",
        "Reference height h0, and principal point x0, y0, z0: all 0",
    ]


def _point(label: str, network: Network, name: str) -> str:
    north_m, east_m, up_m = network.north_east_up_m(name)
    return f"{label} {east_m:z.5f} {north_m:z.5f} {up_m:z.5f}"
