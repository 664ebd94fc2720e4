"""Arguments and responses of the routes for publications and public records."""

from typing import Any

from marshmallow import Schema, ValidationError, fields, validate, validates_schema

from nbar.archive.records.licences import LICENCES
from nbar.i18n.language import Phrase
from nbar.model.text import text_field
from nbar.output.formats import REPORTS
from nbar_api.schemas.arguments import Export, Results, Withdrawal, about
from nbar_api.schemas.results import File, Summary

_MOST_CREATORS = 100
_DOI = r"^10\.[0-9]{4,9}/[-._;()/:A-Za-z0-9]{1,200}$(?!\n)"
_OF_AN_OPEN_RECORD = ("licence", "creators", "doi")


class Publishing(Withdrawal):
    public = fields.Boolean(
        **about("true opens a public record, and false withdraws it. Default: no change")
    )
    licence = fields.String(validate=validate.OneOf(list(LICENCES)))
    creators = fields.List(
        text_field(),
        validate=validate.Length(max=_MOST_CREATORS),
        **about("Names to cite, each as Family, Given. With none, the team is cited"),
    )
    doi = fields.String(
        allow_none=True,
        validate=validate.Regexp(_DOI, error="must be a DOI such as 10.1234/abcd"),
        **about("The DOI that you register for the record"),
    )

    @validates_schema
    def _check_members(self, values: dict[str, Any], **_: Any) -> None:
        public = values.get("public")
        if public and "licence" not in values:
            raise ValidationError(
                Phrase("a public record needs one of {licences}", licences=", ".join(LICENCES)),
                "licence",
            )
        for name in _OF_AN_OPEN_RECORD:
            if name in values and not public:
                raise ValidationError('this goes only with "public": true', name)
        if "reason" in values and public is not False:
            raise ValidationError('this goes only with "public": false', "reason")


class RecordResults(Results):
    class Meta:
        exclude = ("revision", "after")

    format = fields.String(validate=validate.OneOf(list(REPORTS)), load_default="json")


class RecordExport(Export):
    class Meta:
        exclude = ("revision",)


class RecordWithdrawal(Withdrawal):
    """The form on a campaign's page."""

    public = fields.Boolean()
    readers = fields.String(validate=validate.OneOf(["own", "teams"]))


class CampaignWithdrawal(Schema):
    withdrawn_at = fields.DateTime(attribute="event.time", required=True)
    withdrawn_by = fields.String(attribute="event.actor_name", required=True)
    reason = fields.String(allow_none=True, dump_default=None)


class PublicRecord(Schema):
    url = fields.String(attribute="citation.url", required=True, **about("Of its page"))
    title = fields.String(attribute="citation.title")
    creators = fields.List(fields.String(), attribute="citation.creators")
    publisher = fields.String(attribute="citation.publisher")
    published_at = fields.DateTime(attribute="record.published_at")
    licence = fields.String(attribute="record.licence")
    doi = fields.String(attribute="record.doi", allow_none=True)
    citation = fields.String(attribute="citation.text")
    bibtex = fields.String(attribute="citation.bibtex")
    summary = fields.Nested(Summary, attribute="record.revision.summary.figures")
    files = fields.List(fields.Nested(File))
