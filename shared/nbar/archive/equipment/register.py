"""Adding, correcting and withdrawing the entries of a team's register."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from nbar import limits
from nbar.archive.access import audit
from nbar.archive.errors import ConflictError, NotFoundError
from nbar.archive.models import EquipmentEntry, Role, Team, Token
from nbar.errors import InputError, refusal
from nbar.i18n.language import Notice, translatable
from nbar.intake.equipment.table import read_certificates, table_of
from nbar.intake.report import IntakeReport
from nbar.model.certificates import Certificate
from nbar.model.settings import Settings
from nbar.model.sources import EQUIPMENT, Source
from nbar.model.text import checked_text

MOST_ENTRIES = 2000
FILE_NAME = "equipment-register.json"

_NO_ENTRY = translatable("there is no such entry in the register")
_RETIRED = translatable("this entry has been corrected or withdrawn; open its latest version")
_FULL = translatable("the register is full; withdraw the entries that are no longer needed")


def current(session: Session, team_id: int) -> list[EquipmentEntry]:
    """By item, each with its latest certificate first."""
    query = select(EquipmentEntry).filter_by(team_id=team_id, retired_at=None)
    latest_first = sorted(
        session.scalars(query), key=lambda e: (e.cells.get("valid_from", ""), e.id), reverse=True
    )
    return sorted(latest_first, key=lambda entry: (entry.cells["kind"], entry.cells["serial"]))


def find(session: Session, reader: Token, entry_id: int) -> EquipmentEntry:
    entry = session.get(EquipmentEntry, entry_id)
    if entry is None or (entry.team_id != reader.team_id and reader.role != Role.ARCHIVIST):
        raise NotFoundError(_NO_ENTRY)
    return entry


def history(session: Session, entry: EquipmentEntry) -> Sequence[EquipmentEntry]:
    """Every version of an entry, the latest first."""
    first_id = func.coalesce(EquipmentEntry.first_id, EquipmentEntry.id)
    query = select(EquipmentEntry).filter_by(team_id=entry.team_id)
    versions = query.where(first_id == (entry.first_id or entry.id))
    return session.scalars(versions.order_by(EquipmentEntry.id.desc())).all()


def add(session: Session, editor: Token, cells: Mapping[str, Any]) -> EquipmentEntry:
    """`cells` are read as a row of an equipment table is. Raises InputError."""
    row = _read_one(cells, _locked(session, editor, room_for=1))
    return _store(session, editor, "equipment.added", row)


def add_file(session: Session, editor: Token, source: Source) -> tuple[int, list[Notice]]:
    """Add every row of an equipment table, or none. Returns their number, and any warnings."""
    rows, warnings = _read(source, _locked(session, editor))
    _locked(session, editor, room_for=len(rows))
    for row in rows:
        _store(session, editor, "equipment.added", row)
    return len(rows), warnings


def correct(
    session: Session, editor: Token, entry_id: int, cells: Mapping[str, Any], reason: str
) -> EquipmentEntry:
    """A new entry takes the old one's place. No revision changes."""
    reason = checked_text(reason, "reason", limits.NOTE_CHARACTERS)
    old, others = _retire(session, editor, entry_id)
    row = _read_one(cells, others)
    return _store(session, editor, "equipment.corrected", row, old.first_id or old.id, reason)


def withdraw(session: Session, editor: Token, entry_id: int) -> None:
    entry, _ = _retire(session, editor, entry_id)
    _record(session, editor, "equipment.withdrawn", entry)


def as_source(entries: Iterable[EquipmentEntry]) -> Source:
    """An equipment table, which `nbar compute` reads too."""
    rows = [entry.cells | {"register_entry": entry.id} for entry in entries]
    return Source(FILE_NAME, json.dumps(rows, ensure_ascii=False, indent=1).encode(), EQUIPMENT)


def _locked(session: Session, editor: Token, room_for: int = 0) -> list[EquipmentEntry]:
    """The current entries. Changes to one register take turns."""
    session.execute(select(Team.id).filter_by(id=editor.team_id).with_for_update(key_share=True))
    entries = current(session, editor.team_id)
    if len(entries) + room_for > MOST_ENTRIES:
        raise ConflictError(_FULL)
    return entries


def _retire(
    session: Session, editor: Token, entry_id: int
) -> tuple[EquipmentEntry, list[EquipmentEntry]]:
    """The entry, and the others that stay current."""
    entries = _locked(session, editor)
    entry = find(session, editor, entry_id)
    if entry not in entries:
        raise ConflictError(_RETIRED)
    entry.retired_at = datetime.now(UTC)
    return entry, [other for other in entries if other is not entry]


def _read_one(cells: Mapping[str, Any], others: list[EquipmentEntry]) -> Certificate:
    filled = {name: value for name, value in cells.items() if value not in (None, "")}
    if missing := [name for name in ("kind", "serial") if not str(filled.get(name, "")).strip()]:
        raise refusal("a value is needed here", column=missing[0])
    content = json.dumps([filled]).encode()
    try:
        (row,), _ = _read(Source(EQUIPMENT, content, EQUIPMENT), others)
    except InputError as error:
        unplaced = (replace(p, file=None, row=None, cells={}) for p in error.problems)
        raise InputError(unplaced) from None
    return row


def _read(source: Source, others: list[EquipmentEntry]) -> tuple[list[Certificate], list[Notice]]:
    report = IntakeReport(Settings())
    rows = read_certificates(table_of(source, report), [Certificate.of(e.cells) for e in others])
    report.raise_problems()
    return rows, report.warnings


def _store(
    session: Session,
    editor: Token,
    action: str,
    row: Certificate,
    first_id: int | None = None,
    reason: str | None = None,
) -> EquipmentEntry:
    cells = asdict(replace(row, register_entry=None))
    entry = EquipmentEntry(
        team_id=editor.team_id,
        cells={name: value for name, value in cells.items() if value is not None},
        author=editor.name,
        first_id=first_id,
        reason=reason,
    )
    session.add(entry)
    session.flush()
    _record(session, editor, action, entry)
    return entry


def _record(session: Session, editor: Token, action: str, entry: EquipmentEntry) -> None:
    named = {name: entry.cells.get(name) for name in ("serial", "certificate")}
    reason = entry.reason if action == "equipment.corrected" else None
    audit.record(session, editor, editor.team_id, action, entry=entry.id, **named, reason=reason)
