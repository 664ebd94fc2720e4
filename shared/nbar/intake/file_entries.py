"""Settings that hold a value for each file, such as `ridge.dat=A;valley.dat=B`."""

import re
import unicodedata
from collections.abc import Mapping

from nbar.errors import refusal
from nbar.i18n.language import Phrase
from nbar.model.columns import TABLES

_LIST_IN_JSON = re.compile(rf" \((?:{'|'.join(TABLES)})\)$")


def entry_of(file: str, entries: Mapping[str, str], setting: str) -> str | None:
    """The key that names this file. It may be written with a folder, or in another letter case."""
    if file in entries:
        return file
    alike = [name for name in entries if plain_name(name) == plain_name(file)]
    if len({entries[name] for name in alike}) > 1:
        cause = Phrase("several entries fit {file}; give each file a name of its own", file=file)
        raise refusal(cause, file="settings", column=setting)
    return next(iter(alike), None)


def plain_name(file: str) -> str:
    return unicodedata.normalize("NFC", re.split(r"[/\\]", file.strip())[-1]).casefold()


def document_name(table_name: str) -> str:
    """day.json for “day.json (weather)”, which is one of several tables in that file."""
    return _LIST_IN_JSON.sub("", table_name)
