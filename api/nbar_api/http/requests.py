"""A request as an upload, whether it is multipart, JSON or a raw file."""

import re
import shutil
import tempfile
from collections import defaultdict
from dataclasses import replace
from typing import Any
from uuid import UUID

from flask import request
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge

from nbar import limits
from nbar.archive.campaigns import lookup
from nbar.archive.campaigns.submission import Cells, Upload
from nbar.archive.profiles import applying
from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.model.settings import Settings
from nbar.model.sources import OBSERVATIONS, ROLES, Source
from nbar.model.text import checked_text
from nbar_api.context import transaction
from nbar_api.http import capacity
from nbar_api.http.access import caller
from nbar_api.http.routing import json_body, load
from nbar_api.schemas.arguments import Change, RevisionForm

_MULTIPART = "multipart/form-data"


def campaign() -> Upload:
    """Fields and query parameters other than `name`, `filename` and `profile` are settings."""
    return _with_named_profile(_upload(), None)


def revision(campaign_id: UUID) -> Upload:
    """Multipart where there are new files; else JSON."""
    if request.mimetype == _MULTIPART:
        return _with_named_profile(as_revision(_upload()), campaign_id)
    return as_change(json_body(), campaign_id)


def series() -> Upload:
    """A new series, or more files for one. It comes in the same forms as a campaign."""
    upload = _upload()
    common = {k: v for k, v in upload.settings.items() if k == "profile" or hasattr(Settings(), k)}
    own = {key: value for key, value in upload.settings.items() if key not in common}
    based = _with_named_profile(replace(upload, sources=[], settings=common), None)
    return replace(upload, settings=based.settings | own)


def with_profile(upload: Upload, name: str | None, campaign_id: UUID | None) -> Upload:
    """With the settings of the team's profile `name`, if one is named, beneath its own."""
    if not name:
        return upload
    with transaction() as session:
        base = lookup.own_revision(session, caller(), campaign_id) if campaign_id else None
        return applying.with_profile(session, caller().team_id, name, upload, base)


def _with_named_profile(upload: Upload, campaign_id: UUID | None) -> Upload:
    settings = dict(upload.settings)
    name = settings.pop("profile", None)
    return with_profile(replace(upload, settings=settings), name, campaign_id)


def _upload() -> Upload:
    if request.mimetype == _MULTIPART:
        sources, fields = files(), single_values(request.args, request.form)
    else:
        fields = single_values(request.args)
        default = "campaign.json" if request.is_json else "campaign"
        sources = [Source(_file_name(fields.pop("filename", default)), _body())]
    name = fields.pop("name", None)
    return Upload(sources, fields, name, idempotency_key=_idempotency_key())


def as_change(body: Any, campaign_id: UUID) -> Upload:
    """A revision that brings no file."""
    change = load(Change(), body)
    included, excluded = change["included"], change["excluded"]
    for epoch in set(included) & set(excluded):
        raise refusal(
            "an epoch cannot be both excluded and included", column="exclude", value=epoch
        )
    edits: dict[int, Cells] = defaultdict(dict)
    for edit in change["edits"]:
        if edits[edit["epoch"]].setdefault(edit["column"], edit["value"]) != edit["value"]:
            raise refusal(
                "this value is given twice",
                file=Phrase("epoch {number}", number=edit["epoch"]),
                column=edit["column"],
            )
    upload = Upload(
        [],
        change["settings"],
        change.get("name"),
        change["reason"],
        dict.fromkeys(included) | dict.fromkeys(excluded, change["reason"]),
        _idempotency_key(),
        change["base_revision"],
        edits=edits,
        new_rows=change["new_rows"],
    )
    return with_profile(upload, change.get("profile"), campaign_id)


def as_revision(upload: Upload) -> Upload:
    """Take the fields that only a revision has out of a form's settings."""
    settings, schema = dict(upload.settings), RevisionForm()
    own = load(schema, {key: settings.pop(key) for key in schema.fields if key in settings})
    return replace(upload, settings=settings, **own)


def files(*, is_reserved: bool = False) -> list[Source]:
    """`is_reserved` says that the caller has waited for their memory already."""
    for key in request.files.keys() - set(ROLES):
        raise refusal(
            Phrase("files go in the fields {roles}", roles=", ".join(ROLES)), column=key[:80]
        )
    for role in ROLES:
        if request.form.get(role):
            raise refusal(
                Phrase("this must be a file, not text; with curl, write {role}=@PATH", role=role),
                column=role,
            )
    if not is_reserved:
        capacity.reserve_for_files(file.stream for _, file in request.files.items(multi=True))
    sources = [
        Source(_file_name(file.filename or role), content, role)
        for role in ROLES
        for file in request.files.getlist(role)
        if (content := file.read()) or file.filename  # A browser sends an unused input as nothing.
    ]
    if len(sources) > limits.FILES:
        raise refusal(Phrase("an upload may have at most {most} files", most=limits.FILES))
    if sum(len(source.content) for source in sources) > limits.UPLOAD_BYTES:
        raise RequestEntityTooLarge
    return sources


def single_values(*groups: MultiDict[str, str]) -> dict[str, Any]:
    values: dict[str, str] = {}
    for key, value in (pair for group in groups for pair in group.items(multi=True)):
        if values.setdefault(key, value) != value:
            raise refusal("this is given twice, with different values", column=key[:80])
    return {key: value for key, value in values.items() if key not in ROLES or value}


def _body() -> bytes:
    """It goes to disk first, so that it takes no memory while the request waits for its turn."""
    with tempfile.SpooledTemporaryFile(limits.MIB) as file:
        try:
            shutil.copyfileobj(request.stream, file)
        except OSError:
            raise BadRequest("the upload broke off; nothing was stored") from None
        if file.tell() > limits.UPLOAD_BYTES:
            raise RequestEntityTooLarge
        if file.tell() < (request.content_length or 0):  # Its first rows would pass for a file.
            raise BadRequest("the upload broke off; nothing was stored")
        capacity.reserve_for_files([file])
        return file.read()


def _file_name(name: str) -> str:
    return checked_text(re.split(r"[/\\]", name)[-1] or OBSERVATIONS, "filename")


def _idempotency_key() -> str | None:
    key = request.headers.get("Idempotency-Key")
    return checked_text(key, "Idempotency-Key") if key else None
