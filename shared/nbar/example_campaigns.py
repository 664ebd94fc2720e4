"""The example campaigns that ship in the package."""

from dataclasses import dataclass, field
from importlib.resources import files

from nbar.i18n.language import translatable
from nbar.model.sources import OBSERVATIONS, STATIONS, TERRAIN, Source


@dataclass(frozen=True)
class Example:
    name: str
    package: str
    files: dict[str, str]  # file name by role
    settings: dict[str, str] = field(default_factory=dict)

    def sources(self) -> list[Source]:
        folder = files(self.package)
        return [
            Source(name, (folder / name).read_bytes(), role) for role, name in self.files.items()
        ]


EXAMPLES = {
    "paper": Example(
        translatable("Ostrovskyi and Kolodrub (1995)"),
        "nbar_examples.paper",
        {OBSERVATIONS: "campaign.csv"},
    ),
    "network": Example(
        translatable("Synthetic braced network"),
        "nbar_examples.network",
        {OBSERVATIONS: "noisy.csv", STATIONS: "stations.csv"},
        {"instrument": "leica", "heights": "ellipsoid"},
    ),
    "terrain": Example(
        translatable("Synthetic day over terrain"),
        "nbar_examples.terrain",
        {OBSERVATIONS: "epochs.csv", STATIONS: "stations.csv", TERRAIN: "terrain.csv"},
        {
            "instrument": "leica",
            "heights": "ellipsoid",
            "air_model": "iag1999",
            "sigma_z_arcsec": "0.7",
            "sigma_t_c": "0.15",
            "sigma_p_hpa": "0.15",
            "sigma_distance_mm": "0.2",
            "sigma_distance_ppm": "0",
            "sigma_deflection_arcsec": "0",
        },
    ),
}
