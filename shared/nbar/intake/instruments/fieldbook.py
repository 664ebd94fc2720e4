"""Collects the sights of a file that is read record by record."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import polars as pl

from nbar import limits
from nbar.errors import InputError, Problem, clip, refusal, short_list
from nbar.i18n.language import Phrase, notice
from nbar.intake.instruments.recording import RECORDED
from nbar.intake.instruments.values import FEET, FieldError, number
from nbar.intake.report import IntakeReport
from nbar.intake.sights.readings import check_sight_count
from nbar.model import units
from nbar.model.epochs import ROW

_MOST_LINES = 4 * limits.SIGHTS
_LINE = re.compile(r".*\n|.+")


class FieldBook:
    """A reader puts what stays in force, such as heights, in `current`, and then adds sights."""

    def __init__(self, file: str, report: IntakeReport) -> None:
        self.file, self.report = file, report
        self.current: dict[str, Any] = dict.fromkeys(RECORDED) | {ROW: 0, "setup": 0}
        self.columns: dict[str, list[Any]] = {name: [] for name in RECORDED}
        self._unused: dict[str, list[int]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self.columns[ROW])

    def read_lines(self, text: str, take: Callable[[str], None]) -> None:
        """Call `take` for each line that is not blank. Its FieldErrors become one InputError."""
        if text.count("\n") > _MOST_LINES:
            raise refusal(
                Phrase("a file may have at most {most:,} rows", most=_MOST_LINES), file=self.file
            )
        problems: list[Problem] = []
        for found in _LINE.finditer(text):
            line = found[0].rstrip("\n\x1a")
            self.current[ROW] += 1
            if len(line) > limits.ROW_CHARACTERS:
                raise self.refusal(
                    Phrase("a row may have at most {most:,} characters", most=limits.ROW_CHARACTERS)
                )
            try:
                if line.strip():
                    take(line.lstrip("\ufeff"))
            except FieldError as error:
                problems.append(error.at(self.file, self.current[ROW]))
                if len(problems) == limits.PROBLEMS:
                    break
        if problems:
            raise InputError(problems)

    def refusal(self, cause: str, value: str | None = None) -> InputError:
        """The error for a fault on the current row that makes the rest of the file unreadable."""
        return refusal(cause, file=self.file, row=self.current[ROW], value=value)

    def set_up(self, station: str | None) -> None:
        self.current.update(station=station, setup=self.current["setup"] + 1)

    def add(self, **own: Any) -> None:
        """Add a sight. `own` and `current` have the columns of `recording.RECORDED`."""
        check_sight_count(len(self) + 1, self.file)
        for name, value in (self.current | own).items():
            self.columns[name].append(value)

    def angle_deg(self, text: str | None, name: str, unit: units.Unit) -> float | None:
        """Read a vertical angle, and note its unit, in which reports may then show it."""
        self.report.angle_units.add("gon" if unit is units.GON else "deg")
        return number(text, name, unit)

    def not_used(self, kind: str) -> None:
        """Note that the current row holds a measurement of a kind that cannot be used."""
        self._unused[clip(kind)].append(self.current[ROW])

    def not_applied(self, name: str, value: float) -> None:
        """Warn of a correction that the file records, and that nbar does not apply."""
        message = (
            "{file} records {name} as {value}. nbar took the readings as they stand, and neither "
            "applied nor removed it."
        )
        self.report.warn(notice(message, file=self.file, name=name, value=f"{value:.10g}"))

    def foot(self, *, international: bool = False) -> units.Unit:
        """The unit for a file that says only "feet". The setting `foot` decides.

        Without it the file is refused, unless its format has another word for the US foot. Its
        reader then passes `international`.
        """
        foot = self.report.settings.foot
        self.report.use("foot")
        if foot is None and not international:
            raise self.refusal(
                "the file does not say which foot it counts in; set foot to international or us"
            )
        if foot is None:
            message = "{file}: its feet were taken as international feet; foot=us says otherwise."
            self.report.warn(notice(message, file=self.file))
        return FEET[foot or "international"]

    def warn_if_cut_short(self, text: str) -> None:
        """Warn if the file ends in a digit of its last sight: more digits may have been lost."""
        if self.columns[ROW][-1:] == [self.current[ROW]] and text[-1:].isdigit():
            message = "{file} ends within its last sight, on row {row}; check that it is whole."
            self.report.warn(notice(message, file=self.file, row=self.current[ROW]))

    def sights(self) -> pl.DataFrame:
        for kind, rows in self._unused.items():
            message = "{file}: the measurements on rows {rows} ({kind}) were not used."
            self.report.warn(notice(message, file=self.file, kind=kind, rows=short_list(rows)))
        return pl.DataFrame(self.columns, RECORDED)

    def warn_of_shared_times(self, sights: pl.DataFrame) -> None:
        """Warn if several sights took their time from one stamp, as RW5 and SDR allow."""
        times: pl.Series = sights["time"].drop_nulls()
        if times.n_unique() < times.len():
            message = (
                "{file}: not every sight has a time of its own; the others took a time stamp of "
                "their set-up, which can be minutes or more from their true time."
            )
            self.report.warn(notice(message, file=self.file))
