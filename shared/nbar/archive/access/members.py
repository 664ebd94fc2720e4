"""The people of a team, as its admins and the operator manage them. The operator is None."""

from collections.abc import Sequence
from datetime import UTC, datetime
from uuid import UUID

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from nbar.archive.access import audit, credentials, tokens
from nbar.archive.errors import ConflictError, NotFoundError
from nbar.archive.models import Invitation, Person, ResetLink, Role, Token
from nbar.i18n.language import translatable

_NO_PERSON = translatable("This person is not in the team.")


def of_team(session: Session, team_id: int) -> Sequence[Token]:
    return session.scalars(_of_team(team_id).order_by(Token.name, Token.created_at)).all()


def find(session: Session, admin: Token, membership_id: UUID) -> Token:
    found = session.scalar(_of_team(admin.team_id).where(Token.id == membership_id))
    if found is None:
        raise NotFoundError(_NO_PERSON)
    return found


def find_account(session: Session, admin: Token, membership_id: UUID) -> Person:
    return session.get_one(Person, find(session, admin, membership_id).person_id)


def find_person(session: Session, user_name: str) -> Person:
    person = session.scalar(select(Person).filter_by(user_name=credentials.user_name(user_name)))
    if person is None:
        raise NotFoundError(f"nobody has the user name {user_name!r}")
    return person


def find_by_user_name(session: Session, team_id: int, user_name: str) -> Token:
    person = find_person(session, user_name)
    found = session.scalar(_of_team(team_id).where(Token.person_id == person.id))
    if found is None:
        raise NotFoundError(_NO_PERSON)
    return found


def set_role(session: Session, admin: Token, membership: Token, role: Role) -> None:
    """Any change ends the links that the person made, so that a promotion revives none."""
    _check_may_change(admin, membership)
    if membership.role != role:
        membership.role = role
        for links in (Invitation, ResetLink):
            session.execute(delete(links).filter_by(issuer_id=membership.id))
        _record(session, admin, membership, "person.role_changed")


def remove(session: Session, admin: Token | None, membership: Token) -> None:
    """This ends the person's sessions in the team, and the links that they made as its admin."""
    _check_may_change(admin, membership)
    membership.revoked_at = datetime.now(UTC)
    _record(session, admin, membership, "person.removed")


def _check_may_change(admin: Token | None, membership: Token) -> None:
    tokens.protect_archivist(admin, membership)
    if admin and admin.id == membership.id:
        raise ConflictError(
            translatable("You cannot remove yourself or change your own role. Ask another admin.")
        )


def _record(session: Session, admin: Token | None, membership: Token, action: str) -> None:
    audit.record(
        session, admin, membership.team_id, action, name=membership.name, role=membership.role
    )


def _of_team(team_id: int) -> Select[Token]:
    return tokens.valid().where(Token.team_id == team_id, Token.person_id.is_not(None))
