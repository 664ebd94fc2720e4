"""The appendix of observations: what the results were computed from."""

from dataclasses import replace

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CORRECTED_VALUES, CampaignResults
from nbar.output.reports.blocks import ReportColumn, ReportTable
from nbar.output.reports.sections.angles import Angles
from nbar.output.reports.sections.columns import EPOCH, HPA, M
from nbar.output.reports.sections.epoch_tables import EpochTables

_FIRST_NUMBER = 5
_ENDS = ((1, "₁"), (2, "₂"))

_c = pl.col


def tables(results: CampaignResults, language: Language, angles: Angles) -> list[ReportTable]:
    """A column that no epoch has is left out, and so is a table without any."""
    maker = EpochTables(results, language)
    given = results.observed
    empty = [name for name in given.columns if not given[name].count()]
    rows = maker.rows(given.drop(empty))
    kinds = (
        (
            language("Angles and distances as observed"),
            _sights(angles),
            language(
                "The index 1 marks what was observed at the first station, and 2 at the second. "
                "Angles are in face I, or the mean of both faces. Lengths are in metres, whatever "
                "their unit in the file."
            ),
        ),
        (
            language("Weather as observed"),
            _WEATHER,
            _about_the_weather(results, language),
        ),
        (language("Other values that were given"), _others(angles), ""),
    )
    corrections = [language.show(w) for w in results.warnings if w["message"] == CORRECTED_VALUES]
    made: list[ReportTable] = []
    for title, columns, note in kinds:
        filled = [c for c in columns if c.value.meta.root_names()[0] not in empty]
        if any(column is not _HEIGHT for column in filled):
            exact = (_with_its_last_digit(column, rows) for column in filled)
            number = _FIRST_NUMBER + len(made)
            notes = filter(None, [note, *corrections])
            made.append(maker.table(number, title, (EPOCH, *exact), rows, *notes))
    return made


def _about_the_weather(results: CampaignResults, language: Language) -> str:
    notes = []
    if any(file["role"] == "weather" for file in results.origin.files):
        notes.append(
            language("Readings from a weather log are interpolated to the time of the epoch.")
        )
    if any(row["kind"] == "sensor" and row["epochs"] for row in results.equipment):
        notes.append(language("The corrections of the sensors are not in these readings."))
    return " ".join(notes)


def _with_its_last_digit(column: ReportColumn, rows: pl.DataFrame) -> ReportColumn:
    """One more decimal where the observations have more than the column usually prints."""
    if column.is_text:
        return column
    steps = column.value * (3600 if column.style == "sexagesimal" else 1) * 10**column.decimals
    is_exact = rows.select(((steps - steps.round()).abs() < 1e-3).all()).item()
    return column if is_exact else replace(column, decimals=column.decimals + 1)


def _both_ends(
    symbol: str, unit: str, field: str, decimals: int, meaning: str
) -> tuple[ReportColumn, ...]:
    """`field` has {} where the number of the end belongs."""
    return tuple(
        ReportColumn(symbol + index, unit, _c(field.format(end)), decimals, meaning=meaning)
        for end, index in _ENDS
    )


def _sights(angles: Angles) -> tuple[ReportColumn, ...]:
    zenith = translatable("z′ is the zenith angle from the instrument to the target.")
    distance = translatable("D is the slope distance that the instrument displayed.")
    applied = translatable("a is the correction that the instrument had already applied.")
    gamma = translatable("γ is the angle between the two stations at the Earth's centre.")
    return (
        *(angles.whole(f"z′{index}", _c(f"z{end}_deg"), zenith) for end, index in _ENDS),
        angles.small("γ", _c("gamma_arcsec"), gamma),
        ReportColumn("D₁", M, _c("distance_m"), 4, meaning=distance),
        ReportColumn("D₂", M, _c("distance2_m"), 4, meaning=distance),
        ReportColumn("a₁", "ppm", _c("applied_ppm"), 1, "signed", applied),
        ReportColumn("a₂", "ppm", _c("applied2_ppm"), 1, "signed", applied),
        *_both_ends(
            "hi", M, "hi{}_m", 3, translatable("hi is the height of the instrument above its mark.")
        ),
        *_both_ends(
            "ht",
            M,
            "ht{}_m",
            3,
            translatable("ht is the height of the sighted target above the far mark."),
        ),
    )


_READINGS = (
    _both_ends("N", "", "N{}", 1, ""),
    _both_ends("t", "°C", "t{}_c", 1, translatable("t is the air temperature.")),
    _both_ends("p", HPA, "p{}_hpa", 1, translatable("p is the air pressure.")),
    _both_ends("RH", "%", "rh{}_pct", 0, translatable("RH is the relative humidity.")),
    _both_ends("tw", "°C", "tw{}_c", 1, translatable("tw is the wet-bulb temperature.")),
    _both_ends("td", "°C", "td{}_c", 1, translatable("td is the dew point.")),
    _both_ends("e", HPA, "e{}_hpa", 1, translatable("e is the pressure of the water vapour.")),
    _both_ends(
        "Δhp",
        M,
        "p{}_carried_m",
        0,
        translatable(
            "Where Δhp is given, p was not read at this end. It was carried from the other end's "
            "barometer through this height."
        ),
    ),
)
_WEATHER = tuple(pair[end] for end in (0, 1) for pair in _READINGS)


_HEIGHT = ReportColumn(translatable("Height of the first mark"), M, _c("height1_m"), 3)
"""It mostly repeats the stations' file, so alone it gets no table."""


def _others(angles: Angles) -> tuple[ReportColumn, ...]:
    deflection = translatable("ε is the deflection of the vertical along the line.")
    return (
        _HEIGHT,
        ReportColumn(translatable("Known height difference"), M, _c("known_dh_m"), 3, "signed"),
        *(angles.small(f"ε{i}", _c(f"deflection{end}_arcsec"), deflection) for end, i in _ENDS),
        *_both_ends(
            "hg",
            M,
            "above_ground{}_m",
            1,
            translatable("hg is the height of the instrument above the ground."),
        ),
        ReportColumn(
            translatable("Time between the sights"), translatable("s"), _c("sight_gap_s"), 0
        ),
        ReportColumn(translatable("Equipment 1"), "", _c("equipment1"), style="words"),
        ReportColumn(translatable("Equipment 2"), "", _c("equipment2"), style="words"),
        ReportColumn(translatable("Note"), "", _c("note"), style="words"),
    )
