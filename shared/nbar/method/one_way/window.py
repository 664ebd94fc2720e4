"""The adjustment of one block of sights, with those that are looked ahead to.

Only the references' sights and the weather enter it. So no target can change the correction of
another, or its own.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from nbar.method.arrays import PPM, Floats, Integers, Mask, known
from nbar.method.one_way import unknowns
from nbar.method.one_way.jumps import Jump, Origins, Reason, likeliest_jump
from nbar.method.one_way.kalman import Adjustment, Estimate, Forecast, Sums
from nbar.method.one_way.observed import (
    CIRCLE_ARCSEC,
    DIRECTION,
    DISTANCE,
    HOUR,
    StationSights,
    mm_per_unit,
)
from nbar.method.one_way.references import PARTS_OF_UNKNOWNS, Reference
from nbar.method.one_way.unknowns import COLUMN, COUNT, DATUM

_MOST_SIGHTS = 80  # of references; more are thinned out evenly
_WEATHER_EVERY_D = HOUR / 3
_WILD_WEATHER_SIGMAS = 6.0
_LARGEST_STEP_MM = 200.0  # A reference that jumps further may be another prism.


@dataclass
class Window:
    """Sights are named by their positions in `sights`. Those before `count` are the block's."""

    sights: StationSights
    noise: Floats
    count: int
    estimate: Estimate
    references: dict[str, Reference]
    jumps: list[Jump] = field(default_factory=list)
    weather_N: Floats = field(init=False)  # without wild readings
    adjustment: Adjustment = field(init=False)
    origins: Origins = field(init=False)

    @property
    def used(self) -> Integers:
        """The sights that are in the adjustment."""
        return np.unique(self.origins.sight[self.origins.sight >= 0])

    def reference_of(self, sight: int) -> Reference:
        return self.references[self.sights.target[sight]]

    def adjust(self, creep_mm: float) -> None:
        """Explain one jump after the other, until the rest of the observations agree."""
        chosen = self._choose_sights(creep_mm)
        self._observe(chosen)
        while len(self.jumps) < len(chosen) and (
            jump := likeliest_jump(self.adjustment, self.origins)
        ):
            if jump.reason is Reason.REFERENCE and not self._is_steady_after(jump):
                jump = replace(jump, step=None)
            self.jumps.append(jump)
            old = self.adjustment
            if jump.step:
                self.adjustment = replace(old, steps=[*old.steps, jump.step])
                continue
            if jump.reason is Reason.SIGHT:
                self.learn_noise(jump.rows)
            kept = ~jump.rows
            self.origins = self.origins[kept]
            rows = old.observed[kept], old.values[kept], old.noise_variance[kept]
            self.adjustment = Adjustment(old.prior, *rows, old.steps)

    def effects(self, rows: Integers | slice, orientation_arcsec: Floats) -> Floats:
        """`unknowns.of_sights`, with zeros for the references' own unknowns."""
        time_d, place = self.sights.time_d[rows], self.sights.place[rows]
        effects = np.zeros((len(time_d), 3, len(self.estimate.values)))
        effects[..., :COUNT] = unknowns.of_sights(time_d, place, orientation_arcsec)
        return effects

    def orientation_arcsec(self, time_d: Floats) -> Floats:
        """Good enough to tell the azimuth of a sight."""
        turned = np.full(len(time_d), self.estimate.values[COLUMN["orientation"]])
        for jump in self.jumps:
            if jump.step and jump.step.variance[COLUMN["orientation"]]:
                turned += (time_d >= jump.step.time_d) * jump.change[COLUMN["orientation"]]
        return turned

    def learn_noise(self, rows: Mask) -> None:
        rows = rows & (self.origins.sight < self.count)
        origins, residuals = self.origins[rows], self.adjustment.standard_residuals()[rows]
        for sight, part, sigmas in zip(origins.sight, origins.part, residuals, strict=True):
            self.reference_of(sight).learn_noise(part, sigmas)

    def fix_datum(self) -> None:
        """Make the datum a copy of the first references' mean place, counted from its value now.

        The weather of the first hours may be some ppm off, and later days put that right. The
        distances then change, though nothing has moved. The datum takes that change up.
        """
        estimate, count = self.estimate, len(self.estimate.values)
        copy, total = np.eye(count), 0.0
        for name in np.unique(self.sights.target[self.used[self.used < self.count]]):
            reference = self.references[name]
            weight = reference.place[DISTANCE] ** 2
            copy[DATUM, reference.columns] = np.diag(weight / datum_units(reference.place))
            total += weight
        copy[DATUM] /= total
        estimate.covariance = copy @ estimate.covariance @ copy.T
        self.adjustment = replace(self.adjustment)
        datum = Sums(np.full(3, estimate.time_d), np.eye(count)[DATUM])
        estimate.values[DATUM] -= self.adjustment.predict(datum)[0]

    def _choose_sights(self, creep_mm: float) -> Integers:
        """Those of the references that count. A new reference or prism gets its place here."""
        sights, estimate, chosen = self.sights, self.estimate, []
        for name in np.unique(sights.target[sights.is_reference]).tolist():
            own = np.flatnonzero(sights.is_reference & (sights.target == name))
            time_d, place, prism = (
                sights.time_d[own[0]],
                sights.place[own[0]],
                int(sights.prism[own[0]]),
            )
            if is_new := name not in self.references:
                self.references[name] = Reference.added_to(estimate, prism, time_d)
            reference = self.references[name]
            gains_direction = np.isnan(reference.place[DIRECTION]) and known(place)[DIRECTION]
            if is_new or reference.prism != prism or gains_direction:
                effects = self.effects(own[:1], estimate.values[COLUMN["orientation"]])[0]
                reference.start_at(place - effects @ estimate.values, estimate)
                reference.prism = prism
            reference.allow_creep(estimate, creep_mm, time_d)
            if reference.counts:
                chosen.append(own[sights.prism[own] == prism])
        every = -(-sum(map(len, chosen)) // _MOST_SIGHTS)
        return np.sort(np.concatenate([np.empty(0, int), *(own[::every] for own in chosen)]))

    def _observe(self, chosen: Integers) -> None:
        sights, estimate = self.sights, self.estimate
        references = [self.reference_of(sight) for sight in chosen]
        columns = np.array([reference.column for reference in references], int)
        places = np.reshape([reference.place for reference in references], (-1, 3))
        factors = np.reshape([reference.noise_factor for reference in references], (-1, 3))
        offsets = sights.place[chosen] - places
        offsets[:, DIRECTION] = _unwrapped(
            offsets[:, DIRECTION], estimate.values[COLUMN["orientation"]]
        )
        effects = self.effects(chosen, offsets[:, DIRECTION])
        for unknown, part in enumerate(PARTS_OF_UNKNOWNS):
            effects[np.arange(len(chosen)), part, columns + unknown] = 1

        read, weather = self._weather()
        read_N = sights.weather_N[read] + unknowns.mean_heating_N(estimate.values)
        none = np.full(len(read), -1)
        time_d = np.append(np.repeat(sights.time_d[chosen], 3), weather.time_d)
        weights = np.vstack([effects.reshape(-1, len(estimate.values)), weather.weights])
        values = np.append(offsets, read_N)
        noise = np.append(
            self.noise[chosen] * factors, np.full(len(read), unknowns.WEATHER_NOISE_N**2)
        )
        origins = Origins(
            sight=np.append(np.repeat(chosen, 3), none),
            column=np.append(np.repeat(columns, 3), none),
            part=np.append(np.arange(offsets.size) % 3, none),
            mm_per_unit=np.append(mm_per_unit(places), np.ones(len(read))),
        )
        order = np.argsort(time_d, kind="stable")
        order = order[known(values[order])]
        self.origins = origins[order]
        self.adjustment = Adjustment(
            estimate, Sums(time_d, weights)[order], values[order], noise[order]
        )

    def _weather(self) -> tuple[Integers, Sums]:
        """The sights whose weather is observed: a few an hour, and the references' if any."""
        sights, estimate = self.sights, self.estimate
        every = Sums(sights.time_d, np.zeros((len(sights), len(estimate.values))))
        every.weights[:, :COUNT] = unknowns.of_weather(sights.time_d)
        before = Forecast(estimate, every)
        limit = _WILD_WEATHER_SIGMAS * np.sqrt(before.variance() + unknowns.WEATHER_NOISE_N**2)
        usable = np.abs(sights.weather_N - before.values) < limit
        self.weather_N = np.where(usable, sights.weather_N, np.nan)
        of_references = usable & sights.is_reference
        read = np.flatnonzero(of_references if of_references.any() else usable)
        read = read[np.unique(sights.time_d[read] // _WEATHER_EVERY_D, return_index=True)[1]]
        return read, every[read]

    def _is_steady_after(self, jump: Jump) -> bool:
        """Whether the reference made one clean step: it had not just jumped, and it stays there."""
        reference, sights = self.reference_of(jump.sight), self.origins.sight[jump.rows]
        earlier = (one for one in self.jumps if one.reason is Reason.REFERENCE)
        return bool(
            np.ptp(sights) > 0
            and np.linalg.norm(jump.change) < _LARGEST_STEP_MM
            and not reference.has_just_jumped(self.sights.time_d[jump.sight])
            and not any(self.reference_of(one.sight) is reference for one in earlier)
        )


def _unwrapped(turns_arcsec: Floats, before_arcsec: float) -> Floats:
    """Each less than 180° from the one before it. NaN stays."""
    read, whole_turns = known(turns_arcsec), np.zeros(len(turns_arcsec))
    steps = np.diff(turns_arcsec[read], prepend=before_arcsec)
    whole_turns[read] = np.round(steps / CIRCLE_ARCSEC).cumsum()
    return turns_arcsec - CIRCLE_ARCSEC * whole_turns


def datum_units(place: Floats) -> Floats:
    """What one unit of the datum is in a place: 1 ppm of the distance, and 1″ of each angle."""
    units = np.ones_like(place)
    units[..., DISTANCE] = place[..., DISTANCE] * PPM
    return units
