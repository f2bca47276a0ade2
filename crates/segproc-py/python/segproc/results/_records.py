"""Dataclasses from the command's JSON, guided by their type hints."""

import dataclasses
import functools
import types
import typing
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def build(record: type[T], values: dict[str, Any], **ready: Any) -> T:
    """Make a ``record`` from a JSON object. A key that it lacks is taken as null."""
    hints = _hints(typing.cast(Any, record)).items()
    fields = {name: _convert(hint, values.get(name)) for name, hint in hints if name not in ready}
    return record(**fields, **ready)


@functools.cache
def _hints(record: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(record)
    return {field.name: hints[field.name] for field in dataclasses.fields(record)}


def _convert(hint: Any, value: Any) -> Any:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return None if value is None else _convert(parts[0], value)
    # With no sets or components, a loop over them should do nothing.
    if origin is dict:
        return {key: _convert(parts[1], item) for key, item in (value or {}).items()}
    if origin is tuple:
        return tuple(_convert(parts[0], item) for item in (() if value is None else value))
    if value is None:
        return None
    if origin is np.ndarray:
        array = np.asarray(value, dtype=np.float64)
        array.flags.writeable = False
        return array
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return build(hint, value)
    return float(value) if hint is float else value
