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
    "marks_moved": translatable(
        "The distance or the height difference has changed since the first visit to this line. A "
        "mark may have moved, or the prism or a height may have changed. Use the result of each "
        "visit, and not that of the whole line."
    ),
}

DESCRIPTION = MethodDescription(
    _PARAGRAPHS, {**version2.DESCRIPTION.checks, **_CHANGED_CHECKS}, version2.DESCRIPTION.remarks
)
