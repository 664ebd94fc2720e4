"""One spelling for each station's number, in all files and settings of an upload.

A spreadsheet saves 101 as 101.0, and some instruments write 0101. The observations decide which
spelling is kept.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import polars as pl

from nbar.errors import short_list
from nbar.i18n.language import notice
from nbar.intake.report import IntakeReport
from nbar.model.names import usual_spellings

if TYPE_CHECKING:
    from nbar.intake.upload import Contents

_NAME_COLUMNS = ("from", "to", "station", "target", "name")


def unify_spellings(contents: "Contents", report: IntakeReport) -> None:
    """Respell the names in `contents` and in the settings. Terrain profiles are read later."""
    settings = report.settings
    frames = [
        *contents.epochs,
        *(one.readings for one in contents.sights),
        *(table.cells for table in contents.stations),
        *(log.readings for log in contents.logs),
    ]
    usual = spellings_in(frames, [settings.clock_offsets_s, settings.equipment_at], report)
    if not usual:
        return
    contents.epochs[:] = [respelled(frame, usual) for frame in contents.epochs]
    contents.sights[:] = [
        replace(s, readings=respelled(s.readings, usual)) for s in contents.sights
    ]
    contents.logs[:] = [replace(s, readings=respelled(s.readings, usual)) for s in contents.logs]
    for table in contents.stations:
        table.cells = respelled(table.cells, usual)
    report.names = {usual.get(name, name) for name in report.names}
    report.settings = replace(
        settings,
        clock_offsets_s={usual.get(n, n): value for n, value in settings.clock_offsets_s.items()},
        equipment_at={usual.get(n, n): value for n, value in settings.equipment_at.items()},
        weather_stations={file: usual.get(n, n) for file, n in settings.weather_stations.items()},
    )


def spellings_in(
    frames: Sequence[pl.DataFrame], more: Iterable[Iterable[str]], report: IntakeReport
) -> dict[str, str]:
    """The usual spelling of each name that has another, which is also said in a warning.

    Two spellings stay two stations if one column has both, or if a line joins them.
    """
    lists: list[Iterable[str | None]] = []
    for frame in frames:
        names = frame.select(pl.selectors.by_name(_NAME_COLUMNS, require_all=False).cast(pl.String))
        names = names.unique(maintain_order=True)
        lists += [*names.get_columns(), *names.iter_rows()]
    if usual := usual_spellings([*lists, *more]):
        message = "These names were taken for the same station: {names}."
        report.warn(notice(message, names=short_list(f"{a} = {b}" for a, b in usual.items())))
    return usual


def respelled(frame: pl.DataFrame, usual: dict[str, str]) -> pl.DataFrame:
    names = pl.selectors.by_name(_NAME_COLUMNS, require_all=False)
    return frame.with_columns(names.cast(pl.String).replace(usual))
