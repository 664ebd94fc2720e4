"""New campaigns and new revisions: read and validated first, then stored in one transaction."""

from dataclasses import asdict, replace
from pathlib import PurePath
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive import bulk_copy
from nbar.archive.access import audit
from nbar.archive.campaigns import digests, idempotency, lookup, originals, revising, unpaired
from nbar.archive.campaigns.submission import Upload
from nbar.archive.equipment.uses import read_with_register
from nbar.archive.errors import ConflictError
from nbar.archive.jobs.queue import queue_for
from nbar.archive.models import (
    EPOCHS,
    PROFILES,
    Campaign,
    Job,
    Revision,
    RevisionFile,
    Token,
)
from nbar.archive.search import listings
from nbar.i18n.language import Phrase
from nbar.intake import typed_cells
from nbar.model.campaign import ParsedCampaign
from nbar.model.epochs import time_span
from nbar.model.settings.validation import read_settings
from nbar.model.sources import Source
from nbar.model.text import checked_text
from nbar.runtime import logs
from nbar.version import VERSION


def create(session: Session, author: Token, upload: Upload) -> Revision:
    sources = upload.sources
    if upload.new_rows:
        typed = typed_cells.as_document(upload.new_rows, read_settings(upload.settings))
        sources = [Source("typed-1.json", typed), *sources]
    sources, read = read_with_register(session, author.team_id, sources, upload.settings)
    name = upload.name or read.name or PurePath(sources[0].name).stem.strip() or "campaign"
    name = checked_text(name, "name")
    if earlier := idempotency.earlier(session, author, upload, None):
        return earlier
    campaign = Campaign(team_id=author.team_id)
    new = Revision(campaign=campaign, number=1, name=name, exclusions=[], edits=None)
    revision = _store(session, author, new, sources, read)
    idempotency.remember(session, author, upload, None, revision_id=revision.id)
    return revision


def revise(session: Session, author: Token, campaign_id: UUID, upload: Upload) -> Revision:
    reason = checked_text(upload.reason or "", "reason", limits.NOTE_CHARACTERS)
    if earlier := idempotency.earlier(session, author, upload, campaign_id):
        return earlier
    base = lookup.own_revision(session, author, campaign_id)
    if upload.base_revision not in (None, base.number):
        raise ConflictError(
            Phrase(
                "the latest revision is {number}, and not {base_revision}; look at it, then try "
                "again",
                number=base.number,
                base_revision=upload.base_revision,
            )
        )
    sources, read, amendments = revising.next_input(session, base, replace(upload, reason=reason))

    lookup.lock(session, base.campaign)
    if base.campaign.withdrawn_at:
        raise ConflictError("the campaign is withdrawn; reinstate it first")
    latest = session.scalar(select(func.max(Revision.number)).filter_by(campaign_id=campaign_id))
    if latest != base.number:
        raise ConflictError("somebody else made a revision meanwhile; look at it, then try again")
    new = Revision(
        campaign=base.campaign,
        number=base.number + 1,
        name=checked_text(upload.name or base.name, "name"),
        reason=reason,
        exclusions=amendments.exclusions,
        edits=amendments.edits or None,
    )
    revision = _store(session, author, new, sources, read)
    idempotency.remember(session, author, upload, campaign_id, revision_id=revision.id)
    return revision


def _store(
    session: Session, author: Token, revision: Revision, sources: list[Source], read: ParsedCampaign
) -> Revision:
    originals.store(session, sources)
    revision.token_id, revision.author = author.id, author.name
    revision.request_id, revision.software_version = logs.request_id.get(), VERSION
    revision.settings = read.settings.as_dict()
    revision.input_angles, revision.epoch_count = read.input_angles, read.epochs.height
    revision.first_time, revision.last_time = time_span(read.epochs)
    revision.warnings = read.warnings
    revision.sights, revision.more_unpaired = unpaired.split(read.sights)
    revision.equipment = read.equipment or None
    revision.stations = [asdict(station) for station in read.stations]
    revision.search_terms = listings.terms_of(revision.name, read)
    revision.used_settings = read.used_settings
    revision.job = Job(queue=queue_for(read.epochs.height))
    revision.summary = revision.publication = None
    revision.files = [
        RevisionFile(number=number, role=source.role, name=source.name, sha256=source.sha256)
        for number, source in enumerate(sources, 1)
    ]
    session.add(revision)
    session.flush()

    tables = bulk_copy.filled(
        {EPOCHS: read.epochs, PROFILES: read.terrain.with_row_index("point", 1)}
    )
    bulk_copy.write(session, revision.id, tables)
    session.add(digests.of_input(revision, tables))
    action = "campaign.created" if revision.number == 1 else "revision.created"
    place = {"campaign": revision.campaign_id, "revision": revision.number}
    audit.record(session, author, author.team_id, action, **place, reason=revision.reason)
    listings.refresh(session, revision.campaign)
    return revision
