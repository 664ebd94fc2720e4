"""All that a report of a series needs, for the whole of it or for a period.

A period's report depends on nothing later than the period and its next hours. It names the files
of the last computation that touched the period, and each computation that revised its final rows.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from typing import Any

import polars as pl
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from nbar.archive.errors import ConflictError, NotFoundError, NotReadyError, WithdrawnError
from nbar.archive.models import Computation, Series, SeriesChange, SeriesFile, SeriesState, Status
from nbar.archive.series import (
    change_log,
    checkpoints,
    stored_files,
    stored_plan,
    stored_readings,
    stored_rows,
    weeks,
)
from nbar.archive.series.change_log import Kind
from nbar.archive.series.updating import FINAL_AFTER
from nbar.errors import InputError, nearest, short_list
from nbar.i18n.language import Notice, Phrase, notice, translatable
from nbar.intake.feed import FileRows
from nbar.model.campaign import Origin
from nbar.model.series import EVER, RESULTS, TARGETS, Plan, SeriesResults
from nbar.model.settings.one_way import SeriesSettings
from nbar.tracking import whole
from nbar.tracking.findings import findings
from nbar.tracking.overview import stations_of, targets_of
from nbar.tracking.tracker import READ_AFTER
from nbar.version import VERSION

_NOTES_OF_A_KIND = 20
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class Selection:
    """Both ends are included. None stands for all."""

    start: datetime | None = None
    end: datetime | None = None
    target: str | None = None

    @property
    def days(self) -> tuple[date, date]:
        return (self.start or EVER).date(), self.end.date() if self.end else date.max

    def overlaps(self, first: datetime, last: datetime) -> bool:
        return last >= (self.start or last) and first <= (self.end or first)


def require_not_withdrawn(series: Series) -> None:
    if series.withdrawn_at:
        raise WithdrawnError(translatable("the series is withdrawn; reinstate it to read it"))


def require_current(series: Series) -> None:
    """Raises an ArchiveError unless the results hold every change of the series."""
    require_not_withdrawn(series)
    if series.job.status == Status.FAILED:
        raise ConflictError(Phrase("the computation failed: {cause}", cause=series.job.error))
    if (series.state.version, series.state.software_version) != (series.version, VERSION):
        raise NotReadyError(translatable("the series is still being computed"))


def present(state: SeriesState) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """The targets and the stations after the last computation."""
    stations = [s | {"last_time": datetime.fromisoformat(s["last_time"])} for s in state.stations]
    return stored_rows.from_json(state.targets, TARGETS), stations


def without_rows(session: Session, series: Series, chosen: Selection) -> SeriesResults:
    """`stored_rows` gives the rows. A selection with an end needs `require_current` first."""
    stored = stored_plan.load(session, series.key)
    targets, stations = present(series.state)
    if chosen.target and chosen.target not in (names := set(targets["target"])):
        hint = nearest(chosen.target, names)
        raise NotFoundError(Phrase("the series has no such target{hint}", hint=hint))
    if chosen.end and series.state.last_time and chosen.end < series.state.last_time:
        targets, stations = _overview_at(session, series.key, stored.plan, chosen.end)
    days = stored_rows.days(session, series.key, *chosen.days)
    events = stored_rows.events_of(days).filter(
        pl.col("time").is_between(chosen.start or EVER, chosen.end or pl.max("time"))
    )
    computations = _computations(session, series.key, chosen)
    files = _files(session, series, chosen, computations)
    settings = stored.plan.at(chosen.end).settings if chosen.end else stored.latest
    computed = [warning for day in days for warning in day.warnings]
    warnings = [
        *_of_revisions(session, series, chosen, computations),
        *findings(targets, events, stations),
        *_of_changes(change_log.of_the_plan(session, series.key), chosen),
        *stored.warnings,
        *_of_files(files, settings, targets, computed),
    ]
    origin = Origin(series.name, list(map(stored_files.described, files)), team=series.team.name)
    if computations:
        last = computations[-1]
        origin = replace(origin, revision=last.version, created_at=last.created_at)
    if chosen.target:
        targets = targets.filter(target=chosen.target)
    return SeriesResults(
        RESULTS.to_frame(), targets, events, stations, settings.as_dict(), warnings, origin
    )


def _overview_at(
    session: Session, key: int, plan: Plan, end: datetime
) -> tuple[pl.DataFrame, list[dict[str, Any]]]:
    """If `end` is within a day, that day is computed as if no later sight had come yet."""
    last_day = (end + _INSTANT).date()  # the first that is not whole
    tracker, reached = checkpoints.resumed(session, key, plan, last_day)
    days = stored_readings.days_with_rows(session, key, reached, end.date())
    for first, until in weeks.covering(days, last_day):
        readings, logged = stored_readings.for_days(session, key, plan, first, until)
        if first == last_day:
            readings = readings.filter(pl.col("time") <= end)
        tracker.advance(readings, logged, until)
    return targets_of(tracker), stations_of(tracker)


def _computations(session: Session, key: int, chosen: Selection) -> Sequence[Computation]:
    """Those that touched the period, in order."""
    query = select(Computation).filter_by(series_key=key)
    if chosen.start is None and chosen.end is None:  # Only the last one is needed then.
        return session.scalars(query.order_by(Computation.id.desc()).limit(1)).all()
    query = query.where(Computation.last_time >= (chosen.start or EVER))
    if chosen.end:
        query = query.where(Computation.first_time <= chosen.end)
    return session.scalars(query.order_by(Computation.id)).all()


def _files(
    session: Session, series: Series, chosen: Selection, computations: Sequence[Computation]
) -> Sequence[SeriesFile]:
    version = computations[-1].version if computations and chosen.end else series.state.version
    query = stored_files.of_series(series.key).where(
        SeriesFile.version <= version,
        or_(SeriesFile.ended_version.is_(None), SeriesFile.ended_version > version),
    )
    is_timeless = SeriesFile.first_time.is_(None)
    if chosen.start:
        query = query.where(is_timeless | (SeriesFile.last_time >= chosen.start))
    if chosen.end:
        query = query.where(is_timeless | (SeriesFile.first_time <= chosen.end + READ_AFTER))
    return session.scalars(query).all()


def _of_revisions(
    session: Session, series: Series, chosen: Selection, computations: Sequence[Computation]
) -> Iterator[Notice]:
    """Why an earlier report of this period has other numbers, and why a later one may."""
    if chosen.start is None and chosen.end is None:
        return
    first, last = map(str, chosen.days)
    revising = [
        (one, days)
        for one in computations
        if (days := [day for day in one.revised_days if first <= day[0] <= last])
    ]
    for one, days in revising[: -_NOTES_OF_A_KIND - 1 : -1]:
        values = {
            "time": _shown(one.created_at),
            "count": sum(count for _, count, _ in days),
            "mm": f"{max(mm for _, _, mm in days):.2f}",
        }
        if one.is_new_software:
            message = (
                "On {time} UTC, release {release} computed this period again. Results that "
                "changed: {count}, by up to {mm} mm."
            )
            yield notice(message, release=one.software_version, **values)
        if causes := change_log.between(session, series.key, one.from_version, one.version):
            message = (
                "On {time} UTC, version {version} revised this period ({causes}). Results that "
                "came, went or changed: {count}, by up to {mm} mm."
            )
            named = short_list(name for cause in causes for name in _causes(cause))
            yield notice(message, version=one.version, causes=named, **values)
    if more := len(revising[:-_NOTES_OF_A_KIND]):
        yield notice("Earlier revisions of this period: {count}.", count=more)
    last_time = series.state.last_time
    if last_time and (chosen.end or last_time) > last_time - FINAL_AFTER:
        message = (
            "Results after {time} UTC are not final: later sights may add to them or change them."
        )
        yield notice(message, time=_shown(last_time - FINAL_AFTER))


def _of_files(
    files: Sequence[SeriesFile],
    settings: SeriesSettings,
    targets: pl.DataFrame,
    computed: list[Notice],
) -> Iterator[Notice]:
    """Those that one run on the same files would give."""
    with suppress(InputError):  # No reference has been sighted yet, which `findings` says.
        yield from whole.warnings_of_settings(
            settings, [FileRows(targets=frozenset(targets["target"]))]
        )
    told = [FileRows(warnings=f.contents["warnings"], missed=f.contents["missed"]) for f in files]
    distinct = list({str(warning): warning for warning in computed}.values())
    yield from whole.warnings_of_files([*told, FileRows(warnings=distinct)])
    logs = [(file.name, station) for file in files for station in file.contents["logged_stations"]]
    logged = pl.DataFrame(logs, {"file": pl.String, "station": pl.String}, orient="row")
    yield from whole.warnings_of_logs(logged, set(targets["station"]))


def _causes(change: SeriesChange) -> list[str]:
    return [change.reason] if change.reason else [file["name"] for file in change.details["files"]]


def _of_changes(changes: Sequence[SeriesChange], chosen: Selection) -> Iterator[Notice]:
    """What the team did to the sights of the period."""
    undone = stored_plan.undone(changes)
    for change in changes:
        told, reason = change.details, change.reason
        if change.version in undone or not (start := told.get("time") or told.get("from")):
            continue
        first, last = map(datetime.fromisoformat, (start, told.get("to", start)))
        is_of_another = chosen.target and told.get("target") not in (None, chosen.target)
        if is_of_another or not chosen.overlaps(first, last):
            continue
        if change.kind == Kind.PRISM:
            message = "The prism of {target} was replaced at {time} UTC: {reason}"
            yield notice(message, target=told["target"], time=_shown(first), reason=reason)
        elif change.kind == Kind.EXCLUSION:
            message = "Sights from {start} to {end} UTC are excluded{names}: {reason}"
            names = ", ".join(filter(None, (told["station"], told["target"])))
            times = {"start": _shown(first), "end": _shown(last)}
            yield notice(message, names=names and f" ({names})", reason=reason, **times)
        else:
            message = "The settings {names} changed at {time} UTC: {reason}"
            yield notice(
                message, names=short_list(told["settings"]), time=_shown(first), reason=reason
            )


def _shown(time: datetime) -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M}"
