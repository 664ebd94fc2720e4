"""Station numbers that are written in several ways, such as 101, 101.0 and 0101."""

import re
from collections import defaultdict
from collections.abc import Iterable

_WHOLE_NUMBER = re.compile(r"0*([1-9][0-9]*|0)(?:[.,]0+)?")


def plain_number(name: str) -> str:
    """101 for 0101 and for 101.0. Any other name, such as 101.10, stays as it is."""
    number = _WHOLE_NUMBER.fullmatch(name)
    return number[1] if number else name


def usual_spellings(lists: Iterable[Iterable[str | None]]) -> dict[str, str]:
    """For each later spelling of a number, the spelling that occurs first.

    The names within one list are different stations. So a number that one list spells in two ways
    is left as it is, in all lists.
    """
    spellings: dict[str, dict[str, None]] = defaultdict(dict)
    ambiguous = set()
    for names in lists:
        in_this_list: dict[str, str] = {}
        for name in filter(None, names):
            number = plain_number(name)
            spellings[number][name] = None
            if in_this_list.setdefault(number, name) != name:
                ambiguous.add(number)
    return {
        name: first
        for number, (first, *later) in spellings.items()
        if number not in ambiguous
        for name in later
    }
