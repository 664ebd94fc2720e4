"""Saving, finding and deleting a team's profiles."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from nbar.archive.access import audit
from nbar.archive.errors import NotFoundError
from nbar.archive.models import Token, UploadProfile
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.intake.headers.meanings import ColumnMapping
from nbar.intake.headers.words import squash
from nbar.model.settings.validation import read_settings
from nbar.model.text import checked_text

MOST = 200  # of one team


def of_team(session: Session, team_id: int) -> Sequence[UploadProfile]:
    query = select(UploadProfile).filter_by(team_id=team_id).order_by(UploadProfile.name)
    return session.scalars(query).all()


def find(session: Session, team_id: int, name: str) -> UploadProfile:
    profile = session.get(UploadProfile, (team_id, checked_text(name, "profile")))
    if profile is None:
        raise NotFoundError("the team has no such profile")
    return profile


def save(
    session: Session,
    author: Token,
    name: str,
    settings: Mapping[str, Any],
    headers: Iterable[str] | None = None,
) -> UploadProfile:
    """Replaces a profile of that name. Without `headers`, it takes those that `columns` maps."""
    name = checked_text(name, "profile")
    if "/" in name or not name.strip("."):
        cause = "a profile's name is part of an address, so it cannot hold / or be only dots"
        raise refusal(cause, column="profile", value=name)
    checked = read_settings(settings)
    ColumnMapping(checked.columns)  # It refuses a name that is no column.
    names = {profile.name for profile in of_team(session, author.team_id)}
    if len(names | {name}) > MOST:
        cause = Phrase("a team may have at most {most} profiles; delete one", most=MOST)
        raise refusal(cause, column="profile")
    stated = [key for key, value in settings.items() if value not in (None, "")]
    values = {
        "settings": {key: getattr(checked, key) for key in stated},
        "headers": list(dict.fromkeys(checked.columns if headers is None else headers)),
        "author": author.name,
        "saved_at": func.now(),
    }
    row = insert(UploadProfile).values(team_id=author.team_id, name=name, **values)
    row = row.on_conflict_do_update(index_elements=["team_id", "name"], set_=values)
    audit.record(session, author, author.team_id, "profile.saved", profile=name)
    return session.scalars(
        row.returning(UploadProfile), execution_options={"populate_existing": True}
    ).one()


def delete(session: Session, author: Token, name: str) -> None:
    profile = find(session, author.team_id, name)
    session.delete(profile)
    audit.record(session, author, author.team_id, "profile.deleted", profile=profile.name)


def matching(profiles: Iterable[UploadProfile], headers: Iterable[str]) -> list[UploadProfile]:
    """Those whose headers are all among `headers`; the one that has the most comes first."""
    present = set(map(squash, headers))
    found = [p for p in profiles if p.headers and present.issuperset(map(squash, p.headers))]
    return sorted(found, key=lambda profile: -len(profile.headers))
