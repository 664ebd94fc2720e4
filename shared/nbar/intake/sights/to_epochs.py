"""One-way sights to epochs, with an account of every sight."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from nbar.errors import nearest, refusal
from nbar.i18n.language import Phrase
from nbar.intake.report import IntakeReport
from nbar.intake.sights import account, faces, spreads
from nbar.intake.sights.matching import match_sets
from nbar.intake.sights.ppm import with_unrecorded_ppm
from nbar.intake.sights.readings import READING_SCHEMA, Sights, check_sight_count
from nbar.model.columns import AIR
from nbar.model.epochs import ROW
from nbar.model.frames import rows_at, sorted_by

EPOCH_KEY = ("file_number", ROW)
"""Identifies an epoch: the file and the row of its first reading from end 1."""
INSTRUMENT_WEATHER = ("t_c", "p_hpa")


@dataclass(frozen=True)
class Paired:
    epochs: pl.DataFrame
    account: dict[str, Any]
    files: dict[int, Sights]  # by their numbers, without their readings
    instrument_ends: pl.DataFrame
    """For each end that an instrument's file gave: EPOCH_KEY, `end` (1 or 2), `end_file` (that
    file's number), `measured` (whether it has a distance), `rows`, `ppm_from_weather` and
    INSTRUMENT_WEATHER."""


def pair_sights(sights: list[Sights], report: IntakeReport) -> Paired:
    """Average the faces and pair the two ends. The list `sights` is emptied, to free memory."""
    files = {one.file_number: replace(one, readings=pl.DataFrame()) for one in sights}
    readings = _with_clock_offsets(in_one_table(sights), report)
    readings = _with_equipment_of_files(readings, files, report)
    left_out = readings.select(*account.PLACE, reason="left_out").drop_nulls("reason")
    if left_out.height:
        readings = readings.filter(pl.col("left_out").is_null())
    readings = faces.number_sets(readings, report.settings.pair_window_s)
    sets = spreads.with_spreads(faces.mean_sets(readings), readings)
    readings = readings.select("set", *account.PLACE)

    matches = match_sets(sets, report)
    reasons = pl.Series("reason", matches.reasons.tolist(), pl.String)
    unpaired = readings.join(sets.select("set", reasons).drop_nulls(), on="set").drop("set")
    hint = account.window_hint(sets, matches, report.settings)
    if not matches.pairs:
        raise account.nothing_paired(pl.concat([unpaired, left_out]), files, matches, hint)

    sets = with_unrecorded_ppm(sets, reasons.is_null(), files, report)
    index_errors = faces.index_errors(sets)
    end1, end2 = (rows_at(sets, pl.Series(at)) for at in np.array(matches.pairs).T.copy())
    del sets
    end1, end2 = spreads.beyond_limits((end1, end2), readings, report)
    listed = account.of_sights(readings.height, unpaired, left_out, files, report)
    account.warn_of_weak_pairs(end1, end2, report)
    if hint:
        report.warn(hint)
    return Paired(
        sorted_by(_epochs(end1, end2), *EPOCH_KEY),
        {**listed, "index_errors": index_errors},
        files,
        _instrument_ends(end1, end2, readings),
    )


def in_one_table(sights: list[Sights]) -> pl.DataFrame:
    check_sight_count(sum(one.readings.height for one in sights))
    tables = [one.readings.with_columns(file_number=one.file_number) for one in sights]
    sights.clear()
    return pl.concat([pl.DataFrame(schema=READING_SCHEMA), *tables], how="diagonal_relaxed")


def _with_clock_offsets(readings: pl.DataFrame, report: IntakeReport) -> pl.DataFrame:
    offsets_s = report.settings.clock_offsets_s
    stations = set(readings["station"].unique())
    for name in offsets_s.keys() - stations:
        cause = Phrase("no sight was taken from this station{hint}", hint=nearest(name, stations))
        raise refusal(cause, file="settings", column="clock_offsets_s", value=name)
    if not offsets_s or not readings["time"].count():
        return readings
    report.use("clock_offsets_s")
    offset_s = pl.col("station").replace_strict(offsets_s, default=0, return_dtype=pl.Float64)
    return readings.with_columns(
        pl.col("time") + pl.duration(milliseconds=(offset_s * 1000).round().cast(pl.Int64))
    )


def _with_equipment_of_files(
    readings: pl.DataFrame, files: dict[int, Sights], report: IntakeReport
) -> pl.DataFrame:
    stated = report.settings.equipment_at
    serials = {number: stated[one.file] for number, one in files.items() if one.file in stated}
    if not serials:
        return readings
    report.use(*(f"equipment_at:{files[number].file}" for number in serials))
    of_file = pl.col("file_number").replace_strict(serials, default=None)
    return readings.with_columns(pl.col("equipment").fill_null(of_file))


def _epochs(end1: pl.DataFrame, end2: pl.DataFrame) -> pl.DataFrame:
    """One row for each pair of sets. The weather in instruments' files is added after the logs."""

    def either(name: str) -> pl.Series:
        return (end1[name] + "; " + end2[name]).fill_null(end1[name]).fill_null(end2[name])

    gap = end2["time"] - end1["time"]
    columns = {
        **{name: end1[name] for name in EPOCH_KEY},
        "from": end1["station"],
        "to": end1["target"],
        "time": (end1["time"] + gap / 2).fill_null(end1["time"]).fill_null(end2["time"]),
        "sight_gap_s": gap.dt.total_milliseconds() / 1000,  # negative if end 2 sighted first
        "distance_m": end1["distance_m"],
        "distance2_m": end2["distance_m"],
        "applied_ppm": end1["applied_ppm"],
        "applied2_ppm": end2["applied_ppm"].fill_null(0),  # Null would mean the same as end 1.
        "excluded": either("excluded"),
        "note": either("note"),
    }
    for end, own, other in ((1, end1, end2), (2, end2, end1)):
        columns |= {f"z{end}": own["z"], f"hi{end}_m": own["hi_m"], f"ht{end}_m": other["ht_m"]}
        columns[f"above_ground{end}_m"] = own["above_ground_m"]
        columns[f"distance_spread{end}_m"] = own["distance_spread_m"]
        columns[f"z_spread{end}_arcsec"] = own["z_spread_arcsec"]
        columns[f"N_spread{end}"] = own["N_spread"]
        columns[f"equipment{end}"] = own["equipment"]
        air = own.select(pl.when(pl.col("setup").is_null()).then(c.name) for c in AIR)
        columns |= {column.at_end(end).name: air[column.name] for column in AIR}
    return pl.DataFrame(columns)


def _instrument_ends(
    end1: pl.DataFrame, end2: pl.DataFrame, readings: pl.DataFrame
) -> pl.DataFrame:
    ends = pl.concat(
        own.select(
            *end1.select(EPOCH_KEY),
            "set",
            "ppm_from_weather",
            *INSTRUMENT_WEATHER,
            end=pl.lit(end),
            end_file="file_number",
            measured=pl.col("distance_m").is_not_null(),
        ).filter(own["setup"].is_not_null())
        for end, own in ((1, end1), (2, end2))
    )
    rows = readings.join(ends, on="set", how="semi").group_by("set").agg(rows=ROW)
    return ends.join(rows, on="set").drop("set")
