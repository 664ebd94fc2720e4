"""A target's page: its plots for a period, its own limits, a new prism, and excluding sights."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any
from uuid import UUID

import polars as pl
from flask import Blueprint, Response, request
from flask.typing import ResponseReturnValue
from marshmallow import fields, validate
from sqlalchemy.orm import Session

from nbar.archive.errors import NotFoundError
from nbar.archive.models import Series
from nbar.archive.series import amending, period_report, stored_plan, stored_rows
from nbar.errors import InputError
from nbar.i18n.language import Phrase, translatable
from nbar.model.series import FLAGS, STATES
from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY
from nbar.model.text import text_field
from nbar.output.movement import summary
from nbar.output.movement.series_formats import PLOTTED_COLUMNS
from nbar.output.reports import html
from nbar.output.reports.sections.columns import COVERAGE_FACTOR
from nbar_api.http import capacity, downloads, series_access
from nbar_api.http.access import EDITORS, READERS, allow
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.pages.series import common
from nbar_api.pages.series.common import ONE
from nbar_api.schemas import series as schemas

blueprint = Blueprint("target", __name__, url_prefix=f"{ONE}/target")

_LIMITS = {"displacement_mm": DISPLACEMENT, "velocity_mm_per_day": VELOCITY}  # by their columns
_PERIODS = {
    1: translatable("Day"),
    7: translatable("Week"),
    30: translatable("Month"),
    365: translatable("Year"),
    0: translatable("All"),
}
"""By their days up to the target's last sight."""
_LISTED_SIGHTS = 50
_ROWS_AN_EPOCH = 8  # So many rows of a plot take the memory of one epoch.


class _Query(schemas.FromTo):
    name = text_field(required=True)
    station = text_field(load_default=None)
    days = fields.Integer(load_default=30, validate=validate.OneOf(_PERIODS))


@dataclass(frozen=True)
class _Chosen:
    """The target and the period that the address names."""

    series: Series
    target: pl.DataFrame  # its one row of TARGETS
    start: datetime
    end: datetime
    days: int | None  # None if the period has dates of its own

    @property
    def name(self) -> str:
        return str(self.target["target"][0])

    def rows(
        self, session: Session, columns: Collection[str], start: datetime | None = None
    ) -> pl.DataFrame:
        place = (self.series.key, start or self.start, self.end, self.name)
        capacity.reserve(stored_rows.count(session, *place) // _ROWS_AN_EPOCH)
        return stored_rows.read(session, *place, columns).filter(station=self.target["station"][0])


@blueprint.get("")
@allow(READERS)
def show(series_id: UUID, error: InputError | None = None) -> str:
    from nbar.output.movement import curves

    language = browser.language()
    with common.reading_results(series_id) as (session, series):
        chosen = _chosen(series)
        latest = stored_plan.last_settings(session, series.key)
        (table,) = filter(None, summary.tables(chosen.target, language))
        return common.render(
            "target",
            session,
            series,
            error=error,
            chosen=chosen,
            target=chosen.target.row(0, named=True),
            table=table,
            rows=html.rows,
            states=STATES,
            coverage=COVERAGE_FACTOR,
            periods=_PERIODS,
            parts_caption=curves.parts_caption(language),
            sights=_last_sights(session, chosen),
            flags=FLAGS,
            limits={
                name: (getattr(latest, f"{name}_by_target").get(chosen.name), getattr(latest, name))
                for name in _LIMITS.values()
            },
        )


@blueprint.get("/parts.svg")
@allow(READERS)
def parts_plot(series_id: UUID) -> Response:
    from nbar.output.movement import curves

    with common.reading_results(series_id) as (session, series):
        chosen = _chosen(series)
        rows = chosen.rows(session, PLOTTED_COLUMNS)
    return downloads.picture(curves.parts_svg(rows, (chosen.start, chosen.end), browser.language()))


@blueprint.get("/limits.svg")
@allow(READERS)
def limits_plot(series_id: UUID) -> Response:
    from nbar.output.movement import curves

    with common.reading_results(series_id) as (session, series):
        chosen = _chosen(series)
        rows = chosen.rows(session, [f"{name}{end}" for name in _LIMITS for end in ("", "_u")])
        periods = stored_plan.without_tables(session, series.key).periods
    limits = {
        column: [(one.start, one.settings.alarm_limit(setting, chosen.name)) for one in periods]
        for column, setting in _LIMITS.items()
    }
    span = (chosen.start, chosen.end)
    return downloads.picture(curves.limited_svg(rows, limits, span, browser.language()))


@blueprint.post("/limits")
@allow(EDITORS)
def set_limits(series_id: UUID) -> ResponseReturnValue:
    """A blank field leaves the target with the limit of the series."""

    def change(name: str, _station: str) -> None:
        with series_access.reading(series_id) as (session, series):
            latest = stored_plan.last_settings(session, series.key)
        typed, given = common.filled(*_LIMITS.values()), {}
        for setting in _LIMITS.values():
            own = dict(getattr(latest, f"{setting}_by_target"))
            if setting in typed:
                given[f"{setting}_by_target"] = own | {name: typed[setting]}
            elif own.pop(name, None) is not None:
                given[f"{setting}_by_target"] = own
        wishes = load(schemas.SettingsChange(), common.filled("reason") | {"settings": given})
        series_access.amend(amending.change_settings, series_id, **wishes)

    return _changed(series_id, change)


@blueprint.post("/prisms")
@allow(EDITORS)
def replace_prism(series_id: UUID) -> ResponseReturnValue:
    def change(name: str, _station: str) -> None:
        wishes = load(schemas.NewPrism(), common.filled("reason", "time") | {"target": name})
        series_access.amend(amending.replace_prism, series_id, **wishes)

    return _changed(series_id, change)


@blueprint.post("/exclusions")
@allow(EDITORS)
def exclude(series_id: UUID) -> ResponseReturnValue:
    def change(name: str, station: str) -> None:
        whose = {"station": station} | ({} if "every_target" in request.form else {"target": name})
        wishes = load(schemas.NewExclusion(), common.filled("reason", "from", "to") | whose)
        series_access.amend(amending.exclude, series_id, **wishes)

    return _changed(series_id, change)


def _changed(series_id: UUID, change: Callable[[str, str], None]) -> ResponseReturnValue:
    with common.reading_results(series_id) as (_, series):
        name, station = _chosen(series).target.select("target", "station").row(0)
    back = common.address("target.show", series_id, **browser.query())
    return common.answer_to(partial(change, name, station), partial(show, series_id), back)


def _chosen(series: Series) -> _Chosen:
    query = load(_Query(), browser.query())
    amending.check_period(query["start"], query["end"])
    targets, _ = period_report.present(series.state)
    target = targets.filter(target=query["name"])
    if query["station"]:
        target = target.filter(station=query["station"])
    first, last = series.state.first_time, series.state.last_time
    if target.is_empty() or not (first and last):
        raise NotFoundError(Phrase("the series has no such target{hint}", hint=""))
    target, days = target.head(1), query["days"]
    if query["start"] or query["end"]:
        start = query["start"] or min(first, query["end"])
        return _Chosen(series, target, start, query["end"] or max(start, last), None)
    end = target["time"][0] + timedelta(seconds=1)  # The time in that row is rounded.
    start = max(first, end - timedelta(days=days)) if days else first
    return _Chosen(series, target, start, end, days)


def _last_sights(session: Session, chosen: _Chosen) -> list[dict[str, Any]]:
    """Of the period; the newest first."""
    place = (chosen.series.key, chosen.target["station"][0], chosen.name)
    since = stored_rows.time_before(session, *place, chosen.end, _LISTED_SIGHTS - 1)
    start = max(since or chosen.start, chosen.start)
    return chosen.rows(session, (*PLOTTED_COLUMNS, "flags"), start).reverse().to_dicts()
