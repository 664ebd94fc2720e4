"""Corrects a station's sights for the air and for its own movement, two hours at a time.

Only the references' sights and the weather enter the adjustment. So no target can change the
correction of another, or its own.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from nbar.method.arrays import PPM, Floats, Integers, Mask, fill_nan, known
from nbar.method.one_way import unknowns
from nbar.method.one_way.jumps import OF_THE_STATION, Jump, Origins, Reason, likeliest_jump
from nbar.method.one_way.kalman import Adjustment, Estimate, Sums, growth_d
from nbar.method.one_way.observed import (
    CIRCLE_ARCSEC,
    DIRECTION,
    DISTANCE,
    HOUR,
    ZENITH,
    Flag,
    SeriesParameters,
    StationSights,
    mm_per_unit,
)
from nbar.method.one_way.references import Reference
from nbar.method.one_way.unknowns import COLUMN, COUNT, DATUM

BLOCKS_IN_A_DAY = 12
LOOK_AHEAD_D = 0.75 * HOUR
"""With a block's two hours, and 15 minutes to pair the faces, this makes three hours."""

_MOST_SIGHTS = 80  # of references in one adjustment; more are thinned out evenly
_WEATHER_EVERY_D = HOUR / 3
_WILD_WEATHER_SIGMAS = 6.0
_LONGEST_BENDING_D = 6 * HOUR  # A zenith angle that disagrees for longer is of a moved prism.
_LEARNED_WAVE, _HEATING_DAYS = 0.7, 14
_NO_REFERENCE_D = 2 * HOUR


class Event(NamedTuple):
    time_d: float
    kind: str  # one of `model.series.EVENTS`
    target: str | None
    size_mm: float = np.nan
    size_arcsec: float = np.nan


class Corrected(NamedTuple):
    """For each sight."""

    distance_mm: Floats
    air_variance: Floats  # of that distance, in mm²
    place: Floats  # in the datum of the first references, so that two times can be compared
    variance: Floats  # that the correction adds to the place
    quick_variance: Floats  # the part of it that changes from round to round
    flags: Integers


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

    def note_heating(self) -> None:
        wave, estimate = unknowns.SENSOR_WAVE, self.estimate
        # The estimate is drawn towards 0 by the share of its first variance that is left.
        learned = 1 - estimate.covariance[wave, wave] / unknowns.FIRST_VARIANCE[wave]
        if learned.min() > _LEARNED_WAVE:
            kept = 1 - 1 / (_HEATING_DAYS * BLOCKS_IN_A_DAY)
            self.sensor_waves = kept * self.sensor_waves + np.append(
                estimate.values[wave] / learned, 1
            )

    def correct(
        self, sights: StationSights, noise: Floats, end_d: float, parameters: SeriesParameters
    ) -> tuple[Corrected, list[Event]]:
        """Correct the sights before `end_d`, and go on to that time. The later ones only help."""
        window = _Window(self, sights, noise, end_d)
        window.choose_references(parameters)
        window.adjust()
        corrected = window.corrected()
        events = window.mark_jumps(corrected)
        window.finish(corrected)
        return corrected, events


@dataclass
class _Window:
    """One block of sights, with those that are looked ahead to."""

    corrector: Corrector
    sights: StationSights
    noise: Floats
    end_d: float
    used: Integers = field(init=False)  # the sights of references that count
    weather_N: Floats = field(init=False)  # without wild readings
    adjustment: Adjustment = field(init=False)
    origins: Origins = field(init=False)
    jumps: list[Jump] = field(default_factory=list)

    @property
    def count(self) -> int:
        return int(np.searchsorted(self.sights.time_d, self.end_d))

    def reference_of(self, sight: int) -> Reference:
        return self.corrector.references[self.sights.target[sight]]

    def choose_references(self, parameters: SeriesParameters) -> None:
        sights, estimate, references = (
            self.sights,
            self.corrector.estimate,
            self.corrector.references,
        )
        used = []
        for name in np.unique(sights.target[sights.is_reference]).tolist():
            own = np.flatnonzero(sights.is_reference & (sights.target == name))
            own = own[sights.prism[own] == sights.prism[own[0]]]
            time_d, prism = sights.time_d[own[0]], int(sights.prism[own[0]])
            if is_new := name not in references:
                references[name] = Reference(len(estimate.values), prism, time_d)
                estimate.add(3)
            reference = references[name]
            gains_directions = np.isnan(reference.place[DIRECTION]) & known(sights.place[own[0]])
            if is_new or reference.prism != prism or gains_directions[DIRECTION]:
                effects = self._effects(own[:1], estimate.values[COLUMN["orientation"]])[0]
                reference.start_at(sights.place[own[0]] - effects @ estimate.values, estimate)
                reference.prism = prism
            reference.allow_creep(estimate, parameters.reference_creep_mm, time_d)
            if reference.moved_d is None:
                used.append(own)
        every = -(-sum(map(len, used)) // _MOST_SIGHTS)
        self.used = np.sort(np.concatenate([np.empty(0, int), *(own[::every] for own in used)]))

    def adjust(self) -> None:
        """Explain one jump after the other, until the rest of the observations agree."""
        self._observe()
        while len(self.jumps) < len(self.used) and (
            jump := likeliest_jump(self.adjustment, self.origins)
        ):
            self.jumps.append(jump)
            old = self.adjustment
            if jump.step:
                self.adjustment = replace(old, steps=[*old.steps, jump.step])
                continue
            if jump.reason is Reason.SIGHT:
                self._learn_noise(jump.rows)
            kept = ~jump.rows
            self.origins = self.origins[kept]
            rows = old.observed[kept], old.values[kept], old.noise_variance[kept]
            self.adjustment = Adjustment(old.prior, *rows, old.steps)
        self.used = np.unique(self.origins.sight[self.origins.sight >= 0])
        if not self.corrector.has_datum and (self.used < self.count).any():
            self._fix_datum()

    def corrected(self) -> Corrected:
        rows, adjustment = np.arange(self.count), self.adjustment
        sights = self.sights[: self.count]
        orientation = adjustment.prior.values[COLUMN["orientation"]]
        if adjustment.steps:
            orientation = self._values_of("orientation", sights.time_d)
        effects = self._effects(rows, orientation)
        weights = np.concatenate([effects, effects[:, :1]], axis=1)
        weights[:, :3, DATUM] = _datum_units(sights.place)[:, :, None] * np.eye(3)
        wanted = Sums(np.repeat(sights.time_d, 4), weights.reshape(4 * len(rows), -1))
        correction, variance = (one.reshape(-1, 4) for one in adjustment.predict(wanted))

        # Without references the weather is taken as it was read, as surveyors expect.
        if (alone := sights.weather_alone & known(self.weather_N[rows])).any():
            plain_mm = self.weather_N[rows] * effects[:, DISTANCE, COLUMN["air"]]
            change_mm = np.where(alone, plain_mm - correction[:, 3], 0)[:, None]
            correction[:, [DISTANCE, 3]] += change_mm
            variance[:, [DISTANCE, 3]] += change_mm**2

        # The daily wave of the sensor's error may also be the ground's, whose mean is not heating.
        heating_mm = (
            unknowns.mean_heating_N(adjustment.prior.values) / 2 * sights.place[:, DISTANCE] * PPM
        )
        checks_d = np.append(self.corrector.checked_d, self.sights.time_d[self.used])
        unchecked_d = np.abs(sights.time_d[:, None] - checks_d).min(axis=1)
        growth = growth_d(np.minimum(unchecked_d, 3 * HOUR)[:, None], unknowns.MEMORY_D)
        quick = np.einsum("spu,su->sp", effects[..., :COUNT] ** 2, growth * unknowns.DAILY_VARIANCE)
        flags = Flag.NO_REFERENCES * (unchecked_d > _NO_REFERENCE_D)
        flags |= Flag.NO_WEATHER * np.isnan(self.weather_N[rows])
        return Corrected(
            distance_mm=sights.place[:, DISTANCE] - correction[:, 3],
            air_variance=variance[:, 3] + heating_mm**2,
            place=sights.place - correction[:, :3],
            variance=variance[:, :3],
            quick_variance=quick,
            flags=flags,
        )

    def mark_jumps(self, corrected: Corrected) -> list[Event]:
        """A jump after the block's end is found again in the next block, and is told then."""
        events, origins = [], self.origins
        for sight in origins.sight[(origins.part == ZENITH) & (origins.sight < self.count)]:
            self.reference_of(sight).bent_d = None
        for jump in self.jumps:
            if jump.reason in OF_THE_STATION:
                events += self._mark_station(jump, corrected)
            elif jump.reason is not Reason.AIR and jump.sight < self.count:
                events += self._mark_reference(jump, corrected)
        for sight in np.flatnonzero(self.sights.is_reference[: self.count]).tolist():
            moved_d = self.reference_of(sight).moved_d
            if moved_d is not None and moved_d <= self.sights.time_d[sight]:
                corrected.flags[sight] |= Flag.REFERENCE_MOVED
        return events

    def finish(self, corrected: Corrected) -> None:
        corrector, time_d = self.corrector, self.sights.time_d
        self._learn_noise(self.origins.sight >= 0)
        corrector.estimate = estimate = self.adjustment.estimate_at(self.end_d)
        corrector.checked_d = time_d[self.used[self.used < self.count]].max(
            initial=corrector.checked_d
        )
        if self.used.size and known(self.weather_N).any():
            corrector.note_heating()
        corrector.has_weather |= bool(known(self.weather_N[: self.count]).any())
        for sight in np.flatnonzero(corrected.flags & Flag.REFERENCE_MOVED).tolist():
            if (reference := self.reference_of(sight)).moved_d is not None:
                variance = self.noise[sight] * reference.noise_factor
                variance += corrected.quick_variance[sight]
                reference.watch(time_d[sight], self._place(sight, corrected), variance, estimate)

    def _observe(self) -> None:
        sights, used, estimate = self.sights, self.used, self.corrector.estimate
        references = [self.reference_of(sight) for sight in used]
        columns = np.array([reference.column for reference in references], int)
        places, factors = (
            np.reshape([getattr(reference, name) for reference in references], (-1, 3))
            for name in ("place", "noise_factor")
        )
        offsets = sights.place[used] - places
        if (turned := known(offsets[:, DIRECTION])).any():
            turns = np.append(estimate.values[COLUMN["orientation"]], offsets[turned, DIRECTION])
            offsets[turned, DIRECTION] = np.unwrap(turns, period=CIRCLE_ARCSEC)[1:]
        effects = self._effects(used, offsets[:, DIRECTION])
        effects[np.arange(len(used))[:, None], np.arange(3), columns[:, None] + np.arange(3)] = 1

        read, weather = self._weather()
        nothing = np.full(len(read), -1)
        time_d = np.append(np.repeat(sights.time_d[used], 3), weather.time_d)
        weights = np.vstack([effects.reshape(-1, len(estimate.values)), weather.weights])
        values = np.append(
            offsets, sights.weather_N[read] + unknowns.mean_heating_N(estimate.values)
        )
        noise = np.append(
            self.noise[used] * factors, np.full(len(read), unknowns.WEATHER_NOISE_N**2)
        )
        origins = Origins(
            sight=np.append(np.repeat(used, 3), nothing),
            reference=np.append(np.repeat(columns, 3), nothing),
            part=np.append(np.tile(np.arange(3), len(used)), nothing),
            mm_per_unit=np.append(mm_per_unit(places), np.ones(len(read))),
        )
        order = np.argsort(time_d, kind="stable")
        order = order[known(values[order])]
        self.origins = origins[order]
        observed = Sums(time_d, weights)[order]
        self.adjustment = Adjustment(estimate, observed, values[order], noise[order])

    def _weather(self) -> tuple[Integers, Sums]:
        """The sights whose weather is observed: a few an hour, and the references' if any."""
        sights, estimate = self.sights, self.corrector.estimate
        weights = np.zeros((len(sights), len(estimate.values)))
        weights[:, :COUNT] = unknowns.of_weather(sights.time_d)
        every, nothing = Sums(sights.time_d, weights), np.empty(0)
        before = Adjustment(estimate, every[:0], nothing, nothing)
        limit = _WILD_WEATHER_SIGMAS * np.sqrt(before.variance(every) + unknowns.WEATHER_NOISE_N**2)
        usable = np.abs(sights.weather_N - before.expected(every)) < limit
        self.weather_N = np.where(usable, sights.weather_N, np.nan)
        of_references = usable & sights.is_reference
        read = np.flatnonzero(of_references if of_references.any() else usable)
        read = read[np.unique(sights.time_d[read] // _WEATHER_EVERY_D, return_index=True)[1]]
        return read, every[read]

    def _effects(self, rows: Integers, orientation: Floats) -> Floats:
        effects = np.zeros((len(rows), 3, len(self.corrector.estimate.values)))
        time_d, place = self.sights.time_d[rows], self.sights.place[rows]
        effects[..., :COUNT] = unknowns.of_sights(time_d, place, orientation)
        return effects

    def _fix_datum(self) -> None:
        """Make the datum a copy of the first references' mean place, counted from its value now.

        The weather of the first hours may be some ppm off, and later days put that right. The
        distances then change, though nothing has moved. The datum takes that change up.
        """
        estimate = self.corrector.estimate
        copy, weight = np.eye(len(estimate.values)), 0.0
        for name in np.unique(self.sights.target[self.used[self.used < self.count]]):
            reference = self.corrector.references[name]
            own_weight = reference.place[DISTANCE] ** 2
            copy[DATUM, reference.columns] = np.diag(own_weight / _datum_units(reference.place))
            weight += own_weight
        copy[DATUM] /= weight
        estimate.covariance = copy @ estimate.covariance @ copy.T
        self.adjustment = replace(self.adjustment)
        datum = Sums(np.full(3, self.end_d), np.eye(len(estimate.values))[DATUM])
        estimate.values[DATUM] -= self.adjustment.predict(datum)[0]
        self.corrector.has_datum = True

    def _learn_noise(self, rows: Mask) -> None:
        rows = rows & (self.origins.sight < self.count)
        origins, residuals = self.origins[rows], self.adjustment.standard_residuals()[rows]
        for sight, part, sigmas in zip(origins.sight, origins.part, residuals, strict=True):
            self.reference_of(sight).learn_noise(part, sigmas)

    def _values_of(self, name: str, time_d: Floats) -> Floats:
        weights = np.zeros((len(time_d), len(self.corrector.estimate.values)))
        weights[:, COLUMN[name]] = 1
        return self.adjustment.predict(Sums(time_d, weights))[0]

    def _place(self, sight: int, corrected: Corrected) -> Floats:
        """The corrected place without the datum, as the references' own places are kept."""
        place = corrected.place[sight]
        return np.asarray(place + _datum_units(place) * self.corrector.estimate.values[DATUM])

    def _mark_reference(self, jump: Jump, corrected: Corrected) -> list[Event]:
        sight, reference = jump.sight, self.reference_of(jump.sight)
        time_d, name = self.sights.time_d[sight], str(self.sights.target[sight])
        if jump.reason is Reason.BENDING:
            reference.bent_d = reference.bent_d or time_d
            if time_d - reference.bent_d < _LONGEST_BENDING_D:
                return []
        if jump.reason is Reason.SIGHT:
            in_doubt = Reason.REFERENCE in jump.rivals  # The next block will tell.
            corrected.flags[sight] |= Flag.REFERENCE_MOVED if in_doubt else Flag.REFERENCE_SKIPPED
            return []
        reference.moved_d = min(time_d, reference.moved_d or time_d)
        place = self._place(sight, corrected)
        offset_mm = reference.offset_of(place, self.corrector.estimate) * mm_per_unit(place)
        size_mm = float(np.linalg.norm(fill_nan(offset_mm, 0.0)))
        events = [Event(time_d, "reference_moved", name, size_mm)]
        references = self.corrector.references.values()
        sound = sum(one.moved_d is None and one.seen_d > time_d - 1 for one in references)
        if sound < 2 or not jump.rivals.isdisjoint(OF_THE_STATION):
            corrected.flags[self.sights.time_d[: self.count] >= time_d] |= Flag.STATION_UNCERTAIN
            events.append(Event(time_d, "station_uncertain", None))
        return events

    def _mark_station(self, jump: Jump, corrected: Corrected) -> list[Event]:
        """Sights since the last reference before the jump may be from either side of it."""
        all_d, jump_d = self.sights.time_d, self.sights.time_d[jump.sight]
        time_d, checks_d = all_d[: self.count], all_d[self.used]
        before_d = checks_d[checks_d < jump_d].max(initial=self.corrector.checked_d)
        names = ("shift_x", "shift_y", "shift_up", "orientation", "tilt_x", "tilt_y")
        around_d = np.array([np.nextafter(jump_d, 0), jump_d])
        change = np.array([np.diff(self._values_of(name, around_d))[0] for name in names])

        between = np.flatnonzero((before_d < time_d) & (time_d < jump_d))
        effects = self._effects(between, self._values_of("orientation", time_d[between]))
        doubt = (effects[..., [COLUMN[name] for name in names]] @ change) ** 2
        corrected.variance[between] += doubt
        corrected.air_variance[between] += doubt[:, DISTANCE]
        corrected.flags[between] |= Flag.STATION_UNCERTAIN
        if jump.sight >= self.count:
            return []
        is_clear = Reason.AIR not in jump.rivals
        flag = Flag.STATION_MOVED if is_clear else Flag.STATION_UNCERTAIN
        corrected.flags[time_d >= jump_d] |= flag
        kind = "station_moved" if is_clear else "station_uncertain"
        return [Event(jump_d, kind, None, math.hypot(*change[:3]), math.hypot(*change[3:]))]


def _datum_units(place: Floats) -> Floats:
    """What one unit of the datum is in a place: 1 ppm of the distance, and 1″ of each angle."""
    units = np.ones_like(place)
    units[..., DISTANCE] = place[..., DISTANCE] * PPM
    return units
