"""What was assumed, and whether it can move a result by more than its standard uncertainty.

A warning gives its size in the values `shift_ppm`, `shift_mm` and `shift_height_mm`. For those that
revisions hold without them, `KNOWN` has a size. A warning without any size always counts.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields

import polars as pl

from nbar.i18n.language import Language, Notice, translatable
from nbar.method.arrays import ARCSEC
from nbar.model.campaign import CampaignResults
from nbar.model.settings import Settings
from nbar.output.reports.blocks import Item
from nbar.output.reports.verdict import notes


@dataclass(frozen=True)
class Shift:
    """About how far the results move if an assumption is wrong."""

    ppm: float = 0  # of a distance
    mm: float = 0  # of a distance
    height_mm: float = 0
    zenith_arcsec: float = 0


_Values = dict[str, str]


@dataclass(frozen=True)
class Assumption:
    phrase: str  # of the warning's English sentence
    statement: str  # for a client, who cannot change a setting; it may use the warning's values
    shift: Shift | Callable[[_Values, CampaignResults], Shift | None] | None = None


def _stated_ppm(values: _Values, _: CampaignResults) -> Shift:
    return Shift(ppm=abs(float(values["ppm"])))


def _correction_for_the_air(_: _Values, results: CampaignResults) -> Shift | None:
    """An instrument that corrects for the air adds its reference refractivity minus N."""
    if (reference_N := results.settings.get("reference_N")) is None:
        return None
    ppm = results.lines.select((pl.col("refined_N_bar") - reference_N).abs().max()).item()
    return Shift(ppm=ppm or 0)


_NO_PPM = translatable("The instrument had not corrected the distances for the air.")
_SAME_PPM = translatable("The instrument's own correction for the air was as nbar computed it.")
_SIMULTANEOUS = translatable("The two sights of each epoch were simultaneous.")
_UTC = translatable("Times that state no zone are in UTC.")
_AT_SEA_LEVEL = translatable("For the reduced distances, the ellipsoid lies at sea level.")
_PRISM = Shift(mm=34.4)  # between Leica's zero and that of other makers

KNOWN = (
    Assumption(
        "On a pillar, tower or roof, give above_ground_m",
        translatable("The instruments stood {height} m above the ground."),
        Shift(ppm=0.6),  # the most that 10 m in its place moves a line of the examples
    ),
    Assumption(
        "it was taken as 0. Write 0 to confirm",
        translatable("A missing instrument or target height is 0 (epochs {epochs})."),
        Shift(height_mm=800),  # half a tripod, as Δh is the mean of two sights
    ),
    Assumption("records no ppm, so its distances were taken", _NO_PPM, _correction_for_the_air),
    Assumption(
        "have no ppm, though others have",
        translatable("The instrument had not corrected some of the distances for the air."),
        _correction_for_the_air,
    ),
    Assumption(
        "the distances were taken to hold the ppm of column",
        translatable("The instrument had corrected the distances for the air."),
        _correction_for_the_air,
    ),
    Assumption("The instrument's own formula may differ by about 1 ppm", _SAME_PPM, Shift(ppm=1)),
    Assumption("that ppm was computed for the meter of the settings", _SAME_PPM, Shift(ppm=8)),
    Assumption(
        "The meter's constants were taken from",
        translatable("The meter's constants are those in the instrument's file."),
        Shift(ppm=0.6),
    ),
    Assumption(
        "gives its meter {wavelength} nm and reference N",
        translatable("The meter's constants are not those in the instrument's file."),
        _stated_ppm,
    ),
    Assumption(
        "the recorded prism constant was taken to be in the distances",
        translatable("The instrument had added the prism constant."),
        _PRISM,
    ),
    Assumption(
        "record no prism constant, so none was added",
        translatable("Sights that record no prism constant need none."),
        _PRISM,
    ),
    Assumption(
        "its feet were taken as international feet",
        translatable("Feet are international feet, and not US survey feet."),
        Shift(ppm=2),
    ),
    Assumption(
        "It is often typed in and not measured",
        translatable("The weather in the instrument's file was measured at each sight."),
        Shift(ppm=2),  # 2 °C
    ),
    Assumption(
        "the weather never changes",
        translatable("The weather in the instrument's file is true, though it never changes."),
        Shift(ppm=10),  # 10 °C from the instrument's default
    ),
    Assumption(
        "hold means over {minutes} minutes",
        translatable("The logger's means over {minutes} minutes are the air at their times."),
        lambda values, _: Shift(ppm=float(values["minutes"]) / 60),  # half of it, at 2 °C an hour
    ),
    Assumption(
        "may be a sea-level pressure, which would make",
        translatable("The pressure at {stations} is not reduced to sea level."),
        _stated_ppm,
    ),
    Assumption(
        "was taken as the pressure at the instrument",
        translatable(
            "The pressure is not reduced to sea level. If it is, distances are 3 ppm too short "
            "for each 100 m of height."
        ),
    ),
    Assumption(
        "were read in one face only",
        translatable("Sights in one face have no index error."),
        Shift(zenith_arcsec=5),
    ),
    Assumption(
        "The two sights of an epoch are up to {minutes} min apart",
        translatable("The air did not change in the {minutes} min between reciprocal sights."),
        lambda values, _: Shift(ppm=float(values["N"]), height_mm=float(values["mm"])),
    ),
    Assumption(
        "Nothing says whether the heights are above the ellipsoid",
        translatable("For the reduced distances, the heights are above the ellipsoid."),
    ),
    Assumption("and no geoid height is given", _AT_SEA_LEVEL),
    Assumption("whose ellipsoid lies near sea level", _AT_SEA_LEVEL),
    Assumption("as the method assumes. If they were not", _SIMULTANEOUS),
    Assumption("not every sight has a time of its own", _SIMULTANEOUS),
    Assumption("state no zone and were read as UTC", _UTC),
    Assumption("is in local time, but was read as UTC", _UTC),
    Assumption("but the times were read as UTC", _UTC),
)


def that_count(results: CampaignResults, language: Language) -> list[Item]:
    items = [_item(warning, results, language) for warning in results.warnings]
    if results.settings.get("path_model", "layered") == "layered":
        layers = language(
            "The air lies in horizontal layers. Where it follows the ground, the error can be "
            "larger than the ± values."
        )
        items.append(Item(language("Assumed"), layers, "care"))
    return list(dict.fromkeys(filter(None, items)))


def _item(warning: Notice, results: CampaignResults, language: Language) -> Item | None:
    values = warning["values"]
    known = next((each for each in KNOWN if each.phrase in warning["message"]), None)
    shift = _shift(values, known, results)
    if shift is None and notes.is_note(warning):
        return None
    sizes = _beyond_the_uncertainty(shift, results.lines, language) if shift else []
    if shift and not sizes:
        return None
    label = language("Assumed" if known else "Warning")
    text = language(known.statement, **values) if known else language.show(warning)
    return Item(label, " ".join((text, *sizes)), "care")


def _shift(values: _Values, known: Assumption | None, results: CampaignResults) -> Shift | None:
    keys = {field.name: f"shift_{field.name}" for field in fields(Shift)}
    if own := {name: abs(float(values[key])) for name, key in keys.items() if key in values}:
        return Shift(**own)
    shift = known.shift if known else None
    return shift(values, results) if callable(shift) else shift


def _beyond_the_uncertainty(shift: Shift, lines: pl.DataFrame, language: Language) -> list[str]:
    """A sentence for distances and one for heights, if the shift matters on any line."""
    chord_m = pl.col("corrected_distance_m")
    length_m = chord_m.fill_null(2 * pl.col("half_gamma_arcsec") * ARCSEC * Settings.earth_radius_m)
    kinds = (
        (
            shift.mm + shift.ppm * chord_m / 1000,
            "corrected_distance_m_u",
            translatable("This can move a distance by about {size} mm."),
        ),
        (
            shift.height_mm + shift.zenith_arcsec * ARCSEC * length_m * 1000,
            "height_difference_m_u",
            translatable("This can move a height difference by about {size} mm."),
        ),
    )
    sentences = []
    for moved_mm, u_m, sentence in kinds:
        most_mm = lines.select(moved_mm.filter(moved_mm > 1000 * pl.col(u_m)).max()).item()
        if most_mm is not None:
            size = language.number(most_mm, 1 if most_mm < 10 else 0)
            sentences.append(language(sentence, size=size))
    return sentences
