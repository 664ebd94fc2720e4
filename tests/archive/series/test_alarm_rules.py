"""The rules for raising and clearing, on values that are written down here."""

import numpy as np
import polars as pl
import pytest

from nbar.archive.series.alarm_rules import COLUMNS, verdicts
from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY
from tests.tracking.site import ROUND, START


def switches(along_mm, setting=DISPLACEMENT, u=0.3, across_mm=0.0, across_u=0.3, flags=""):
    """The sights at which an alarm with a limit of 10 is raised or cleared, in turn."""
    along_mm = np.array(along_mm, float)
    size_mm = np.hypot(along_mm, across_mm)
    given = {
        "along_mm": along_mm,
        "across_mm": across_mm,
        "across_mm_u": across_u,
        "up_mm": 0.0,
        "displacement_mm": size_mm,
        "velocity_mm_per_day": size_mm,
    }
    times = [START + n * ROUND for n in range(len(along_mm))]
    rows = pl.DataFrame(
        {
            "time": times,
            **dict.fromkeys(COLUMNS, u),
            **given,
            "limit": 10.0,
            "flags": flags,
            "station": "A",
            "target": "B",
        }
    )
    found = []
    judged = verdicts(rows.fill_nan(None), setting)
    for time, raises, clears in judged.select("time", "raises", "clears").iter_rows():
        if clears if len(found) % 2 else raises:
            found.append(times.index(time))
    return found


@pytest.mark.parametrize("setting", [DISPLACEMENT, VELOCITY])
def test_wild_sights_raise_none_and_a_step_does_at_its_third(setting):
    assert switches([0, 500, 0, -40, 0, 0, 14, 14, 0], setting) == []
    assert switches([0, 0, 11, 11, 11, 11], setting) == [4]
    assert switches([0, 0, 11, np.nan, 11, 11], setting) == [5]  # One sight has no result.


def test_an_alarm_clears_after_three_sights_well_below_its_limit():
    assert switches([12, 12, 12, 9, 9, 9, 2, 2, 12, 2, 2, 2, 12, 12, 12]) == [2, 11, 14]


@pytest.mark.parametrize("sigma_mm", [0.3, 1, 3])
def test_a_target_at_its_limit_for_a_month_raises_one_alarm(sigma_mm):
    along_mm = np.random.default_rng(1).normal(10, sigma_mm, 30 * 36)
    assert len(switches(along_mm, u=sigma_mm)) == 1


def test_noisy_angles_neither_raise_an_alarm_nor_hide_one():
    across_mm = np.tile([13.0, -12.0, 5.0], 20)
    assert switches([1] * 60, across_mm=across_mm, across_u=8) == []
    # They never come well below the limit, so it clears a day after the last sight over it.
    assert switches([11] * 6 + [0] * 54, across_mm=across_mm, across_u=8) == [2, 5 + 36]


def test_a_prism_that_is_found_in_one_face_only_counts_by_its_distance():
    half_found = {"flags": [""] * 4 + ["one_face"] * 4}
    assert switches([0] * 8, across_mm=np.repeat([0.0, 20.0], 4), **half_found) == []
    assert switches([0] * 4 + [20] * 4, **half_found) == [6]
    # This station always reads one face.
    assert switches([0] * 12, across_mm=np.repeat([0.0, 20.0], 6), flags="one_face") == [8]
