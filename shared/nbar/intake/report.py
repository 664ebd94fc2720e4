"""The problems and warnings that are found while a campaign is read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from nbar import limits
from nbar.errors import InputError, Problem
from nbar.i18n.language import Notice
from nbar.intake.headers.layout import Header
from nbar.model.settings import Settings

_WATCHED: ContextVar[list["IntakeReport"] | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[list["IntakeReport"]]:
    """Collect the report of each reading within the block, even if the reading is refused."""
    reports: list[IntakeReport] = []
    token = _WATCHED.set(reports)
    try:
        yield reports
    finally:
        _WATCHED.reset(token)


@dataclass
class IntakeReport:
    """Collects problems, warnings and a description of each file while a campaign is read."""

    settings: Settings
    uses_directions: bool = False  # whether the horizontal directions of sights are needed
    warnings: list[Notice] = field(default_factory=list)
    files: list[dict[str, Any]] = field(default_factory=list)
    used_settings: set[str] = field(default_factory=set)
    states_zone: dict[str, bool] = field(default_factory=dict)  # for each file that has times
    angle_units: set[str] = field(default_factory=set)  # of the zenith angles: deg, gon or both
    names: set[str] = field(default_factory=set)  # of the stations in the tables read so far
    meters_named: bool = False  # whether an equipment table gives the meter of every distance
    headers: list[tuple[str, Header]] = field(default_factory=list)  # each with its file's name
    sheets: list[str] = field(default_factory=list)  # of the workbooks of observations
    _problems: list[Problem] = field(default_factory=list)
    _count: int = 0

    def __post_init__(self) -> None:
        if (reports := _WATCHED.get()) is not None:
            reports.append(self)

    def use(self, *settings: str) -> None:
        """Record that these settings act on this input; see `checks.unused_settings`."""
        self.used_settings.update(settings)

    def note_times(self, file: str, *, zoned: bool) -> None:
        """Record whether the zone of all of a file's times is known without `timezone`."""
        self.states_zone[file] = zoned

    def warn(self, warning: Notice) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def add_problems(self, problems: list[Problem], count: int = 0) -> None:
        if len(problems) == 1 and problems[0] in self._problems:
            return
        self._problems += problems
        self._count += max(count, len(problems))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the problems of an InputError, and go on, so that the user sees all at once."""
        try:
            yield
        except InputError as error:
            self.add_problems(error.problems, error.count)

    def raise_problems(self) -> None:
        if self._problems:
            problems = sorted(self._problems, key=lambda p: (p.file or "", p.row or 0))
            error = InputError(problems[: limits.PROBLEMS], self._count)
            self._problems, self._count = [], 0  # `collecting` may bring them back.
            raise error
