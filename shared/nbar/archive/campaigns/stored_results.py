"""A stored revision, in the forms that the method, the reports and the exports take."""

from collections.abc import Collection
from datetime import UTC
from typing import Any

import polars as pl
from sqlalchemy import select
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import unpaired
from nbar.archive.errors import ConflictError, NotReadyError
from nbar.archive.models import EPOCHS, LINES, PROFILES, RESULTS, VISITS, Revision, Status, Summary
from nbar.i18n.language import Notice, Phrase
from nbar.model.campaign import CampaignResults, Origin, ParsedCampaign
from nbar.model.fields import EPOCH_FIELDS
from nbar.model.settings import Settings
from nbar.model.stations import Station
from nbar.model.terrain import PROFILE_SCHEMA

NO_EPOCHS = range(0)

_REPEATED = [field.name for field in EPOCH_FIELDS if field.from_input]


def every_epoch(revision: Revision) -> range:
    return range(1, revision.epoch_count + 1)


def require_done(revision: Revision) -> Summary:
    if revision.job.status == Status.FAILED:
        raise ConflictError(
            Phrase(
                "revision {number} failed: {error}",
                number=revision.number,
                error=revision.job.error,
            )
        )
    if revision.summary is None:
        raise NotReadyError(
            Phrase(
                "revision {number} is {status}; ask again shortly",
                number=revision.number,
                status=revision.job.status,
            )
        )
    return revision.summary


def load_input(
    session: Session, revision_id: int, settings: Settings | None = None
) -> ParsedCampaign:
    """What the method needs to compute the revision; by default with the revision's settings."""
    needed = select(Revision.epoch_count, Revision.settings, Revision.stations, Revision.equipment)
    stored = session.execute(needed.filter_by(id=revision_id)).one()
    return ParsedCampaign(
        bulk_copy.read(session, EPOCHS, revision_id, range(1, stored.epoch_count + 1)),
        settings or Settings.from_stored(stored.settings),
        [Station(**station) for station in stored.stations],
        _terrain(session, revision_id),
        equipment=stored.equipment or [],
    )


def load(
    session: Session, revision: Revision, epochs: range, columns: Collection[str] | None = None
) -> CampaignResults:
    """With only these `epochs`, and of them only these `columns` if given."""
    summary = require_done(revision)
    origin = Origin(
        name=revision.name,
        files=described_files(revision),
        software_version=summary.software_version,
        method_version=summary.method_version,
        campaign=str(revision.campaign_id),
        revision=revision.number,
        team=revision.campaign.team.name,
        author=revision.author,
        reason=revision.reason,
        created_at=revision.created_at.astimezone(UTC),
    )
    observed = bulk_copy.read(
        session, EPOCHS, revision.id, epochs, columns and [*columns, *_REPEATED]
    )
    return CampaignResults(
        epochs=epoch_results(session, revision.id, epochs, columns, observed),
        lines=bulk_copy.read(session, LINES, revision.id, range(1, summary.figures["lines"] + 1)),
        visits=bulk_copy.read(session, VISITS, revision.id),
        summary=summary.figures,
        settings=summary.settings,
        origin=origin,
        warnings=all_warnings(revision),
        stations=[Station(**station) for station in revision.stations],
        terrain=_terrain(session, revision.id),
        sights=unpaired.account(revision.sights),
        loops=summary.loops or [],
        known_heights=summary.known_heights or [],
        adjusted_heights=summary.adjusted_heights or [],
        observed=observed,
        equipment=revision.equipment or [],
        input_angles=revision.input_angles or "deg",
    )


def epoch_results(
    session: Session,
    revision_id: int,
    epochs: range,
    columns: Collection[str] | None = None,
    observed: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """`observed` is the input of these epochs, if the caller has read it already."""
    if observed is None:
        observed = bulk_copy.read(session, EPOCHS, revision_id, epochs, _REPEATED)
    computed = bulk_copy.read(session, RESULTS, revision_id, epochs, columns)
    found = computed.to_dict() | observed[_REPEATED].to_dict()
    return pl.DataFrame([found[field.name] for field in EPOCH_FIELDS if field.name in found])


def all_warnings(revision: Revision) -> list[Notice]:
    """Those of the computation, once it is done, and those of the reading of the files."""
    of_the_computation = revision.summary and revision.summary.warnings
    return [*(of_the_computation or ()), *revision.warnings]


def described_files(revision: Revision) -> list[dict[str, Any]]:
    return [
        {
            "number": f.number,
            "role": f.role,
            "name": f.name,
            "size_bytes": f.original.size_bytes,
            "sha256": f.sha256,
        }
        for f in revision.files
    ]


def _terrain(session: Session, revision_id: int) -> pl.DataFrame:
    return bulk_copy.read(session, PROFILES, revision_id)[list(PROFILE_SCHEMA)]
