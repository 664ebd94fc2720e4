"""The tables with a row for each epoch, line, visit, profile point or sight. COPY writes them."""

from collections.abc import Mapping

import polars as pl
from sqlalchemy import BigInteger, Column, DateTime, Double, ForeignKey, Index, Table, Text
from sqlalchemy.types import TypeEngine

from nbar.archive.models.base import Base
from nbar.archive.models.campaigns import Revision
from nbar.archive.models.series import Series
from nbar.model import epochs, series
from nbar.model.fields import EPOCH_FIELDS, LINE_FIELDS, VISIT_FIELDS, schema_of
from nbar.model.terrain import PROFILE_SCHEMA
from nbar.model.times import INSTANT

_SQL_TYPES: dict[pl.DataType, TypeEngine] = {  # type: ignore[type-arg]
    pl.Int64(): BigInteger(),
    pl.Float64(): Double(),
    pl.String(): Text(),
    INSTANT: DateTime(timezone=True),
}


def _table(name: str, schema: Mapping[str, pl.DataType]) -> Table:
    """The first column of `schema` numbers the rows of a revision."""
    columns = [
        Column(column, _SQL_TYPES[dtype], primary_key=position == 0)
        for position, (column, dtype) in enumerate(schema.items())
    ]
    revision = Column("revision_id", BigInteger, ForeignKey(Revision.id), primary_key=True)
    return Table(name, Base.metadata, revision, *columns, info={"schema": dict(schema)})


EPOCHS = _table("epochs", epochs.SCHEMA)
PROFILES = _table("profiles", {"point": pl.Int64(), **PROFILE_SCHEMA})
RESULTS = _table(
    "results", {"epoch": pl.Int64(), **schema_of(f for f in EPOCH_FIELDS if not f.from_input)}
)
LINES = _table("lines", schema_of(LINE_FIELDS))
Index(None, LINES.c["from"], LINES.c["to"])
VISITS = _table("visits", schema_of(VISIT_FIELDS))

SERIES_RESULTS = Table(
    "series_results",
    Base.metadata,
    Column("series_key", BigInteger, ForeignKey(Series.key), primary_key=True),
    *(
        Column(name, _SQL_TYPES[dtype], primary_key=name in ("time", "station", "target"))
        for name, dtype in series.RESULTS.items()
    ),
    Index(None, "series_key", "target", "time"),
    info={"schema": dict(series.RESULTS)},
)
