"""The state of a computation as plain JSON values, and back. No number changes on the way."""

import math
from dataclasses import is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

_State = TypeVar("_State")


def as_json(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        numbers = value.ravel().tolist()
        return [list(value.shape), [None if math.isnan(one) else one for one in numbers]]
    if isinstance(value, dict) or is_dataclass(value):
        items = value if isinstance(value, dict) else vars(value)
        return {name: as_json(one) for name, one in items.items()}
    if isinstance(value, list):
        return [as_json(one) for one in value]
    return value.item() if isinstance(value, np.generic) else value


def from_json(kind: type[_State], saved: Any) -> _State:
    """`kind` is a dataclass of numbers, arrays of floats, lists, dicts and such dataclasses."""
    state: _State = _restored(kind, saved)
    return state


def _restored(kind: Any, saved: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if saved is None:
        return None
    if origin is UnionType:
        return _restored(next(one for one in arguments if one is not NoneType), saved)
    if origin is dict:
        return {name: _restored(arguments[1], one) for name, one in saved.items()}
    if origin is list:
        return [_restored(arguments[0], one) for one in saved]
    if origin is not None:
        return np.array(saved[1], float).reshape(saved[0])
    if is_dataclass(kind) and isinstance(kind, type):
        hints = get_type_hints(kind)
        return kind(**{name: _restored(hints[name], one) for name, one in saved.items()})
    return kind(saved)
