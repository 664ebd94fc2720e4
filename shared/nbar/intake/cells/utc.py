"""Local times as instants: in the zone of their cell, else of their header, else of the setting."""

import polars as pl

from nbar.errors import clip, refusal
from nbar.i18n.language import Phrase, notice
from nbar.intake.cells.text_table import TextTable
from nbar.intake.headers import zones
from nbar.model.times import INSTANT, fixed_offset_s


def to_utc(
    table: TextTable, key: str, local: pl.Series, offset_s: pl.Series | None = None
) -> pl.Series:
    """`offset_s` is null where a cell states no offset from UTC."""
    zoneless = local.is_not_null() if offset_s is None else local.is_not_null() & offset_s.is_null()
    stated = _zone_of_header(table, key, zoneless) if zoneless.any() else "UTC"
    if local.count():
        table.report.note_times(table.file, zoned=stated is not None)
    if stated is None:
        table.use("timezone")
        _warn_of_zone_in_title(table)
    zone = stated or table.settings.timezone
    if (fixed_s := fixed_offset_s(zone)) is not None:
        return _at_offset(local, fixed_s if offset_s is None else offset_s.fill_null(fixed_s))
    named = _in_named_zone(table, key, local.set(~zoneless, None), zone)
    return named if offset_s is None else _at_offset(local, offset_s).fill_null(named)


def _at_offset(local: pl.Series, offset_s: pl.Series | int) -> pl.Series:
    return (local.cast(pl.Int64) - offset_s * 1_000_000).cast(INSTANT)


def _in_named_zone(table: TextTable, key: str, local: pl.Series, zone: str) -> pl.Series:
    try:
        earlier, later = (
            local.dt.replace_time_zone(zone, ambiguous=which, non_existent="null").cast(INSTANT)
            for which in ("earliest", "latest")
        )
    except pl.exceptions.PolarsError:
        raise refusal("this zone is not supported", file="settings", column="timezone") from None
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


def _zone_of_header(table: TextTable, key: str, zoneless: pl.Series) -> str | None:
    """None if the headers of the time and the date leave the zone to the setting."""
    fields = [table.fields[name] for name in ("time", "date") if name in table.fields]
    written = {field.zone: field for field in fields if field.zone}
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
