"""Which column is taken where a table has several of one meaning."""

from collections import defaultdict
from dataclasses import replace
from statistics import median

import polars as pl

from nbar.errors import clip, refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.gaps import without_missing
from nbar.intake.cells.text_table import TextTable
from nbar.intake.file_entries import document_name
from nbar.intake.headers.layout import Header
from nbar.intake.headers.meanings import OF_THE_AIR, Field
from nbar.intake.headers.sensors import Fit
from nbar.intake.headers.words import AVERAGE, words_of
from nbar.intake.report import IntakeReport
from nbar.model import units
from nbar.model.columns import HUMIDITIES


def choose_fields(header: Header, file: str, report: IntakeReport) -> list[Field | None]:
    """The header's fields, with None for each that a better one replaces, and a warning."""
    rivals: dict[str, dict[int, Field]] = defaultdict(dict)
    for position, field in enumerate(header.fields):
        if field and field.fit is Fit.SEA_LEVEL:
            message = "{file}: “{column}” is a pressure at sea level and was not used."
            report.warn(notice(message, file=file, column=clip(field.header)))
        elif field:
            rivals[field.key][position] = field
    chosen: list[Field | None] = [None] * len(header.fields)
    for key, fields in rivals.items():
        best, taken = _best(_with_p0_judged(fields, header), header, file), None
        if best is not None:
            taken = chosen[best] = fields.pop(best)
        _warn_of_choice(taken, [field.header for field in fields.values()], key, file, report)
    return chosen


def prefer_relative_humidity(table: TextTable) -> None:
    """Where a row has a relative humidity, its other humidities are not read."""
    for end in (None, 1, 2):
        rh, *others = ((c.at_end(end) if end else c).name for c in HUMIDITIES)
        if rh not in table.fields:
            continue
        has_rh = without_missing(table.text(rh)).is_not_null()
        replaced = []
        for key in (key for key in others if key in table.fields):
            written = without_missing(table.text(key)).is_not_null()
            if (written & has_rh).any():
                replaced.append(table.fields[key].header)
                table.cells = table.cells.with_columns(table.text(key).set(has_rh, None))
                if not (written & ~has_rh).any():
                    table.cells = table.cells.drop(key)
                    del table.fields[key]
        if replaced:
            _warn_of_choice(table.fields[rh], replaced, rh, table.file, table.report)


def _best(fields: dict[int, Field], header: Header, file: str) -> int | None:
    def rank(field: Field) -> tuple[int, ...]:
        if field.column.name in OF_THE_AIR:
            return field.fit, field.loose, field.unsure
        return (field.loose - 2 * (field.fit is Fit.SPECIFIC),)

    top = min(map(rank, fields.values()))
    tied = {position: field for position, field in fields.items() if rank(field) == top}
    if len({_sensor(field) for field in tied.values()}) == 1:  # Prefer its sample to its mean.
        tied = {position: field for position, field in tied.items() if not field.averaged} or tied
    (position, first), *others = tied.items()
    if not others:
        return position
    if first.loose and header.kind != "weather":
        return None  # The table can do without; a warning names them.
    twin, second = others[0]
    if header.headings[twin].position and header.headings[position].position:
        cause = Phrase(
            "columns {first} and {second} have the same header, which means {key}; map one by its "
            "position in the setting columns, as in {entry}=ignore",
            first=position + 1,
            second=twin + 1,
            key=first.key,
            entry=f"{document_name(file)}:{header.headings[twin].position}",
        )
        raise refusal(cause, file=file, row=header.row or None, column=second.header)
    raise refusal(
        Phrase(
            "means {key}, and so does {header!r}; remove one, or map it to ignore in the setting "
            "columns",
            key=first.key,
            header=clip(first.header, 120),
        ),
        file=file,
        row=header.row or None,
        column=second.header,
    )


def _sensor(field: Field) -> tuple[str, ...]:
    return tuple(w for w in words_of(field.header).words if w not in AVERAGE and w != "smp")


def _with_p0_judged(fields: dict[int, Field], header: Header) -> dict[int, Field]:
    """Of the columns P and P0, prefer the lower in the first rows; else prefer P0."""
    fits = {field.fit: position for position, field in fields.items()}
    if Fit.P0 not in fits or Fit.PLAIN not in fits or min(fits) < Fit.PLAIN:
        return fields
    p0, p = (
        _usual_hpa(fields[fits[fit]], header.sample_of(fits[fit])) for fit in (Fit.P0, Fit.PLAIN)
    )
    if p0 and p and p < p0:
        return fields
    return fields | {fits[Fit.P0]: replace(fields[fits[Fit.P0]], fit=Fit.SPECIFIC)}


def _usual_hpa(field: Field, cells: list[str]) -> float | None:
    numbers = pl.Series(cells, dtype=pl.String).str.replace(",", ".").cast(pl.Float64, strict=False)
    hpa = numbers * (field.unit or units.PRESSURES[0]).scale
    possible = hpa.filter(hpa.is_between(field.column.low, field.column.high)).to_list()
    return float(median(possible)) if possible else None


def _warn_of_choice(
    taken: Field | None, others: list[str], key: str, file: str, report: IntakeReport
) -> None:
    values = {"file": file, "meaning": key}
    if taken is None:
        message = (
            "{file}: {others} could each be {meaning}, and none was used. To use one, map the "
            "others to ignore in the setting columns."
        )
        report.warn(notice(message, others=short_list(others), **values))
        return
    values["column"] = clip(taken.header)
    if others:
        message = (
            "{file}: “{column}” was taken for {meaning}, in preference to {others}. The setting "
            "columns changes this."
        )
        report.warn(notice(message, others=short_list(f"“{name}”" for name in others), **values))
    elif taken.fit in (Fit.P0, Fit.BAROMETRIC):
        message = (
            "{file}: “{column}” was taken as the pressure at the instrument. Check that it is not "
            "reduced to sea level."
        )
        report.warn(notice(message, file=file, column=values["column"]))
    elif taken.unsure:
        message = (
            "{file}: “{column}” was taken for {meaning}. If it is not of the open air, map it to "
            "ignore in the setting columns."
        )
        report.warn(notice(message, **values))
