"""The lists from which each station gets its meter, reflector and sensors.

They are a way to write the setting `equipment_at`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from uuid import UUID

from nbar.archive.campaigns import lookup, originals
from nbar.archive.equipment import register
from nbar.archive.equipment.uses import took_from_register
from nbar.errors import InputError
from nbar.intake.equipment.table import read_certificates, table_of
from nbar.intake.mapping.trial import Trial
from nbar.intake.report import IntakeReport
from nbar.model.certificates import KINDS, SENSOR, SENSOR_VALUES, Certificate, serials_in
from nbar.model.epochs import station_names
from nbar.model.settings import Settings
from nbar.model.sources import EQUIPMENT, Source
from nbar_api.context import transaction
from nbar_api.http.access import caller

SETTING = "equipment_at"
SAME_AS = "same_items_as"
"""The button that gives every station the items of the one that it names."""

_NOTHING = "+"  # It names no item. Unlike a blank field, it takes an earlier choice back.
_MOST_STATIONS = 40  # A form may have 1000 fields. Further stations are typed into the setting.


@dataclass(frozen=True)
class ItemList:
    name: str  # in the form
    kind: str
    value: str
    blank: str  # the value of the option "none"
    choices: dict[str, str]


def answers_in(fields: Mapping[str, str]) -> dict[str, str]:
    """The serial numbers by station; empty text for a station whose items were taken back."""
    listed: dict[str, list[str]] = defaultdict(list)
    for name, value in fields.items():
        if name.startswith(f"{SETTING}:"):
            listed[name.split(":", 2)[-1]].append(value)
    if SAME_AS in fields:
        listed = dict.fromkeys(listed, listed.get(fields[SAME_AS], []))
    return {
        station: "+".join(serials_in("+".join(values)))
        for station, values in listed.items()
        if any(values)
    }


def offered_items(
    sources: Sequence[Source], campaign_id: UUID | None, settings: Settings
) -> list[Certificate]:
    """The rows of the campaign's own equipment tables; without any, those of the register."""
    tables = [source for source in sources if source.role == EQUIPMENT]
    with transaction() as session:
        base = lookup.own_revision(session, caller(), campaign_id) if campaign_id else None
        if base and not took_from_register(base):
            tables += originals.sources_of(session, (f for f in base.files if f.role == EQUIPMENT))
        if not tables:
            entries = register.current(session, caller().team_id)
            return [Certificate.of(entry.cells) for entry in entries]
    rows: list[Certificate] = []
    for table in tables:
        with suppress(InputError):  # The trial reading reports a faulty table.
            rows += read_certificates(table_of(table, IntakeReport(settings)))
    return rows


def stations_of(trial: Trial) -> list[str]:
    """Until the files can be read whole, every name in them is taken for a station."""
    if trial.campaign:
        return sorted(station_names(trial.campaign.epochs))[:_MOST_STATIONS]
    return sorted(trial.report.names)[:_MOST_STATIONS] if trial.report else []


def lists_for(
    station: str, chosen: str, items: Sequence[Certificate], *, was_named: bool
) -> Iterator[ItemList]:
    """A list for each chosen item, and an empty one wherever there is room for another."""
    kinds = {item.serial: item.kind for item in items}
    for kind in KINDS:
        # An item that is not offered, as a withdrawn one, is shown all the same, as a sensor.
        own = [serial for serial in serials_in(chosen) if kinds.get(serial, SENSOR) == kind]
        choices = {serial: serial for serial in own} | {
            item.serial: f"{item.serial} · {item.model}" if item.model else item.serial
            for item in items
            if item.kind == kind
        }
        room = min(len(choices), len(SENSOR_VALUES) if kind == SENSOR else 1)
        for number, serial in enumerate([*own, ""] if len(own) < room else own, 1):
            name = f"{SETTING}:{kind}{number}:{station}"
            yield ItemList(name, kind, serial, _NOTHING if was_named else "", choices)
