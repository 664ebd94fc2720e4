"""The formats of a series by name."""

from collections.abc import Iterator
from importlib import import_module

from nbar.errors import nearest, refusal
from nbar.i18n.language import LANGUAGES, Language, Phrase
from nbar.model.series import SeriesResults
from nbar.output.formats import REPORTS
from nbar.output.movement import data_files, summary
from nbar.output.reports import text

SERIES_FORMATS = ("text", "csv", "json", "html", "pdf")
"""Their media types and extensions are in `output.formats.REPORTS`."""

PLOTTED_COLUMNS = (
    *(f"{part}_mm{end}" for part in ("along", "across", "up") for end in ("", "_u")),
    "displayed_distance_m",
    "corrected_distance_m",
)
"""All that HTML and PDF need of the rows, besides `time`, `station` and `target`."""


def write_series(
    results: SeriesResults, name: str, lang: str = "en", logo_png: bytes | None = None
) -> Iterator[bytes]:
    for value, choices in ((name, SERIES_FORMATS), (lang, LANGUAGES)):
        if value not in choices:
            hint = nearest(value, choices)
            cause = Phrase("must be one of {choices}{hint}", choices=", ".join(choices), hint=hint)
            raise refusal(cause, value=value)
    language = Language(lang)
    if name == "csv":
        return data_files.write_csv(results)
    if name == "json":
        return data_files.write_json(results, language)
    if name == "text":
        return text.write(summary.document(results, language))
    from nbar.output.movement import illustrated  # The other formats need no matplotlib.

    write = import_module(REPORTS[name].module).write
    return iter(write(illustrated.document(results, language, logo_png)))
