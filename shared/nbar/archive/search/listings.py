"""Keeping the search index in step with a campaign."""

import re
import unicodedata
from typing import Any

from sqlalchemy import (
    Select,
    bindparam,
    case,
    delete,
    func,
    insert,
    literal,
    select,
    union_all,
    update,
)
from sqlalchemy.orm import Session

from nbar.archive.models import Campaign, Listing, Publication, Revision, Summary
from nbar.archive.search import places
from nbar.model.campaign import CampaignResults, ParsedCampaign

_LONGEST_PREFIX = 24
_STATIONS_IN_TEXT = 1000


def terms_of(name: str, campaign: ParsedCampaign) -> list[str]:
    """Each station and line, and each beginning of a word in the names and the title block."""
    settings = campaign.settings
    title = filter(None, (name, settings.client, settings.project, settings.observers))
    lines = campaign.epochs.select("from", "to").unique(maintain_order=True).rows()
    stations = list(dict.fromkeys(station for line in lines for station in line))
    words = set(word_terms(" ".join([*title, *stations[:_STATIONS_IN_TEXT]])))
    prefixes = {word[:length] for word in words for length in range(3, len(word) + 1)}
    return sorted({*prefixes, *map(station_term, stations), *(line_term(*line) for line in lines)})


def word_terms(text: str) -> list[str]:
    return [f"w:{word[:_LONGEST_PREFIX]}" for word in re.findall(r"[^\W_]+", _folded(text))]


def station_term(name: str) -> str:
    return f"s:{_folded(name)}"


def stations_in(terms: list[str]) -> list[str]:
    """Their names, in lower case."""
    return [term.removeprefix("s:") for term in terms if term.startswith("s:")]


def line_term(one: str, other: str) -> str:
    return "l:" + "\x1f".join(sorted((_folded(one), _folded(other))))


def refresh(session: Session, campaign: Campaign) -> None:
    """The caller holds the campaign's lock."""
    session.flush()
    session.connection().execute(_CLEAR, {"at": campaign.position})
    session.connection().execute(_FILL, {"id": campaign.id})
    places.fill(session, campaign.position)


def add_results(session: Session, position: int, revision_id: int, found: CampaignResults) -> None:
    """Index the results of a revision that is listed. The caller holds the campaign's lock."""
    session.connection().execute(_SET_M_N, {"id": revision_id, "found": found.summary["m_N"]})
    if any(station.located for station in found.stations):
        places.fill(session, position)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().lower()


def _latest(*, public: bool) -> Select[*tuple[Any, ...]]:
    observed = func.tstzrange(Revision.first_time, Revision.last_time, "[]")
    query = (
        select(
            Campaign.position,
            literal(public),
            Revision.id,
            Campaign.team_id,
            Campaign.withdrawn_at.is_not(None),
            Revision.search_terms,
            case((Revision.first_time.is_not(None), observed)),
            Summary.figures["m_N"].as_float(),
        )
        .select_from(Revision)
        .join(Campaign)
        .outerjoin(Summary)
        .where(Campaign.id == bindparam("id"))
        .order_by(Revision.number.desc())
        .limit(1)
    )
    if public:
        return query.join(Publication, Publication.revision_id == Revision.id).where(
            Campaign.withdrawn_at.is_(None)
        )
    return query


_CLEAR = delete(Listing).filter_by(position=bindparam("at"))
_FILL = insert(Listing).from_select(
    ["position", "public", "revision_id", "team_id", "withdrawn", "terms", "observed", "m_N"],
    union_all(_latest(public=False), _latest(public=True)),
)
_SET_M_N = update(Listing).filter_by(revision_id=bindparam("id")).values(m_N=bindparam("found"))
