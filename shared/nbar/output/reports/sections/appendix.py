"""The last sections of a report: what was left out, the method, and where it all came from."""

from nbar.i18n.language import Language
from nbar.model.campaign import CampaignResults, Origin
from nbar.output.reports.blocks import Item, Section
from nbar.output.reports.sections import equipment, settings
from nbar.output.reports.sections.angles import Angles

_MOST_LISTED = 200


def sections(results: CampaignResults, language: Language, angles: Angles) -> list[Section]:
    method = tuple(map(language, results.method.paragraphs))
    return [
        _exclusions(results, language),
        _index_errors(results, language, angles),
        equipment.section(results, language),
        Section("method", language("The method and its limits"), method),
        settings.section(results, language, angles),
        origin_section(results.origin, language),
    ]


def _exclusions(results: CampaignResults, language: Language) -> Section:
    excluded = results.epochs.select("epoch", "excluded").drop_nulls().head(_MOST_LISTED)
    items = tuple(Item(f"{language('Epoch')} {n}", reason) for n, reason in excluded.rows())
    total = results.summary["excluded_epochs"]
    left_out = language(
        "Only {count} of {total} are listed here. The CSV has them all.",
        count=len(items),
        total=total,
    )
    paragraphs = (left_out,) if len(items) < total else ()
    return Section("exclusions", language("Excluded epochs"), paragraphs, items)


def _index_errors(results: CampaignResults, language: Language, angles: Angles) -> Section:
    items = tuple(
        Item(error["station"], angles.small_text(error["index_error_arcsec"], language))
        for error in (results.sights["index_errors"] if results.sights else [])
    )
    return Section("index", language("Index errors"), items=items)


def origin_section(origin: Origin, language: Language) -> Section:
    facts = (
        (language("Campaign"), origin.campaign),
        (language("Revision"), origin.revision),
        (language("Team"), origin.team),
        (language("Author"), origin.author),
        (language("Reason"), origin.reason),
        (
            language("Created"),
            origin.created_at and language.date(origin.created_at, with_clock=True),
        ),
        *((language("File"), f"{file['name']}, SHA-256 {file['sha256']}") for file in origin.files),
        (language("Software"), f"nbar {origin.software_version}"),
        (language("Method version"), origin.method_version),
    )
    items = tuple(Item(label, str(value)) for label, value in facts if value)
    return Section("origin", language("Origin"), items=items)
