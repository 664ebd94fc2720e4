"""The append-only record of who changed what."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive import paging
from nbar.archive.models import AuditEvent, Campaign, Revision, Role, Series, Team, Token
from nbar.archive.models.access import OPERATOR
from nbar.runtime import logs

_CAMPAIGN = AuditEvent.details["campaign"].as_string()


def record(
    session: Session, actor: Token | None, team_id: int, action: str, **details: object
) -> None:
    """`actor` is None for the operator, who needs no token."""
    session.add(
        AuditEvent(
            team_id=team_id,
            token_id=actor and actor.id,
            actor=actor.name if actor else OPERATOR,
            action=action,
            details={k: v if isinstance(v, int | None) else str(v) for k, v in details.items()},
            request_id=logs.request_id.get(),
        )
    )


def events(
    session: Session,
    reader: Token,
    limit: int,
    cursor: int | None = None,
    team: str | None = None,
    campaign: UUID | None = None,
) -> tuple[Sequence[AuditEvent], int | None]:
    """A page of the events that `reader` may see, newest first; and the next cursor."""
    query = select(AuditEvent)
    if reader.role != Role.ARCHIVIST:
        query = query.filter_by(team_id=reader.team_id)
    if team is not None:
        query = query.filter_by(team_id=select(Team.id).filter_by(name=team).scalar_subquery())
    if campaign is not None:
        query = query.where(str(campaign) == _CAMPAIGN)
    return paging.page(session, query, AuditEvent.id, limit, cursor)


def names(session: Session, among: Sequence[AuditEvent]) -> dict[str, str]:
    """The latest name of each campaign and series that these events speak of, by its id."""

    def ids(of: str) -> set[UUID]:
        return {UUID(event.details[of]) for event in among if of in event.details}

    campaigns = select(Revision.campaign_id, Revision.name).order_by(Revision.number)
    queries = (
        campaigns.where(Revision.campaign_id.in_(ids("campaign"))),
        select(Series.id, Series.name).where(Series.id.in_(ids("series"))),
    )
    return {str(key): name for query in queries for key, name in session.execute(query)}


def withdrawal(session: Session, campaign: Campaign) -> AuditEvent | None:
    """Who withdrew the campaign, and when; None if it is not withdrawn."""
    if campaign.withdrawn_at is None:
        return None
    return session.scalar(
        select(AuditEvent)
        .filter_by(team_id=campaign.team_id, action="campaign.withdrawn")
        .where(str(campaign.id) == _CAMPAIGN)
        .order_by(AuditEvent.id.desc())
        .limit(1)
    )
