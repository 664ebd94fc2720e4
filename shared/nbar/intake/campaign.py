"""All the files of an upload, read into one campaign."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import polars as pl

from nbar.errors import refusal
from nbar.intake.cells.utc import warn_of_unused_zones
from nbar.intake.checks.faults import report_faults
from nbar.intake.checks.pressure import review_pressure
from nbar.intake.checks.review import review
from nbar.intake.checks.unused_settings import warn_of_unused_settings
from nbar.intake.epoch_table import conform
from nbar.intake.equipment import Register, add_equipment
from nbar.intake.equipment.models import warn_of_other_meters
from nbar.intake.files.document import Document, is_document, read_document
from nbar.intake.report import IntakeReport
from nbar.intake.sights.completion import add_instrument_weather, add_stated_gaps, settle_distances
from nbar.intake.sights.own_meters import with_ppm_of_own_meters
from nbar.intake.sights.spreads import without_spreads_of_edits
from nbar.intake.sights.to_epochs import Paired, pair_sights
from nbar.intake.stations.heights import review_height_datum
from nbar.intake.stations.lines import add_stations
from nbar.intake.stations.spellings import unify_spellings
from nbar.intake.stations.table import read_stations
from nbar.intake.terrain import read_terrain
from nbar.intake.upload import Contents, check_epoch_count, check_sizes, read_files
from nbar.intake.weather.carried_pressure import carry_pressure
from nbar.intake.weather.log import Log
from nbar.intake.weather.merging import add_weather
from nbar.intake.weather.naming import check_naming
from nbar.model.campaign import ParsedCampaign
from nbar.model.epochs import station_names
from nbar.model.settings import Settings
from nbar.model.settings.validation import read_settings
from nbar.model.sources import Source
from nbar.model.stations import Station
from nbar.model.terrain import no_terrain


def read_campaign(
    sources: Sequence[Source],
    given: Mapping[str, Any] | Settings,
    amend: Callable[[pl.DataFrame], pl.DataFrame] | None = None,
    register: Register | None = None,
) -> ParsedCampaign:
    """Read and check all files. Raises InputError.

    Settings that are `given` by name are checked, and override those inside a JSON document.
    A stored revision gives its whole Settings, which are used as they are.
    `amend` makes a revision's edits to the epochs. It runs before the logs and stations fill
    them, and again after, so that an edit always wins.
    `register` serves the equipment that the epochs name, if no table of equipment was sent.
    """
    check_sizes(sources)
    encoding = given.encoding if isinstance(given, Settings) else _encoding(given)
    documents = {n: read_document(s, encoding) for n, s in enumerate(sources, 1) if is_document(s)}
    name = next((document.name for document in documents.values() if document.name), None)
    if not isinstance(given, Settings):
        given = read_settings({**_embedded_settings(documents.values()), **given})
    report = IntakeReport(given)
    warn_of_other_meters(given.instrument, report)

    contents = read_files(sources, documents, report)
    warn_of_unused_zones(report)
    unify_spellings(contents, report)
    stations = read_stations(contents.stations, report)
    epochs, paired = _epochs(contents, report)
    if amend:
        epochs = without_spreads_of_edits(epochs, amend(epochs))
    epochs, equipment = add_equipment(epochs, contents.equipment, register, report)
    if paired:
        epochs, paired = with_ppm_of_own_meters(epochs, paired, equipment, report)
    epochs = _with_weather(epochs, contents.logs, stations, paired, report)
    if stations:
        epochs = add_stations(epochs, stations, report)
    if amend:
        epochs = amend(epochs)
    epochs = settle_distances(add_stated_gaps(epochs, paired, report), paired, report)
    report_faults(epochs, contents.epoch_tables, [source.name for source in sources], report)
    contents.epoch_tables.clear()  # Their text takes more memory than all the epochs.
    review(epochs, report)
    report.raise_problems()

    terrain = no_terrain()
    if contents.profiles or contents.elevation_models:
        terrain = read_terrain(
            contents.profiles, contents.elevation_models, epochs, stations, report
        )
    review_height_datum(epochs, stations, report)
    review_pressure(epochs, stations, report)
    warn_of_unused_settings(epochs, stations, report)
    return ParsedCampaign(
        epochs,
        report.settings,
        stations,
        terrain,
        warnings=report.warnings,
        sights=paired.account if paired else None,
        files=report.files,
        used_settings=sorted(report.used_settings),
        name=name,
        equipment=equipment,
        input_angles="gon" if report.angle_units == {"gon"} else "deg",
    )


def settings_in(
    sources: Sequence[Source], given: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The settings inside those of `sources` that are JSON. `given` may state their encoding."""
    encoding = _encoding(given or {})
    return _embedded_settings(read_document(s, encoding) for s in sources if is_document(s))


def _encoding(given: Mapping[str, Any]) -> str | None:
    """This setting is checked before the others, because a JSON document may hold those."""
    stated = given.get("encoding")
    return None if stated is None else read_settings({"encoding": stated}).encoding


def _embedded_settings(documents: Iterable[Document]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for document in documents:
        for name, value in document.settings.items():
            if settings.setdefault(name, value) != value:
                raise refusal("the JSON files disagree about this", file="settings", column=name)
    return settings


def _epochs(contents: Contents, report: IntakeReport) -> tuple[pl.DataFrame, Paired | None]:
    """The rows of the tables of epochs, and after them the epochs that the sights make."""
    frames, paired = contents.epochs, None
    if contents.sights or not frames:
        report.raise_problems()
    if contents.sights:
        paired = pair_sights(contents.sights, report)
        frames = [*frames, paired.epochs]
    if not frames:
        raise refusal("there are no observations: send a table of epochs or of sights")
    check_epoch_count(frames)
    epochs = conform(pl.concat(frames, how="diagonal_relaxed"))
    if epochs["from"].has_nulls() or epochs["to"].has_nulls():
        epochs = epochs.drop_nulls(["from", "to"])  # These are refused already.
    return epochs, paired


def _with_weather(
    epochs: pl.DataFrame,
    logs: list[Log],
    stations: list[Station],
    paired: Paired | None,
    report: IntakeReport,
) -> pl.DataFrame:
    """Each step fills only what is still missing, so the better source comes first."""
    if logs or report.settings.weather_stations:
        known_names = station_names(epochs) | {station.name for station in stations}
        if paired:
            known_names |= {sight["station"] for sight in paired.account["unpaired"]} - {None}
        check_naming([(log.file, log.is_named) for log in logs], known_names, report)
    # The layered model keeps the numbers of method 1 for all input that method 1 could take.
    settings = report.settings
    as_method_1 = (
        settings.path_model == "layered" and len(logs) < 2 and not settings.weather_stations
    )
    if named := [log for log in logs if log.is_named]:
        with report.collecting():
            epochs = add_weather(epochs, named, report, between_sights=as_method_1)
    if as_method_1:
        return add_instrument_weather(epochs, paired, report)
    epochs = carry_pressure(epochs, report)
    return carry_pressure(add_instrument_weather(epochs, paired, report), report)
