"""Long arrays a block at a time, so that every intermediate stays in the processor's cache."""

from collections import Counter
from collections.abc import Callable
from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

import numpy as np

_Result = TypeVar("_Result")
_BLOCK = 8192


def in_blocks(function: Callable[..., _Result], length: int, *arguments: Any) -> _Result:
    """`function(*arguments)`, for a function that treats each element on its own.

    Arguments and result are arrays of `length`, or dataclasses and dictionaries of them.
    """
    if length <= _BLOCK:
        return function(*arguments)
    whole = None
    for start in range(0, length, _BLOCK):
        block = slice(start, start + _BLOCK)
        part = function(*(_cut(argument, block) for argument in arguments))
        if whole is None:
            whole = _empty_like(part, length)
        for target, source in zip(_arrays(whole), _arrays(part), strict=True):
            target[block] = source
    result: _Result = whole  # type: ignore[assignment]
    return result


def _empty_like(part: Any, length: int) -> Any:
    """One allocation for each type gets huge pages, which saves a sixth of the method's time."""
    counts = Counter(array.dtype for array in _arrays(part))
    rows = {dtype: iter(np.empty((count, length), dtype)) for dtype, count in counts.items()}
    return _each_array(part, lambda array: next(rows[array.dtype]))


def _cut(value: Any, block: slice) -> Any:
    return _each_array(value, lambda array: array[block])


def _arrays(value: Any) -> list[np.ndarray]:
    found: list[np.ndarray] = []
    _each_array(value, found.append)
    return found


def _each_array(value: Any, change: Callable[[np.ndarray], Any]) -> Any:
    if isinstance(value, np.ndarray):
        return change(value)
    if isinstance(value, dict):
        return {key: _each_array(member, change) for key, member in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **_each_array(vars(value), change))
    return value
