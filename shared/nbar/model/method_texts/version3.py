"""Method 3: method 2 with visits, and with the sun on the thermometers."""

from nbar.i18n.language import translatable
from nbar.model.method_texts import version2
from nbar.model.method_texts.description import MethodDescription

_PARAGRAPHS = (
    *version2.DESCRIPTION.paragraphs[:2],
    translatable(
        "The sun heats a thermometer that is not ventilated. By day this widens an epoch's "
        "uncertainty. A series of epochs estimates the heating, and the line's distance is "
        "corrected for it. Each visit to a line also has its own result, which is compared with "
        "that of the first visit."
    ),
    translatable(
        "The expected sizes of the air's layers were fitted to simulated lines, and the "
        "uncertainties were checked on simulated lines only. No zenith angle sees a horizontal "
        "gradient."
    ),
)

_CHANGED_CHECKS = {
    "readings_disagree": translatable(
        "The faces or repeats of a sight disagree, so one may be misread. Their mean was taken, "
        "and the uncertainty covers the difference. Correct or exclude the wrong reading."
    ),
    "thermometer_heated": translatable(
        "The distance rises and falls with the sun, so the sun has probably heated the "
        "thermometers. The line's distance is corrected for that, but the epochs are not. Shade "
        "and ventilate the thermometers, or observe near sunset."
    ),
    "known_dh_mismatch": translatable(
        "The known height difference disagrees with the angles, and was not used. Check its sign, "
        "the heights and the deflections of the vertical."
    ),
    "marks_moved": translatable(
        "The distance or the height difference has changed since the first visit to this line. A "
        "mark may have moved, or the prism or a height may have changed. Use the result of each "
        "visit, and not that of the whole line."
    ),
}

_CHECKS = {**version2.DESCRIPTION.checks, **_CHANGED_CHECKS}

_CHANGED_REMARKS = {
    "short_line": _CHECKS.pop("short_line"),
    "humidity_assumed": translatable(
        "No humidity was read, so a usual one stands in, with a larger uncertainty."
    ),
    "no_instrument": translatable(
        "The distance cannot be corrected until the distance meter is named."
    ),
}

DESCRIPTION = MethodDescription(
    _PARAGRAPHS, _CHECKS, {**version2.DESCRIPTION.remarks, **_CHANGED_REMARKS}
)
