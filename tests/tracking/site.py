"""A synthetic station whose prisms stand still until a test moves them.

The air is the same everywhere, but for its thinning with height. Its refractivity is that of the
meter's formula, ppm = J − N·p/T, so that the sights can also be written as GKA files.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
import polars as pl

import nbar

START = datetime(2025, 6, 2, tzinfo=UTC)
J, N = 278.77885605, 80.65533842
METER = {"wavelength_nm": 660, "reference_N": round(J, 3)}
REFERENCES = ("R1", "R2", "R3", "R4")
PRISMS = {  # east, north and up, in m
    "R1": (-150, 900, 120),
    "R2": (700, 350, 20),
    "Near": (150, 380, -30),
    "High": (500, 1700, 520),
    "Middle": (300, 800, 90),
    "R3": (420, -380, 25),
    "R4": (-480, 260, 40),
}
ROUND = timedelta(minutes=40)


def at(hours):
    return START + timedelta(hours=hours)


@dataclass
class Site:
    """`shifts` has a name, the hour from which it has moved, and east, north and up in mm.

    The name "station" moves the station. `turns` has an hour and arcseconds.
    """

    days: float = 2
    shifts: list = field(default_factory=list)
    turns: list = field(default_factory=list)
    mm_per_day: dict = field(default_factory=dict)
    heating_k: float = 0
    station: str = "Pillar"
    seed: int = 1

    def sights(self):
        random = np.random.default_rng(self.seed)
        rounds_h = np.arange(0, 24 * self.days, ROUND / timedelta(hours=1))
        faces = [
            self._face(name, face, rounds_h + (4 * n + face / 3) / 60, random)
            for n, name in enumerate(PRISMS)
            for face in (1, 2)
        ]
        return pl.concat(faces).sort("time")

    def _face(self, name, face, hours, random):
        place_m = np.array(PRISMS[name], float) + np.zeros((len(hours), 1))
        place_m += np.outer(hours / 24, self.mm_per_day.get(name, (0, 0, 0))) / 1000
        for moved, hour, mm in self.shifts:
            sign = {name: 1, "station": -1}.get(moved, 0)
            place_m += sign * np.outer(hours >= hour, mm) / 1000
        east, north, up = place_m.T
        chord_m = np.linalg.norm(place_m, axis=1)
        day = np.sin(2 * np.pi * (hours - 8) / 24)
        t_c, p_hpa = 12 + 2 * day + 3 * np.sin(hours / 30), 900 + 4 * np.sin(hours / 21)
        mean_N = N * p_hpa / (273.16 + t_c) * (1 - up / 2 / 9500)
        turn = 2 * day + sum(arcsec * (hours >= hour) for hour, arcsec in self.turns)
        noise_mm, noise_z, noise_direction = random.normal(
            0, [[0.2], [0.6], [0.6]], (3, len(hours))
        )
        sign = 1 if face == 1 else -1
        z_deg = np.degrees(np.arccos(up / chord_m)) + (5 * sign + noise_z) / 3600
        direction_deg = (
            np.degrees(np.arctan2(east, north)) + (turn + 3 * sign + noise_direction) / 3600
        )
        return pl.DataFrame(
            {
                "station": self.station,
                "target": name,
                "time": [START + timedelta(seconds=round(3600 * hour)) for hour in hours],
                "distance_m": (chord_m * (1 + (mean_N - J) * 1e-6) + noise_mm / 1000).round(5),
                "z_deg": (z_deg if face == 1 else 360 - z_deg).round(6),
                "direction_deg": ((direction_deg + 180 * (face - 1)) % 360).round(6),
                "t_c": (t_c + self.heating_k * np.maximum(day, 0)).round(2),
                "p_hpa": p_hpa.round(2),
            }
        )


def as_csv(sights):
    return sights.write_csv(datetime_format="%Y-%m-%dT%H:%M:%S%.3fZ").encode()


def as_gka(sights):
    """GPS time was 18 s ahead of UTC in 2025. A round begins with the first face of R1."""
    lines = []
    for row in sights.iter_rows(named=True):
        face = 1 + (row["z_deg"] > 180)
        if (row["target"], face) == ("R1", 1):
            lines += ["#END11"] * bool(lines)
            lines += ["#GNV11", f"1,{row['station']},0,0,0,0.4,1,1000,2000,200,0.0,{J},{N},1,100"]
        since_s = (row["time"] - datetime(1980, 1, 6, tzinfo=UTC)).total_seconds() + 18
        week, second = divmod(since_s, 604_800)
        lines.append(
            f"1,{row['target']},{week:.0f},{second // 86_400:.0f},{second:.2f},1,{face},"
            f"{row['distance_m']:.5f},0.001,0.000,{row['direction_deg'] / 0.9:.7f},0.0003,"
            f"{row['z_deg'] / 0.9:.7f},0.0003,0.000,0.000,0.142,0.0,1,1.0,2.0,3.0,0.0,0.0,0,"
            f"{row['p_hpa']},{row['t_c']},,4,,,0"
        )
    return "\n".join([*lines, ""]).encode()


def monitor(
    *sights, references=REFERENCES, weather=None, stations=None, equipment=None, **settings
):
    files = [one if isinstance(one, bytes) else as_csv(one) for one in sights]
    settings = METER | {"references": list(references), "default_rh_pct": 0} | settings
    others = {"weather": weather, "stations": stations, "equipment": equipment}
    return nbar.monitor(*files, **others, settings=settings)


def flagged(results, flag):
    return results.rows.filter(pl.col("flags").list.contains(flag))


def said(results, words):
    return [warning for warning in results.warnings if words in warning]


def changes(results, plain):
    """How the displacements differ from those of `plain`, for the sights that both have."""
    both = results.rows.join(plain.rows, on=("time", "station", "target"))
    parts = ("along_mm", "across_mm", "up_mm")
    return both.select(
        "time", "target", *(pl.col(part) - pl.col(f"{part}_right") for part in parts)
    ).with_columns(ppm=pl.col("along_mm") * 1000 / both["corrected_distance_m"])


def largest(table, *columns):
    return table.select(pl.max_horizontal(pl.col(columns).abs().max())).item()
