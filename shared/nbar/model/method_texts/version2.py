"""Method 2: the 1995 method, refined for air that follows the ground."""

from nbar.i18n.language import translatable
from nbar.model.method_texts import version1
from nbar.model.method_texts.description import MethodDescription

_PARAGRAPHS = (
    translatable(
        "Tables 1 to 3 follow Ostrovskyi and Kolodrub (1995): simultaneous reciprocal zenith "
        "angles give the refraction angle δ, and Δn = −(δ/2)·cot z̄ carries the refractivity at "
        "an end to the mean along the beam. With N at both ends, the 1995 N̄ is exactly "
        "(N₁ + N₂)/2. m_N measures only how far the ends disagree; an error that both share does "
        "not show in it."
    ),
    translatable(
        "Table 4 allows for the air near the ground, which is warmer than the beam's by day and "
        "colder by night. Least-squares collocation estimates that layer from the beam's bending "
        "and from δN, over the terrain if it is given, and else over an assumed ground. Each "
        "epoch is computed alone. A line's distance and height difference pool its epochs, and "
        "give most weight to those in neutral air."
    ),
    translatable(
        "The expected sizes of the air's layers were fitted to simulated lines, and the "
        "uncertainties were checked on simulated lines only. No zenith angle sees a horizontal "
        "gradient, or a thermometer in the sun."
    ),
)

_CHANGED_CHECKS = {
    "zenith_outlier": translatable(
        "The height difference is too far from that of the line's other epochs for refraction to "
        "be the cause. Check both zenith angles and the instrument and target heights. A mark may "
        "have moved."
    ),
    "distance_drift": translatable(
        "The distance is too far from that of the line's other epochs for the air to be the "
        "cause. Check the weather readings, the applied ppm and the prism. A mark may have moved."
    ),
    "marks_moved": translatable(
        "The distance or the height difference of this period differs from that of the line's "
        "other periods. A mark may have moved, or the prism or a height may have changed."
    ),
    "terrain_mismatch": translatable(
        "The ends of the terrain profile do not fit the measured height difference, so an assumed "
        "ground is used. Check the profile's direction, the station coordinates, and the heights "
        "above the ground."
    ),
}

_NEW_REMARKS = {
    "beam_under_terrain": translatable(
        "The terrain lies above the beam on a part of this line. It may show a forest, or be too "
        "coarse. An assumed ground is used for that part, and the uncertainty is larger."
    ),
    "terrain_void": translatable(
        "The terrain profile has gaps, so the uncertainty is larger. Short gaps are bridged. If a "
        "gap is at an end, or a third of the line is missing, an assumed ground is used."
    ),
    "not_pooled": translatable(
        "This epoch disagrees with most epochs of its line, so the line's distance and height "
        "difference leave it out. It still counts in Tables 1 to 3 and in m_N."
    ),
}

# Unequal refraction makes z̄ drift in most real air. Method 2 expects that, and does not flag it.
_KEPT_CHECKS = {
    code: text for code, text in version1.DESCRIPTION.checks.items() if code != "zenith_drift"
}

DESCRIPTION = MethodDescription(
    _PARAGRAPHS, _KEPT_CHECKS | _CHANGED_CHECKS, {**version1.DESCRIPTION.remarks, **_NEW_REMARKS}
)
