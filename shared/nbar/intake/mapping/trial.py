"""A reading that stores nothing, and tells what it found whether or not the files are refused."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from nbar.errors import InputError
from nbar.i18n.language import Notice
from nbar.intake.mapping.choices import Choice
from nbar.intake.mapping.guesses import guess_columns
from nbar.intake.mapping.tables import TableTop, tops_of
from nbar.intake.report import IntakeReport, watching
from nbar.model.campaign import ParsedCampaign

Reader = Callable[[dict[str, Any]], ParsedCampaign | None]
"""Reads the files with these settings, or raises InputError. Those of a series give no campaign."""


@dataclass(frozen=True)
class Trial:
    """`campaign` or `error` is what the files would give if the `guesses` were confirmed."""

    campaign: ParsedCampaign | None = None
    error: InputError | None = None
    report: IntakeReport | None = None
    tables: list[TableTop] = field(default_factory=list)
    guesses: list[Choice] = field(default_factory=list)

    @property
    def warnings(self) -> list[Notice]:
        read = self.campaign or self.report
        return read.warnings if read and not self.error else []


def try_reading(read: Reader, settings: Mapping[str, Any], earlier: Sequence[Choice] = ()) -> Trial:
    """`earlier` has the guesses that the user has seen, but has neither confirmed nor changed."""
    plain = _attempt(read, dict(settings))
    guesses = [guess for table in plain.tables for guess in _guesses(table, earlier)]
    if not (guesses and plain.report):
        return plain
    columns = plain.report.settings.columns | {guess.own_key: guess.entry for guess in guesses}
    del plain  # A large campaign is not held twice.
    return replace(_attempt(read, {**settings, "columns": columns}), guesses=guesses)


def _attempt(read: Reader, settings: dict[str, Any]) -> Trial:
    with watching() as reports:
        try:
            trial = Trial(campaign=read(settings))
        except InputError as refusal:
            trial = Trial(error=refusal.with_traceback(None))
    if not reports:
        return trial
    report = reports[-1]
    error = trial.error and _with_collected_problems(trial.error, report)
    return Trial(trial.campaign, error, report, tops_of(report))


def _with_collected_problems(error: InputError, report: IntakeReport) -> InputError:
    """A refusal may end the reading while the report still holds the problems of other files."""
    report.add_problems(error.problems, error.count)
    try:
        report.raise_problems()
    except InputError as every_problem:
        return every_problem.with_traceback(None)
    return error


def _guesses(table: TableTop, earlier: Sequence[Choice]) -> list[Choice]:
    """New guesses; or, if the table needs none, the earlier ones for columns still free."""
    if guesses := guess_columns(table):
        return guesses
    unused = (column for column in table.columns if not (column.meaning or column.is_mapped))
    places = {Choice(table.source, table.kind, column.key).place for column in unused}
    taken = {column.meaning.name for column in table.columns if column.meaning}
    return [guess for guess in earlier if guess.place in places and guess.meaning not in taken]
