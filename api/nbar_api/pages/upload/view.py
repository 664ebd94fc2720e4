"""The upload page, with all that a trial reading has found."""

from collections.abc import Collection
from typing import Any

from flask import render_template

from nbar.archive.equipment import register
from nbar.archive.profiles import saved
from nbar.errors import InputError
from nbar.intake.mapping.questions import BY_FILE, OpenQuestion
from nbar.intake.mapping.trial import Trial
from nbar.model.times import iso_times
from nbar.output.reports.verdict.notes import is_note
from nbar_api.pages import browser, epoch_cells
from nbar_api.pages.upload import asking, columns, settings, station_items
from nbar_api.pages.upload.form import UploadForm

_PREVIEW_EPOCHS = 5


def page_of(
    form: UploadForm, trial: Trial, error: InputError | None = None, *, is_refused: bool = False
) -> str:
    """`error` is shown in place of the trial's own. The form's new files become drafts."""
    asked = asking.ask(form, trial, error or trial.error)
    own_tables = [table for table in trial.tables if table.file != register.FILE_NAME]
    tables = columns.to_show(own_tables, trial.guesses)
    shown = [column for _, its_columns in tables for column in its_columns]
    headers = [one.column.header for one in shown]
    facts = trial.report.files if trial.report else []
    lists = _item_lists(form, trial)
    return render_template(
        form.template,
        form=form,
        base=form.base,
        values=form.values,
        files=form.files.keep(),
        is_refused=is_refused,
        asked=asked,
        notes=[warning for warning in asked.warnings if is_note(warning)],
        error=asked.faults,
        campaign=trial.campaign,
        first_epochs=_first_epochs(trial),
        tables=tables,
        other_files=[file for file in facts if not file.get("columns")],
        shown_columns=columns.as_field(shown),
        guessed=[one for one in shown if one.is_guess],
        guess_seal=columns.seal(one.choice for one in shown if one.is_guess),
        offered=[] if form.profile_name else saved.matching(form.profiles.values(), headers),
        item_lists=lists,
        **_setting_fields(form, asked.questions, lists),
    )


def _first_epochs(trial: Trial) -> dict[epoch_cells.EpochColumn, list[str]]:
    """The texts of each column that has any."""
    if (campaign := trial.campaign) is None:
        return {}
    epochs, zone = iso_times(campaign.epochs.head(_PREVIEW_EPOCHS)), campaign.settings.timezone
    units = epoch_cells.units_of(trial.tables, campaign.input_angles)
    return {
        column: [column.text(value, zone) for value in epochs[column.stored_name]]
        for column in epoch_cells.columns_in(units)
        if epochs[column.stored_name].count()
    }


def _item_lists(form: UploadForm, trial: Trial) -> dict[str, list[station_items.ItemList]]:
    """By station. Empty where there is no equipment to choose from."""
    if not (trial.report and (stations := station_items.stations_of(trial))):
        return {}
    used = trial.report.settings
    items = station_items.offered_items(form.files.sources, form.campaign_id, used)
    named = {*used.equipment_at, *station_items.answers_in(form.values)}
    return {
        station: list(
            station_items.lists_for(
                station, used.equipment_at.get(station, ""), items, was_named=station in named
            )
        )
        for station in (stations if items else ())
    }


def _setting_fields(
    form: UploadForm, questions: list[OpenQuestion], listed_stations: Collection[str]
) -> dict[str, Any]:
    """Each setting or pair stands once: in a question or a list, or else in its group."""
    elsewhere = {name: {q.file for q in questions if q.setting == name} for name in BY_FILE}
    given = form.shown
    for setting, keys in (elsewhere | {station_items.SETTING: set(listed_stations)}).items():
        if entries := settings.entries_of(setting, given):
            given[setting] = {key: value for key, value in entries.items() if key not in keys}
    asked = [question.setting for question in questions if question.file is None]
    groups = {
        heading: [
            settings.field_of(name, given, form.beneath, browser.language()) for name in names
        ]
        for heading, names in form.setting_groups(without=set(asked)).items()
    }
    return {"asked_settings": asked, "usual": groups.pop(settings.USUAL), "groups": groups}
