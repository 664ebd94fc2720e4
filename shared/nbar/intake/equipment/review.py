"""Say where a certificate is missing or has expired, and refuse items that cannot go together."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from nbar.errors import Problem, clip, short_list
from nbar.i18n.language import Phrase, notice, translatable
from nbar.intake.report import IntakeReport
from nbar.model.certificates import (
    METER,
    REFLECTOR,
    SENSOR_VALUES,
    Certificate,
    Items,
    covering,
    serials_in,
    uses,
    valid_on,
)
from nbar.model.epochs import ENDS

_UNKNOWN = translatable(
    "The equipment table lacks {serial}, which epochs {epochs} name. No calibration was applied "
    "for it; if it is a meter, it was taken to be the campaign's instrument."
)
_NO_CERTIFICATE = translatable(
    "{serial} has no certificate, so no calibration was applied for it in epochs {epochs}."
)
_EXPIRED = translatable(
    "The certificate of {serial} expired on {day}, so it was not applied in epochs {epochs}. "
    "To use it all the same, extend its valid_until."
)
_NOT_YET_VALID = translatable(
    "The first certificate of {serial} is valid from {day}, so it was not applied in epochs "
    "{epochs}. To use it all the same, move its valid_from."
)
_UNDATED_CHOICE = translatable(
    "{serial} has several certificates, but epochs {epochs} have no date, so none was applied."
)
_UNDATED = translatable(
    "Epochs {epochs} have no date, so the only certificate of {serial} was applied without a "
    "check of its validity."
)
_QUANTITY_LACKS = translatable(
    "{serial} has a certificate for {quantity}, but none is known to hold in epochs {epochs}, so "
    "that correction was not applied. Check the dates."
)
_OVERLAP = translatable(
    "The certificates {used} and {others} of {serial} give the same quantity for epochs {epochs}. "
    "It was taken from {used}, which begins later. To confirm, let the earlier end by valid_until."
)
_NO_METER = translatable(
    "Epochs {epochs} have a distance from an end whose meter is not named, so no meter's "
    "certificate was applied to it."
)
_SETTINGS_REPLACED = translatable(
    "In epochs {epochs}, a meter's certificate took the place of the settings "
    "additive_constant_m and scale_ppm."
)


class _Remark(NamedTuple):
    """A warning and its values, without the epochs."""

    message: str
    serial: str = ""
    day: str = ""
    quantity: str = ""
    used: str = ""
    others: str = ""


def review_uses(epochs: pl.DataFrame, items: Items, report: IntakeReport) -> Counter[Certificate]:
    """Returns the number of epochs in which each certificate holds. Raises InputError."""
    remarks: dict[_Remark, set[int]] = defaultdict(set)
    applied: dict[Certificate, set[int]] = defaultdict(set)
    settings = report.settings
    any_meter = any(rows[0].kind == METER for rows in items.values())
    for (end, _), distance in zip(ENDS, ("distance_m", "distance2_m"), strict=True):
        cases = (
            uses(epochs, end, settings.timezone)
            .with_columns(epochs["epoch"], measured=epochs[distance].is_not_null())
            .group_by("serials", "day", "measured", maintain_order=True)
            .agg("epoch")
        )
        for text, day, measured, numbers in cases.iter_rows():
            serials = serials_in(text)
            valid = [valid_on(day, items[serial]) for serial in serials if serial in items]
            rows = {row for of_item in valid for row in of_item.values()}
            kinds = [items[serial][0].kind for serial in serials if serial in items]
            found = [remark for serial in serials for remark in _remarks(serial, day, items)]
            if measured and any_meter and METER not in kinds:
                found.append(_Remark(_NO_METER))
            by_settings = settings.additive_constant_m or settings.scale_ppm
            if measured and by_settings and any(row.kind == METER for row in rows):
                found.append(_Remark(_SETTINGS_REPLACED))
            for remark in found:
                remarks[remark].update(numbers)
            for row in rows:
                applied[row].update(numbers)
            if cause := _contradiction(kinds, valid):
                report.add_problems([Problem(cause, column=f"equipment{end}", value=clip(text))])
    report.raise_problems()

    for remark, numbers in remarks.items():
        values = {k: clip(v) for k, v in remark._asdict().items() if v and k != "message"}
        report.warn(notice(remark.message, epochs=short_list(sorted(numbers)), **values))
    return Counter({row: len(numbers) for row, numbers in applied.items()})


def _remarks(serial: str, day: date | None, items: Items) -> Iterator[_Remark]:
    if serial not in items:
        yield _Remark(_UNKNOWN, serial)
        return
    certificates = [row for row in items[serial] if row.states_values]
    valid = valid_on(day, certificates)
    if not valid:
        yield _why_none_holds(serial, day, certificates)
        return
    if day is None and any(row.states("valid_from", "valid_until") for row in valid.values()):
        yield _Remark(_UNDATED, serial)
    for quantity, rows in covering(day, certificates).items():
        if quantity not in valid:
            yield _Remark(_QUANTITY_LACKS, serial, quantity=quantity)
        elif len(rows) > 1:
            used, *others = (row.certificate or row.valid_from or "…" for row in rows)
            yield _Remark(_OVERLAP, serial, used=used, others=short_list(others))


def _why_none_holds(serial: str, day: date | None, certificates: list[Certificate]) -> _Remark:
    if not certificates:
        return _Remark(_NO_CERTIFICATE, serial)
    if day is None:
        return _Remark(_UNDATED_CHOICE, serial)
    ends = [row.valid_until for row in certificates if row.valid_until]
    if past := [end for end in ends if end < day.isoformat()]:
        return _Remark(_EXPIRED, serial, day=max(past))
    return _Remark(_NOT_YET_VALID, serial, day=min(row.valid_from or "" for row in certificates))


def _contradiction(kinds: list[str], valid: list[dict[str, Certificate]]) -> str | None:
    """`valid` has the certificates of each item, by their quantities."""
    for kind in (METER, REFLECTOR):
        if kinds.count(kind) > 1:
            return Phrase("one end can have only one {kind}", kind=kind)
    for correction, u in SENSOR_VALUES:
        if sum(correction in of_item for of_item in valid) > 1:
            return Phrase(
                "two of these sensors have a {correction} or {u}; name only the one that was read",
                correction=correction,
                u=u,
            )
    return None
