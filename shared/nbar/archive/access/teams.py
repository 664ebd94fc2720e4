"""Changes to a team as a whole."""

from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.errors import ConflictError
from nbar.archive.models import Team, Token
from nbar.i18n.language import translatable
from nbar.model.text import checked_text


def rename(session: Session, admin: Token, name: str) -> None:
    team = session.get_one(Team, admin.team_id, with_for_update={"key_share": True})
    was, team.name = team.name, checked_text(name, "name")
    try:
        session.flush()
    except IntegrityError:
        raise ConflictError(translatable("Another team has this name. Choose another.")) from None
    if team.name != was:
        audit.record(session, admin, team.id, "team.renamed", was=was, name=team.name)
