"""The entries of a team's register of equipment."""

from typing import Any

from marshmallow import Schema, fields, pre_dump, validate

from nbar import limits
from nbar.archive.models import EquipmentEntry
from nbar.model.certificates import KINDS
from nbar.model.columns import EQUIPMENT_COLUMNS, InputColumn, Kind
from nbar.model.text import text_field
from nbar_api.schemas.arguments import about


def _cell(column: InputColumn) -> fields.Field[Any]:
    """The reader of equipment tables checks the values."""
    meaning = about(column.meaning)
    if column.name == "kind":
        return fields.String(required=True, validate=validate.OneOf(KINDS), **meaning)
    if column.name == "serial":
        return text_field(required=True, **meaning)
    make = fields.Float if column.kind is Kind.NUMBER else text_field
    return make(allow_none=True, dump_default=None, **meaning)


_Cells = Schema.from_dict(
    {column.name: _cell(column) for column in EQUIPMENT_COLUMNS if column.name != "register_entry"}
)


class NewEntry(_Cells):  # type: ignore[misc,valid-type]
    """A row of an equipment table. Its values are corrections, which are added."""


class CorrectedEntry(NewEntry):
    reason = text_field(limits.NOTE_CHARACTERS, required=True)


class Entry(NewEntry):
    id = fields.Integer(required=True)
    author = fields.String(required=True)
    created_at = fields.DateTime(required=True)
    reason = fields.String(allow_none=True, **about("Why it replaced an earlier version"))
    retired_at = fields.DateTime(allow_none=True, **about("When it was corrected or withdrawn"))

    @pre_dump
    def _flat(self, entry: EquipmentEntry, **_: Any) -> dict[str, Any]:
        own = ("id", "author", "created_at", "reason", "retired_at")
        return entry.cells | {name: getattr(entry, name) for name in own}


class Register(Schema):
    equipment = fields.List(fields.Nested(Entry), required=True)


class EntryUse(Schema):
    campaign_id = fields.UUID(required=True)
    name = fields.String(required=True)
    revision = fields.Integer(
        required=True, **about("The latest that holds a version of the entry")
    )
    entry_id = fields.Integer(required=True, **about("That version"))
    epochs = fields.Integer(required=True, **about("In how many the certificate was applied"))
    outdated = fields.Boolean(
        required=True, **about("Whether the latest revision holds a corrected or withdrawn version")
    )


class EntryWithUses(Schema):
    entry = fields.Nested(Entry, required=True)
    versions = fields.List(fields.Nested(Entry), required=True, **about("The latest first"))
    campaigns = fields.List(fields.Nested(EntryUse), required=True)
