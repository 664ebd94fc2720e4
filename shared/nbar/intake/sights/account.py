"""What users are told of the pairing: each sight that made no epoch, and what would help."""

import math
from functools import reduce
from typing import Any

import numpy as np
import polars as pl

from nbar.errors import InputError, refusal, short_list
from nbar.i18n.language import Notice, Phrase, notice, translatable
from nbar.intake.report import IntakeReport
from nbar.intake.sights.matching import EXCLUDED, Matches
from nbar.intake.sights.readings import Sights
from nbar.method.arrays import Floats
from nbar.method.ground import priors
from nbar.model.epochs import ROW
from nbar.model.settings import Settings

PLACE = ("file_number", ROW, "station", "target")
FOR_A_SERIES = translatable(
    "{cause}. For one station that sights fixed prisms round after round, use nbar monitor"
)


def of_sights(
    usable: int,
    unpaired: pl.DataFrame,
    left_out: pl.DataFrame,
    files: dict[int, Sights],
    report: IntakeReport,
) -> dict[str, Any]:
    """The field `sights` of the results, with warnings of the readings that made no epoch.

    `usable` counts the readings that are not `left_out`. It includes the `unpaired` ones.
    """
    read = usable + left_out.height
    excluded = int((unpaired["reason"] == EXCLUDED).sum())
    if count := unpaired.height - excluded:
        message = (
            "{count} of {total} sights have no reciprocal sight; each is listed with its reason "
            "under sights."
        )
        report.warn(notice(message, count=count, total=read))
    if count := left_out.height + excluded:
        message = (
            "{count} of {total} sights were left out, as excluded, deleted or unusable; each is "
            "listed with its reason under sights."
        )
        report.warn(notice(message, count=count, total=read))
    listed = pl.concat([unpaired, left_out]).sort("file_number", ROW)
    return {
        "read": read,
        "paired": usable - unpaired.height,
        "unpaired": [
            {
                "file": files[number].file,
                "row": row,
                "station": station or None,
                "target": target,
                "reason": reason,
            }
            for number, row, station, target, reason in listed.select(*PLACE, "reason").iter_rows()
        ],
    }


def warn_of_weak_pairs(end1: pl.DataFrame, end2: pl.DataFrame, report: IntakeReport) -> None:
    if end1["time"].has_nulls() or end2["time"].has_nulls():
        message = (
            "Sights without times were paired by their order and may not be simultaneous, as "
            "the method assumes. If they were not, set pair_window_s to the seconds between them, "
            "or the uncertainties are too small."
        )
        report.warn(notice(message))
    gaps_s = _gaps_s(end1, end2)
    if count := int((gaps_s > Settings.pair_window_s).sum()):  # The default counts as simultaneous.
        message = (
            "The two sights of an epoch are up to {minutes} min apart (epochs: {count}), though "
            "the method assumes that they are simultaneous. In that time N changes by about {N} "
            "(as many ppm) and k by about {k}, which moves Δh by some {mm} mm or more."
        )
        cost = _cost(end1, end2, report.settings)
        report.warn(notice(message, count=count, minutes=math.ceil(gaps_s.max() / 60), **cost))
    if single := sum(end["index_error_arcsec"].null_count() for end in (end1, end2)):
        message = (
            "{count} of the paired sights were read in one face only, so they hold the index error."
        )
        report.warn(notice(message, count=single))


def window_hint(sets: pl.DataFrame, matches: Matches, settings: Settings) -> Notice | None:
    """The window that would pair the reciprocal sights that lie outside it, and its cost."""
    if not matches.distant:
        return None
    end1, end2 = (sets[positions] for positions in np.array(matches.distant).T)
    message = (
        "Reciprocal sights lie outside pair_window_s (pairs: {count}); pair_window_s={window} "
        "would pair them. That costs accuracy, as the air changes between the two sights: N by "
        "about {N} (as many ppm) and k by about {k}, which moves Δh by some {mm} mm or more."
    )
    window_s = 60 * math.ceil(_gaps_s(end1, end2).max() / 60)
    return notice(message, count=end1.height, window=window_s, **_cost(end1, end2, settings))


def nothing_paired(
    sights: pl.DataFrame, files: dict[int, Sights], matches: Matches, hint: Notice | None
) -> InputError:
    """The refusal of files whose `sights`, each with its reason, make no epoch at all."""
    sights = sights.sort("file_number", ROW)
    stations, targets, reasons = (
        sights[name].filter(sights[name] != "").unique(maintain_order=True)
        for name in ("station", "target", "reason")
    )
    start = (
        Phrase("no reciprocal sights lie within pair_window_s")
        if hint
        else Phrase("there are no reciprocal sights")
    )
    each = reduce(
        lambda one, other: Phrase("{one}, or {other}", one=one, other=other), map(Phrase, reasons)
    )
    cause = Phrase(
        "{start} among {count:,} one-way sights from {stations} to {target_count:,} targets "
        "({targets}). For each sight, {each}",
        start=start,
        count=sights.height,
        stations=short_list(stations) or Phrase("no named station"),
        target_count=targets.len(),
        targets=short_list(targets),
        each=each,
    )
    if matches.clock_offsets:
        offsets = ";".join(matches.clock_offsets[:8])
        cause = Phrase(
            "{cause}. The clocks seem to differ: if so, set clock_offsets_s to {offsets}",
            cause=cause,
            offsets=offsets,
        )
    if not matches.has_sights_back:
        cause = Phrase(FOR_A_SERIES, cause=cause)
    if hint:
        cause = Phrase(
            "{cause}. Reciprocal sights lie outside pair_window_s (pairs: {count}); "
            "pair_window_s={window} would pair them. That costs accuracy, as the air changes "
            "between the two sights: N by about {N} (as many ppm) and k by about {k}, which "
            "moves Δh by some {mm} mm or more",
            cause=cause,
            **hint["values"],
        )
    return refusal(cause, file=short_list(one.file for one in files.values()))


def _gaps_s(end1: pl.DataFrame, end2: pl.DataFrame) -> Floats:
    """0 where an end has no time."""
    gaps_ms = (end2["time"] - end1["time"]).dt.total_milliseconds().abs()
    return gaps_ms.fill_null(0).to_numpy() / 1000


def _cost(end1: pl.DataFrame, end2: pl.DataFrame, settings: Settings) -> dict[str, str]:
    """The most that any of these pairs loses, as standard deviations of the method's random walk.

    A change of k at one end alone moves the height difference by k·S²/(4R).
    """
    root_hours = np.sqrt(_gaps_s(end1, end2) / 3600)
    length_m = end1["distance_m"].fill_null(end2["distance_m"]).to_numpy()
    k = priors.K_CHANGE_IN_AN_HOUR * root_hours
    dh_m = k * length_m**2 / (4 * settings.earth_radius_m)
    return {
        "N": f"{priors.N_CHANGE_IN_AN_HOUR * root_hours.max():.1f}",
        "k": f"{k.max():.2f}",
        "mm": f"{1000 * dh_m.max():.1f}",
    }
