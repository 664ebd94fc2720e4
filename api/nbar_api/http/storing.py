"""Storing a campaign or a revision and queueing it, for the API and the pages alike."""

from uuid import UUID

from flask import Response, jsonify

from nbar.archive.campaigns import lookup, uploads
from nbar.archive.campaigns.submission import Upload
from nbar.archive.equipment.uses import read_with_register
from nbar.archive.models import Revision
from nbar.model.campaign import ParsedCampaign
from nbar_api.context import services, transaction
from nbar_api.http import capacity, waiting
from nbar_api.http.access import caller, shown
from nbar_api.schemas import responses

_REVISION = responses.Revision()


def store(upload: Upload, campaign_id: UUID | None = None) -> Revision:
    """A new revision of the campaign; without one, a new campaign."""
    if campaign_id is not None:
        with transaction() as session:
            epochs = lookup.own_revision(session, caller(), campaign_id).epoch_count
        capacity.reserve(epochs)
    with transaction() as session:
        if campaign_id is None:
            made = uploads.create(session, caller(), upload)
        else:
            made = uploads.revise(session, caller(), campaign_id, upload)
    capacity.release()
    services().job_queue.enqueue(made.id, made.job.queue)  # Only now can a worker find it.
    return made


def read_only(upload: Upload) -> ParsedCampaign:
    """How the upload would be understood, with the team's register of equipment."""
    with transaction() as session:
        return read_with_register(session, caller().team_id, upload.sources, upload.settings)[1]


def described(revision: Revision) -> Response:
    """The revision as JSON; once it is computed, if the request prefers to wait for that."""
    revision = waiting.awaited(revision)
    with transaction() as session:
        return jsonify(_REVISION.dump(shown(session, revision)))
