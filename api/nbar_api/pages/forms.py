"""What the forms for a new campaign and for a new revision share."""

from uuid import UUID

from flask import redirect, url_for
from flask.typing import ResponseReturnValue

from nbar.archive.campaigns.submission import Upload
from nbar_api.http import storing
from nbar_api.pages import browser


def filled_fields() -> dict[str, str]:
    """A meter's model, if one was typed, takes the place of the meter that was chosen."""
    fields = {key: value.strip() for key, value in browser.form().items() if value.strip()}
    if model := fields.pop("instrument_model", None):
        fields["instrument"] = model
    return fields


def without_files() -> Upload:
    """A form whose fields, but for `name`, are settings."""
    settings = filled_fields()
    name = settings.pop("name", None)
    return Upload([], settings, name)


def create(received: Upload) -> ResponseReturnValue:
    """Store a new campaign, and lead to its page."""
    return to_campaign(storing.store(received).campaign_id)


def revise(campaign_id: UUID, change: Upload) -> ResponseReturnValue:
    """Store a new revision, and lead to its page."""
    return to_campaign(campaign_id, storing.store(change, campaign_id).number)


def to_campaign(campaign_id: UUID, number: int | None = None) -> ResponseReturnValue:
    return redirect(url_for("pages.campaign.show", campaign_id=campaign_id, revision=number), 303)
