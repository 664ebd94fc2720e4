"""The settings that a reading left open, with the answers that the files allow.

A refusal or a warning that a setting would settle says "set NAME", and that raises the question.
Two settings are advised in other words; see `_SET`.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from nbar.errors import Problem, short_list
from nbar.i18n.language import ENGLISH, Notice, Phrase
from nbar.intake.files.code_pages import has_own_letters, likely_readings
from nbar.intake.files.workbook import is_workbook
from nbar.intake.mapping.trial import Trial
from nbar.intake.report import IntakeReport
from nbar.intake.weather.summer_time import winter_offset_s
from nbar.model.settings import Settings
from nbar.model.sources import WEATHER, Source
from nbar.model.times import fixed_offset_s, offset_text

BY_FILE = ("weather_stations", "gsi_stations", "file_timezones")
"""The settings that are asked once for each file."""

_DEFAULTS = Settings().as_dict()
_ASKED_WHOLE = _DEFAULTS.keys() - {"columns", "equipment_at", *BY_FILE}
_SET = re.compile(r"\b(?:[Ss]et |(?=gsi_stations|pair_window_s=))(\w+)")
_NEED_A_METER = {"t_c", "t1_c", "t2_c", "distance_m", "distance2_m"}
_SAMPLE_BYTES = 1 << 20
_MOST_CHOICES = 500


@dataclass(frozen=True)
class OpenQuestion:
    setting: str
    is_open: bool  # False once it has an answer, even a faulty one
    file: str | None = None
    choices: dict[str, str] = field(default_factory=dict)  # each with an explanation, or with ""


def questions_of(
    trial: Trial,
    problems: Sequence[Problem],
    sources: Sequence[Source],
    asked_before: Collection[str] = (),
) -> list[OpenQuestion]:
    """A question that was `asked_before` keeps its place, so that its answer can be changed."""
    report = trial.report

    def is_open(setting: str) -> bool:
        return report is not None and getattr(report.settings, setting) == _DEFAULTS[setting]

    remarks: list[Problem | Notice] = [*problems, *(report.warnings if report else ())]
    raised = [name for remark in remarks for name in settings_named_by(remark)]
    raised += _foreseen(trial, report) if report else ()
    questions = [
        OpenQuestion(name, is_open(name), choices=_choices(name, report, sources))
        for name in dict.fromkeys([*asked_before, *raised])
        if name in _ASKED_WHOLE and (name in raised or not (trial.campaign and is_open(name)))
    ]
    if report is None:
        return questions
    return [*questions, *_of_stations(report, problems), *_of_clocks(trial, report)]


def settings_named_by(remark: Problem | Notice) -> list[str]:
    """The settings that would settle a refusal or a warning."""
    if not isinstance(remark, Problem):
        return _SET.findall(ENGLISH.show(remark))
    own = remark.column if remark.file == "settings" and remark.column in _ASKED_WHOLE else None
    return [own] if own else _SET.findall(remark.cause)


def _foreseen(trial: Trial, report: IntakeReport) -> Iterator[str]:
    """What the last steps of a reading ask for. A refused reading does not get so far."""
    columns = {c.meaning.name for table in trial.tables for c in table.columns if c.meaning}
    is_meter_known = report.meters_named or report.settings.resolved().reference_N is not None
    if columns & _NEED_A_METER and not is_meter_known:
        yield "instrument"
    if "easting_m" in columns and "epsg" not in columns:
        yield "stations_epsg"
    if trial.campaign is None and columns & {"latitude", "easting_m"}:
        if "height_m" in columns:
            yield "heights"
        if columns & {"height_m", "elevation_m"} and "geoid_height_m" not in columns:
            yield "geoid_height_m"
    if len(set(report.states_zone.values())) > 1:
        yield "timezone"


def _choices(
    setting: str, report: IntakeReport | None, sources: Sequence[Source]
) -> dict[str, str]:
    if setting == "sheet" and report:
        return dict.fromkeys(report.sheets[:_MOST_CHOICES], "")
    return _encodings(sources) if setting == "encoding" else {}


def _encodings(sources: Sequence[Source]) -> dict[str, str]:
    """The code pages that the first file that is not Unicode may have, with the words they give."""
    for source in sources:
        sample = source.content[:_SAMPLE_BYTES]
        if b"\0" not in sample and not is_workbook(source) and not _is_utf8(sample):
            return {
                reading.code_page: short_list((w for w in reading.words if has_own_letters(w)), 3)
                for reading in likely_readings(sample)[0]
            }
    return {}


def _is_utf8(sample: bytes) -> bool:
    try:
        sample.decode()
    except UnicodeDecodeError as error:
        return len(sample) == error.end == _SAMPLE_BYTES  # The sample ends within a letter.
    return True


def _of_stations(report: IntakeReport, problems: Sequence[Problem]) -> list[OpenQuestion]:
    stations = dict.fromkeys(sorted(report.names) if len(report.names) <= _MOST_CHOICES else (), "")
    jobs = [problem.file for problem in problems if "gsi_stations" in problem.cause]
    jobs = [file for file in (*report.settings.gsi_stations, *jobs) if file != "settings"]
    return [
        OpenQuestion(setting, file not in getattr(report.settings, setting), file, choices)
        for setting, files, choices in (
            ("weather_stations", _unnamed_logs(report), stations),
            ("gsi_stations", jobs, {}),
        )
        for file in dict.fromkeys(files)
    ]


def _of_clocks(trial: Trial, report: IntakeReport) -> Iterator[OpenQuestion]:
    """For each file whose clock is in doubt, or was: does it follow summer time?"""
    answered = report.settings.file_timezones
    doubts = {
        warning["values"]["file"]: warning["values"]
        for warning in report.warnings
        if "file_timezones" in settings_named_by(warning)
    }
    if trial.campaign is None and fixed_offset_s(report.settings.timezone) is None:
        logs = (file for file in _unnamed_logs(report) if not report.states_zone.get(file))
        doubts = {file: {} for file in logs} | doubts
    for file in sorted({*answered, *doubts}):
        doubt, choices = doubts.get(file, {}), {}
        zone = doubt.get("zone", report.settings.timezone)
        if fixed_offset_s(zone) is None:
            winter = offset_text(winter_offset_s(zone, datetime.now(UTC).year))
            choices = {
                doubt.get("offset", winter): Phrase("winter time all year"),
                zone: Phrase("with summer time"),
                "UTC": "",
            }
        yield OpenQuestion("file_timezones", file not in answered, file, {**choices})


def _unnamed_logs(report: IntakeReport) -> list[str]:
    return [
        file
        for file, header in report.headers
        if header.kind == WEATHER and not any(f and f.key == "station" for f in header.fields)
    ]
