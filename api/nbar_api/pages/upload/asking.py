"""What a trial reading leaves open, as questions. A missing answer is not shown as a fault."""

from dataclasses import dataclass, replace

from nbar.errors import InputError, Problem
from nbar.i18n.language import Notice, Phrase, translatable
from nbar.intake.mapping.questions import BY_FILE, OpenQuestion, questions_of, settings_named_by
from nbar.intake.mapping.trial import Trial
from nbar.intake.sights.account import FOR_A_SERIES
from nbar.model.campaign import CORRECTED_VALUES
from nbar_api.pages import browser
from nbar_api.pages.labels import Labels
from nbar_api.pages.upload import settings, station_items
from nbar_api.pages.upload.form import UploadForm

_REASONS = {
    "instrument": translatable("Its wavelength is needed to correct the distances for the air."),
    "weather_stations": "",
    "gsi_stations": "",
    "file_timezones": translatable("Many loggers keep winter time all year."),
    "stations_epsg": translatable("UTM zone 35N, for example, is 32635."),
}
"""In place of a reader's own words, which are written for the command line."""

_SHORTER = {
    ("pair_window_s", "window"): translatable(
        "The sights there and back lie further apart in time. {window} s would pair them, but the "
        "results are then less accurate."
    ),
    ("heights", "mm"): translatable(
        "Most coordinate lists count from sea level. Without an answer the ellipsoid is taken, and "
        "the reduced distance of {line} may be {mm} mm wrong."
    ),
}
"""By a setting and a value: the short form of a long refusal or warning that has this value."""

_SHOWN_BY_A_CELL = {"angle_unit", "date_order", "decimal", "year", "repeated_time", "wick"}
_SAID_ELSEWHERE = (
    CORRECTED_VALUES,
    "{file}: column “{column}” was not used.",
    "{file}: columns {columns} were not used.",
)


@dataclass(frozen=True)
class Asking:
    questions: list[OpenQuestion]
    fields: list[settings.SettingField]  # one for each question
    needs_answers: bool  # whether the files are refused until a question is answered
    faults: InputError | None  # the problems that no answer settles
    warnings: list[Notice]  # those that stand nowhere else on the page
    is_one_way: bool  # whether the files look like those of a series; that is then no fault


def ask(form: UploadForm, trial: Trial, error: InputError | None) -> Asking:
    problems = error.problems if error else []
    warnings = trial.warnings
    questions = questions_of(trial, problems, form.files.sources, form.asked_before)
    remarks: list[Problem | Notice] = [*problems, *warnings]
    fields, settled = [], []
    for question in questions:
        field = settings.field_for(question, form.shown, form.beneath, browser.language())
        if question.is_open:
            own = [one for one in remarks if field.setting in settings_named_by(one)]
            unsaid = [one for one in own if one not in settled]
            field = replace(field, hint=_reason(field.setting, unsaid) or field.hint)
            settled += own
        fields.append(field)
    one_way = [] if form.base else [one for one in problems if _says(one.cause, FOR_A_SERIES)]
    faults = [problem for problem in problems if problem not in (*settled, *one_way)]
    unlisted = error.count - len(problems) if error else 0
    return Asking(
        questions,
        fields,
        is_one_way=bool(one_way),
        needs_answers=any(problem in settled for problem in problems),
        faults=InputError(faults, len(faults) + unlisted) if faults else None,
        warnings=[
            warning
            for warning in warnings
            if warning not in settled
            and warning["message"] not in _SAID_ELSEWHERE
            and station_items.SETTING not in settings_named_by(warning)
        ],
    )


def _says(text: object, template: str) -> bool:
    """A refusal may add its advice in several layers."""
    return isinstance(text, Phrase) and (
        text.template == template or _says(text.values.get("cause"), template)
    )


def _reason(setting: str, remarks: list[Problem | Notice]) -> str:
    """Why the setting is asked for. Refusals repeat each other, so the first one serves."""
    labels = Labels(browser.language())
    for one in remarks:
        values = getattr(one.cause, "values", {}) if isinstance(one, Problem) else one["values"]
        for short in filter(None, (_SHORTER.get((setting, name)) for name in values)):
            return labels.language(short, **values)
    warnings = [labels.warning(one) for one in remarks if not isinstance(one, Problem)]
    problem = next((one for one in remarks if isinstance(one, Problem)), None)
    if warnings and not (problem or setting in BY_FILE):
        return " ".join(warnings)
    if setting in _REASONS or problem is None:
        return labels.language(_REASONS.get(setting, ""))
    place = "" if problem.file == "settings" else f"{labels.place(problem)}: "
    is_clear = setting in _SHOWN_BY_A_CELL and problem.value
    return f"{place}{problem.value if is_clear else labels.cause(problem)}"
