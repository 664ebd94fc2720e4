"""Setting, reading and removing a team's logo."""

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.models import TeamLogo, Token


def of_team(session: Session, team_id: int) -> bytes | None:
    return session.scalar(select(TeamLogo.png).filter_by(team_id=team_id))


def save(session: Session, admin: Token, png: bytes) -> None:
    row = insert(TeamLogo).values(team_id=admin.team_id, png=png)
    session.execute(row.on_conflict_do_update(index_elements=["team_id"], set_={"png": png}))
    audit.record(session, admin, admin.team_id, "logo.saved")


def remove(session: Session, admin: Token) -> None:
    removal = delete(TeamLogo).filter_by(team_id=admin.team_id).returning(TeamLogo.team_id)
    if session.scalar(removal):
        audit.record(session, admin, admin.team_id, "logo.removed")
