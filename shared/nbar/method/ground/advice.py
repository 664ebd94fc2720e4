"""What limits each line's distance, and what would help it most."""

import numpy as np
from numpy.typing import NDArray

from nbar.method.arrays import PPM, Groups, fill_nan, rss
from nbar.method.ground.heating import HOURS
from nbar.method.ground.means import Means
from nbar.method.ground.normal_points import Circumstances
from nbar.method.ground.schedule import HOUR_S
from nbar.method.ground.single_epochs import SingleEpochs

_ENOUGH_HOURS = 12  # Fewer hours of the day may miss the neutral air of morning and evening.


def of_lines(
    single: SingleEpochs, chord: Means, when: Circumstances, lines: Groups
) -> dict[str, NDArray[np.object_]]:
    """The codes `limited_by` and `best_help`. A line without a distance is judged by its N̄."""
    epochs = single.results
    pooled_air_ppm, sun_ppm = (m / chord.value_m / PPM for m in (chord.air_m, chord.heating_m))
    of_N, of_chord = epochs.budgets["refined_N_bar"], epochs.budgets["corrected_distance_m"]
    chord_m = epochs.fields["corrected_distance_m"]
    asymmetry, path = lines.mean(of_N["asymmetry"]), lines.mean(of_N["path"])
    parts_ppm = {
        "air_along_beam": fill_nan(pooled_air_ppm, rss(asymmetry, path)),
        "sensors": fill_nan(
            rss(lines.mean(single.clues.sensors_N), sun_ppm), lines.mean(of_N["air"])
        ),
        "meter": lines.mean(of_chord["meter"] / chord_m) / PPM,
        "heights": lines.mean(of_chord["heights"] / chord_m) / PPM,
    }
    largest = np.argmax([fill_nan(part, 0.0) for part in parts_ppm.values()], axis=0)
    limited_by = np.array(list(parts_ppm), object)[largest]

    hour = (when.elapsed_s + HOUR_S // 2) // HOUR_S % HOURS
    observed_hours = np.zeros((lines.size, HOURS), bool)
    observed_hours[lines.index[lines.included], hour[lines.included]] = True
    remedies = {  # The first that applies is taken.
        "none": limited_by == "heights",
        "second_end_weather": (limited_by != "meter") & lines.mostly(epochs.flags["one_end_only"]),
        "calibration": limited_by != "air_along_beam",
        "levelled_height": asymmetry > path,
        "terrain": ~lines.mostly(single.clues.mapped),
        "evening_epochs": observed_hours.sum(axis=1) < _ENOUGH_HOURS,
    }
    best_help = np.select(list(remedies.values()), list(remedies), "none").astype(object)
    limited_by[np.isnan(path)] = best_help[np.isnan(path)] = None
    return {"limited_by": limited_by, "best_help": best_help}
