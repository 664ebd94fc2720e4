"""Search over the campaigns that a token may see, and the history of one line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any

from sqlalchemy import ColumnElement, and_, exists, false, func, or_, select, tuple_, union_all
from sqlalchemy.orm import Session

from nbar.archive.models import LINES, PROFILES, Listing, Revision, Role, Summary, Team, Token
from nbar.archive.search import line_visits, listings, places
from nbar.errors import refusal
from nbar.model.columns import LINE_SEPARATORS

MOST_HISTORY = 10_000
DEFAULT_RADIUS_KM = 10.0


@dataclass(frozen=True)
class Query:
    q: str = ""
    team: str | None = None
    station: str | None = None
    line: str | None = None
    near: str | None = None  # latitude and longitude, in degrees
    radius_km: float | None = None
    observed_from: date | None = None
    observed_to: date | None = None
    m_N_min: float | None = None
    m_N_max: float | None = None
    withdrawn: bool = False
    cursor: int | None = None
    limit: int = 50


def campaigns(
    session: Session, reader: Token, query: Query
) -> tuple[Sequence[Revision], int | None]:
    """A page of campaigns, newest first, each as its latest revision; and the next cursor."""
    conditions = _conditions(query) + _nearness(query)
    # One ordered scan for each audience lets an index end the search as soon as the page is full.
    pages = union_all(
        *(
            select(Listing.position, Listing.revision_id)
            .where(audience, *conditions)
            .order_by(Listing.position.desc())
            .limit(query.limit + 1)
            for audience in _audiences(reader)
        )
    ).subquery()
    found = session.scalars(
        select(Revision)
        .join(pages, pages.c.revision_id == Revision.id)
        .order_by(pages.c.position.desc())
        .limit(query.limit + 1)
    ).all()
    page = found[: query.limit]
    return page, page[-1].campaign.position if len(found) > query.limit else None


def with_corrected_distances(session: Session, revisions: Sequence[Revision]) -> set[int]:
    """The ids of those revisions in which at least one line has a corrected distance."""
    corrected = select(LINES).where(
        LINES.c.revision_id == Revision.id, LINES.c.corrected_distance_m.is_not(None)
    )
    among = Revision.id.in_([revision.id for revision in revisions])
    return set(session.scalars(select(Revision.id).where(among, corrected.exists())))


def line_history(session: Session, reader: Token, start: str, end: str) -> list[dict[str, Any]]:
    """The line and its visits in each campaign, oldest first, in the direction asked for."""
    ends = tuple_(LINES.c["from"], LINES.c["to"])
    rows = session.execute(
        select(
            Revision.campaign_id.label("campaign"),
            Revision.number.label("revision"),
            Revision.name,
            Team.name.label("team"),
            Summary.method_version,
            Summary.settings,
            LINES,
        )
        .select_from(LINES)
        .join(Listing, Listing.revision_id == LINES.c.revision_id)
        .join(Revision, Revision.id == Listing.revision_id)
        .join(Summary, Summary.revision_id == Listing.revision_id)
        .join(Team, Team.id == Listing.team_id)
        .where(ends.in_([(start, end), (end, start)]), ~Listing.withdrawn, or_(*_audiences(reader)))
        .order_by(LINES.c.first_time.desc().nulls_last(), Listing.position.desc())
        .limit(MOST_HISTORY)
    )
    history = [dict(row) for row in rows.mappings()][::-1]
    for entry in history:
        entry["flags"] = entry["flags"].split()
        if entry["from"] != start and entry["height_difference_m"] is not None:
            entry["height_difference_m"] *= -1
    line_visits.add_visits(session, history, start)
    return history


def has_terrain(session: Session, revision_id: int, start: str, end: str) -> bool:
    ends = tuple_(PROFILES.c["from"], PROFILES.c["to"]).in_([(start, end), (end, start)])
    return bool(session.scalar(select(exists().where(PROFILES.c.revision_id == revision_id, ends))))


def _audiences(reader: Token) -> list[ColumnElement[bool]]:
    if reader.role == Role.ARCHIVIST:
        return [~Listing.public]
    own = Listing.team_id == reader.team_id
    return [and_(~Listing.public, own), and_(Listing.public, ~own)]


def _conditions(query: Query) -> list[ColumnElement[bool]]:
    conditions = [Listing.withdrawn == query.withdrawn]
    terms = listings.word_terms(query.q)
    if query.q.strip() and not terms:
        conditions.append(false())
    if query.station:
        terms.append(listings.station_term(query.station))
    if query.line:
        terms.append(listings.line_term(*_stations_of(query.line)))
    if terms:
        conditions.append(Listing.terms.contains(terms))
    if query.team:
        conditions.append(
            Listing.team_id == select(Team.id).filter_by(name=query.team).scalar_subquery()
        )
    if query.observed_from or query.observed_to:
        first = datetime.combine(query.observed_from or date.min, time.min, UTC)
        last = datetime.combine(query.observed_to or date.max, time.max, UTC)
        conditions.append(
            Listing.observed.overlaps(func.tstzrange(first, last, "[]"))
            if first <= last
            else false()
        )
    if query.m_N_min is not None:
        conditions.append(Listing.m_N >= query.m_N_min)
    if query.m_N_max is not None:
        conditions.append(Listing.m_N <= query.m_N_max)
    if query.cursor is not None:
        conditions.append(Listing.position < query.cursor)
    return conditions


def _nearness(query: Query) -> list[ColumnElement[bool]]:
    if query.near:
        return [places.near(query.near, query.radius_km or DEFAULT_RADIUS_KM)]
    if query.radius_km:
        raise refusal("a radius needs a place; give `near` too", column="radius_km")
    return []


def _stations_of(line: str) -> list[str]:
    for separator in LINE_SEPARATORS:
        if len(stations := re.split(separator, line)) == 2:
            return stations
    raise refusal("write the line as A - B", column="line", value=line)
