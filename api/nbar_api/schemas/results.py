"""The shape of results. These only document: rows are written by column, not through a schema."""

from collections.abc import Iterable
from typing import Any

import polars as pl
from marshmallow import Schema, fields, validate

from nbar.model.fields import ACCURACY_FIELDS, EPOCH_FIELDS, LINE_FIELDS, VISIT_FIELDS, ResultField
from nbar.model.method_texts.versions import EVERY_FLAG
from nbar.model.times import INSTANT
from nbar_api.schemas.arguments import about

_KINDS: dict[pl.DataType, Any] = {
    pl.Float64(): fields.Float,
    pl.Int64(): fields.Integer,
    pl.String(): fields.String,
    INSTANT: fields.DateTime,
}


def described(declared: Iterable[ResultField]) -> dict[str, Any]:
    """Result fields as the members of a schema."""
    return {field.name: _member(field) for field in declared}


def _member(field: ResultField) -> Any:
    options = {"required": True, "allow_none": field.nullable, **about(field.meaning)}
    if field.name == "flags":
        return fields.List(fields.String(validate=validate.OneOf(EVERY_FLAG)), **options)
    return _KINDS[field.dtype](**options)


def _each(kind: Any, names: str, **options: Any) -> dict[str, Any]:
    return {name: kind(required=True, **options) for name in names.split()}


Summary = Schema.from_dict(
    {
        **_each(fields.Integer, "epochs lines excluded_epochs flagged_epochs"),
        "closures": fields.Integer(
            required=True, **about("n: the counted epochs with N at both ends")
        ),
        **described(ACCURACY_FIELDS),
        **_each(fields.String, "first_time last_time", allow_none=True),
        "flags": fields.Dict(fields.String(), fields.Integer(), **about("Epochs with each flag")),
    },
    name="Summary",
)
Epoch = Schema.from_dict(described(EPOCH_FIELDS), name="Epoch")
LineMeans = Schema.from_dict(described(LINE_FIELDS), name="LineMeans")
Visit = Schema.from_dict(described(VISIT_FIELDS), name="Visit")


class File(Schema):
    number = fields.Integer(required=True)
    role = fields.String(required=True)
    name = fields.String(required=True)
    size_bytes = fields.Integer(required=True)
    sha256 = fields.String(required=True)


class AdjustedHeight(Schema):
    name = fields.String(required=True)
    height_m = fields.Float(required=True, **about("Above the same surface as the given heights"))
    height_m_u = fields.Float(required=True, **about("Standard uncertainty of height_m"))
    fixed = fields.Boolean(required=True)
    relative_to = fields.String(
        required=True, allow_none=True, **about("The station held, if no fixed one is connected")
    )


class _Understood(Schema):
    settings = fields.Dict(required=True, **about("Every setting, as it was used"))
    warnings = fields.List(fields.String(), required=True)
    sights = fields.Dict(
        allow_none=True,
        **about(
            "For one-way sights: read, paired, unpaired (the first 10,000), unpaired_count, "
            "unpaired_next (the path of the others), index_errors, meter"
        ),
    )
    stations = fields.List(fields.Dict())


class Report(_Understood):
    summary = fields.Nested(Summary, required=True)
    origin = fields.Dict(
        **about("Campaign, revision, author, files with their SHA-256, and versions")
    )
    flags = fields.Dict(
        fields.String(), fields.String(), **about("What each flag that occurs means")
    )
    loops = fields.List(fields.Dict(), **about("Loops of height differences, with misclosures"))
    known_heights = fields.List(fields.Dict(), **about("Misclosures between fixed stations"))
    adjusted_heights = fields.List(
        fields.Nested(AdjustedHeight), **about("By least squares; empty before method 3")
    )
    equipment = fields.List(fields.Dict(), **about("The certificates that were applied"))
    lines = fields.List(fields.Nested(LineMeans), required=True)
    visits = fields.List(
        fields.Nested(Visit), **about("Empty for methods 1 and 2, and for layered")
    )
    epochs = fields.List(fields.Nested(Epoch), required=True)
    next = fields.String(required=True, allow_none=True, **about("Path of the next page of epochs"))


class Preview(_Understood):
    epoch_count = fields.Integer(required=True)
    files = fields.List(
        fields.Dict(), **about("Format, header row, and the meaning of each column")
    )
    epochs = fields.List(fields.Dict(), **about("The first 20, in our columns and units"))


class Difference(Schema):
    field = fields.String(required=True)
    before = fields.Raw(allow_none=True)
    after = fields.Raw(allow_none=True)


class Comparison(Schema):
    before = fields.Integer(required=True)
    after = fields.Integer(required=True)
    warnings = fields.List(fields.String(), **about("Those that only `after` has"))
    origin = fields.List(fields.Nested(Difference))
    files = fields.List(fields.Nested(Difference))
    settings = fields.List(fields.Nested(Difference))
    changed_inputs = fields.Integer()
    inputs = fields.List(fields.Dict(), **about("The first 1000 epochs whose input differs"))
    summary = fields.List(fields.Nested(Difference))
    changed_lines = fields.Integer()
    lines = fields.List(
        fields.Dict(),
        **about("The first 1000 that differ, with distance_shift_mm and height_shift_mm"),
    )
    changed_epochs = fields.Integer()
    epochs = fields.List(fields.Dict(), **about("The first 1000 whose results differ"))
