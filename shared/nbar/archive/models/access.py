"""Who may use the archive, and what they did."""

from datetime import UTC, datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from nbar.archive.models.base import Base, JsonObject, Now, RandomId, Serial


class Role(StrEnum):
    VIEWER = "viewer"
    EDITOR = "editor"
    ADMIN = "admin"
    ARCHIVIST = "archivist"  # reads every team's work, and changes none


class Team(Base):
    __tablename__ = "teams"

    id: Mapped[Serial]
    name: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[Now]


class Token(Base):
    __tablename__ = "tokens"

    id: Mapped[RandomId]
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), index=True)
    name: Mapped[str]
    role: Mapped[str]
    secret_sha256: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[Now]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= datetime.now(UTC) else "active"


class BrowserSession(Base):
    """A browser's stand-in for a token, or a link that can be traded for one once."""

    __tablename__ = "browser_sessions"

    secret_sha256: Mapped[str] = mapped_column(primary_key=True)
    token_id: Mapped[UUID] = mapped_column(ForeignKey(Token.id))
    is_link: Mapped[bool]
    expires_at: Mapped[datetime]


class AuditEvent(Base):
    __tablename__ = "audit_events"
    __table_args__ = (Index(None, "team_id", "id"),)

    id: Mapped[Serial]
    time: Mapped[Now]
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id))
    token_id: Mapped[UUID | None] = mapped_column(ForeignKey(Token.id))
    actor: Mapped[str]
    action: Mapped[str]
    details: Mapped[JsonObject]
    request_id: Mapped[str | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)
