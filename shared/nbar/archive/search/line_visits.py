"""The visits to a line in all its campaigns, each with its change since the very first."""

from collections import defaultdict
from typing import Any

import numpy as np
from sqlalchemy import select, tuple_
from sqlalchemy.orm import Session

from nbar.archive.models import VISITS
from nbar.archive.search import line_days
from nbar.method.arrays import Floats
from nbar.method.ground.visits import Visits, since_the_first
from nbar.model.fields import CHANGE_OF

Entry = dict[str, Any]
_Setup = dict[str, tuple[Any, ...]]

DIFFERENCES = ("equipment", "calibration", "method")

_MOST_VISITS = 10_000
_OF_A_LINE = ("first_time", "last_time", *CHANGE_OF, *(f"{name}_u" for name in CHANGE_OF))


def add_visits(session: Session, history: list[Entry], start: str) -> None:
    """Give each entry of a line's history its `visits`, in the direction from `start`.

    Methods 1 and 2 store no visits. There the days, or else the whole line, stand for them.
    """
    if not history:
        return
    found = _stored(session, history, start)
    older = [entry for entry in history if entry["revision_id"] not in found]
    found |= line_days.of_long_campaigns(session, older, start)
    visits = []
    for entry in history:
        entry["visits"] = found.get(entry["revision_id"]) or [{n: entry[n] for n in _OF_A_LINE}]
        visits += [(visit, _setup(entry, visit)) for visit in entry["visits"]]
    visits.sort(key=lambda pair: (not pair[0]["first_time"], pair[0]["first_time"] or 0))
    _compare([visit for visit, _ in visits], [setup for _, setup in visits])


def _stored(session: Session, history: list[Entry], start: str) -> dict[int, list[Entry]]:
    """By revision. Of very many visits, those of the latest revisions are taken."""
    lines = [(entry["revision_id"], entry["line"]) for entry in history]
    rows = session.execute(
        select(VISITS)
        .where(tuple_(VISITS.c.revision_id, VISITS.c.line).in_(lines))
        .order_by(VISITS.c.revision_id.desc(), VISITS.c.visit.desc())
        .limit(_MOST_VISITS)
    )
    visits = defaultdict(list)
    for row in reversed(rows.mappings().all()):
        rise_m = row["height_difference_m"] * (1 if row["from"] == start else -1)
        visits[row["revision_id"]].append(dict(row) | {"height_difference_m": rise_m})
    return visits


def _setup(entry: Entry, visit: Entry) -> _Setup:
    """Each team has its own equipment. Only a stored visit adds its items and their corrections."""
    setting = entry["settings"].get
    known = {
        "equipment": (entry["team"], setting("wavelength_nm"), setting("reference_N")),
        "calibration": (setting("additive_constant_m", 0), setting("scale_ppm", 0)),
        "method": (entry["method_version"], setting("path_model", "layered")),
    }
    return {kind: (*key, visit[kind]) if kind in visit else key for kind, key in known.items()}


def _compare(visits: list[Entry], setups: list[_Setup]) -> None:
    """Add the changes, `flags` and `differs_in`. Errors cancel only where nothing differs."""
    for visit, setup in zip(visits, setups, strict=True):
        visit["flags"] = []
        visit["differs_in"] = [
            kind
            for kind in DIFFERENCES
            if any(own != first for own, first in zip(setup[kind], setups[0][kind], strict=False))
        ]

    def column(name: str) -> Floats:
        return np.array([visit.get(name) for visit in visits], float)

    numbers: dict[tuple[Any, ...], int] = {}
    number = np.array([numbers.setdefault((*setup.values(),), len(numbers)) for setup in setups])
    for name, change_name in CHANGE_OF.items():
        lasting_m = np.nan_to_num(column(f"{name}_u_lasting"))
        found = Visits(column(name), column(f"{name}_u"), lasting_m, number)
        change = since_the_first(found, line=np.zeros_like(number))
        for n, visit in enumerate(visits):
            compared = not np.isnan(change.value_m[n])
            visit[change_name] = float(change.value_m[n]) if compared else None
            visit[f"{change_name}_u"] = float(change.u_m[n]) if compared else None
            if change.significant[n]:
                visit["flags"] = ["marks_moved"]
