"""Where a team wants to hear of finished revisions and of alarms, and what was sent there."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Identity, Index, Text, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from nbar.archive.models.access import Team
from nbar.archive.models.base import Base, JsonList, Now, RandomId


class Webhook(Base):
    __tablename__ = "webhooks"

    id: Mapped[RandomId]
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), index=True)
    url: Mapped[str]
    secret: Mapped[str]
    events: Mapped[list[str]] = mapped_column(
        ARRAY(Text), server_default="{revision.done,revision.failed}"
    )
    created_at: Mapped[Now]
    removed_at: Mapped[datetime | None]


class Delivery(Base):
    __tablename__ = "deliveries"
    __table_args__ = (
        Index(None, "webhook_id", "position"),
        Index(None, "due_at", postgresql_where=text("due_at IS NOT NULL")),
    )

    id: Mapped[RandomId]
    position: Mapped[int] = mapped_column(Identity())
    webhook_id: Mapped[UUID] = mapped_column(ForeignKey(Webhook.id))
    body: Mapped[str]
    status: Mapped[str] = mapped_column(default="pending")  # then delivered, failed or cancelled
    created_at: Mapped[Now]
    due_at: Mapped[datetime | None]
    attempts: Mapped[JsonList] = mapped_column(default=list)

    webhook: Mapped[Webhook] = relationship(lazy="joined", innerjoin=True)
