"""The table of visits: each one's results, and its change since the line's first visit."""

import numpy as np
import polars as pl

from nbar.method.arrays import Floats, Groups, Integers, known
from nbar.method.ground.visits import VisitResults, since_the_first
from nbar.model.campaign import no_visits
from nbar.model.epochs import floats
from nbar.model.fields import CHANGE_OF, VISIT_FIELDS, schema_of
from nbar.pipeline.method_input import MethodInput

_SCHEMA = schema_of(VISIT_FIELDS)


def of(visits: VisitResults | None, epochs: pl.DataFrame, given: MethodInput) -> pl.DataFrame:
    """A visit whose epochs are all excluded has no row."""
    if visits is None:
        return no_visits()
    included = given.observed.included
    groups, time_us = Groups(visits.of_epoch, included), floats(epochs, "time")
    present = known(visits.rise.value_m)
    numbers: dict[str, Floats | Integers] = {
        "visit": np.cumsum(present.astype(np.int64)),
        "first_time": groups.minimum(time_us),
        "last_time": groups.maximum(time_us),
        "epochs": groups.count(np.zeros(len(included))),
    }
    for (name, change_name), found in zip(
        CHANGE_OF.items(), (visits.chord, visits.rise), strict=True
    ):
        change = since_the_first(found, visits.line)
        numbers |= {
            name: found.value_m,
            f"{name}_u": found.u_m,
            f"{name}_u_lasting": found.lasting_m,
            change_name: change.value_m,
            f"{change_name}_u": change.u_m,
        }
    columns = [
        *(pl.Series(name, values, nan_to_null=True) for name, values in numbers.items()),
        *(column[visits.line] for column in given.lines.names()),
        *given.setups.labels[visits.chord.setup],
        pl.Series("flags", np.where(visits.moved, "marks_moved", "")),
    ]
    by_name = {column.name: column for column in columns}
    table = pl.DataFrame([by_name[name].cast(dtype) for name, dtype in _SCHEMA.items()])
    return table[np.flatnonzero(present)]
