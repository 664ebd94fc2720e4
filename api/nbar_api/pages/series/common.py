"""What the pages of a series share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from nbar.archive.models import Series
from nbar.archive.series import alarms, period_report
from nbar.errors import InputError
from nbar_api.http import series_access
from nbar_api.http.access import EDITORS, caller

ONE = "/<uuid:series_id>"


def render(template: str, session: Session, series: Series, **context: Any) -> str:
    """With what the heading of each page of a series needs."""
    may_withdraw = caller().role in EDITORS and series.team_id == caller().team_id
    return render_template(
        f"series/{template}.html",
        series=series,
        here={"series_id": series.id},
        open_alarms=alarms.still_open(session, series.key),
        may_withdraw=may_withdraw,
        may_change=may_withdraw and not series.withdrawn_at,
        **context,
    )


@contextmanager
def reading_results(series_id: UUID) -> Iterator[tuple[Session, Series]]:
    """Those of the last computation, even while the next one runs."""
    with series_access.reading(series_id) as (session, series):
        period_report.require_not_withdrawn(series)
        yield session, series


def answer_to(
    change: Callable[[], object], page: Callable[[InputError], str], done: str
) -> ResponseReturnValue:
    """Make the change and lead to the address `done`; or show the form's page with the refusal."""
    try:
        change()
    except InputError as error:
        return page(error), 422
    return redirect(done, 303)


def address(page: str, series_id: UUID, **query: Any) -> str:
    return url_for(f"pages.series.{page}", series_id=series_id, **query)


def filled(*names: str) -> dict[str, str]:
    """Those of these fields of the form that are not blank."""
    return {name: text for name in names if (text := request.form.get(name, "").strip())}
