"""Every output format by name: its media type, its file extension, and what writes it."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from nbar import limits
from nbar.errors import nearest, refusal
from nbar.i18n.language import LANGUAGES, Language, Phrase
from nbar.model.campaign import CampaignResults
from nbar.output.exports.network import ExportOptions, gather
from nbar.output.reports import layouts


@dataclass(frozen=True)
class Format:
    media_type: str
    extension: str
    module: str  # has `write`; imported on use, because some bring heavy libraries


REPORTS = {
    "json": Format("application/json", "json", "nbar.output.reports.json_report"),
    "text": Format("text/plain", "txt", "nbar.output.reports.text"),
    "csv": Format("text/csv", "csv", "nbar.output.reports.csv_report"),
    "html": Format("text/html", "html", "nbar.output.reports.html"),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "xlsx",
        "nbar.output.reports.xlsx",
    ),
    "pdf": Format("application/pdf", "pdf", "nbar.output.reports.pdf"),
}
EXPORTS = {
    "dynaml": Format("application/xml", "xml", "nbar.output.exports.dynaml"),
    "gama": Format("application/xml", "gkf", "nbar.output.exports.gama"),
    "gama-heights": Format("application/xml", "gkf", "nbar.output.exports.gama_heights"),
    "jag3d": Format("application/zip", "zip", "nbar.output.exports.jag3d"),
    "starnet": Format("text/plain", "dat", "nbar.output.exports.starnet"),
}
FORMATS = REPORTS | EXPORTS
ANGLES = ("deg", "gon")
LAYOUTS = ("summary", "tables", "full")
DATA_FORMATS = ("json", "csv")  # fields by name, always in degrees, and in one layout

_FULL_IN_DEGREES = ("text", "xlsx")


def most_epochs(name: str) -> int:
    return {"pdf": limits.PDF_EPOCHS, "xlsx": limits.XLSX_EPOCHS}.get(name, limits.EPOCHS)


def table_rows(summary: dict[str, Any], layout: str) -> int:
    """A summary has a row for each line, and the other layouts one for each epoch."""
    return int(summary["lines" if layout == "summary" else "epochs"])


def holds(name: str, summary: dict[str, Any], layout: str) -> bool:
    return table_rows(summary, layout) <= most_epochs(name)


def check_size(name: str, summary: dict[str, Any], layout: str) -> None:
    if not holds(name, summary, layout):
        raise refusal(
            Phrase(
                "{name} holds at most {most:,} epochs, and there are {epochs:,}; use csv",
                name=name,
                most=most_epochs(name),
                epochs=summary["epochs"],
            )
        )


def check_export_size(summaries: list[dict[str, Any]], options: ExportOptions) -> None:
    rows = "epochs" if options.per == "epoch" else "lines"
    if sum(summary[rows] for summary in summaries) > limits.EXPORT_ROWS:
        template = (
            "an export holds at most {most:,} epochs"
            if rows == "epochs"
            else "an export holds at most {most:,} lines"
        )
        raise refusal(Phrase(template, most=limits.EXPORT_ROWS))


def report(
    results: CampaignResults,
    name: str,
    lang: str,
    angles: str | None = None,
    layout: str = "full",
    logo_png: bytes | None = None,
) -> Iterator[bytes]:
    """Without `angles`, the full text and XLSX print degrees, and all else the input's unit."""
    for value, choices in (
        (name, FORMATS),
        (lang, LANGUAGES),
        (angles or "deg", ANGLES),
        (layout, LAYOUTS),
    ):
        if value not in choices:
            raise refusal(
                Phrase(
                    "must be one of {choices}{hint}",
                    choices=", ".join(choices),
                    hint=nearest(value, choices),
                ),
                value=value,
            )
    check_size(name, results.summary, layout)
    write, language = import_module(REPORTS[name].module).write, Language(lang)
    if name in DATA_FORMATS:
        return iter(write(results, language))
    default = "deg" if layout == "full" and name in _FULL_IN_DEGREES else results.input_angles
    return iter(write(layouts.document(results, language, angles or default, layout, logo_png)))


def export(campaigns: list[CampaignResults], name: str, options: ExportOptions) -> bytes:
    check_export_size([results.summary for results in campaigns], options)
    return bytes(import_module(EXPORTS[name].module).write(gather(campaigns, options)))
