"""The formats of a series by name."""

from collections.abc import Iterator

from nbar.errors import nearest, refusal
from nbar.i18n.language import LANGUAGES, Language, Phrase
from nbar.model.series import SeriesResults
from nbar.output.movement import data_files, summary
from nbar.output.reports import text

SERIES_FORMATS = ("text", "csv", "json")
"""Their media types and extensions are in `output.formats.REPORTS`."""


def write_series(results: SeriesResults, name: str, lang: str = "en") -> Iterator[bytes]:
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
    return text.write(summary.document(results, language))
