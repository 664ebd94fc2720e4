"""A line day by day, for long campaigns whose revision stores no visits."""

from datetime import timedelta
from typing import Any

from sqlalchemy import and_, case, func, select
from sqlalchemy.orm import Session

from nbar.archive.models import EPOCHS, RESULTS

_MOST_CAMPAIGNS = 20


def of_long_campaigns(
    session: Session, history: list[dict[str, Any]], start: str
) -> dict[int, list[dict[str, Any]]]:
    """By revision: the days of the latest campaigns that are longer than a day."""
    long = [
        entry
        for entry in history
        if entry["first_time"] and entry["last_time"] - entry["first_time"] >= timedelta(days=1)
    ]
    return {
        entry["revision_id"]: _days(session, entry["revision_id"], entry["line"], start)
        for entry in long[-_MOST_CAMPAIGNS:]
    }


def _days(session: Session, revision_id: int, line: int, start: str) -> list[dict[str, Any]]:
    """Means for each day in UTC, in the direction from `start`.

    A day's epochs share most of their errors. So the uncertainty of their mean is taken as the
    mean of their uncertainties, which is the largest that it can be.
    """
    given, found = EPOCHS.c, RESULTS.c
    direction = case((given["from"] == start, 1), else_=-1)
    means = ("corrected_distance_m", "corrected_distance_m_u", "height_difference_m_u")
    rows = session.execute(
        select(
            func.min(given.time).label("first_time"),
            func.max(given.time).label("last_time"),
            func.avg(direction * found.height_difference_m).label("height_difference_m"),
            *(func.avg(found[name]).label(name) for name in means),
        )
        .join_from(
            EPOCHS,
            RESULTS,
            and_(given.revision_id == found.revision_id, given.epoch == found.epoch),
        )
        .where(given.revision_id == revision_id, found.line == line)
        .where(given.excluded.is_(None), given.time.is_not(None))
        .group_by(func.date(func.timezone("UTC", given.time)))
        .order_by("first_time")
    )
    return [dict(row) for row in rows.mappings()]
