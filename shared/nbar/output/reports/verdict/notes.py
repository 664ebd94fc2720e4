"""The warnings that only say how the files were read, or what the results already allow for.

They are for the uploader, and do not count against the verdict. A warning is known by a phrase of
its English sentence, which revisions store. One that is not listed is never folded away.
"""

from nbar.i18n.language import Notice

_HOW_A_FILE_WAS_READ = (
    "the text is not Unicode",
    "these columns state no unit",
    "as the setting columns says, but its header states another unit",
    "begin with # and were read as comments",
    "were read as names, and not as comments",
    "every row begins with #",
    "have fewer cells than the header",
    "have dashes for the angle and the distance",
    "are hidden or filtered out in the workbook",
    "nbar cannot see error cells or hidden rows",
    "sheet “{sheet}” was read",
    "was taken for {meaning}, in preference to",
    "is the same file as {other}",
    "names no angle unit",
    "ends within its last sight",
    "word 532 was taken as the temperature",
    "These names look alike",
    "These names were taken for the same station",
    "were read as a local grid",
    "counts to the west and south",
    "were used, and not those of",
    "the mean of the others was used",
    "latitude and longitude were used",
    "where it records no ppm, its distances were taken to hold",
    "where the weather log has a reading, it replaced",
    "have readings of their own, which were used",
    "have both N and weather",
    "weather_stations made it {station}",
    "logs are called {file}",
    "which also has the humidity",
    "a meter's certificate took the place of the settings",
)
_TIMES = (
    "have a date without a time",
    "there are dates but no times of day",
    "two-digit years were read as",
    "dates written as numbers were read as",
    "was read as UTC{offset}",
    "with the month first, as this logger usually writes it",
    "there is no time on rows",
    "some time stamps could not be read",
    "are steadily {lag} s off",
)
_NOT_USED = (
    "columns {columns} were not used.",
    ": column “{column}” was not used.",
    "has no header and was not used",
    "is a pressure at sea level and was not used",
    "could each be {meaning}, and none was used",
    "so these lists were not used",
    "stand above the header and were not read",
    "holds the spreadsheet error",
    "has a gap or an impossible value",
    "is a little beyond saturation",
    "jumps to a fill value",
    "is impossible at the sights on rows",
    "the measurements on rows {rows} ({kind}) were not used",
    "GSI weather words other than the pressure were not used",
    "GSI weather words were not used",
    "the meter's constants in it are impossible",
    "The meter's constants in {files} were not used",
    "because the meter is not known",
    "sights have no reciprocal sight",
    "sights were left out, as excluded",
    "would pair them. That costs accuracy",
    "The weather log's stations {stations} are in no epoch",
    "The weather log does not cover an end",
    "but the epochs from {first} to {last}",
    "have only one of temperature and pressure",
    "belong to no observed line",
    "each is also given the other way",
    "No height was taken from these elevation models",
    "had no effect on these files",
    "but no file has such a column",
    "which is not among the files",
    "which is no station and no file of sights",
    "but no such weather log was sent",
)
_IN_THE_UNCERTAINTY_OR_THE_CHECKS = (
    "have no humidity at end",
    "have no pressure at {stations}. It was carried",
    "has no certificate, so no calibration was applied",
    "so nbar cannot check that the pressure",
    "The height differences do not fit together",
    "The stations table lacks {stations}",
    "have no coordinates; their lines use",
    "There is no terrain profile for",
    "The height of the ground is missing under a part",
    "The elevation model does not cover all of",
    "The elevation model is far above or below",
    "The terrain profile does not fit the length",
    "comes from elevation models of different kinds",
    "no shift is known between its datum",
    "The beam passes under the terrain",
    "The terrain does not fit the measured height difference",
)
_REVISIONS = (
    "Values that were corrected after the upload",
    "had been sent before; they are excluded",
    "so the epochs excluded in revision {number} count again",
    "so the corrections of revision {number} are dropped",
    "The software has changed since revision",
)
PHRASES = (
    *_HOW_A_FILE_WAS_READ,
    *_TIMES,
    *_NOT_USED,
    *_IN_THE_UNCERTAINTY_OR_THE_CHECKS,
    *_REVISIONS,
)


def is_note(warning: Notice) -> bool:
    return any(phrase in warning["message"] for phrase in PHRASES)
