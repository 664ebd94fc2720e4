"""GNU Gama's gama-local, with height differences alone. It needs no coordinates."""

from collections import defaultdict
from xml.etree.ElementTree import SubElement

from nbar.errors import refusal
from nbar.model.stations import SEA_LEVEL
from nbar.output.exports.gama import NAMES, skeleton
from nbar.output.exports.names import map_names, mapping_notes
from nbar.output.exports.network import Network
from nbar.output.exports.writing import xml_document


def write(network: Network) -> bytes:
    names = map_names(network.names, NAMES)
    heights_m, fixed = _datum(network)
    root, body = skeleton()
    for name in network.names:
        role = {"fix" if name in fixed else "adj": "z"}
        SubElement(body, "point", {"id": names[name], "z": f"{heights_m[name]:z.5f}"} | role)
    differences = SubElement(body, "height-differences")
    for observed in network.observations:
        SubElement(
            differences,
            "dh",
            {"from": names[observed.start], "to": names[observed.end]},
            val=f"{observed.height_difference_m:z.5f}",
            stdev=f"{observed.sigma_height_m * 1000:.2f}",
            extern=observed.label,
        )
    notes = [
        "Height differences are trigonometric. A fixed station without a known height stands at 0."
    ]
    if any(station.heights == SEA_LEVEL for station in network.stations.values()):
        notes.append("The heights in this file are above sea level.")
    return xml_document(root, [*network.notes, *notes, *mapping_notes(names)])


def _datum(network: Network) -> tuple[dict[str, float], set[str]]:
    """Approximate heights, and a fixed station in every connected part."""
    rises_m = defaultdict(list)
    for observed in network.observations:
        rises_m[observed.start].append((observed.end, observed.height_difference_m))
        rises_m[observed.end].append((observed.start, -observed.height_difference_m))
    known_m = {s.name: s.height_m for s in network.stations.values() if s.height_m is not None}
    heights_m: dict[str, float] = {}
    fixed = set(network.fixed)
    for root in sorted(network.names, key=lambda name: (name not in fixed, name not in known_m)):
        if root in heights_m:
            if root in fixed and root not in known_m:
                cause = "a second fixed station needs its height; supply a stations table"
                raise refusal(cause, column="fixed", value=root)
            continue
        fixed.add(root)
        heights_m[root] = known_m.get(root, 0.0)
        reached = [root]
        for name in reached:
            for other, rise_m in rises_m[name]:
                if other not in heights_m:
                    heights_m[other] = heights_m[name] + rise_m
                    reached.append(other)
    return heights_m | {name: known_m[name] for name in fixed & known_m.keys()}, fixed
