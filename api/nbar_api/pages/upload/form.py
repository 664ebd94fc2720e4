"""The upload form as it came back. All its state is in its fields, and its files are drafts."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from uuid import UUID

from flask.typing import ResponseReturnValue

from nbar.archive.campaigns import lookup, revising
from nbar.archive.campaigns.submission import Upload
from nbar.archive.models import Revision
from nbar.archive.profiles import saved
from nbar.errors import InputError, clip, refusal
from nbar.intake.campaign import settings_in
from nbar.intake.mapping.choices import Choice, with_choices
from nbar.intake.mapping.questions import BY_FILE
from nbar.intake.mapping.tables import OF_OBSERVATIONS
from nbar.intake.mapping.trial import Trial, try_reading
from nbar.model.campaign import ParsedCampaign
from nbar.model.settings import Settings
from nbar.model.settings.validation import read_settings
from nbar.model.sources import OBSERVATIONS, ROLES
from nbar_api.context import transaction
from nbar_api.http import capacity, requests, storing
from nbar_api.http.access import caller
from nbar_api.http.routing import load
from nbar_api.pages import browser, forms
from nbar_api.pages.upload import columns, station_items
from nbar_api.pages.upload.files import RECOGNISE, ROLE, FormFiles
from nbar_api.pages.upload.settings import as_text, groups, stated
from nbar_api.schemas.arguments import RevisionForm

_OWN_FIELDS = {
    *ROLES, *RevisionForm().fields, columns.SHOWN, "name", "more", "chosen_before", "kept",
    "remove", "asked", "confirm", "profile", "use_profile", "profile_name", "save_profile",
    "replace_profile", "filled_in", "only_settings", RECOGNISE, station_items.SAME_AS,
}  # fmt: skip
_IN_PARTS = (*BY_FILE, station_items.SETTING)
"""The settings of pairs that have a field for each pair."""
_OWN_PREFIXES = (columns.MEANING, columns.UNIT, ROLE, *(f"{name}:" for name in _IN_PARTS))
_DEFAULTS = Settings().as_dict()


class UploadForm:
    """`base` is the latest revision, if the form makes a new one."""

    template = "upload/page.html"
    uses_directions = False
    roles: Sequence[str] = ROLES
    setting_groups = staticmethod(groups)

    def __init__(self, base: Revision | None, base_files: Sequence[str] = ()) -> None:
        self.base, self.base_files = base, base_files
        self.values = browser.form()
        self.files = FormFiles()
        self.settings: dict[str, Any] = {
            key: value
            for key, value in forms.filled_fields().items()
            if key not in _OWN_FIELDS and not key.startswith(_OWN_PREFIXES)
        }
        self._keep_only_changes()
        self.only_settings = bool(base and self.values.get("only_settings"))
        self.asked_before = self.values.get("asked", "").split()
        self.guesses: list[Choice] = []
        self.profile_name = self.values.get("use_profile") or self.values.get("profile", "")
        self.profile_outcome: str | None = None  # saved, exists or has_guesses
        with transaction() as session:
            self.profiles = {p.name: p for p in saved.of_team(session, caller().team_id)}

    @property
    def campaign_id(self) -> UUID | None:
        return self.base.campaign_id if self.base else None

    @property
    def inherited(self) -> dict[str, Any]:
        return Settings.from_stored(self.base.settings).as_dict() if self.base else {}

    @property
    def from_profile(self) -> dict[str, Any]:
        profile = self.profiles.get(self.profile_name)
        return profile.settings if profile else {}

    @property
    def has_observations(self) -> bool:
        return bool(self.base) or any(source.role == OBSERVATIONS for source in self.files.sources)

    @property
    def filled_in(self) -> dict[str, Any]:
        """The settings of `base` that stand in their fields, to be changed or erased there."""
        left_blank = {"columns", *_IN_PARTS, *self.from_profile}
        if self.settings.get("instrument"):
            left_blank.update(revising.METER_SETTINGS)
        return {k: value for k, value in stated(self.inherited).items() if k not in left_blank}

    @property
    def shown(self) -> dict[str, Any]:
        """What stands in the fields."""
        return self.filled_in | self.settings

    @property
    def beneath(self) -> dict[str, Any]:
        """What holds where a field is blank, unless that is the default."""
        pairs = {k: value for k, value in self.inherited.items() if k in ("columns", *_IN_PARTS)}
        return pairs | self.from_profile

    def receive(self) -> None:
        """Raises InputError, but first takes in all that it can, so that no answer is lost."""
        problems = []
        for step in (self._take_files, self._take_more, self._take_columns, self._take_parts):
            try:
                step()
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        self._forget_removed_files()
        roles = {source.role for source in self.files.sources}
        # Release 0.1.0 had no drafts. Its form, if still open, says which fields held files.
        for role in sorted(set(self.values.get("chosen_before", "").split()) - roles):
            cause = (
                "the browser has forgotten the files that were chosen here; choose them again, or "
                "open the form anew to go on without them"
            )
            raise refusal(cause, column=clip(role))

    def try_reading(self) -> Trial:
        try:
            upload = self._upload()
        except InputError as error:
            return Trial(error=error)
        if self.base:
            capacity.reserve(self.base.epoch_count)
        return try_reading(
            lambda settings: self._read(replace(upload, settings=settings)),
            upload.settings,
            self.guesses,
        )

    def store(self) -> ResponseReturnValue:
        upload = self._upload()
        answer = forms.revise(self.base.campaign_id, upload) if self.base else forms.create(upload)
        self.files.discard()
        return answer

    def save_profile(self, trial: Trial) -> None:
        name = self.values.get("profile_name", "").strip()
        if trial.guesses:
            self.profile_outcome = "has_guesses"
        elif name in self.profiles and name != self.values.get("replace_profile"):
            self.profile_outcome = "exists"
        else:
            tables = [table for table in trial.tables if table.kind in OF_OBSERVATIONS]
            headers = [column.header for table in tables for column in table.columns]
            settings = self._upload().settings
            with transaction() as session:
                profile = saved.save(session, caller(), name, settings, headers or None)
            self.profiles[profile.name] = profile
            self.profile_name, self.profile_outcome = profile.name, "saved"

    def _upload(self) -> Upload:
        name = self.values.get("name", "").strip() or None
        upload = Upload(self.files.sources, self.settings, name)
        if self.base:
            schema = RevisionForm()
            own = {key: text for key in schema.fields if (text := self.values.get(key, "").strip())}
            upload = replace(upload, **load(schema, own))
        return requests.with_profile(upload, self.profile_name, self.campaign_id)

    def _read(self, upload: Upload) -> ParsedCampaign | None:
        if self.base is None:
            return storing.read_only(upload)
        with transaction() as session:
            base = lookup.own_revision(session, caller(), self.base.campaign_id)
            return revising.next_input(session, base, upload)[1]

    def _keep_only_changes(self) -> None:
        """A filled-in field that comes back blank asks for the default."""
        inherited = self.inherited
        for name in inherited.keys() & self.values.get("filled_in", "").split():
            if name not in self.settings:
                self.settings[name] = None
            elif self.settings[name].splitlines() == as_text(name, inherited[name]).splitlines():
                del self.settings[name]

    def _take_files(self) -> None:
        given, settings = self.inherited | self.from_profile | self.settings, Settings()
        with suppress(InputError):  # The trial reading reports a faulty setting.
            settings = read_settings({name: given.get(name) for name in ("columns", "encoding")})
        self.files.receive(settings)

    def _take_more(self) -> None:
        """`more` has settings as lines KEY=VALUE. Each moves to its field; a faulty line stays."""
        faulty, unknown = [], {}
        for line in filter(str.strip, self.values.get("more", "").splitlines()):
            key, equals, value = map(str.strip, line.partition("="))
            if not equals or self.settings.setdefault(key, value) != value:
                faulty.append(line)
            elif key not in _DEFAULTS:
                unknown[key] = line
        self.values["more"] = "\n".join([*faulty, *unknown.values()])
        for line in faulty:
            raise refusal("give each setting once, as KEY=VALUE", file="settings", value=line)

    def _take_columns(self) -> None:
        answers = columns.answers_in(self.values)
        self.guesses = [] if self.values.get("use_profile") else answers.guesses
        if answers.changed:
            beneath = list(self.from_profile.get("columns", ()))
            self.settings["columns"] = with_choices(
                self._entries("columns"), answers.changed, answers.every, beneath
            )

    def _take_parts(self) -> None:
        for setting in BY_FILE:
            answers = {
                key.removeprefix(f"{setting}:"): value.strip()
                for key, value in self.values.items()
                if key.startswith(f"{setting}:") and value.strip()
            }
            if answers:
                self.settings[setting] = self._entries(setting) | answers
        if answers := station_items.answers_in(self.values):
            entries = self._entries(station_items.SETTING) | answers
            self.settings[station_items.SETTING] = {
                k: items for k, items in entries.items() if items
            }

    def _forget_removed_files(self) -> None:
        present = {*self.base_files, *(source.name for source in self.files.sources)}
        gone = set(self.files.removed) - present
        self.guesses = [guess for guess in self.guesses if guess.file not in gone]
        prefixes = tuple(f"{name}:" for name in gone)
        for setting in self.settings.keys() & {"columns", *BY_FILE} if gone else ():
            self.settings[setting] = {
                key: value
                for key, value in self._entries(setting).items()
                if key not in gone and not key.startswith(prefixes)
            }

    def _entries(self, setting: str) -> dict[str, str]:
        """A setting of pairs, before the drop-downs change it. The profile's are joined later."""
        given = self.settings.get(setting)
        if not given:
            with suppress(InputError):  # The reading reports a faulty document.
                given = settings_in(self.files.sources, self.settings).get(setting)
        if given:
            return dict(getattr(read_settings({setting: given}), setting))
        overruled = self.from_profile.get(setting, {})
        return {k: v for k, v in self.inherited.get(setting, {}).items() if k not in overruled}
