"""What a reader may see of a revision. `lookup` decides which revisions they may open at all.

A revision inherits reasons and settings from earlier revisions and from profiles. A reader outside
its team sees only what belongs to the revision itself. All readers see the same numbers.

The rules need no list of what is private. Free text in a setting is hidden unless this revision
uses it, and what is hidden in the settings is also taken out of every warning.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl
from marshmallow.validate import OneOf
from sqlalchemy.orm import Session

from nbar.archive.campaigns.stored_results import all_warnings
from nbar.archive.models import Record, Revision, Role, Token
from nbar.archive.search import listings
from nbar.errors import clip
from nbar.i18n.language import Notice
from nbar.model.campaign import CampaignResults, Origin
from nbar.model.settings.validation import SettingsSchema

HIDDEN_EXCLUSION, HIDDEN_CORRECTION = "excluded by the team", "corrected by the team"
HIDDEN_NAME = "…"

SHOWN_TEXTS = {
    "organisation", "project", "client", "observers", "instrument", "timezone", "encoding",
}  # fmt: skip
"""The settings of free text that every reader sees. None of them names a file or a station."""

_KEYWORDS = {
    name
    for name, field in SettingsSchema().fields.items()
    if any(isinstance(check, OneOf) for check in field.validators)
}
_ABOUT_ANOTHER_REVISION = "revision {"
_PLACEHOLDER_OF_NAMES = re.compile("station|name|file|header")


class Disclosure:
    """To the revision's own team and to archivists, who see all of it."""

    def __init__(self, revision: Revision) -> None:
        self.revision, self.team = revision, revision.campaign.team.name

    @property
    def identity(self) -> tuple[object, ...]:
        """Two disclosures with the same identity show the same."""
        return self.revision.campaign_id, self.revision.number, self.team, type(self).__name__

    def settings(self) -> dict[str, Any]:
        return self.revision.settings

    def warnings(self) -> list[Notice]:
        return all_warnings(self.revision)

    def edits(self) -> list[dict[str, Any]]:
        return self.revision.edits or []

    def epochs(self, epochs: pl.DataFrame) -> pl.DataFrame:
        return epochs

    def results(self, results: CampaignResults) -> CampaignResults:
        return results


class _ToOtherTeams(Disclosure):
    """They see who made this revision and why, and nothing of the other revisions."""

    def __init__(self, revision: Revision, shown_reason: str | None) -> None:
        super().__init__(revision)
        self._shown_reason = shown_reason
        self._hidden_reasons = {e["reason"] for e in revision.exclusions} - {None, shown_reason}
        self._used, self._names = set(revision.used_settings), set(_own_names(revision))

    def settings(self) -> dict[str, Any]:
        return self._shown_settings(self.revision.settings)

    def warnings(self) -> list[Notice]:
        shown, stored = self.settings(), self.revision.settings
        hidden = {text for name in stored for text in _texts_left_out(name, stored, shown)}
        return without_names(super().warnings(), [n for n in hidden if not self._is_own(n)])

    def edits(self) -> list[dict[str, Any]]:
        def shown(edit: dict[str, Any]) -> dict[str, Any]:
            if self._shown_reason and edit["revision"] == self.revision.number:
                return edit
            cell = {key: edit[key] for key in ("epoch", "column", "value", "was")}
            return cell | {"reason": HIDDEN_CORRECTION}

        return [shown(edit) for edit in super().edits()]

    def epochs(self, epochs: pl.DataFrame) -> pl.DataFrame:
        """An editor excludes an epoch with the reason of a revision. Reasons in the files stay."""
        if not self._hidden_reasons or "excluded" not in epochs.columns:
            return epochs
        hidden = pl.col("excluded").replace(list(self._hidden_reasons), HIDDEN_EXCLUSION)
        return epochs.with_columns(hidden)

    def results(self, results: CampaignResults) -> CampaignResults:
        return replace(
            results,
            settings=self._shown_settings(results.settings),
            warnings=self.warnings(),
            epochs=self.epochs(results.epochs),
            observed=self.epochs(results.observed),
        )

    def _shown_settings(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self._shown_value(name, value) for name, value in settings.items()}

    def _shown_value(self, name: str, value: Any) -> Any:
        def is_used(key: object) -> bool:
            return f"{name}:{key}" in self._used or self._is_own(str(key))

        if isinstance(value, dict):
            return {key: entry for key, entry in value.items() if is_used(key)}
        if isinstance(value, list):
            return [item for item in value if is_used(item)]
        if isinstance(value, str) and name not in SHOWN_TEXTS | _KEYWORDS | self._used:
            return value if is_used(value) else None
        return value

    def _is_own(self, name: str) -> bool:
        return _plain(name) in self._names


class _ToAnybody(_ToOtherTeams):
    """They see no account and no reason. The team has the name under which it made the record."""

    def __init__(self, record: Record) -> None:
        super().__init__(record.revision, shown_reason=None)
        self.team = record.team

    def results(self, results: CampaignResults) -> CampaignResults:
        """The origin is made anew, so that a field that it gains later stays private."""
        private = results.origin
        origin = Origin(
            name=private.name,
            files=private.files,
            software_version=private.software_version,
            method_version=private.method_version,
            campaign=private.campaign,
            revision=private.revision,
            team=self.team,
            created_at=private.created_at,
        )
        return replace(super().results(results), origin=origin)


def of(session: Session, revision: Revision, reader: Token | None) -> Disclosure:
    """`reader` is None for somebody who is not signed in. The revision joins the session."""
    session.add(revision)
    if reader is None:
        return _ToAnybody(session.get_one(Record, revision.id))
    if reader.team_id == revision.campaign.team_id or reader.role == Role.ARCHIVIST:
        return Disclosure(revision)
    return _ToOtherTeams(revision, revision.reason)


def without_names(warnings: list[Notice], names: Collection[str]) -> list[Notice]:
    """Without these names, and without the warnings that speak of another revision.

    The others all stay, because a reader must know of everything that may affect the numbers.
    """

    def masked(placeholder: str, text: str) -> str:
        # A station may be called 7, but a count of 7 is no name.
        may_be_numbers = _PLACEHOLDER_OF_NAMES.search(placeholder)
        for name in longest_first:
            if may_be_numbers or not re.fullmatch(r"[-+\d.]+", name):
                whole = rf"(?<![\w.])({re.escape(name)}|{re.escape(clip(name))})(?!\.?\w)"
                text = re.sub(whole, HIDDEN_NAME, text, flags=re.IGNORECASE)
        return text

    longest_first = sorted(names, key=len, reverse=True)
    return [
        warning | {"values": {key: masked(key, text) for key, text in warning["values"].items()}}
        for warning in warnings
        if _ABOUT_ANOTHER_REVISION not in warning["message"].lower()
    ]


def _texts_left_out(name: str, stored: Mapping[str, Any], shown: Mapping[str, Any]) -> list[str]:
    whole, rest = stored[name], shown[name]
    if isinstance(whole, dict | list):
        left_out = [key for key in whole if key not in rest]
        if isinstance(whole, dict) and name != "columns":  # whose values are nbar's own names
            left_out += [whole[key] for key in left_out]
    else:
        left_out = [whole] if rest is None else []
    return [text for text in left_out if isinstance(text, str)]


def _own_names(revision: Revision) -> Iterator[str]:
    """Of the revision's files and stations."""
    unpaired = revision.sights["unpaired"] if revision.sights else ()
    names = (
        *(file.name for file in revision.files),
        *(station["name"] for station in revision.stations),
        *(sight.get("station") or "" for sight in unpaired),
        *listings.stations_in(revision.search_terms),
    )
    return map(_plain, names)


def _plain(name: str) -> str:
    """A setting may name a file with its folder, or in another letter case."""
    return unicodedata.normalize("NFC", re.split(r"[/\\]", name.strip())[-1]).casefold()
