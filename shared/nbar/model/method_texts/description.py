"""The form that the description of a method takes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from nbar.i18n.language import translatable

_UNKNOWN_FLAG = translatable(
    "The software that computed this revision raised this flag. This software has no text for it."
)


@dataclass(frozen=True)
class MethodDescription:
    """English text, which is translated where it is shown."""

    paragraphs: tuple[str, ...]  # the method and its limits
    checks: Mapping[str, str]  # flags that say: something may be wrong with the observation
    remarks: Mapping[str, str]  # flags that say why a result is missing or weak

    @property
    def flags(self) -> dict[str, str]:
        return {**self.checks, **self.remarks}

    def explain(self, codes: Collection[str]) -> dict[str, str]:
        """The meaning of each of `codes`: unknown flags first, then checks, then remarks."""
        unknown = {code: _UNKNOWN_FLAG for code in codes if code not in self.flags}
        return unknown | {code: text for code, text in self.flags.items() if code in codes}

    def is_check(self, code: str) -> bool:
        """An unknown flag counts as a check, so that it is not overlooked."""
        return code not in self.remarks
