"""Who may use the archive, and what they did."""

from datetime import UTC, datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from nbar.archive.models.base import Base, JsonObject, Now, RandomId, Serial

OPERATOR, WEBHOOK_RECEIVER = "operator (command line)", "the webhook's receiver (410 Gone)"
"""The actors of the audit log that have no token."""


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


class Person(Base):
    """An account. It belongs to no team; its memberships do."""

    __tablename__ = "people"

    id: Mapped[RandomId]
    user_name: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str]
    created_at: Mapped[Now]


class Token(Base):
    """A name and a role in one team, which revisions and the audit log refer to.

    It is held either by whoever knows its secret, or by a person. A person's is called a
    membership, and has no secret.
    """

    __tablename__ = "tokens"
    __table_args__ = (
        Index(
            None, "person_id", "team_id", unique=True, postgresql_where=text("revoked_at IS NULL")
        ),
    )

    id: Mapped[RandomId]
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id), index=True)
    name: Mapped[str]
    role: Mapped[str]
    secret_sha256: Mapped[str | None] = mapped_column(unique=True)
    person_id: Mapped[UUID | None] = mapped_column(ForeignKey(Person.id))
    created_at: Mapped[Now]
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)
    person: Mapped[Person | None] = relationship(lazy="joined")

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


class Invitation(Base):
    __tablename__ = "invitations"

    id: Mapped[RandomId]
    secret_sha256: Mapped[str] = mapped_column(unique=True)
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id))
    issuer_id: Mapped[UUID | None] = mapped_column(ForeignKey(Token.id))  # null for the operator
    name: Mapped[str]
    role: Mapped[str]
    expires_at: Mapped[datetime]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)


class ResetLink(Base):
    """Lets a person choose a new password once."""

    __tablename__ = "reset_links"

    person_id: Mapped[UUID] = mapped_column(ForeignKey(Person.id), primary_key=True)
    secret_sha256: Mapped[str] = mapped_column(unique=True)
    issuer_id: Mapped[UUID | None] = mapped_column(ForeignKey(Token.id))  # null for the operator
    expires_at: Mapped[datetime]

    person: Mapped[Person] = relationship(lazy="joined", innerjoin=True)


class SignInAttempts(Base):
    """How many recent attempts with one user name, or from one address, did not succeed."""

    __tablename__ = "sign_in_attempts"

    key_sha256: Mapped[str] = mapped_column(primary_key=True)
    count: Mapped[int]
    expires_at: Mapped[datetime]


class AuditEvent(Base):
    __tablename__ = "audit_events"
    __table_args__ = (
        Index(None, "team_id", "id"),
        Index(
            "audit_events_withdrawals_index",
            "team_id",
            postgresql_where=text("action = 'campaign.withdrawn'"),
        ),
    )

    id: Mapped[Serial]
    time: Mapped[Now]
    team_id: Mapped[int] = mapped_column(ForeignKey(Team.id))
    token_id: Mapped[UUID | None] = mapped_column(ForeignKey(Token.id))
    actor: Mapped[str]
    action: Mapped[str]
    details: Mapped[JsonObject]
    request_id: Mapped[str | None]

    team: Mapped[Team] = relationship(lazy="joined", innerjoin=True)
    token: Mapped[Token | None] = relationship(lazy="joined")

    @property
    def actor_kind(self) -> str:
        """This follows from how the actor signed in, so no name can imitate it."""
        if self.token is None:
            return "operator" if self.actor == OPERATOR else "webhook"
        return "person" if self.token.person_id else "token"

    @property
    def actor_name(self) -> str:
        """`actor`. A person or token with the name of the operator or a webhook is marked."""
        imitates = self.token and self.actor.casefold() in (OPERATOR, WEBHOOK_RECEIVER.casefold())
        return f"a {self.actor_kind} named “{self.actor}”" if imitates else self.actor
