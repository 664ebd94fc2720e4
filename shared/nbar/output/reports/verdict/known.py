"""The assumptions that warnings tell of: each in a client's words, and with its typical size."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from nbar.i18n.language import translatable
from nbar.model.campaign import CampaignResults


@dataclass(frozen=True)
class Shift:
    """About how far the results move if an assumption is wrong."""

    ppm: float = 0  # of a distance
    mm: float = 0  # of a distance
    height_mm: float = 0
    zenith_arcsec: float = 0


Values = dict[str, str]


@dataclass(frozen=True)
class Assumption:
    phrase: str  # of the warning's English sentence
    statement: str  # for a client, who cannot change a setting; it may use the warning's values
    shift: Shift | Callable[[Values, CampaignResults], Shift | None] | None = None


def _stated_ppm(values: Values, _: CampaignResults) -> Shift:
    return Shift(ppm=abs(float(values["ppm"])))


def _correction_for_the_air(_: Values, results: CampaignResults) -> Shift | None:
    """An instrument that corrects for the air adds its reference refractivity minus N."""
    if (reference_N := results.settings.get("reference_N")) is None:
        return None
    ppm = results.lines.select((pl.col("refined_N_bar") - reference_N).abs().max()).item()
    return Shift(ppm=ppm or 0)


def _of_the_certificates(values: Values, results: CampaignResults) -> Shift | None:
    """The largest corrections in the item's certificates, at 1 ppm for 1 K and for 3.5 hPa."""
    rows = [row for row in results.equipment if row["serial"] == values["serial"]]
    if not rows:
        return None

    def most(*names: str) -> float:
        return float(max(sum(abs(row[name] or 0) for name in names) for row in rows))

    cyclic = (f"cyclic_{term}_mm" for term in ("sin1", "cos1", "sin2", "cos2"))
    return Shift(
        ppm=most("scale_ppm", "t_correction_k")
        + most("p_correction_hpa") / 3.5
        + most("rh_correction_pct") / 100,
        mm=most("additive_constant_mm", *cyclic),
    )


_NO_CERTIFICATE = translatable("{serial} needs no correction where no certificate of it holds.")
_SOME_WITHOUT_PPM = translatable(
    "The instrument had not corrected some of the distances for the air."
)
_SUMMER_TIME = translatable("The clock of {file} followed summer time.")
_AN_HOUR = Shift(ppm=2.4)  # on a summer morning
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
    Assumption("have no ppm, though others have", _SOME_WITHOUT_PPM, _correction_for_the_air),
    Assumption("and was taken as 0 there.", _SOME_WITHOUT_PPM, _correction_for_the_air),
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
    Assumption("Many loggers stay on winter time", _SUMMER_TIME, _AN_HOUR),
    Assumption("with any summer time, as in Windows", _SUMMER_TIME, _AN_HOUR),
    Assumption("expired on {day}, so it was not applied", _NO_CERTIFICATE, _of_the_certificates),
    Assumption("is valid from {day}, so it was not applied", _NO_CERTIFICATE, _of_the_certificates),
    Assumption("have no date, so none was applied", _NO_CERTIFICATE, _of_the_certificates),
    Assumption("but none is known to hold in epochs", _NO_CERTIFICATE, _of_the_certificates),
    Assumption(
        "was applied without a check of its validity",
        translatable("The certificate of {serial} held in the epochs that have no date."),
        _of_the_certificates,
    ),
    Assumption(
        "give the same quantity for epochs",
        translatable("The certificate {used} of {serial} takes the place of {others}."),
    ),
    Assumption(
        "because no observation names its items",
        translatable("The equipment needs no correction: no observation names its items."),
    ),
    Assumption(
        "The given N were taken to be for", translatable("The given N are for {wavelength} nm.")
    ),
    Assumption(
        "If that is wrong, change the setting decimal",
        translatable("“{written}” in {file} means {number}."),
    ),
    Assumption(
        "If it is not of the open air",
        translatable("“{column}” in {file} was measured in the open air."),
    ),
    Assumption(
        "is 0 on every row, and was used so",
        translatable("The air was wholly dry, as “{column}” in {file} says."),
        Shift(ppm=1),  # saturated air at 20 °C
    ),
    Assumption("reads the weather log midway between them", _SIMULTANEOUS),
    Assumption("state no zone and were read as UTC", _UTC),
    Assumption("is in local time, but was read as UTC", _UTC),
    Assumption("but the times were read as UTC", _UTC),
)
