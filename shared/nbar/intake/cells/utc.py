"""Local times as instants.

A time is in the first zone that is given: that of its cell, of its file in the setting
`file_timezones`, of its header, or of the setting `timezone`.
"""

import polars as pl

from nbar.errors import clip, refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.clock_changes import log_instants
from nbar.intake.cells.text_table import TextTable, blanked
from nbar.intake.file_entries import document_name, entry_of
from nbar.intake.headers import zones
from nbar.intake.headers.meanings import Field
from nbar.intake.report import IntakeReport
from nbar.model.times import INSTANT, fixed_offset_s


def to_utc(table: TextTable, key: str, local: pl.Series, offset_s: pl.Series) -> pl.Series:
    """`offset_s` is null where a cell states no offset from UTC."""
    zoneless = local.is_not_null() & offset_s.is_null()
    stated: str | None = "UTC"
    if zoneless.any():
        stated = _zone_of_file(table) or _zone_of_header(table, key, zoneless)
    if local.count():
        table.report.note_times(table.file, zoned=stated is not None)
    if stated is None:
        table.use("timezone")
        _warn_of_zone_in_title(table)
    zone = stated or table.settings.timezone
    if (fixed_s := fixed_offset_s(zone)) is not None:
        return _at_offset(local, offset_s.fill_null(fixed_s))
    named = _in_named_zone(table, key, blanked(local, ~zoneless), zone)
    return _at_offset(local, offset_s).fill_null(named)


def warn_of_unused_zones(report: IntakeReport) -> None:
    """Call it when all files have been read."""
    entries = report.settings.file_timezones
    if unused := [file for file in entries if f"file_timezones:{file}" not in report.used_settings]:
        message = (
            "The setting file_timezones had no effect on {files}: no such file was sent, or each "
            "of its times states its own offset."
        )
        report.warn(notice(message, files=short_list(unused)))


def _at_offset(local: pl.Series, offset_s: pl.Series) -> pl.Series:
    return (local.cast(pl.Int64) - offset_s * 1_000_000).cast(INSTANT)


def _in_named_zone(table: TextTable, key: str, local: pl.Series, zone: str) -> pl.Series:
    try:
        earlier, later = (
            local.dt.replace_time_zone(zone, ambiguous=which, non_existent="null").cast(INSTANT)
            for which in ("earliest", "latest")
        )
    except pl.exceptions.PolarsError:
        raise refusal("this zone is not supported", file="settings", column="timezone") from None
    if table.kind == "weather" and (earlier == later).sum() < local.count():
        return _in_a_log(table, local, zone, earlier, later)
    cause = Phrase("this time does not exist in {zone}: the clocks went forward", zone=zone)
    table.refuse(local.is_not_null() & earlier.is_null(), key, cause)
    repeated = table.settings.repeated_time
    if repeated is None:
        cause = Phrase(
            "this time occurs twice in {zone}; add its offset, or set repeated_time to earlier or "
            "later",
            zone=zone,
        )
        table.refuse(earlier != later, key, cause)
    elif (earlier != later).any():
        table.use("repeated_time")
    return later if repeated == "later" else earlier


def _in_a_log(
    table: TextTable, local: pl.Series, zone: str, earlier: pl.Series, later: pl.Series
) -> pl.Series:
    """A time that neither the order of the rows nor `repeated_time` settles costs only its row."""
    times = log_instants(table, local, zone, (earlier, later))
    unclear = times.is_null() & local.is_not_null()
    if not unclear.any():
        return times
    if repeated := table.settings.repeated_time:
        table.use("repeated_time")
        return times.fill_null(later if repeated == "later" else earlier)
    message = (
        "{file}: rows {rows} lie in the hour that occurs twice in {zone}, and were left out. Their "
        "order does not show which hour is meant. If the logger's clock did not change, set "
        "file_timezones to its offset from UTC."
    )
    rows = short_list(table.row_numbers(unclear))
    table.report.warn(notice(message, file=table.file, rows=rows, zone=zone))
    table.unclear_times = unclear
    return times


def _zone_of_file(table: TextTable) -> str | None:
    entries, setting = table.settings.file_timezones, "file_timezones"
    names = (table.file, document_name(table.file))
    entry = next(filter(None, (entry_of(name, entries, setting) for name in names)), None)
    if entry is None:
        return None
    table.report.use(f"{setting}:{entry}")
    for text in _written_zones(table):
        if zones.zone_meant(text) not in (None, entries[entry]):
            message = (
                "{file} states the zone {name}, but was read in {zone}, as file_timezones says."
            )
            table.report.warn(notice(message, file=table.file, name=text, zone=entries[entry]))
    return entries[entry]


def _written_zones(table: TextTable) -> dict[str, Field]:
    """The zones in the headers of the time and the date, as they are written."""
    fields = [table.fields[name] for name in ("time", "date") if name in table.fields]
    return {field.zone: field for field in fields if field.zone}


def _zone_of_header(table: TextTable, key: str, zoneless: pl.Series) -> str | None:
    """None if the headers of the time and the date leave the zone to the setting."""
    written = _written_zones(table)
    if not written:
        return None
    (text, field), *_ = written.items()
    zone, place = zones.zone_meant(text), {"file": table.file, "column": clip(field.header)}
    if len({zones.zone_meant(other) for other in written} - {None}) > 1:
        table.refuse_once(zoneless, key, "the headers of the date and the time state two zones")
    elif zone is None and table.settings.timezone == "UTC" and text != zones.LOCAL:
        cause = Phrase(
            "{text} is not one zone that nbar knows; set timezone, as Europe/Kyiv or +02:00",
            text=text,
        )
        table.refuse_once(zoneless, key, cause)
    elif zone is None and table.settings.timezone == "UTC":
        message = "{file}: “{column}” is in local time, but was read as UTC; set timezone."
        table.report.warn(notice(message, **place))
    elif zones.is_abbreviation(text):
        message = "{file}: the zone {name} of column “{column}” was read as UTC{offset}."
        table.report.warn(notice(message, name=text, offset=zone, **place))
    elif zones.is_of_windows(text):
        message = (
            "{file}: the zone {name} was read as {zone}, with any summer time, as in Windows. If "
            "the clock did not follow summer time, set file_timezones."
        )
        table.report.warn(notice(message, file=table.file, name=text, zone=zone))
    return zone


def _warn_of_zone_in_title(table: TextTable) -> None:
    """A title's zone is not used, because it may be only that of the day of export."""
    if table.settings.timezone != "UTC":
        return
    for cells in table.above:
        if text := zones.zone_in_title(" ".join(cells)[:1000]):
            message = (
                "{file}: the title names the zone {name}, but the times were read as UTC. If they "
                "are in that zone, write it in their header or set timezone."
            )
            table.report.warn(notice(message, file=table.file, name=clip(text)))
            return
