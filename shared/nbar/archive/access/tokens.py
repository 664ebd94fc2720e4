"""Teams, their tokens, and browser sessions. Only hashes of secrets are stored."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from uuid import UUID

from sqlalchemy import (
    ColumnElement,
    Select,
    SQLColumnExpression,
    bindparam,
    delete,
    func,
    or_,
    select,
    update,
)
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.access.credentials import new_secret, sha256
from nbar.archive.errors import ConflictError, ForbiddenError, NotFoundError
from nbar.archive.models import BrowserSession, Invitation, Role, Team, Token
from nbar.errors import refusal
from nbar.i18n.language import translatable
from nbar.model.text import checked_text

SESSION_LIFE = timedelta(hours=12)


def create_team(session: Session, name: str) -> tuple[Token, str]:
    """The new team's first token, an admin's, and its secret."""
    name = checked_text(name, "name")
    team_id = session.scalar(
        insert(Team).values(name=name).on_conflict_do_nothing().returning(Team.id)
    )
    if team_id is None:
        raise ConflictError(
            f"there is a team {name!r} already; `nbar token create` gives it another token"
        )
    audit.record(session, None, team_id, "team.created", name=name)
    return issue(session, None, team_id, "admin", Role.ADMIN, None)


def teams(session: Session) -> Sequence[Team]:
    return session.scalars(select(Team).order_by(Team.name)).all()


def find_team(session: Session, name: str) -> Team:
    team = session.scalar(select(Team).filter_by(name=checked_text(name, "team")))
    if team is None:
        raise NotFoundError(f"there is no team {name!r}")
    return team


def issue(
    session: Session,
    actor: Token | None,
    team_id: int,
    name: str,
    role: Role,
    expires_at: datetime | None,
) -> tuple[Token, str]:
    if expires_at and expires_at <= datetime.now(UTC):
        raise refusal("must lie in the future", column="expires_at", value=expires_at)
    secret = new_secret()
    token = Token(
        team_id=team_id,
        name=checked_text(name, "name"),
        role=role,
        secret_sha256=sha256(secret),
        expires_at=expires_at,
    )
    session.add(token)
    session.flush()
    audit.record(
        session, actor, team_id, "token.created", token=token.id, name=token.name, role=role
    )
    return token, secret


def of_team(session: Session, team_id: int) -> Sequence[Token]:
    return session.scalars(
        select(Token).filter_by(team_id=team_id, person_id=None).order_by(Token.created_at)
    ).all()


def revoke(session: Session, actor: Token | None, token_id: UUID) -> None:
    token = session.get(Token, token_id)
    if token is None or token.person_id or (actor and actor.team_id != token.team_id):
        raise NotFoundError("there is no such token")
    protect_archivist(actor, token)
    if token.revoked_at is None:
        token.revoked_at = datetime.now(UTC)
        audit.record(
            session, actor, token.team_id, "token.revoked", token=token.id, name=token.name
        )


def protect_archivist(actor: Token | None, target: Token | Invitation) -> None:
    """An archivist reads every team's work, so no one team decides who is one."""
    if actor and target.role == Role.ARCHIVIST:
        raise ForbiddenError(translatable("Only the operator can change or revoke an archivist."))


def by_secret(session: Session, secret: str) -> Token | None:
    return session.scalar(_BY_SECRET, {"sha256": sha256(secret)})


def open_browser_session(session: Session, token: Token, *, is_link: bool = False) -> str:
    secret = new_secret()
    session.execute(delete(BrowserSession).where(BrowserSession.expires_at < func.now()))
    session.add(
        BrowserSession(
            secret_sha256=sha256(secret),
            token_id=token.id,
            is_link=is_link,
            expires_at=func.now() + SESSION_LIFE,
        )
    )
    return secret


def by_browser_session(session: Session, secret: str, *, is_link: bool = False) -> Token | None:
    return session.scalar(
        valid()
        .join(BrowserSession)
        .where(
            BrowserSession.secret_sha256 == sha256(secret),
            BrowserSession.is_link == is_link,
            BrowserSession.expires_at > func.now(),
        )
    )


def move_browser_session(session: Session, secret: str, token: Token) -> str:
    """The session's new secret. It ends when it would have ended, and an ended one stays so."""
    renewed = new_secret()
    session.execute(
        update(BrowserSession)
        .filter_by(secret_sha256=sha256(secret))
        .values(secret_sha256=sha256(renewed), token_id=token.id)
    )
    return renewed


def close_browser_session(session: Session, secret: str) -> bool:
    """Whether it was open; of two requests that race to use a link, one gets False."""
    closed = delete(BrowserSession).filter_by(secret_sha256=sha256(secret))
    return session.scalar(closed.returning(BrowserSession.token_id)) is not None


def may_issue_links(issuer_id: SQLColumnExpression[UUID | None]) -> ColumnElement[bool]:
    """Whether the issuer of a link is the operator, or is still an admin."""
    admins = valid().filter_by(role=Role.ADMIN).with_only_columns(Token.id)
    return or_(issuer_id.is_(None), issuer_id.in_(admins))


def valid() -> Select[Token]:
    """The tokens and memberships that have neither expired nor been revoked."""
    unexpired = or_(Token.expires_at.is_(None), Token.expires_at > func.now())
    return select(Token).where(Token.revoked_at.is_(None), unexpired)


_BY_SECRET = valid().filter_by(secret_sha256=bindparam("sha256"))  # Built once: 0.5 ms a request.
