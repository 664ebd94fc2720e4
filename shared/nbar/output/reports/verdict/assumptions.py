"""What was assumed, and whether it can move a result by more than its standard uncertainty.

A warning gives its size in the values `shift_ppm`, `shift_mm` and `shift_height_mm`. For those that
revisions hold without them, `KNOWN` has a size. A warning without any size always counts.
"""

from dataclasses import fields

import polars as pl

from nbar.i18n.language import Language, Notice, translatable
from nbar.method.arrays import ARCSEC
from nbar.model.campaign import CampaignResults
from nbar.model.settings import Settings
from nbar.output.reports.blocks import Item
from nbar.output.reports.verdict import notes
from nbar.output.reports.verdict.known import KNOWN, Assumption, Shift, Values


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


def _shift(values: Values, known: Assumption | None, results: CampaignResults) -> Shift | None:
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
