"""One epoch on its own: its asymmetry and excess, given the misfits that it observed."""

from dataclasses import dataclass

import numpy as np

from nbar.method.arrays import Floats, Mask, known
from nbar.method.checks import LIMIT
from nbar.method.ground import heating, signal
from nbar.method.ground.misfits import Misfits
from nbar.method.ground.mixture import Mixture, Update

_BLUNDER_SCORE = 1.5 * LIMIT  # standard deviations
_TINY = 1e-100  # keeps a divisor above zero


@dataclass(frozen=True)
class Estimates:
    """Each budget holds variances by source, which add up to the whole."""

    asymmetry_urad: Floats  # without a known Δh, which so stays a check of the angles
    asymmetry_budget: dict[str, Floats]
    excess_N: Floats
    excess_budget: dict[str, Floats]
    sensors_N: Floats  # the standard uncertainty from the sensors, without the sun
    noon_heating_N: Floats  # the one from the sun on them, if it were noon
    rms_sun: Floats  # the share of that which holds for this epoch
    daylight: Floats  # the probability that the sun is up, as the bending shows it
    bending_score: Floats
    closure_score: Floats
    known_dh_score: Floats

    @property
    def unexplained(self) -> Mask:
        """Where no air bends the beam so: an angle or a height must be wrong."""
        return self.bending_score > _BLUNDER_SCORE


def estimate(misfits: Misfits, air: Mixture, night_doubt: Floats | float) -> Estimates:
    """`air` is what `signal` expects on the path of each epoch."""
    noise = misfits.noise
    sensors, timing, noon = noise.of_sensors(), noise.of_timing(), noise.of_noon_heating()
    unit_angles = noise.of_angles(np.ones_like(noise.pointing))
    angles = noise.pointing + noise.heights + noise.deflection
    before = air.plus(sensors + unit_angles * angles + timing + noise.of_standard_atmosphere())

    # The bending comes first. It shows whether the sun is up, and so may heat the thermometers.
    bending = before.observe(misfits.bending_urad)
    daylight = signal.DAYLIGHT @ bending.rest.probability
    widening = 1 + night_doubt * (1 - daylight)
    rms_sun = heating.rms_sun(daylight)
    sun = rms_sun**2 * noon
    closure = bending.rest.plus(sun[1:, 1:]).observe(misfits.closure_N)

    # A known Δh that contradicts the angles is flagged, and not used.
    known_urad, known_variance = misfits.known_asymmetry_urad, misfits.known_dh_variance
    known_dh_score = closure.rest.observe(known_urad, known_variance).score
    known_urad = np.where(known_dh_score > LIMIT, np.nan, known_urad)
    levelling = closure.rest.observe(known_urad, known_variance)

    free, levelled = [bending, closure], [bending, closure, levelling]
    (asymmetry_urad, _), covariance = _guarded_moments(free)
    by_sensors, by_angle, by_timing = _remaining(free, sensors + sun, unit_angles, timing)
    by_air = covariance - by_sensors - by_angle * angles - by_timing
    asymmetry_budget = {
        "angles": by_angle[0, 0] * noise.pointing,
        "asymmetry": widening * np.maximum(by_air[0, 0], 0) + by_sensors[0, 0],
        "deflection": by_angle[0, 0] * noise.deflection,
        "heights": by_angle[0, 0] * noise.heights,
        "timing": by_timing[0, 0],
    }
    # The share of the air's part that a perfect knowledge of a would remove.
    by_asymmetry = np.minimum(by_air[0, 1] ** 2 / np.maximum(by_air[0, 0], _TINY), by_air[1, 1])

    (excess_N,), covariance = _guarded_moments(levelled)
    by_sensors, by_noon, by_angle, by_timing = (
        part[0, 0] for part in _remaining(levelled, sensors, noon, unit_angles, timing)
    )
    excess_budget = {
        "air": by_sensors + rms_sun**2 * by_noon,
        "angles": by_angle * (noise.pointing + noise.heights),
        "asymmetry": np.maximum(by_asymmetry, 0) * ~known(known_urad),
        "known_dh": levelling.rest.average(levelling.gain[0]) ** 2 * known_variance,
        "deflection": by_angle * noise.deflection,
        "timing": by_timing,
    }
    excess_budget["path"] = np.maximum(covariance[0, 0] - sum(excess_budget.values()), 0)
    excess_budget |= {source: widening * excess_budget[source] for source in ("asymmetry", "path")}
    return Estimates(
        asymmetry_urad,
        asymmetry_budget,
        excess_N,
        excess_budget,
        sensors_N=np.sqrt(np.maximum(by_sensors, 0)),
        noon_heating_N=np.sqrt(np.maximum(by_noon, 0)),
        rms_sun=rms_sun,
        daylight=daylight,
        bending_score=bending.score,
        closure_score=closure.score,
        known_dh_score=known_dh_score,
    )


def _guarded_moments(updates: list[Update]) -> tuple[Floats, Floats]:
    """The mean and the covariance after some observations, guarded against blunders.

    If an observation fits no case, the correction is cut back. The part that was cut joins the
    uncertainty.
    """
    mean, covariance = updates[-1].rest.moments()
    worst_score = np.max([update.score for update in updates], axis=0)
    kept = (_BLUNDER_SCORE / np.maximum(worst_score, _BLUNDER_SCORE)) ** 2
    cut = (1 - kept) * mean
    return kept * mean, covariance + cut[:, None] * cut


def _remaining(updates: list[Update], *noises: Floats) -> list[Floats]:
    """What each covariance of the four misfits adds to those that the updates leave unobserved."""
    parts = list(noises)
    for update in updates:
        gain = updates[-1].rest.average(update.gain)
        parts = [part[1:] - gain[:, None] * part[0] for part in parts]
        parts = [part[:, 1:] - gain * part[:, :1] for part in parts]
    return parts
