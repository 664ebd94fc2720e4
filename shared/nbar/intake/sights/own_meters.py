"""The ppm that an instrument computed from its weather, for the meter that stood at its station.

A reader computes that ppm for the meter of the settings. A table of equipment is read later.
"""

from dataclasses import replace
from typing import Any

import polars as pl

from nbar.intake.report import IntakeReport
from nbar.intake.sights.ppm import ppm_of_weather, warn_of_ppm_of_weather
from nbar.intake.sights.readings import Meter, Sights
from nbar.intake.sights.to_epochs import EPOCH_KEY, Paired
from nbar.model.certificates import Certificate, constants_of, items_of, serials_in
from nbar.model.epochs import ROW

_PPM_COLUMNS = {1: "applied_ppm", 2: "applied2_ppm"}


def with_ppm_of_own_meters(
    epochs: pl.DataFrame, paired: Paired, equipment: list[dict[str, Any]], report: IntakeReport
) -> tuple[pl.DataFrame, Paired]:
    """The epochs with each such ppm, and `paired` without the questions that this answers."""
    items = items_of(map(Certificate.of, equipment))
    meters = {serial: Meter(*c) for serial, rows in items.items() if (c := constants_of(rows))}
    files = dict(paired.files)
    for end, column in _PPM_COLUMNS.items() if meters else ():
        ends = paired.instrument_ends.filter("ppm_from_weather", end=end).join(
            epochs.select("epoch", *EPOCH_KEY, serials=f"equipment{end}"), EPOCH_KEY
        )
        for (serials, number), own in ends.group_by("serials", "end_file", maintain_order=True):
            meter = next((meters[one] for one in serials_in(serials) if one in meters), None)
            if meter:
                ppm = ppm_of_weather(own, meter, report.settings)
                epochs = epochs.update(own.select("epoch", ppm.alias(column)), on="epoch")
                files[number] = _answered(files[number], own["rows"].explode())
                warn_of_ppm_of_weather(files[number].file, report)
    return epochs, replace(paired, files=files)


def _answered(file: Sights, rows: pl.Series) -> Sights:
    others = ~pl.col(ROW).is_in(rows.implode())
    questions = [
        replace(one, values=one.values.filter(others)) if one.asks_for_meter else one
        for one in file.questions
    ]
    return replace(file, questions=questions)
