"""Carrier wavelength and reference refractivity of distance meters, each with its source."""

import re
from dataclasses import dataclass

from nbar.method.arrays import PPM

SPEED_OF_LIGHT_M_S = 299_792_458  # by the definition of the metre


@dataclass(frozen=True)
class Instrument:
    label: str  # a short name for reports
    models: str
    wavelength_nm: float
    reference_N: float
    source: str


_MEDJIL = "Landgate's Medjil, EDM specification recommendations"
_TRIMBLE = f"Trimble support bulletin of 2021, as transcribed in {_MEDJIL}"
_TPS1200 = "Leica TPS1200 user manual, p. 207"

INSTRUMENTS = {
    "leica": Instrument(
        "Leica",
        "Leica FlexLine, Viva, Nova, TPS1200+, TS30, TM30; TPS400, 800 with the EDM of 2007 onward",
        658,
        286.338,
        f"Leica iCON manual; {_MEDJIL}",
    ),
    "leica-tps-ir": Instrument(
        "Leica TPS IR",
        "Leica TPS300, 700, 1100, 1200; TPS400, 800 with the EDM from before 2007 (infrared)",
        780,
        283.049,
        f"{_TPS1200}; {_MEDJIL}",
    ),
    "leica-tps1200-red": Instrument(
        "Leica TPS1200 RL", "Leica TPS1200 (red laser)", 670, 285.93, _TPS1200
    ),
    "leica-tca2003": Instrument(
        "Leica TC/TCA", "Leica TCA2003, TC2003, TC1600, TC1700, TC1800", 850, 281.783, _MEDJIL
    ),
    "trimble-dr-plus": Instrument(
        "Trimble DR Plus", "Trimble S5, S6, S7, S8, S9, VX DR Plus", 905, 273.13, _TRIMBLE
    ),
    "trimble-dr300": Instrument("Trimble DR300+", "Trimble S6, VX DR300+", 870, 273.61, _TRIMBLE),
    "trimble-hp": Instrument("Trimble HP", "Trimble S3; S6, S8, S9 HP", 660, 278.27, _TRIMBLE),
    "trimble-sx": Instrument("Trimble SX", "Trimble SX10, SX12", 1550, 269.36, _TRIMBLE),
    "trimble-5600": Instrument(
        "Trimble 5600",
        "Trimble 5600 DR200+, Geodimeter 600, from firmware 632-05.00",
        850,
        274.41,
        f"Geodimeter 600 manual; {_TRIMBLE}",
    ),
    "trimble-5600-old": Instrument(
        "Trimble 5600",
        "Trimble 5600, Geodimeter 500, 600, before firmware 632-05.00",
        850,
        275,
        _TRIMBLE,
    ),
    "sokkia-srx-cx": Instrument(
        "Sokkia", "Sokkia SRX, CX", 690, 282.324, f"SRX and CX manuals; {_MEDJIL}"
    ),
    "topcon-ds": Instrument("Topcon", "Topcon DS", 690, 282.324, f"Topcon DS manual; {_MEDJIL}"),
    "topcon-gpt": Instrument(
        "Topcon GPT",
        "Topcon GPT-3100N, 7000i, 7500",
        810,
        279.85,
        f"GPT-7500 and 3100N manuals; {_MEDJIL}",
    ),
    "topcon-gts": Instrument(
        "Topcon GTS",
        "Topcon GTS-750, 820A",
        820,
        279.67,
        f"GPT-7500 and GTS-825A manuals; {_MEDJIL}",
    ),
}


_LEICA, _TC = "(?:leica|wild)?", "(?:tps|tc[rmap]{0,2})"
_TPS400 = "tps[48]00|tcr?40[2357]|tcr80[235]|tc80[23]"  # A TC400 or TC805 may be an older model.
_MODELS = {
    "leica": rf"{_LEICA}(?:flexline|viva|nova|{_TC}120\d(?:\+|plus)|{_TPS400}|(?:flexline|viva"
    r"|nova)?(?:ts0[23679]|ts1[01356]|t[sm][356]0|ms[56]0)(?:plus|[ipma])?)",
    "leica-tps-ir": rf"{_LEICA}(?:{_TPS400}|tps1100|{_TC}(?:[37]0\d|110[1-5]|120\d)(?:auto)?)",
    "leica-tps1200-red": rf"{_LEICA}{_TC}120\d(?:red|rl)",
    "leica-tca2003": rf"{_LEICA}(?:{_TC}(?:200[23]|16[01]0|1[78]00)|td[am]500[05])",
    "trimble-dr-plus": r"(?:trimble)?(?:s[5-9]|vx)(?:dr)?(?:plus|\+)?",
    "trimble-dr300": r"(?:trimble)?(?:s6|vx)(?:dr300\+?)?",
    "trimble-hp": r"(?:trimble)?(?:s3(?:dr)?|s[689](?:(?:dr)?hp|highprecision)?)",
    "trimble-sx": r"(?:trimble)?sx1[02]",
    "trimble-5600": r"(?:trimble)?560\d(?:dr200\+?)?|geodimeter6[0-4]0",
    "trimble-5600-old": r"(?:trimble)?560\d(?:dr200\+?)?|geodimeter[56][0-4]0",
    "sokkia-srx-cx": r"(?:sokkia)?(?:srx\d?x?|cx(?:10\d)?|im(?:5|10)\d|ix(?:60|120)\d|fx20\d)",
    "topcon-ds": r"(?:topcon)?(?:ds(?:[12]0\d(?:ac|i)?)?|gm(?:5|10)\d|gt(?:60|120)\d|os20\d)",
    "topcon-gpt": r"(?:topcon)?gpt(?:310\dn?|700\di?|750\d)",
    "topcon-gts": r"(?:topcon)?gts(?:75\d|82\da?)",
}
"""The models that each preset's sources list, written in lower case without spaces or hyphens."""


def presets_of(name: str) -> list[str]:
    """The preset of this name, or the presets that cover the model of this name.

    A model has several if it was sold with different meters. nbar uses the first.
    """
    if name.strip().lower() in INSTRUMENTS:
        return [name.strip().lower()]
    model = re.sub(r"[\s_-]", "", name.lower())
    return [preset for preset, pattern in _MODELS.items() if re.fullmatch(pattern, model)]


def meter_name(instrument: str | None) -> str | None:
    """What a report calls the meter: a preset's label, or the model as the user wrote it."""
    return INSTRUMENTS[instrument].label if instrument in INSTRUMENTS else instrument


def reference_N_from_modulation(unit_length_m: float, modulation_frequency_hz: float) -> float:
    """The refractivity in which half a modulation wavelength equals the unit length."""
    return (SPEED_OF_LIGHT_M_S / (2 * unit_length_m * modulation_frequency_hz) - 1) / PPM
