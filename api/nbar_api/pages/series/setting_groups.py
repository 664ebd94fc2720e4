"""The settings that the forms of a series offer, under their headings."""

import re
from collections.abc import Iterable
from dataclasses import fields

from nbar.i18n.language import translatable
from nbar.method.one_way.observed import SeriesParameters
from nbar.model.settings.alarms import DISPLACEMENT, VELOCITY, AlarmSettings
from nbar.model.settings.one_way import OF_CAMPAIGNS_ALONE
from nbar_api.pages.upload import settings

REFERENCE = "reference"
"""The name of the boxes that are ticked to give the setting `references`."""

_BASELINE = ["baseline_from", "baseline_hours", "zero_azimuth_deg"]
_OWN = {
    settings.USUAL: [DISPLACEMENT, VELOCITY],
    translatable("More alarms"): [one.name for one in fields(AlarmSettings)],
    translatable("Baseline and north"): _BASELINE,
    translatable("Scatter and creep"): [one.name for one in fields(SeriesParameters)],
}


def groups(without: set[str]) -> dict[str, list[str]]:
    """Those of a series first, and then those that it shares with campaigns."""
    placed, found = set(without), {}
    for heading, names in _OWN.items():
        found[heading] = [name for name in names if name not in placed]
        placed.update(names)
    shared = settings.groups(without | set(OF_CAMPAIGNS_ALONE))
    return found | {translatable("Meter and time zone"): shared.pop(settings.USUAL)} | shared


def in_natural_order(names: Iterable[str]) -> list[str]:
    """P2 stands before P10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name.casefold()))
