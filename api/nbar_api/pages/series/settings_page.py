"""Choosing the references and the limits of a series, and its other settings."""

from functools import partial
from typing import Any
from uuid import UUID

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from nbar.archive.series import amending, stored_plan
from nbar.errors import InputError
from nbar_api.http import series_access
from nbar_api.http.access import EDITORS, allow
from nbar_api.http.routing import load
from nbar_api.pages import browser, forms
from nbar_api.pages.series import common, setting_groups
from nbar_api.pages.series.common import ONE
from nbar_api.pages.series.setting_groups import REFERENCE
from nbar_api.pages.upload import settings
from nbar_api.schemas import series as schemas

blueprint = Blueprint("settings", __name__)

_WAS = "was:"
"""The form sends back what each field held at first. Only what differs from that is changed, so
an open form does not take back a colleague's change."""


@blueprint.get(f"{ONE}/settings")
@allow(EDITORS)
def show(series_id: UUID, error: InputError | None = None) -> str:
    with series_access.reading(series_id) as (session, series):
        latest = stored_plan.last_settings(session, series.key)
        stated = settings.stated(latest.as_dict())
        was = {name: settings.as_text(name, value) for name, value in stated.items()}
        given: dict[str, Any] = stated
        references = was_references = list(latest.references)
        if error:
            given, references = forms.filled_fields(), request.form.getlist(REFERENCE)
            was, was_references = _as_it_was(), request.form.getlist(_WAS + REFERENCE)
        groups = {
            heading: [settings.field_of(name, given, {}, browser.language()) for name in names]
            for heading, names in setting_groups.groups(set()).items()
        }
        targets = {
            *amending.names_in_files(session, series, "targets"),
            *references,
            *was_references,
        }
        return common.render(
            "settings",
            session,
            series,
            error=error,
            usual=groups.pop(settings.USUAL),
            groups=groups,
            was=was,
            targets=setting_groups.in_natural_order(targets),
            references=references,
            was_references=was_references,
        )


@blueprint.post(f"{ONE}/settings")
@allow(EDITORS)
def change(series_id: UUID) -> ResponseReturnValue:
    def amend() -> None:
        wishes = common.filled("reason", "from") | {"settings": _changed()}
        series_access.amend(
            amending.change_settings, series_id, **load(schemas.SettingsChange(), wishes)
        )

    return common.answer_to(
        amend, partial(show, series_id), common.address("state.show", series_id)
    )


def _as_it_was() -> dict[str, str]:
    return {k.removeprefix(_WAS): text for k, text in request.form.items() if k.startswith(_WAS)}


def _changed() -> dict[str, Any]:
    """A field that was emptied asks for the default."""
    now, was = forms.filled_fields(), _as_it_was()
    changed: dict[str, Any] = {
        name: now.get(name)
        for names in setting_groups.groups(set()).values()
        for name in names
        if now.get(name, "").splitlines() != was.get(name, "").splitlines()
    }
    references = request.form.getlist(REFERENCE)
    if set(references) != set(request.form.getlist(_WAS + REFERENCE)):
        changed["references"] = references
    return changed
