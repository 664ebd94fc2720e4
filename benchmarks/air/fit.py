"""Fit the SIZES of priors.py to traced lines: python -m benchmarks.air.fit

The fit makes the true N̄ and Δh as likely as they can be, given nbar's results and uncertainties.
It starts from FIRST_GUESS, reads none of the fitted values in priors.py, and prints the lines to
put there. It takes about a minute.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from benchmarks.air import campaigns, scoring, weather
from benchmarks.air.campaigns import Campaign
from nbar.intake.campaign import read_campaign
from nbar.library import read_sources
from nbar.method.arrays import Floats, Integers
from nbar.method.epoch_results import solve_epochs
from nbar.method.ground import collocation, paths, signal
from nbar.method.ground.misfits import MICRORAD, Misfits
from nbar.method.ground.priors import Sizes
from nbar.method.ground.profile import ground_under
from nbar.pipeline.method_input import MethodInput

LINES, SEED = 1260, 1
SKIES = (*weather.KINDS, "layered")  # Layered air comes twice, as its errors are the smallest.

FIRST_GUESS = Sizes(
    day_convective=0.4,
    day_log=0.4,
    day_convective_sigma=0.45,
    day_very_deep_sigma=1.0,
    night_log=0.2,
    night_shallow=0.4,
    night_deep=0.65,
    night_log_sigma=0.2,
    night_shallow_sigma=0.7,
    night_deep_sigma=0.45,
    patch_sigma=0.35,
    mapped_sigma=0.4,
    assumed_sigma=0.9,
    layers_day_sigma=0.002,
    layers_neutral_sigma=0.003,
    layers_night_sigma=0.001,
    gradient_day=0.001,
    gradient_night=0.0015,
    gradient_sigma=0.001,
    lingering_sigma=0.3,
    local_field_sigma=0.07,
    wide_field_sigma=0.17,
    day_odds=0.5,
    night_odds=0.35,
    strong_night_odds=0.1,
)
"""About the sizes of method 2, which had also seen profiles that were measured on a mast."""

HOLD = 0.1
"""Holds the logarithm of each size near the first guess. A free fit suits the tracer's air a
little better, and measured air worse."""

_STEP = 1e-3  # of a logarithm, for the derivatives
_LEAST_GAIN = 2e-5  # of the mean loss in one round


@dataclass(frozen=True)
class Sample:
    """The parts of the method that the sizes do not change, and the truth."""

    misfits: Misfits
    effects: signal.Effects
    path: Integers
    true_excess_N: Floats
    true_asymmetry_urad: Floats

    @classmethod
    def of(cls, campaign: Campaign, *, terrain: bool) -> "Sample":
        epochs = campaign.epochs.drop("known_dh_m").write_csv().encode()
        table = campaign.terrain.write_csv().encode() if terrain else None
        read = read_campaign(read_sources(epochs, None, None, table), campaigns.SETTINGS)
        given = MethodInput.of(read)
        observed, profiles, settings = given.observed, given.terrain, given.settings
        misfits = solve_epochs(observed, settings).misfits
        assert misfits is not None
        found = paths.of_epochs(observed, settings)
        ground = ground_under(found.paths, [profiles.get(line) for line in found.line])
        return cls(
            misfits,
            signal.effects(found.paths, ground, settings),
            found.of_epoch,
            campaign.truth["N_bar"].to_numpy() - misfits.N_bar,
            (misfits.rise_m - campaign.truth["dh_m"].to_numpy()) / misfits.across_m / MICRORAD,
        )

    def losses(self, sizes: Sizes) -> Floats:
        """Of each epoch's N̄ and asymmetry, with uncertainties that are not widened at night."""
        expected = signal.expected(self.effects, sizes).take(self.path)
        air = collocation.estimate(self.misfits, expected, night_doubt=0.0)
        of_N = _loss(air.excess_N - self.true_excess_N, air.excess_budget)
        return of_N + _loss(air.asymmetry_urad - self.true_asymmetry_urad, air.asymmetry_budget)


def fit_sizes(campaign: Campaign, guess: Sizes = FIRST_GUESS) -> Sizes:
    """To the single epochs, and to every fourth hour of the series; without terrain and with."""
    number = pl.int_range(pl.len()).over("from") + pl.col("from").rank("dense")
    some = scoring.select(campaign, (number % 4 == 0) | (pl.len().over("from") == 1))
    samples = [Sample.of(some, terrain=terrain) for terrain in (False, True)]

    def losses(logs: Floats) -> Floats:
        return np.concatenate([sample.losses(Sizes(*np.exp(logs) * guess)) for sample in samples])

    return Sizes(*np.exp(_minimum(losses, len(guess))) * guess)


def _loss(error: Floats, variances: dict[str, Floats]) -> Floats:
    """The negative logarithm of the normal density."""
    variance = sum(variances.values())
    return (error**2 / variance + np.log(variance)) / 2


def _minimum(losses: Callable[[Floats], Floats], count: int) -> Floats:
    """Of the mean loss plus HOLD·|x|²/2, by the steps of Berndt, Hall, Hall and Hausman (1974)."""

    def total(x: Floats) -> float:
        return float(losses(x).mean() + HOLD * x @ x / 2)

    x, gain = np.zeros(count), np.inf
    while gain > _LEAST_GAIN:
        at_x = losses(x)
        slopes = np.array([losses(x + step) - at_x for step in _STEP * np.eye(count)]) / _STEP
        curvature = slopes @ slopes.T / len(at_x) + HOLD * np.eye(count)
        step = np.linalg.solve(curvature, -slopes.mean(axis=1) - HOLD * x)
        better = min((x + length * step for length in (0, 0.5, 1, 2, 4)), key=total)
        x, gain = better, total(x) - total(better)
    return x


def main() -> None:
    campaign = campaigns.make(LINES, SEED, (*campaigns.LONG_LINES, "level"), SKIES)
    sizes = fit_sizes(campaign)
    print(
        "SIZES = Sizes(", *(f"    {k}={v:.2g}," for k, v in sizes._asdict().items()), ")", sep="\n"
    )


if __name__ == "__main__":
    main()
