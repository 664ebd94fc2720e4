"""Which set of one end makes an epoch with which set of the other, and why the rest make none."""

from dataclasses import dataclass, field
from itertools import compress

import numpy as np
import polars as pl

from nbar.i18n.language import notice, translatable
from nbar.intake.report import IntakeReport
from nbar.intake.sights.pairing import evident_offset_s, pair_by_time
from nbar.model.epochs import ROW
from nbar.model.settings.sights import LONGEST_WINDOW_S

EXCLUDED = translatable("it is excluded")
OUTSIDE_WINDOW = translatable("no free sight back lies within pair_window_s")
_ONE_WAY = translatable("there is no sight back from its target")
_NO_PARTNER = translatable("there are fewer sights back, or only one end has times")
_NO_DISTANCE = translatable("neither end measured a distance")

Pairs = list[tuple[int, int]]


@dataclass
class Matches:
    """The result of the pairing. A set is given by its position in the table of sets."""

    reasons: np.ndarray  # for each set, why it makes no epoch; None if it makes one
    has_sights_back: bool  # whether any line was sighted from both ends
    pairs: Pairs = field(default_factory=list)
    distant: Pairs = field(default_factory=list)  # further pairs that a longer window would make
    clock_offsets: list[str] = field(default_factory=list)  # evident ones, as B=-370


@dataclass(frozen=True)
class _Direction:
    """The sets from one station to one target, in order of time; those without times are last."""

    station: str
    positions: list[int]
    times_s: list[float | None]
    counted: list[bool]  # false where a set is excluded
    clock: int | None  # the number of the instrument's file that holds them all, if one does

    @property
    def timed(self) -> list[tuple[int, float]]:
        both = zip(self.positions, self.times_s, strict=True)
        return [(position, time_s) for position, time_s in both if time_s is not None]


def match_sets(sets: pl.DataFrame, report: IntakeReport) -> Matches:
    """`sets` come from `faces.mean_sets`. End 1 is the direction that the files give first."""
    directions = _directions(sets)
    matches = Matches(np.array([_ONE_WAY] * sets.height, object), bool(directions))
    for ours in directions.values():
        matches.reasons[ours.positions] = _NO_PARTNER
    done = set()
    for (station, target), ours in directions.items():
        done.add((station, target))
        if (target, station) not in done:
            _match_line(ours, directions[target, station], matches, report)

    matches.reasons[sets["excluded"].is_not_null().to_numpy()] = EXCLUDED
    measured = sets["distance_m"].is_not_null().to_list()
    matches.reasons[np.array(matches.pairs, int)] = _NO_DISTANCE
    matches.pairs, matches.distant = (
        [(i, j) for i, j in pairs if measured[i] or measured[j]]
        for pairs in (matches.pairs, matches.distant)
    )
    matches.reasons[np.array(matches.pairs, int)] = None
    return matches


def _directions(sets: pl.DataFrame) -> dict[tuple[str, str], _Direction]:
    """The sets by station and target, for the lines that were sighted from both ends."""
    back = sets.select(station="target", target="station")
    file = pl.col("file_number")
    one_instrument = (file.n_unique() == 1) & pl.col("setup").is_not_null().all()
    grouped = (
        sets.select("station", "target", "time", "excluded", "setup", "file_number", ROW)
        .with_row_index("position")
        .join(back, on=("station", "target"), how="semi", nulls_equal=True, maintain_order="left")
        .group_by("station", "target")
        .agg(
            "position",
            seconds=pl.col("time").dt.epoch("ms") / 1000,
            counted=pl.col("excluded").is_null(),
            clock=pl.when(one_instrument).then(file.first()),
            first=(file * 2**32 + pl.col(ROW)).min(),
        )
        .sort("first")
        .drop("first")
    )
    return {(row[0], row[1]): _Direction(row[0], *row[2:]) for row in grouped.iter_rows()}


def _match_line(
    ours: _Direction, theirs: _Direction, matches: Matches, report: IntakeReport
) -> None:
    timed = [ours.timed, theirs.timed]
    starts = [len(sets) for sets in timed]
    if 0 in starts and all(
        n in (0, len(d.positions)) for n, d in zip(starts, (ours, theirs), strict=True)
    ):
        starts = [0, 0]  # One end has no times at all, so the other's cannot help.
    matches.pairs += _in_order(ours, theirs, *starts)
    if not all(timed):
        return

    report.use("pair_window_s")
    window_s = report.settings.pair_window_s
    matches.reasons[[position for sets in timed for position, _ in sets]] = OUTSIDE_WINDOW
    counted = [
        list(compress(sets, d.counted)) for sets, d in zip(timed, (ours, theirs), strict=True)
    ]
    pairs = _by_time(counted, window_s)
    # Excluded sets take only what is left, so that they never displace their own repeats.
    if counted != timed:
        pairs += _by_time(_without(timed, pairs), window_s)
    matches.pairs += pairs
    if all(len(sets) > len(pairs) for sets in timed):
        matches.distant += _by_time(_without(counted, pairs), LONGEST_WINDOW_S)
    if ours.clock is None or ours.clock != theirs.clock:
        lag_s = evident_offset_s(*([time_s for _, time_s in sets] for sets in timed))
        if lag_s is not None:
            matches.clock_offsets.append(_suggest_offset(ours, theirs, lag_s, report))


def _in_order(ours: _Direction, theirs: _Direction, our_start: int, their_start: int) -> Pairs:
    """Pair the sets in their order, beginning at these positions.

    Excluded sets are skipped only if the two ends then have the same number of sets.
    """
    every = [ours.positions[our_start:], theirs.positions[their_start:]]
    counted = [
        list(compress(every[0], ours.counted[our_start:])),
        list(compress(every[1], theirs.counted[their_start:])),
    ]
    repeated = len(every[0]) != len(every[1]) and len(counted[0]) == len(counted[1]) > 0
    first, second = counted if repeated else every
    return list(zip(first, second, strict=False))


def _by_time(ends: list[list[tuple[int, float]]], window_s: float) -> Pairs:
    ours, theirs = ends
    found = pair_by_time([t for _, t in ours], [t for _, t in theirs], window_s)
    return [(ours[i][0], theirs[j][0]) for i, j in found]


def _without(ends: list[list[tuple[int, float]]], pairs: Pairs) -> list[list[tuple[int, float]]]:
    taken = {position for pair in pairs for position in pair}
    return [[one for one in sets if one[0] not in taken] for sets in ends]


def _suggest_offset(
    ours: _Direction, theirs: _Direction, lag_s: float, report: IntakeReport
) -> str:
    total_s = report.settings.clock_offsets_s.get(theirs.station, 0) - lag_s
    setting = f"{theirs.station}={total_s:.0f}"
    message = (
        "The sights from {station} are steadily {lag} s off those from {other}. "
        "If its clock is off, set clock_offsets_s to {setting}."
    )
    lag = f"{lag_s:+.0f}"
    report.warn(
        notice(message, station=theirs.station, lag=lag, other=ours.station, setting=setting)
    )
    return setting
