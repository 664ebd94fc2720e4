"""The archive with its search, and the history of a line."""

from typing import Any

from flask import Blueprint, Response, render_template

from nbar.archive.access import audit, members
from nbar.archive.search import queries
from nbar.example_campaigns import EXAMPLES
from nbar_api.context import transaction
from nbar_api.http import downloads
from nbar_api.http.access import ADMINS, READERS, allow, caller
from nbar_api.http.routing import load
from nbar_api.pages import browser
from nbar_api.schemas import arguments

blueprint = Blueprint("archive", __name__)

_NUMBERS = ("m_N_min", "m_N_max", "radius_km")


@blueprint.get("/")
@allow(READERS)
def search_page() -> str:
    given = browser.query()
    numbers = {key: given[key].replace(",", ".") for key in _NUMBERS if key in given}
    with transaction() as session:
        page, cursor = queries.campaigns(
            session, caller(), load(arguments.Search(), given | numbers)
        )
        withdrawals = {found.id: audit.withdrawal(session, found.campaign) for found in page}
        corrected = queries.with_corrected_distances(session, page)
        needs_accounts = caller().role in ADMINS and not members.of_team(session, caller().team_id)
    return render_template(
        "archive.html",
        withdrawals=withdrawals,
        corrected=corrected,
        needs_accounts=needs_accounts,
        revisions=page,
        cursor=cursor,
        given=given,
        examples=EXAMPLES,
    )


@blueprint.get("/lines")
@allow(READERS)
def line() -> str:
    ends, history = _history()
    return render_template("line.html", history=history, **ends)


@blueprint.get("/lines/plot.svg")
@allow(READERS)
def line_plot() -> Response:
    from nbar.output.reports import plots

    _, history = _history()
    return downloads.picture(plots.history_svg(history, browser.language()))


def _history() -> tuple[dict[str, str], list[dict[str, Any]]]:
    ends = load(arguments.Line(), browser.query())
    with transaction() as session:
        return ends, queries.line_history(session, caller(), **ends)
