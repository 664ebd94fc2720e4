"""Responses that are made from the archive's records."""

from typing import Any

from marshmallow import Schema, fields, validate

from nbar.archive.campaigns.stored_results import described_files
from nbar.archive.models import Role, Status
from nbar.archive.search.line_visits import DIFFERENCES
from nbar.i18n.language import ENGLISH
from nbar.model.fields import LINE_FIELDS, VISIT_FIELDS
from nbar_api.schemas.arguments import about
from nbar_api.schemas.results import File, Summary, described


def _maybe(kind: Any, **options: Any) -> Any:
    return kind(allow_none=True, dump_default=None, **options)


def _next() -> Any:
    return _maybe(fields.String, **about("Path of the next page"))


class Cause(Schema):
    file = _maybe(fields.String)
    row = _maybe(fields.Integer, **about("As a spreadsheet counts; in JSON, the place in the list"))
    column = _maybe(fields.String, **about("Or the setting, field or parameter"))
    value = _maybe(fields.String)
    cause = fields.String(required=True)


class Problem(Schema):
    type = fields.String(required=True)
    title = fields.String(required=True)
    status = fields.Integer(required=True)
    detail = fields.String(required=True)
    request_id = fields.String(required=True)
    errors = fields.List(fields.Nested(Cause), **about("With 422: the first 100 problems"))
    error_count = fields.Integer()


class _State(Schema):
    name = fields.String(required=True)
    status = fields.String(
        attribute="job.status", required=True, validate=validate.OneOf([s.value for s in Status])
    )
    error = _maybe(fields.String, attribute="job.error", **about("Why it failed"))
    epoch_count = fields.Integer(required=True)
    summary = fields.Nested(
        Summary, attribute="summary.figures", allow_none=True, dump_default=None
    )


class RevisionInBrief(_State):
    revision = fields.Integer(attribute="number", required=True)
    author = fields.String()
    reason = _maybe(fields.String)
    created_at = fields.DateTime()
    finished_at = _maybe(fields.DateTime, attribute="job.finished_at")
    published_at = _maybe(fields.DateTime, attribute="publication.published_at")


class StoredEdit(Schema):
    epoch = fields.Integer(required=True)
    column = fields.String(required=True)
    value = fields.Raw(allow_none=True)
    was = fields.Raw(allow_none=True, **about("What the file has"))
    reason = fields.String()
    revision = fields.Integer(**about("The revision that made it. Other teams see only this one"))


class ObservedEpochs(Schema):
    epochs = fields.List(fields.Dict(), required=True, **about("In our columns and units"))
    next = _next()


class UnpairedSights(Schema):
    unpaired = fields.List(fields.Dict(), required=True)
    next = _next()


class Revision(RevisionInBrief):
    """Dumps the Disclosure of a revision."""

    id = fields.UUID(attribute="campaign_id", required=True, **about("Of the campaign"))
    settings = fields.Dict()
    software_version = _maybe(fields.String, attribute="summary.software_version")
    method_version = _maybe(fields.String, attribute="summary.method_version")
    files = fields.List(fields.Nested(File))
    warnings = fields.List(fields.String())
    edits = fields.List(fields.Nested(StoredEdit), **about("Cells that differ from the files"))

    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        match attr:
            case "files":
                return described_files(obj.revision)
            case "settings":
                return obj.settings()
            case "edits":
                return obj.edits()
            case "warnings":
                return map(ENGLISH.show, obj.warnings())
        return super().get_attribute(obj.revision, attr, default)


class CampaignInBrief(_State):
    """A campaign is shown by its latest revision."""

    id = fields.UUID(attribute="campaign_id", required=True)
    team = fields.String(attribute="campaign.team.name")
    revision = fields.Integer(attribute="number", required=True)
    created_at = fields.DateTime(attribute="campaign.created_at")
    withdrawn_at = _maybe(fields.DateTime, attribute="campaign.withdrawn_at")


class Campaign(CampaignInBrief):
    """Dumps the list of a campaign's revisions, latest first."""

    revisions = fields.List(fields.Nested(RevisionInBrief))

    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        return obj if attr == "revisions" else super().get_attribute(obj[0], attr, default)


class CampaignPage(Schema):
    campaigns = fields.List(fields.Nested(CampaignInBrief), required=True)
    next = _next()


_OF_EVERY_VISIT = [f for f in VISIT_FIELDS if f.name.endswith(("_time", "_m", "_m_u", "flags"))]
VisitInHistory = Schema.from_dict(
    {
        **described(_OF_EVERY_VISIT),
        "differs_in": fields.List(
            fields.String(validate=validate.OneOf(DIFFERENCES)),
            **about("What is not as in the first visit of the whole history"),
        ),
    },
    name="VisitInHistory",
)
LineEntry = Schema.from_dict(
    {
        "campaign": fields.UUID(),
        "revision": fields.Integer(),
        "name": fields.String(),
        "team": fields.String(),
        **described(field for field in LINE_FIELDS if field.compared or field.dtype.is_temporal()),
        "visits": fields.List(fields.Nested(VisitInHistory)),
    },
    name="LineEntry",
)


class LineHistory(Schema):
    history = fields.List(fields.Nested(LineEntry), required=True)


class Token(Schema):
    id = fields.UUID(required=True)
    team = fields.String(attribute="team.name")
    name = fields.String(required=True)
    role = fields.String(required=True, validate=validate.OneOf([role.value for role in Role]))
    state = fields.String(validate=validate.OneOf(["active", "expired", "revoked"]))
    created_at = fields.DateTime()
    expires_at = _maybe(fields.DateTime)
    revoked_at = _maybe(fields.DateTime)


class IssuedToken(Token):
    token = fields.String(**about("The secret. It is shown only now"))


class TokenList(Schema):
    tokens = fields.List(fields.Nested(Token), required=True)


class Event(Schema):
    id = fields.Integer()
    time = fields.DateTime()
    team = fields.String(attribute="team.name")
    actor = fields.String(attribute="actor_name")
    actor_kind = fields.String(validate=validate.OneOf(["person", "token", "operator", "webhook"]))
    token_id = _maybe(fields.UUID)
    action = fields.String()
    details = fields.Dict()
    request_id = _maybe(fields.String)


class EventPage(Schema):
    events = fields.List(fields.Nested(Event), required=True)
    next = _next()


class Webhook(Schema):
    id = fields.UUID(required=True)
    url = fields.String(required=True)
    events = fields.List(fields.String())
    created_at = fields.DateTime()


class AddedWebhook(Webhook):
    secret = fields.String(required=True, **about("Signs the deliveries. It is shown only now"))


class WebhookList(Schema):
    webhooks = fields.List(fields.Nested(Webhook), required=True)


class Delivery(Schema):
    id = fields.UUID()
    status = fields.String(validate=validate.OneOf(["pending", "delivered", "failed", "cancelled"]))
    body = fields.String()
    created_at = fields.DateTime()
    due_at = _maybe(fields.DateTime)
    attempts = fields.List(fields.Dict(), **about("Each with time, http_status and error"))


class DeliveryPage(Schema):
    deliveries = fields.List(fields.Nested(Delivery), required=True)
    next = _next()


class Instrument(Schema):
    name = fields.String()
    models = fields.String()
    wavelength_nm = fields.Float()
    reference_N = fields.Float()
    source = fields.String()


class InstrumentList(Schema):
    instruments = fields.List(fields.Nested(Instrument), required=True)


class Health(Schema):
    status = fields.String(
        required=True, validate=validate.OneOf(["ok", "degraded", "unavailable"])
    )
    database = fields.String(validate=validate.OneOf(["up", "down"]))
    broker = fields.String(validate=validate.OneOf(["up", "down"]))
