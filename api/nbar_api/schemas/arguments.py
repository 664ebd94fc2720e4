"""Query strings and JSON bodies."""

from typing import Any
from urllib.parse import urlsplit

from marshmallow import Schema, ValidationError, fields, post_load, validate

from nbar import limits
from nbar.archive.jobs.webhooks import ALARM_EVENTS, REVISION_EVENTS
from nbar.archive.models import Role
from nbar.archive.search.queries import Query
from nbar.i18n.language import LANGUAGES
from nbar.model.text import text_field
from nbar.output import formats
from nbar.output.exports.dynaml import REFERENCE_FRAME
from nbar.output.exports.network import MODELS, PER

TEAM_ROLES = (Role.VIEWER.value, Role.EDITOR.value, Role.ADMIN.value)
LARGEST_NUMBER = 2**31 - 1
_MOST_CAMPAIGNS = 50
_CITATION = r"^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}(:[1-9][0-9]{0,8})?$"


def about(text: str) -> dict[str, Any]:
    return {"metadata": {"description": text}}


def _number(least: int = 1, **options: Any) -> fields.Integer:
    return fields.Integer(validate=validate.Range(least, LARGEST_NUMBER), **options)


def _choice(choices: Any, **options: Any) -> fields.String:
    return fields.String(validate=validate.OneOf(list(choices)), **options)


def _epochs(key: str, meaning: str) -> fields.List[int]:
    return fields.List(_number(strict=True), load_default=list, data_key=key, **about(meaning))


class Paging(Schema):
    cursor = _number(**about("From the previous page's `next`"))
    limit = fields.Integer(validate=validate.Range(1, 200), load_default=Query.limit)


class Search(Paging):
    q = text_field(
        **about("Beginnings of words in the name, stations, client, project or observers")
    )
    team = text_field()
    station = text_field()
    line = text_field(2 * limits.NAME_CHARACTERS + 3, **about("A - B, in either direction"))
    observed_from = fields.Date(**about("Observed on or after this day, in UTC"))
    observed_to = fields.Date(**about("Observed on or before this day"))
    near = text_field(**about("LATITUDE,LONGITUDE in degrees: campaigns with a station near it"))
    radius_km = fields.Float(
        validate=validate.Range(0, 20_040, min_inclusive=False), **about("With `near`; default 10")
    )
    m_N_min = fields.Float()
    m_N_max = fields.Float()
    withdrawn = fields.Boolean(**about("List the withdrawn campaigns in place of the others"))

    @post_load
    def _query(self, values: dict[str, Any], **_: Any) -> Query:
        return Query(**values)


class Line(Schema):
    start = text_field(required=True, data_key="from")
    end = text_field(required=True, data_key="to")


class Results(Schema):
    format = _choice(formats.REPORTS, **about("Default: by the Accept header, else json"))
    lang = _choice(LANGUAGES, load_default="en")
    angles = _choice(
        formats.ANGLES, **about("Default: the input's unit; degrees in the full text and XLSX")
    )
    layout = _choice(
        formats.LAYOUTS,
        load_default="full",
        **about("For text, html, pdf and xlsx: a client's summary, the paper's tables, or all"),
    )
    revision = _number(**about("Default: the latest"))
    after = _number(0, load_default=0, **about("For json: give the epochs after this one"))


class _ExportOptions(Schema):
    per = _choice(PER, load_default="line")
    model = _choice(MODELS, load_default="refined")
    fixed = fields.List(text_field(), load_default=list, **about("Stations to hold fixed"))
    reference_frame = fields.String(
        validate=validate.Regexp(f"^{REFERENCE_FRAME}$"),
        **about(
            "For dynaml, a frame that DynAdjust knows (default GDA2020). For starnet, `stations` "
            "keeps their own ellipsoid"
        ),
    )


class Export(_ExportOptions):
    revision = _number(**about("Default: the latest"))


class NetworkExport(_ExportOptions):
    campaign = fields.List(
        fields.String(validate=validate.Regexp(_CITATION, error="must be ID or ID:REVISION")),
        required=True,
        validate=validate.Length(1, _MOST_CAMPAIGNS),
        **about("ID or ID:REVISION; once for each campaign"),
    )


class CampaignPage(Schema):
    revision = _number()
    page = _number(load_default=1)


class Exclusion(Schema):
    epoch = _number(required=True)
    revision = _number(required=True)
    reason = text_field(limits.NOTE_CHARACTERS, required=True)
    action = _choice(("exclude", "include"), load_default="exclude")


class Comparing(Schema):
    before = _number(required=True)
    after = _number(required=True)


class Withdrawal(Schema):
    reason = text_field(500)  # It must fit in a URL.


class _Cell(fields.Raw):
    """Text, a number or null."""

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        if isinstance(value, str):
            return text_field(limits.NOTE_CHARACTERS).deserialize(value) if value else None
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValidationError("a cell must be text, a number or null")
        fields.Float().deserialize(value)  # It must be finite.
        return value


class Edit(Schema):
    epoch = _number(required=True, strict=True)
    column = text_field(required=True, **about("Any header that a table of epochs may have"))
    value = _Cell(required=True, allow_none=True, **about("A number, text, or null to clear it"))


class NewRows(Schema):
    new_rows = fields.List(
        fields.Dict(text_field(), _Cell(allow_none=True)),
        load_default=list,
        validate=validate.Length(max=limits.TYPED_CELLS),
        data_key="add",
        **about("New epochs, each as in a JSON document"),
    )


class _OnRevision(Schema):
    base_revision = _number(
        load_default=None, **about("The answer is 409 unless this is the latest revision")
    )


class RevisionForm(_OnRevision):
    """The fields of a multipart revision that are no settings."""

    reason = fields.String(load_default=None)
    append = fields.Boolean(
        load_default=False, **about("Add the files to the earlier ones, and do not replace those")
    )


class Change(_OnRevision, NewRows):
    reason = text_field(limits.NOTE_CHARACTERS, required=True)
    name = text_field()
    profile = text_field(**about("A profile of the team. `settings` win over it"))
    settings = fields.Dict(load_default=dict, **about("Those to change; null restores a default"))
    excluded = _epochs("exclude", "Numbers of the epochs to leave out")
    included = _epochs("include", "Numbers of the epochs to count again")
    edits = fields.List(
        fields.Nested(Edit),
        load_default=list,
        validate=validate.Length(max=limits.TYPED_CELLS),
        **about("Cells to correct"),
    )


class Unpaired(Schema):
    after = _number(0, load_default=0, **about("Give the sights after so many"))


class Epochs(Schema):
    after = _number(0, load_default=0, **about("Give the epochs after this one"))
    limit = fields.Integer(validate=validate.Range(1, limits.PAGE_EPOCHS), load_default=1000)


class TeamName(Schema):
    name = text_field(required=True)


class NewToken(Schema):
    name = text_field(required=True, **about("Who holds it; it signs their revisions"))
    role = _choice(TEAM_ROLES, required=True)
    expires_at = fields.AwareDateTime(load_default=None)


def _check_url(url: str) -> None:
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not (usable and url.isascii() and url.isprintable()) or " " in url or "@" in parts.netloc:
        raise ValidationError("must be an http or https URL in ASCII, without a user name")


class NewWebhook(Schema):
    url = fields.String(required=True, validate=[validate.Length(max=2000), _check_url])
    events = fields.List(
        _choice((*REVISION_EVENTS, *ALARM_EVENTS)),
        load_default=lambda: list(REVISION_EVENTS),
        validate=validate.Length(1, 100),
        **about("Default: those of revisions"),
    )
