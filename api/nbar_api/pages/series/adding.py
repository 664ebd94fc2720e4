"""Starting a series, and adding files to one. Both use the form for uploading a campaign."""

from uuid import UUID

from flask import Blueprint, redirect, request
from flask.typing import ResponseReturnValue

from nbar.archive.campaigns.submission import Upload
from nbar.archive.models import Series
from nbar.archive.series import lookup
from nbar.intake.feed import read_together
from nbar.intake.mapping.trial import Trial
from nbar.model.settings.one_way import SeriesSettings
from nbar.model.settings.validation import read_settings_as
from nbar.model.sources import ROLES, TERRAIN
from nbar_api.context import transaction
from nbar_api.http import series_access
from nbar_api.http.access import EDITORS, allow, caller
from nbar_api.pages.series import common, setting_groups
from nbar_api.pages.series.common import ONE
from nbar_api.pages.upload import answers, view
from nbar_api.pages.upload.form import UploadForm

blueprint = Blueprint("adding", __name__)


class SeriesForm(UploadForm):
    """Without `series`, it starts one. More files are read with the settings that it has."""

    template = "series/upload.html"
    setting_groups = staticmethod(setting_groups.groups)
    uses_directions = True
    roles = tuple(role for role in ROLES if role != TERRAIN)

    def __init__(self, series: Series | None) -> None:
        super().__init__(None)
        self.series, self.profiles = series, {}
        self.targets: set[str] = set()  # in the files, once they can be read
        self.readings = 0
        self.settings.pop(setting_groups.REFERENCE, None)
        self.references = request.form.getlist(setting_groups.REFERENCE)

    @property
    def has_observations(self) -> bool:
        return bool(self.series) or super().has_observations

    @property
    def offered_references(self) -> list[str]:
        return setting_groups.in_natural_order({*self.targets, *self.references})

    def try_reading(self) -> Trial:
        return Trial() if self.series else super().try_reading()

    def store(self) -> ResponseReturnValue:
        earlier_id = self.series.id if self.series else None
        series_id, received = series_access.store(self._upload(), earlier_id)
        self.files.discard()
        known = sum(one.outcome == "known" for one in received) if self.series else 0
        return redirect(common.address("state.show", series_id, known=known or None), 303)

    def _upload(self) -> Upload:
        settings = {} if self.series else self.settings | {"references": self.references}
        return Upload(self.files.sources, settings, self.values.get("name", "").strip() or None)

    def _read(self, upload: Upload) -> None:
        """A series takes an empty file, and one that comes twice."""
        distinct = {(s.role, s.sha256): s for s in upload.sources if s.content.strip()}
        settings = read_settings_as(SeriesSettings, upload.settings)
        found = read_together(list(distinct.values()), settings)
        self.targets, self.readings = set(found.targets), found.readings.height


@blueprint.get("/new")
@blueprint.get(f"{ONE}/add")
@allow(EDITORS)
def show(series_id: UUID | None = None) -> str:
    return view.page_of(_form(series_id), Trial())


@blueprint.post("/new")
@blueprint.post(f"{ONE}/add")
@allow(EDITORS)
def store(series_id: UUID | None = None) -> ResponseReturnValue:
    return answers.stored_or_refused(_form(series_id))


@blueprint.post("/new/preview")
@blueprint.post(f"{ONE}/add/preview")
@allow(EDITORS)
def preview(series_id: UUID | None = None) -> str:
    return answers.previewed(_form(series_id))


def _form(series_id: UUID | None) -> SeriesForm:
    with transaction() as session:
        return SeriesForm(lookup.series(session, caller(), series_id) if series_id else None)
