"""Public records. They need no token, so `downloads` gives them without what is private."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from flask import Response, url_for

from nbar.archive.campaigns import stored_results
from nbar.archive.errors import NotFoundError, WithdrawnError
from nbar.archive.models import Record
from nbar.archive.records import datacite, states
from nbar.archive.records.citation import Citation
from nbar.i18n.language import Phrase
from nbar.output.exports.network import ExportOptions
from nbar_api import openapi
from nbar_api.context import services, transaction
from nbar_api.http import downloads, problems
from nbar_api.http.access import ANYONE, allow
from nbar_api.http.routing import PREFIX, Blueprint
from nbar_api.schemas import records

blueprint = Blueprint("records", __name__, url_prefix=f"{PREFIX}/records")

_RECORD = "/<uuid:campaign_id>/<int:number>"
_BIBTEX = "application/x-bibtex"
_FAILURES = problems.documented(410, 422, 429, 503)


@dataclass(frozen=True)
class Found:
    record: Record
    citation: Citation
    files: list[dict[str, Any]]
    withdrawal: states.Withdrawal | None


def find(campaign_id: UUID, number: int) -> Found:
    """A record, open or withdrawn. This counts the request against its address."""
    config = services().config
    if not config.public_records:
        raise NotFoundError(states.NO_RECORD)
    services().rate_limit.count_anonymous(config.public_rate_limit_per_min)
    url = url_for("pages.records.show", campaign_id=campaign_id, number=number, _external=True)
    with transaction() as session:
        record = states.find(session, campaign_id, number)
        files = stored_results.described_files(record.revision)
        return Found(record, Citation.of(record, url), files, states.withdrawal_of(record))


def _open(campaign_id: UUID, number: int) -> Found:
    found = find(campaign_id, number)
    if found.withdrawal:
        reason = found.withdrawal.reason or Phrase("no reason was given")
        raise WithdrawnError(Phrase("the record is withdrawn: {reason}", reason=reason))
    return found


@blueprint.route(_RECORD)
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.response(200, records.PublicRecord)
def record(campaign_id: UUID, number: int) -> Any:
    """A public record's citation, licence, summary and files"""
    return _open(campaign_id, number)


@blueprint.route(f"{_RECORD}/results")
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.doc(**openapi.REPORT)
@blueprint.arguments(records.RecordResults, location="query")
def results(query: dict[str, Any], campaign_id: UUID, number: int) -> Response:
    """A public record's results, with all of its epochs"""
    revision = _open(campaign_id, number).record.revision
    return downloads.report(
        revision, query["format"], query["lang"], angles=query.get("angles"), layout=query["layout"]
    )


@blueprint.route(f"{_RECORD}/exports/<format>")
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.doc(**openapi.EXPORT)
@blueprint.arguments(records.RecordExport, location="query")
def export(query: dict[str, Any], campaign_id: UUID, number: int, format: str) -> Response:
    """A public record as input for an adjustment program"""
    revision = _open(campaign_id, number).record.revision
    return downloads.export([revision], format, ExportOptions(**query))


@blueprint.route(f"{_RECORD}/files/<int:file_number>")
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.doc(**openapi.files("application/octet-stream"))
def original(campaign_id: UUID, number: int, file_number: int) -> Response:
    """An original file of a public record, byte for byte"""
    return downloads.original_of(_open(campaign_id, number).record.revision, file_number)


@blueprint.route(f"{_RECORD}/citation.bib")
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.doc(**openapi.files(_BIBTEX))
def bibtex(campaign_id: UUID, number: int) -> Response:
    """A public record's citation as BibTeX"""
    citation = _open(campaign_id, number).citation
    response = Response(citation.bibtex, content_type=f"{_BIBTEX}; charset=utf-8")
    return downloads.named(response, f"{citation.key}.bib")


@blueprint.route(f"{_RECORD}/datacite.xml")
@allow(ANYONE)
@blueprint.doc(**_FAILURES)
@blueprint.doc(**openapi.files(datacite.MEDIA_TYPE))
def metadata(campaign_id: UUID, number: int) -> Response:
    """A public record's DataCite metadata"""
    found = _open(campaign_id, number)
    with transaction() as session:
        content = datacite.write(session, found.record, found.citation)
    response = Response(content, mimetype=datacite.MEDIA_TYPE)
    return downloads.named(response, f"{found.citation.key}-datacite.xml")
