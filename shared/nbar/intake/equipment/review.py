"""Say where a certificate is missing or has expired, and refuse items that cannot go together."""

from collections import Counter, defaultdict
from datetime import date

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
_NO_METER = translatable(
    "Epochs {epochs} have a distance from an end whose meter is not named, so no meter's "
    "certificate was applied to it."
)
_SETTINGS_REPLACED = translatable(
    "In epochs {epochs}, a meter's certificate took the place of the settings "
    "additive_constant_m and scale_ppm."
)

_Remark = tuple[str, str, str]  # the message, a serial number and a day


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
            valid = [row for serial in serials if (row := valid_on(day, items.get(serial, [])))]
            kinds = [items[serial][0].kind for serial in serials if serial in items]
            found = [remark for serial in serials if (remark := _remark(serial, day, items))]
            if measured and any_meter and METER not in kinds:
                found.append((_NO_METER, "", ""))
            by_settings = settings.additive_constant_m or settings.scale_ppm
            if measured and by_settings and any(row.kind == METER for row in valid):
                found.append((_SETTINGS_REPLACED, "", ""))
            for remark in found:
                remarks[remark].update(numbers)
            for row in valid:
                applied[row].update(numbers)
            if cause := _contradiction(kinds, valid):
                report.add_problems([Problem(cause, column=f"equipment{end}", value=clip(text))])
    report.raise_problems()

    for (message, serial, day), numbers in remarks.items():
        listed = short_list(sorted(numbers))
        report.warn(notice(message, serial=clip(serial), day=day, epochs=listed))
    return Counter({row: len(numbers) for row, numbers in applied.items()})


def _remark(serial: str, day: date | None, items: Items) -> _Remark | None:
    if serial not in items:
        return _UNKNOWN, serial, ""
    certificates = [row for row in items[serial] if row.states_values]
    if not certificates:
        return _NO_CERTIFICATE, serial, ""
    valid = valid_on(day, certificates)
    if day is None and valid is None:
        return _UNDATED_CHOICE, serial, ""
    if day is None or valid:
        dated = day is None and certificates[0].states("valid_from", "valid_until")
        return (_UNDATED, serial, "") if dated else None
    ends = [row.valid_until for row in certificates if row.valid_until]
    if past := [end for end in ends if end < day.isoformat()]:
        return _EXPIRED, serial, max(past)
    return _NOT_YET_VALID, serial, min(row.valid_from or "" for row in certificates)


def _contradiction(kinds: list[str], valid: list[Certificate]) -> str | None:
    for kind in (METER, REFLECTOR):
        if kinds.count(kind) > 1:
            return Phrase("one end can have only one {kind}", kind=kind)
    for correction, u in SENSOR_VALUES:
        if sum(row.states(correction, u) for row in valid) > 1:
            return Phrase(
                "two of these sensors have a {correction} or {u}; name only the one that was read",
                correction=correction,
                u=u,
            )
    return None
