"""A team's webhooks, and their deliveries."""

import base64
import json
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from typing import Any
from uuid import UUID

from sqlalchemy import Exists, SQLColumnExpression, cast, func, select, update
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.errors import ConflictError, NotFoundError
from nbar.archive.models import AuditEvent, Delivery, Revision, Token, Webhook
from nbar.archive.models.access import WEBHOOK_RECEIVER

MOST_WEBHOOKS = 10
MOST_ATTEMPTS = 9
SECRET_PREFIX = "whsec_"
REVISION_EVENTS = ("revision.done", "revision.failed")
ALARM_RAISED, ALARM_CLEARED = ALARM_EVENTS = ("alarm.raised", "alarm.cleared")

_BACKOFF_FACTOR = 4
_LONGEST_RETRY_AFTER_S = 86_400.0
_LEASE = timedelta(seconds=60)


def add(session: Session, admin: Token, url: str, events: Sequence[str]) -> Webhook:
    if len(of_team(session, admin.team_id)) >= MOST_WEBHOOKS:
        raise ConflictError(f"a team may have at most {MOST_WEBHOOKS} webhooks")
    secret = SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(team_id=admin.team_id, url=url, secret=secret, events=sorted(set(events)))
    session.add(webhook)
    session.flush()
    audit.record(session, admin, admin.team_id, "webhook.added", webhook=webhook.id)
    return webhook


def of_team(session: Session, team_id: int) -> Sequence[Webhook]:
    return session.scalars(
        select(Webhook).filter_by(team_id=team_id, removed_at=None).order_by(Webhook.created_at)
    ).all()


def any_of(team_id: SQLColumnExpression[int]) -> Exists:
    """For a query: whether the team has a webhook."""
    return select(Webhook).filter_by(team_id=team_id, removed_at=None).exists()


def find(session: Session, admin: Token, webhook_id: UUID) -> Webhook:
    """A webhook that its receiver ended with 410 is still found, so that its log says why."""
    gone = select(Delivery).where(
        Delivery.webhook_id == webhook_id,
        cast(Delivery.attempts, JSONB).contains([{"http_status": HTTPStatus.GONE}]),
    )
    webhook = session.scalar(
        select(Webhook)
        .filter_by(id=webhook_id, team_id=admin.team_id)
        .where(Webhook.removed_at.is_(None) | gone.exists())
    )
    if webhook is None:
        raise NotFoundError("there is no such webhook")
    return webhook


def remove(session: Session, admin: Token, webhook_id: UUID) -> None:
    if _end(session, find(session, admin, webhook_id).id):
        audit.record(session, admin, admin.team_id, "webhook.removed", webhook=webhook_id)


def _end(session: Session, webhook_id: UUID) -> bool:
    """Remove the webhook and cancel its pending deliveries. False if it was removed already."""
    removed = session.scalar(
        update(Webhook)
        .filter_by(id=webhook_id, removed_at=None)
        .values(removed_at=datetime.now(UTC))
        .returning(Webhook.id)
    )
    session.execute(
        update(Delivery)
        .filter_by(webhook_id=webhook_id, status="pending")
        .values(status="cancelled", due_at=None)
    )
    return removed is not None


def deliveries(
    session: Session, webhook: Webhook, before: int | None, limit: int
) -> Sequence[Delivery]:
    query = (
        select(Delivery)
        .filter_by(webhook_id=webhook.id)
        .order_by(Delivery.position.desc())
        .limit(limit)
    )
    return session.scalars(
        query if before is None else query.where(Delivery.position < before)
    ).all()


def announce_revision(session: Session, revision: Revision) -> None:
    """As its job ends."""
    data = {
        "campaign": str(revision.campaign_id),
        "revision": revision.number,
        "name": revision.name,
        "status": revision.job.status,
        "error": revision.job.error,
        "summary": revision.summary and revision.summary.figures,
    }
    announce(session, revision.campaign.team_id, f"revision.{revision.job.status}", data)


def announce(session: Session, team_id: int, event: str, data: dict[str, Any]) -> None:
    """Create a pending delivery for each of the team's webhooks that asks for this event."""
    body = json.dumps({"type": event, "timestamp": datetime.now(UTC).isoformat(), "data": data})
    for webhook in of_team(session, team_id):
        if event in webhook.events:
            session.add(Delivery(webhook_id=webhook.id, body=body, due_at=func.now()))


def claim_due(session: Session, most: int) -> Sequence[Delivery]:
    """Deliveries to try now. If the caller dies, they fall due again in a minute."""
    due = (
        select(Delivery).where(Delivery.due_at <= func.now()).order_by(Delivery.due_at).limit(most)
    )
    claimed = session.scalars(due.with_for_update(skip_locked=True, of=Delivery)).all()
    for delivery in claimed:
        delivery.due_at = datetime.now(UTC) + _LEASE
    return claimed


def record_attempt(
    session: Session,
    delivery_id: UUID,
    http_status: int | None,
    error: str | None,
    backoff_s: float,
    retry_after_s: float = 0.0,
) -> None:
    """Log the attempt, and decide whether and when there is another."""
    gone = http_status == HTTPStatus.GONE
    if gone:  # The webhook is locked before its deliveries, as in `remove`.
        _end_as_gone(session, session.get_one(Delivery, delivery_id).webhook)
    delivery = session.get_one(
        Delivery, delivery_id, with_for_update={"of": Delivery}, populate_existing=gone
    )
    now = datetime.now(UTC)
    delivery.attempts = [
        *delivery.attempts,
        {"time": now.isoformat(), "http_status": http_status, "error": error},
    ]
    tries = len(delivery.attempts)
    if error is None:
        delivery.status, delivery.due_at = "delivered", None
    elif gone or tries >= MOST_ATTEMPTS:
        delivery.status, delivery.due_at = "failed", None
    elif delivery.status == "pending":
        wait_s = max(
            backoff_s * _BACKOFF_FACTOR ** (tries - 1), min(retry_after_s, _LONGEST_RETRY_AFTER_S)
        )
        delivery.due_at = now + timedelta(seconds=wait_s)


def _end_as_gone(session: Session, webhook: Webhook) -> None:
    if _end(session, webhook.id):
        session.add(
            AuditEvent(
                team_id=webhook.team_id,
                actor=WEBHOOK_RECEIVER,
                action="webhook.removed",
                details={"webhook": str(webhook.id)},
            )
        )
