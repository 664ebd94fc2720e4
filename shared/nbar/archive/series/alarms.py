"""The alarms of a series: opening and clearing them with their webhooks, and acknowledging them."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.access import audit
from nbar.archive.errors import NotFoundError
from nbar.archive.jobs import webhooks
from nbar.archive.models import Alarm, Series, Token
from nbar.archive.series import change_log, lookup
from nbar.i18n.language import translatable

KINDS = {
    "displacement": translatable("The displacement is over its limit"),
    "velocity": translatable("The velocity is over its limit"),
    "no_data": translatable("The station has sent no new sights"),
    "target_lost": translatable("The station no longer finds the target"),
    "few_references": translatable("Too few references are sound"),
}
UNITS = {
    "displacement": "mm",
    "velocity": "mm/day",
    "no_data": "h",
    "target_lost": "h",
    "few_references": "",
}

Subject = tuple[str, str, str | None]  # kind, station and target


class Board:
    """The open alarms of one series. Its user holds the lock of the series' state.

    Raising one that is open, or clearing one that is not, does nothing.
    """

    def __init__(self, session: Session, series: Series) -> None:
        self.session, self.series = session, series
        self.open = {(a.kind, a.station, a.target): a for a in still_open(session, series.key)}

    def raise_(self, subject: Subject, time: datetime, value: float, limit: float) -> None:
        if subject not in self.open:
            kind, station, target = subject
            self.open[subject] = alarm = Alarm(
                series_key=self.series.key, kind=kind, station=station, target=target,
                time=time, value=value, limit=limit, raised_at=datetime.now(UTC),
            )  # fmt: skip
            self.session.add(alarm)
            self.session.flush()
            self._announce(webhooks.ALARM_RAISED, alarm)

    def clear(self, subject: Subject) -> None:
        if alarm := self.open.pop(subject, None):
            alarm.cleared_at = datetime.now(UTC)
            self._announce(webhooks.ALARM_CLEARED, alarm)

    def _announce(self, event: str, alarm: Alarm) -> None:
        if self.series.withdrawn_at is None:
            data = {"series": str(self.series.id), "name": self.series.name, **described(alarm)}
            webhooks.announce(self.session, self.series.team_id, event, data)


def still_open(session: Session, series_key: int) -> Sequence[Alarm]:
    query = select(Alarm).filter_by(series_key=series_key, cleared_at=None)
    return session.scalars(query.order_by(Alarm.id.desc())).all()


def listed(
    session: Session,
    series_key: int,
    limit: int,
    cursor: int | None = None,
    target: str | None = None,
    is_open: bool | None = None,
) -> tuple[Sequence[Alarm], int | None]:
    """A page of them, newest first; and the next cursor."""
    query = select(Alarm).filter_by(series_key=series_key)
    if target is not None:
        query = query.filter_by(target=target)
    if is_open is not None:
        query = query.where(Alarm.cleared_at.is_(None) == is_open)
    return paging.page(session, query, Alarm.id, limit, cursor)


def acknowledge(
    session: Session, editor: Token, series_id: UUID, alarm_id: int, note: str | None = None
) -> Alarm:
    """The first who does so is kept. The alarm stays open until its cause has gone."""
    series = lookup.series(session, editor, series_id)
    alarm = session.get(Alarm, alarm_id, with_for_update=True)
    if alarm is None or alarm.series_key != series.key:
        raise NotFoundError(translatable("there is no such alarm"))
    if alarm.acknowledged_at is None:
        alarm.acknowledged_by, alarm.acknowledged_at = editor.name, datetime.now(UTC)
        alarm.note, told = note, {"alarm": alarm.id, "target": alarm.target, "note": note}
        audit.record(
            session, editor, series.team_id, "alarm.acknowledged", series=series.id, **told
        )
    return alarm


def described(alarm: Alarm) -> dict[str, Any]:
    """As the API and the webhooks give it."""
    names = ("id", "kind", "station", "target", "value", "limit", "acknowledged_by", "note")
    times = ("time", "raised_at", "cleared_at", "acknowledged_at")
    return {
        **{name: getattr(alarm, name) for name in names},
        "unit": UNITS[alarm.kind],
        **{name: change_log.as_text(getattr(alarm, name)) for name in times},
    }
