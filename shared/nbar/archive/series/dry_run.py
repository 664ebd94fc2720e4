"""Finds what would make the job fail, so that the request that brings it can be refused."""

from collections.abc import Iterable

import polars as pl
from sqlalchemy.orm import Session

from nbar.archive.series import stored_plan, stored_readings, weeks
from nbar.archive.series.stored_readings import Span
from nbar.model.frames import with_every_column
from nbar.model.series import READINGS, Plan
from nbar.tracking import preparing, rounds


def check(session: Session, series_key: int, spans: Iterable[Span]) -> None:
    """Raises any InputError that the job would meet in the tables, or at these times."""
    plan = stored_plan.load(session, series_key).plan
    days = {
        day
        for first, last in spans
        for day in stored_readings.days_with_rows(session, series_key, first.date(), last.date())
    }
    for first, until in weeks.covering(days):
        readings, logged = stored_readings.for_days(session, series_key, plan, first, until)
        _prepare(rounds.without_excluded(readings, plan.exclusions), logged, plan)
        if logged["file"].n_unique() > 1:
            _compare_logs(logged, plan)


def _prepare(readings: pl.DataFrame, logged: pl.DataFrame, plan: Plan) -> None:
    for own in readings.partition_by("station"):
        if (sights := rounds.sights_of(own, [])).height:
            preparing.prepare(sights, own["station"][0], logged, plan, [])


def _compare_logs(logged: pl.DataFrame, plan: Plan) -> None:
    """Logs that contradict are refused before their sights come, or they would block those.

    Each logged time stands in for a sight. Only the logs matter, so any meter will do.
    """
    sights = logged.select(pl.col("station").fill_null("?"), "time").unique()
    sights = sights.with_columns(
        target=pl.lit("?"), face=1, distance_m=100.0, zenith_deg=90.0,
        wavelength_nm=660.0, reference_N=280.0,
    )  # fmt: skip
    _prepare(with_every_column(sights, READINGS), logged, plan)
