"""Long arrays a block at a time, so that the intermediate results take little memory."""

from collections.abc import Callable, Iterable
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

from nbar.method.arrays import Integers

_Result = TypeVar("_Result")
_BLOCK = 8192


def in_blocks(function: Callable[..., _Result], length: int, *arguments: Any) -> _Result:
    """`function(*arguments)`, for a function that treats each element on its own.

    Arguments and result are arrays of `length`, or dataclasses and dictionaries of them.
    """
    blocks = (slice(start, start + _BLOCK) for start in range(0, length, _BLOCK))
    parts = ((block, function(*(select(value, block) for value in arguments))) for block in blocks)
    return gathered(parts, length=length)


def select(value: _Result, rows: slice | Integers) -> _Result:
    """Some rows of an array, or of each array in a dataclass, dictionary or tuple."""
    selected: _Result = _each_array(value, lambda array: array[rows])
    return selected


def gathered(
    parts: Iterable[tuple[slice | Integers, _Result]], whole: _Result | None = None, length: int = 0
) -> _Result:
    """Write each part to its rows of `whole`, or of a new whole with `length` rows."""
    for rows, part in parts:
        if whole is None:
            whole = _each_array(part, lambda array: np.empty(length, array.dtype))
        for target, source in zip(_arrays(whole), _arrays(part), strict=True):
            target[rows] = source
    assert whole is not None
    return whole


def runs(group: Integers, rows: Integers, groups_at_once: int) -> list[Integers]:
    """`rows` in blocks, each with all the rows of up to `groups_at_once` groups."""
    present = np.bincount(group[rows]) > 0
    block = ((np.cumsum(present) - 1) // groups_at_once)[group[rows]]
    order = np.argsort(block, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(block[order], prepend=-1)))[1:]


def _arrays(value: Any) -> list[np.ndarray]:
    if isinstance(value, np.ndarray):
        return [value]
    if is_dataclass(value):
        value = vars(value)
    members = (
        value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ()
    )
    return [array for member in members for array in _arrays(member)]


def _each_array(value: Any, change: Callable[[np.ndarray], Any]) -> Any:
    if isinstance(value, np.ndarray):
        return change(value)
    if isinstance(value, dict):
        return {key: _each_array(member, change) for key, member in value.items()}
    if isinstance(value, tuple):
        return tuple(_each_array(member, change) for member in value)
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **_each_array(vars(value), change))
    return value
