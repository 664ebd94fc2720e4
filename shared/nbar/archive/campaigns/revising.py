"""The input of a new revision: that of the latest one, with the changes that a client sent."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl
from sqlalchemy.orm import Session

from nbar.archive import bulk_copy
from nbar.archive.campaigns import originals
from nbar.archive.campaigns.amendments import Amendments, Record
from nbar.archive.campaigns.submission import Upload
from nbar.archive.equipment.uses import read_with_register, took_from_register
from nbar.archive.models import EPOCHS, Revision
from nbar.errors import refusal, short_list
from nbar.i18n.language import Notice, Phrase, notice
from nbar.intake import typed_cells
from nbar.intake.campaign import settings_in
from nbar.model.campaign import CORRECTED_VALUES, ParsedCampaign
from nbar.model.settings import Settings
from nbar.model.settings.validation import read_settings
from nbar.model.sources import EQUIPMENT, OBSERVATIONS, ROLES, Source

METER_SETTINGS = (
    "instrument",
    "wavelength_nm",
    "reference_N",
    "unit_length_m",
    "modulation_frequency_hz",
)
_SAME_EPOCH = ("from", "to", "time", "z1_deg", "z2_deg")


def next_input(
    session: Session, base: Revision, upload: Upload
) -> tuple[list[Source], ParsedCampaign, Amendments]:
    """Raises InputError."""
    inherited = _inherited_settings(base, upload)
    embedded = settings_in(upload.sources, inherited | upload.settings)
    settings = inherited | embedded | upload.settings
    given = _sources(session, base, upload, settings)
    read_all = partial(read_with_register, session, base.campaign.team_id, given, settings)
    earlier = [file.sha256 for file in base.files if file.role == OBSERVATIONS]
    observations = [source.sha256 for source in given if source.role == OBSERVATIONS]
    if observations[: len(earlier)] != earlier:
        sources, read = read_all()
        return sources, _warned(read, _dropped_amendments(base, upload)), Amendments()

    amendments = _amendments(session, base, upload, settings)
    (sources, read), warnings = read_all(amendments.apply), []
    if repeats := _repeats(amendments.as_read(read.epochs), len(earlier)):
        amendments = amendments.excluding(read.epochs, repeats)
        sources, read = read_all(amendments.apply)
        message = (
            "Epochs {epochs} had been sent before; they are excluded, so that none counts twice."
        )
        warnings.append(notice(message, epochs=short_list(repeats)))
    amendments = amendments.renumbered(read.epochs)
    return sources, _warned(read, warnings + _of_edits(amendments.edits)), amendments


def _inherited_settings(base: Revision, upload: Upload) -> dict[str, Any]:
    inherited = Settings.from_stored(base.settings).as_dict()
    # Constants that were read from an instrument's file or a table of equipment go with that file.
    inherited |= dict.fromkeys((base.sights or {}).get("meter", ()))
    inherited |= {name: None for row in base.equipment or () for name in row["settings_taken"]}
    if upload.settings.get("instrument"):
        inherited |= dict.fromkeys(METER_SETTINGS)
    return inherited


def _sources(
    session: Session, base: Revision, upload: Upload, settings: dict[str, Any]
) -> list[Source]:
    """New files stand after the kept ones of their role, so that those keep their numbers."""
    replaced = set() if upload.append else {source.role for source in upload.sources}
    if took_from_register(base):
        replaced.add(EQUIPMENT)  # The new revision takes the register as it is now.
    kept = [file for file in base.files if file.role not in replaced]
    for source in upload.sources:
        for file in kept:
            if (file.role, file.sha256) == (source.role, source.sha256):
                cause = Phrase("the campaign has this file already, as {file}", file=file.name)
                raise refusal(cause, file=source.name)
    new = list(upload.sources)
    if upload.new_rows:
        content = typed_cells.as_document(upload.new_rows, read_settings(settings))
        new.append(Source(f"typed-{base.number + 1}.json", content))
    sources = originals.sources_of(session, kept) + new
    return sorted(sources, key=lambda source: ROLES.index(source.role))


def _amendments(
    session: Session, base: Revision, upload: Upload, settings: dict[str, Any]
) -> Amendments:
    for field, numbers in (("exclude", upload.exclusions), ("edits", upload.edits)):
        for number in numbers:
            if not 1 <= number <= base.epoch_count:
                raise refusal(
                    Phrase("there are epochs 1 to {epoch_count}", epoch_count=base.epoch_count),
                    column=field,
                    value=number,
                )
    amendments = Amendments.of(base)
    if not (upload.exclusions or upload.edits):
        return amendments
    names = None if upload.edits else ("file_number", "source_row")
    epochs = bulk_copy.read(session, EPOCHS, base.id, names=names)
    amendments = amendments.excluding(epochs, upload.exclusions)
    if upload.edits:
        checked = read_settings(settings)
        cells = typed_cells.read_cells(upload.edits, checked, Phrase("epoch"))
        amendments = amendments.editing(
            epochs, cells, reason=upload.reason, revision=base.number + 1
        )
        edited = amendments.apply(Amendments.of(base).as_read(epochs))
        typed_cells.check_epochs(
            edited.filter(pl.col("epoch").is_in(list(cells))), checked, Phrase("epoch")
        )
    return amendments


def _repeats(epochs: pl.DataFrame, earlier_files: int) -> dict[int, str]:
    """For each epoch of an added file that an earlier file has too: the reason to exclude it."""
    added = pl.col("file_number") > earlier_files
    if not epochs.select(added.any()).item():
        return {}
    earlier = epochs.filter(~added).group_by(_SAME_EPOCH).agg(first=pl.min("epoch"))
    repeated = epochs.filter(added).join(
        earlier, on=_SAME_EPOCH, nulls_equal=True, maintain_order="left"
    )
    if repeated.height == epochs.select(added.sum()).item():
        raise refusal("the campaign has every epoch of the added files already", column="file")
    pairs = repeated.select("epoch", "first").iter_rows()
    return {number: f"it repeats epoch {first}" for number, first in pairs}


def _dropped_amendments(base: Revision, upload: Upload) -> list[Notice]:
    """What is lost where new observations replace those that the amendments belong to."""
    if upload.exclusions or upload.edits:
        cause = "epochs may be numbered anew in a new file; change them in a further revision"
        raise refusal(cause, column="exclude" if upload.exclusions else "edits")
    warnings = []
    if any(item["reason"] for item in base.exclusions):
        message = (
            "The observations are new, so the epochs excluded in revision {number} count again."
        )
        warnings.append(notice(message, number=base.number))
    if base.edits:
        message = "The observations are new, so the corrections of revision {number} are dropped."
        warnings.append(notice(message, number=base.number))
    return warnings


def _of_edits(edits: list[Record]) -> list[Notice]:
    def shown(value: object) -> str:
        return "—" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)

    changes = (f"{e['epoch']} {e['column']} {shown(e['was'])} → {shown(e['value'])}" for e in edits)
    return (
        [notice(CORRECTED_VALUES, count=len(edits), changes=short_list(changes))] if edits else []
    )


def _warned(campaign: ParsedCampaign, warnings: Iterable[Notice]) -> ParsedCampaign:
    return replace(campaign, warnings=[*campaign.warnings, *warnings])
