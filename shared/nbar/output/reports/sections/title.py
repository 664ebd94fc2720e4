"""What stands under the name of a report: the counts and the title block."""

import polars as pl

from nbar.i18n.language import Language, translatable
from nbar.model.campaign import CampaignResults
from nbar.model.presets import meter_name
from nbar.model.times import local_time
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections import equipment, lines

SETTINGS = {
    "organisation": translatable("Organisation"),
    "project": translatable("Project"),
    "client": translatable("Client"),
    "observers": translatable("Observers"),
}


def size(results: CampaignResults, language: Language) -> str:
    text = language("Epochs: {epochs} · Lines: {lines}", **results.summary)
    if excluded := results.summary["excluded_epochs"]:
        text += f" · {language('Excluded: {count}', count=excluded)}"
    return text


def counts(results: CampaignResults, language: Language) -> str:
    """The count of flagged epochs alone would hide a missing distance or a loop that fails."""
    parts = [
        language(
            "Epochs: {epochs} · Lines: {lines} · Flagged: {flagged_epochs} · Excluded: "
            "{excluded_epochs}",
            **results.summary,
        )
    ]
    if not lines.corrected(results):
        parts.append(language("No distance could be corrected.").removesuffix("."))
    elif lacking := results.lines.height - lines.corrected(results):
        parts.append(language("Lines without a corrected distance: {count}", count=lacking))
    if failed := sum(route["flagged"] for route in (*results.loops, *results.known_heights)):
        parts.append(language("Misclosures beyond their limit: {count}", count=failed))
    return " · ".join(parts)


def section(results: CampaignResults, language: Language) -> Section:
    has_meter = any(row["kind"] == "meter" for row in results.equipment)
    facts = (
        *((language(label), results.settings.get(name)) for name, label in SETTINGS.items()),
        (language("Dates of observation"), _dates(results, language)),
        (
            language("Distance meter"),
            None if has_meter else meter_name(results.settings.get("instrument")),
        ),
    )
    items = [Item(label, text) for label, text in facts if text]
    return Section("title", "", items=(*items, *equipment.title_items(results, language)))


def _dates(results: CampaignResults, language: Language) -> str:
    zone = results.settings["timezone"]
    span = results.lines.select(
        local_time(time, zone).dt.to_string(language.date_format)
        for time in (pl.min("first_time"), pl.max("last_time"))
    )
    return " – ".join(dict.fromkeys(filter(None, span.row(0))))
