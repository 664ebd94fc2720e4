"""The unknowns of the air and the station, how fast each changes, and what each does to a sight.

The refractivity at a height h above the station is a sum of unknowns, each times a profile f(h).
On a beam of length S that rises by H, a profile whose mean over the beam is f̄ lengthens the
distance by S·f̄, and bends the sight by

    δ/2 = −(f̄ − f(0))·S/H

That is Δn = −(δ/2)·cot z̄, equation (9) of Ostrovskyi and Kolodrub (1995), solved for the angle.
It is how the references' zenith angles tell of the air above and below their own beams.

The standard deviations are assumptions, in round numbers. 1 K changes N by about 1.
"""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import ARCSEC, PPM, Floats, fill_nan
from nbar.method.one_way.observed import DIRECTION, DISTANCE, HOUR, ZENITH
from nbar.method.refractivity import group_over_phase

SCALE_HEIGHT_M = 9500.0  # N falls by a factor of e over this height
LAYER_M = 300.0  # the depth of the air that the ground heats by day and cools by night
EARTH_RADIUS_KM = 6371.0
TYPICAL_N = 280.0
_GROUP_OVER_PHASE = group_over_phase(658, 550)  # within 3 % for every carrier

HOURS_D, DAY_D, WEEKS_D = 3 * HOUR, 1.0, 20.0
"""The times over which an unknown keeps its value."""


@dataclass(frozen=True)
class Unknown:
    """With a `memory_d`, it varies about 0 by `sigma`. Without, it wanders by `sigma` in a day."""

    sigma: float
    memory_d: float | None = None


def _daily_cycle(name: str, sigma: float) -> dict[str, Unknown]:
    """Waves of 24 and of 12 hours. The second is 0.4 of the first in a half sine, as of the sun."""
    sizes = {"cos": 1.0, "sin": 1.0, "cos2": 0.4, "sin2": 0.4}
    return {f"{name}_{wave}": Unknown(size * sigma, WEEKS_D) for wave, size in sizes.items()}


UNKNOWNS = {
    # The air, in units of N.
    "air": Unknown(3.0),  # at all heights, as weather systems pass
    "layer": Unknown(1.0, HOURS_D),
    **_daily_cycle("layer", 2.5),
    "gradient": Unknown(0.002, DAY_D),  # in each metre: 0.2 K in 100 m
    "season_gradient": Unknown(0.002, WEEKS_D),
    # By how much the weather at the station misses the N of the air at its height.
    "sensor": Unknown(2.0, HOURS_D),
    **_daily_cycle("sensor", 3.0),
    "season_sensor": Unknown(0.5, WEEKS_D),
    # Bending by the air close to the ground, which changes no distance: as k, and in arcseconds.
    "ground_k": Unknown(0.005, HOURS_D),
    "ground_angle": Unknown(0.5, HOURS_D),
    # The station, in mm and arcseconds. x points to direction 0, and y to 90°.
    "meter": Unknown(0.1, HOURS_D),
    "orientation": Unknown(6.0),
    "index": Unknown(0.2),
    "tilt_x": Unknown(0.2),
    "tilt_y": Unknown(0.2),
    # These change only in jumps. The constant does when the meter is exchanged or repaired.
    **dict.fromkeys(("shift_x", "shift_y", "shift_up", "constant"), Unknown(0.0)),
    # What was learned of the first references' places after they were first seen.
    **dict.fromkeys(("datum_scale", "datum_direction", "datum_zenith"), Unknown(0.0)),
}
COLUMN = {name: column for column, name in enumerate(UNKNOWNS)}
COUNT = len(UNKNOWNS)
DATUM = slice(COLUMN["datum_scale"], COUNT)
SENSOR_WAVE = [COLUMN["sensor_cos"], COLUMN["sensor_sin"]]

FOR_EVER_D = 1e9
MEMORY_D = np.array([one.memory_d or FOR_EVER_D for one in UNKNOWNS.values()])
DAILY_VARIANCE = np.array(
    [one.sigma**2 * (2 / one.memory_d if one.memory_d else 1) for one in UNKNOWNS.values()]
)
"""The variance that each unknown gains in a day, at the rate of its first minutes."""
FIRST_VARIANCE = np.array([one.sigma**2 if one.memory_d else 0.0 for one in UNKNOWNS.values()])
FIRST_VARIANCE[COLUMN["air"]] = 30.0**2  # about the change from sea level to 1000 m

WEATHER_NOISE_N = 1.0


def of_sights(time_d: Floats, place: Floats, orientation_arcsec: Floats) -> Floats:
    """What one unit of each unknown adds to each sight's place: an array [sight, 3, unknown]."""
    effect = np.zeros((len(time_d), 3, COUNT))
    distance, direction, zenith = effect.transpose(1, 2, 0)
    length_km = place[:, DISTANCE] * PPM / (1 + TYPICAL_N * PPM)
    sin_z, cos_z = np.sin(place[:, ZENITH] * ARCSEC), np.cos(place[:, ZENITH] * ARCSEC)
    rise_m = 1000 * length_km * cos_z
    rise_m = np.where(np.abs(rise_m) < 0.1, 0.1, rise_m)

    def add_profile(name: str, at_station: float, mean: Floats, wave: Floats | float = 1.0) -> None:
        bending_rad = -(mean - at_station) * PPM * 1000 * length_km * sin_z / rise_m
        distance[COLUMN[name]] = wave * mean * length_km
        zenith[COLUMN[name]] = -wave * bending_rad / ARCSEC / _GROUP_OVER_PHASE

    add_profile("air", 1, mean_of_thinning_air(rise_m))
    layer = _mean_of_layer(rise_m)
    add_profile("layer", 1, layer)
    for name, wave in _waves(time_d).items():
        add_profile(f"layer_{name}", 1, layer, wave)
    add_profile("gradient", 0, rise_m / 2)
    add_profile("season_gradient", 0, rise_m / 2)
    zenith[COLUMN["ground_k"]] = -length_km / (2 * EARTH_RADIUS_KM) / ARCSEC
    zenith[COLUMN["ground_angle"]] = zenith[COLUMN["index"]] = 1
    distance[COLUMN["meter"]] = distance[COLUMN["constant"]] = 1
    direction[COLUMN["orientation"]] = 1

    azimuth_rad = (place[:, DIRECTION] - orientation_arcsec) * ARCSEC
    x, y = fill_nan(np.cos(azimuth_rad), 0.0), fill_nan(np.sin(azimuth_rad), 0.0)
    arcsec_per_mm, level_share = PPM / length_km / ARCSEC, np.maximum(sin_z, 0.01)
    for axis, ahead, left in (("x", x, y), ("y", y, -x)):
        distance[COLUMN[f"shift_{axis}"]] = -ahead * sin_z
        direction[COLUMN[f"shift_{axis}"]] = left * arcsec_per_mm / level_share
        zenith[COLUMN[f"shift_{axis}"]] = -ahead * cos_z * arcsec_per_mm
        direction[COLUMN[f"tilt_{axis}"]] = -left * cos_z / level_share
        zenith[COLUMN[f"tilt_{axis}"]] = ahead
    distance[COLUMN["shift_up"]] = -cos_z
    zenith[COLUMN["shift_up"]] = sin_z * arcsec_per_mm
    return effect


def of_weather(time_d: Floats) -> Floats:
    """What one unit of each unknown adds to the N of the weather: an array [reading, unknown]."""
    effect = np.zeros((len(time_d), COUNT))
    effect[:, [COLUMN[name] for name in ("air", "layer", "sensor", "season_sensor")]] = 1
    for name, wave in _waves(time_d).items():
        effect[:, COLUMN[f"layer_{name}"]] = effect[:, COLUMN[f"sensor_{name}"]] = wave
    return effect


def noon_heating_N(wave: Floats) -> float:
    """The peak of the half sine that has this wave of 24 hours, the values of SENSOR_WAVE."""
    return 2 * float(np.hypot(*wave))


def mean_heating_N(values: Floats) -> float:
    """The sun heats a thermometer and never cools it. A half sine's mean is 1/π of its peak."""
    return noon_heating_N(values[SENSOR_WAVE]) / np.pi


def mean_of_thinning_air(rise_m: Floats) -> Floats:
    """The mean over the beam of exp(−h/SCALE_HEIGHT_M)."""
    x = rise_m / SCALE_HEIGHT_M
    return -np.expm1(-x) / x


def _mean_of_layer(rise_m: Floats) -> Floats:
    """The mean of 1 − tanh(h/LAYER_M): the daily cycle fades upwards, and grows in a hollow."""
    x = rise_m / LAYER_M
    return np.asarray(1 - (np.logaddexp(x, -x) - np.log(2)) / x)


def _waves(time_d: Floats) -> dict[str, Floats]:
    phase = 2 * np.pi * (time_d % 1)
    cos, sin = np.cos(phase), np.sin(phase)
    return {"cos": cos, "sin": sin, "cos2": 2 * cos**2 - 1, "sin2": 2 * sin * cos}
