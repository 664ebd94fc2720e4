"""Method 1: the 1995 method, refined for air in horizontal layers."""

from nbar.i18n.language import translatable
from nbar.model.method_texts.description import MethodDescription

_PARAGRAPHS = (
    translatable(
        "Tables 1 to 3 follow Ostrovskyi and Kolodrub (1995): simultaneous reciprocal zenith "
        "angles give the refraction angle δ, and Δn = −(δ/2)·cot z̄ carries the refractivity at "
        "an end to the mean along the beam. Table 4 adds the beam's sag and unequal refraction "
        "at the ends."
    ),
    translatable(
        "With N at both ends, the 1995 N̄ is exactly (N₁ + N₂)/2. m_N measures only how far the "
        "ends disagree; an error that both share does not show in it. No zenith angle sees a "
        "horizontal gradient, or a sensor that stands in air unlike the beam's."
    ),
)

_CHECKS = {
    "implausible_k": translatable(
        "The coefficient of refraction k lies outside −1 to +1. Check both zenith angles, the "
        "instrument and target heights, and that the sights were simultaneous."
    ),
    "closure_outlier": translatable(
        "The two ends disagree about N̄ far more than expected. Check the thermometer and "
        "barometer readings, then the angles and the instrument and target heights."
    ),
    "closure_bias": translatable(
        "The two ends disagree about N̄ in the same way throughout this line. A sensor may be "
        "miscalibrated, or may stand in air unlike the beam's."
    ),
    "zenith_drift": translatable(
        "The mean zenith angle z̄ drifts between the epochs of this line by more than pointing "
        "errors explain. The ends refracted unequally, or a height changed; the height "
        "difference suffers most."
    ),
    "zenith_outlier": translatable(
        "z̄ is too far from the line's other epochs for refraction to be the cause. Check both "
        "zenith angles and the instrument and target heights."
    ),
    "distance_drift": translatable(
        "The distance differs from the line's other epochs by more than its uncertainty. Check "
        "the weather readings, the applied ppm and the prism."
    ),
    "return_distance_mismatch": translatable(
        "The distances measured from the two ends disagree. Check the prism constants, the "
        "applied ppm and the heights."
    ),
    "known_dh_mismatch": translatable(
        "The known height difference disagrees with the angles, and the refined N̄ relies on "
        "both. Check its sign, the heights and the deflections of the vertical."
    ),
    "identical_weather": translatable(
        "Both ends have the same weather although their heights differ by more than 50 m. One "
        "end's readings may have been copied to the other."
    ),
    "pressure_height_mismatch": translatable(
        "The pressure does not fit the station heights. It may be sea-level pressure from a "
        "forecast; the pressure at the instrument is needed."
    ),
    "pressure_like_mmhg": translatable(
        "The pressure is right for a station above about 2000 m, but it also looks like mmHg. "
        "Correct the unit, or give the station's height to confirm it."
    ),
    "short_line": translatable(
        "The line is too short for its angles to say anything of k: the uncertainty of k is "
        "above 0.1. The distance and the height difference are not affected."
    ),
}

_REMARKS = {
    "no_refractivity": translatable(
        "Neither end has N or weather, so there is no N̄ and no corrected distance."
    ),
    "one_end_only": translatable(
        "Only one end has N or weather, so N̄ comes from that end and there is no δN to check it."
    ),
    "humidity_assumed": translatable(
        "No humidity was read, so the setting default_rh_pct stands in, with a larger uncertainty."
    ),
    "no_distance": translatable(
        "Only the central angle is given, so there is no corrected distance, and the height "
        "difference rests on a length of γ·R."
    ),
    "no_instrument": translatable(
        "The distance cannot be corrected until the setting instrument or reference_N is given."
    ),
    "excluded": translatable("The epoch is excluded from the means, from m_N and from exports."),
}

DESCRIPTION = MethodDescription(_PARAGRAPHS, _CHECKS, _REMARKS)
