"""The plan of a series, from its changes and its tables of stations and equipment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy.orm import Session

from nbar.archive.models import SeriesChange
from nbar.archive.series import change_log, stored_files
from nbar.archive.series.change_log import Kind
from nbar.i18n.language import Notice
from nbar.intake.feed import read_period
from nbar.model.series import EVER, Exclusion, Period, Plan, Replacement
from nbar.model.settings.one_way import SeriesSettings


@dataclass(frozen=True)
class StoredPlan:
    plan: Plan
    warnings: list[Notice]  # about the settings and the tables

    @property
    def latest(self) -> SeriesSettings:
        return self.plan.periods[-1].settings


def load(session: Session, series_key: int) -> StoredPlan:
    """Raises InputError if the tables cannot be read."""
    plan = without_tables(session, series_key)
    tables = [
        stored_files.source_of(session, file)
        for file in stored_files.current(session, series_key, stored_files.TABLES)
    ]
    read = [read_period(tables, period.settings) for period in plan.periods]
    periods = (
        replace(new, start=old.start) for (new, _), old in zip(read, plan.periods, strict=True)
    )
    return StoredPlan(replace(plan, periods=tuple(periods)), read[-1][1])


def without_tables(session: Session, series_key: int) -> Plan:
    changes = change_log.of_the_plan(session, series_key)
    plan, taken_back = Plan((Period(_settings(changes[0].details["settings"])),)), undone(changes)
    for change in changes:
        if change.version not in taken_back:
            plan = _with_change(plan, change.kind, change.details)
    return plan


def last_settings(session: Session, series_key: int) -> SeriesSettings:
    """As the team stated them, without anything that the tables add."""
    return without_tables(session, series_key).periods[-1].settings


def changed(plan: Plan, values: dict[str, Any], start: datetime | None) -> Plan:
    """With these settings from `start` on. They also win over earlier changes with later dates."""
    start = start or EVER
    earlier = [period for period in plan.periods if period.start < start]
    later = [replace(plan.at(start), start=start), *(p for p in plan.periods if p.start > start)]
    later = [replace(one, settings=_settings(one.settings.as_dict() | values)) for one in later]
    return replace(plan, periods=(*earlier, *later))


def undone(changes: Sequence[SeriesChange]) -> set[int]:
    """The versions of the changes that were taken back."""
    return {one.details["version"] for one in changes if one.kind == Kind.UNDOING}


def _with_change(plan: Plan, kind: str, told: dict[str, Any]) -> Plan:
    if kind == Kind.SETTINGS:
        return changed(plan, told["settings"], _time(told["from"]))
    if kind == Kind.EXCLUSION:
        new = Exclusion(_time(told["from"]), _time(told["to"]), told["target"], told["station"])
        return replace(plan, exclusions=(*plan.exclusions, new))
    if kind == Kind.PRISM:
        prism = Replacement(told["target"], _time(told["time"]))
        return replace(plan, replacements=(*plan.replacements, prism))
    return plan


def _settings(stored: dict[str, Any]) -> SeriesSettings:
    return SeriesSettings.from_stored(stored | {"references": tuple(stored["references"])})


def _time(text: str | None) -> datetime:
    return EVER if text is None else datetime.fromisoformat(text)
