"""Uploading a campaign or a revision, with a preview of how its files are understood."""

from uuid import UUID

from flask import Blueprint
from flask.typing import ResponseReturnValue

from nbar.archive.campaigns import lookup
from nbar.archive.campaigns.submission import Upload
from nbar.archive.errors import NotFoundError
from nbar.example_campaigns import EXAMPLES
from nbar.intake.mapping.trial import Trial
from nbar_api.context import transaction
from nbar_api.http.access import EDITORS, allow, caller
from nbar_api.pages import forms
from nbar_api.pages.upload.answers import previewed, stored_or_refused
from nbar_api.pages.upload.form import UploadForm
from nbar_api.pages.upload.view import page_of

blueprint = Blueprint("upload", __name__)


@blueprint.get("/upload")
@blueprint.get("/campaigns/<uuid:campaign_id>/revise")
@allow(EDITORS)
def upload_form(campaign_id: UUID | None = None) -> str:
    return page_of(_form(campaign_id), Trial())


@blueprint.get("/campaigns/<uuid:campaign_id>/settings")
@allow(EDITORS)
def settings_form(campaign_id: UUID) -> str:
    """The form for a revision, without the part for files. It is sent to the same address."""
    form = _form(campaign_id)
    form.only_settings = True
    return page_of(form, form.try_reading())


@blueprint.post("/upload")
@blueprint.post("/campaigns/<uuid:campaign_id>/revise")
@allow(EDITORS)
def upload(campaign_id: UUID | None = None) -> ResponseReturnValue:
    return stored_or_refused(_form(campaign_id))


@blueprint.post("/upload/preview")
@blueprint.post("/campaigns/<uuid:campaign_id>/revise/preview")
@allow(EDITORS)
def preview(campaign_id: UUID | None = None) -> str:
    return previewed(_form(campaign_id))


@blueprint.post("/examples/<name>")
@allow(EDITORS)
def add_example(name: str) -> ResponseReturnValue:
    if name not in EXAMPLES:
        raise NotFoundError("there is no such example")
    example = EXAMPLES[name]
    return forms.create(Upload(example.sources(), example.settings, example.name))


def _form(campaign_id: UUID | None) -> UploadForm:
    if campaign_id is None:
        return UploadForm(None)
    with transaction() as session:
        base = lookup.own_revision(session, caller(), campaign_id)
        return UploadForm(base, [file.name for file in base.files])
