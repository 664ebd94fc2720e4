"""Corrects a station's sights for the air and for its own movement, two hours at a time."""

from dataclasses import dataclass, field

import numpy as np

from nbar.method.arrays import PPM, Floats, known
from nbar.method.one_way import unknowns
from nbar.method.one_way.events import Event, mark_jumps
from nbar.method.one_way.kalman import Estimate, Sums, growth_d
from nbar.method.one_way.observed import (
    DISTANCE,
    HOUR,
    ZENITH,
    Corrected,
    Flag,
    SeriesParameters,
    StationSights,
)
from nbar.method.one_way.references import Reference
from nbar.method.one_way.unknowns import COLUMN, COUNT, DATUM
from nbar.method.one_way.window import Window, datum_units

BLOCKS_IN_A_DAY = 12
LOOK_AHEAD_D = 0.75 * HOUR
"""With a block's two hours, and 15 minutes to pair the faces, this makes three hours."""

_NO_REFERENCE_D = 2 * HOUR
_OWN_K = 0.03  # a beam's own change of k from day to day, which no reference sees; sideways half
_LEARNED_WAVE, _HEATING_DAYS = 0.7, 14


@dataclass
class Corrector:
    estimate: Estimate
    references: dict[str, Reference] = field(default_factory=dict)
    has_datum: bool = False
    has_weather: bool = False
    checked_d: float = 0.0  # the time of the last reference sight that counted
    sensor_waves: Floats = field(default_factory=lambda: np.zeros(3))  # their sum, and count

    @classmethod
    def starting_with(cls, sights: StationSights) -> "Corrector":
        """Without weather, the first distances stay as the meter showed them."""
        values, covariance = np.zeros(COUNT), np.diag(unknowns.FIRST_VARIANCE)
        values[COLUMN["air"]] = sights.reference_N[0]
        laws = unknowns.MEMORY_D.copy(), unknowns.DAILY_VARIANCE.copy()
        return cls(Estimate(sights.time_d[0], values, covariance, *laws))

    @property
    def heating_N(self) -> float | None:
        """By how much the thermometer is off at its daily peak, as the last weeks show it."""
        *total, count = self.sensor_waves
        return unknowns.noon_heating_N(np.array(total) / count) if count else None

    def correct(
        self, sights: StationSights, noise: Floats, end_d: float, parameters: SeriesParameters
    ) -> tuple[Corrected, list[Event]]:
        """Correct the sights before `end_d`, and go on to that time. The later ones only help."""
        count = int(np.searchsorted(sights.time_d, end_d))
        window = Window(sights, noise, count, self.estimate, self.references)
        window.adjust(parameters.reference_creep_mm)
        used = window.used
        if not self.has_datum and (used < count).any():
            window.fix_datum()
            self.has_datum = True
        checks_d = np.append(self.checked_d, sights.time_d[used])
        corrected = _corrected(window, checks_d)
        events = mark_jumps(window, corrected, checks_d)

        window.learn_noise(window.origins.sight >= 0)
        self.estimate = window.adjustment.estimate_at(end_d)
        self.checked_d = checks_d[checks_d < end_d].max()
        self.has_weather |= bool(known(window.weather_N[:count]).any())
        if used.size and known(window.weather_N).any():
            self._note_heating()
        self._watch_moved_references(window, corrected)
        return corrected, events

    def _note_heating(self) -> None:
        wave, estimate = unknowns.SENSOR_WAVE, self.estimate
        # The estimate is drawn towards 0 by the share of its first variance that is left.
        learned = 1 - estimate.covariance[wave, wave] / unknowns.FIRST_VARIANCE[wave]
        if learned.min() > _LEARNED_WAVE:
            kept = 1 - 1 / (_HEATING_DAYS * BLOCKS_IN_A_DAY)
            newest = np.append(estimate.values[wave] / learned, 1)
            self.sensor_waves = kept * self.sensor_waves + newest

    def _watch_moved_references(self, window: Window, corrected: Corrected) -> None:
        for sight in np.flatnonzero(corrected.flags & Flag.REFERENCE_MOVED).tolist():
            if not (reference := window.reference_of(sight)).counts:
                place = corrected.place[sight]
                place = place + datum_units(place) * self.estimate.values[DATUM]
                variance = (
                    window.noise[sight] * reference.noise_factor + corrected.quick_variance[sight]
                )
                reference.watch(window.sights.time_d[sight], place, variance, self.estimate)


def _corrected(window: Window, checks_d: Floats) -> Corrected:
    """`checks_d` are the times of the references' sights that count."""
    block = slice(window.count)
    time_d, place, weather_N = (
        window.sights.time_d[block],
        window.sights.place[block],
        window.weather_N[block],
    )
    effects = window.effects(block, window.orientation_arcsec(time_d))
    # For each sight: the three parts of its place with the datum, and its distance without.
    weights = np.concatenate([effects, effects[:, :1]], axis=1)
    weights[:, :3, DATUM] = datum_units(place)[:, :, None] * np.eye(3)
    wanted = Sums(np.repeat(time_d, 4), weights.reshape(4 * window.count, -1))
    correction, variance = (one.reshape(-1, 4) for one in window.adjustment.predict(wanted))

    # Without references the weather is taken as it was read, as surveyors expect.
    if (alone := window.sights.weather_alone[block] & known(weather_N)).any():
        plain_mm = weather_N * effects[:, DISTANCE, COLUMN["air"]]
        change_mm = np.where(alone, plain_mm - correction[:, 3], 0)[:, None]
        correction[:, [DISTANCE, 3]] += change_mm
        variance[:, [DISTANCE, 3]] += change_mm**2

    # Half of what is taken for heating may be the daily cycle of the ground, whose mean is 0.
    heating_mm = unknowns.mean_heating_N(window.estimate.values) / 2 * PPM * place[:, DISTANCE]
    own_air = _OWN_K * effects[:, ZENITH, COLUMN["ground_k"], None] * [0, 0.5, 1]
    unchecked_d = np.abs(time_d[:, None] - checks_d).min(axis=1)
    growth = growth_d(np.minimum(unchecked_d, unknowns.HOURS_D)[:, None], unknowns.MEMORY_D)
    quick = np.einsum("spu,su->sp", effects[..., :COUNT] ** 2, growth * unknowns.DAILY_VARIANCE)
    return Corrected(
        distance_mm=place[:, DISTANCE] - correction[:, 3],
        air_variance=variance[:, 3] + heating_mm**2,
        place=place - correction[:, :3],
        variance=variance[:, :3] + own_air**2,
        quick_variance=quick,
        flags=Flag.NO_REFERENCES * (unchecked_d > _NO_REFERENCE_D)
        | Flag.NO_WEATHER * np.isnan(weather_N),
    )
