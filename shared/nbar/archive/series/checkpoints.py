"""The stored states from which the computation of a series can go on."""

import json
import zlib
from datetime import date, timedelta

from sqlalchemy import delete, extract, select
from sqlalchemy.orm import Session

from nbar.archive.models import Checkpoint
from nbar.model.series import Plan
from nbar.tracking.tracker import Tracker

_RECENT = timedelta(days=2)  # A log or a second station may come so much later than the sights.
_MONDAY = 1  # in ISO 8601


def resumed(session: Session, series_key: int, plan: Plan, day: date) -> tuple[Tracker, date]:
    """From the last checkpoint up to `day`; and that checkpoint's own day."""
    own = select(Checkpoint).filter_by(series_key=series_key).where(Checkpoint.day <= day)
    found = session.scalar(own.order_by(Checkpoint.day.desc()).limit(1))
    if found is None:
        return Tracker(plan), date.min
    return Tracker(plan, json.loads(zlib.decompress(found.content))), found.day


def keep(session: Session, series_key: int, tracker: Tracker, day: date) -> None:
    """The tracker has computed all that is before `day`, and nothing else."""
    if tracker.next_day and not session.get(Checkpoint, (series_key, day)):
        content = zlib.compress(json.dumps(tracker.checkpoint()).encode())
        session.add(Checkpoint(series_key=series_key, day=day, content=content))


def drop_after(session: Session, series_key: int, day: date) -> None:
    session.execute(delete(Checkpoint).filter_by(series_key=series_key).where(Checkpoint.day > day))


def thin_out(session: Session, series_key: int, today: date) -> None:
    """Of the older ones, only those of Mondays stay."""
    session.execute(
        delete(Checkpoint)
        .filter_by(series_key=series_key)
        .where(Checkpoint.day < today - _RECENT, extract("isodow", Checkpoint.day) != _MONDAY)
    )
