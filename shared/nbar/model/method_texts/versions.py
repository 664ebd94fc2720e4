"""Which description belongs to which results."""

from collections.abc import Mapping
from typing import Any

from nbar.model.method_texts import version1, version2, version3
from nbar.model.method_texts.description import MethodDescription

DESCRIPTIONS = {"1": version1.DESCRIPTION, "2": version2.DESCRIPTION, "3": version3.DESCRIPTION}
"""By method version, oldest first."""

EVERY_FLAG = tuple({code: None for method in DESCRIPTIONS.values() for code in method.flags})


def description_of(method_version: str, settings: Mapping[str, Any]) -> MethodDescription:
    """A version that has no text of its own is described by the latest one before it.

    `path_model=layered` gives the numbers and the flags of method 1, and so has its text.
    """
    if settings.get("path_model") == "layered":
        return version1.DESCRIPTION
    earlier = [version for version in DESCRIPTIONS if int(version) <= int(method_version)]
    return DESCRIPTIONS[earlier[-1]]
