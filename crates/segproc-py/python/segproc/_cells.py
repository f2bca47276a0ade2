"""Attributes and labels as JSON can hold them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from ._errors import InputError
from ._optional import is_a

Cell: TypeAlias = str | float | None


def cells(values: Any) -> list[Cell]:
    if is_a(values, "pandas", "Series"):
        values = values.astype(object).where(values.notna(), None)
    return [_cell(value) for value in values]


def _cell(value: object) -> Cell:
    if isinstance(value, np.datetime64 | np.timedelta64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, str | int | float) and not isinstance(value, bool):
        return value
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    return None if is_missing else str(value)


def set_labels(labels: Any, index: Any) -> list[Cell]:
    """A Series is matched to the traces' ``index``, as pandas would match it."""
    is_ordered = isinstance(labels, Iterable) and not isinstance(labels, Mapping | set | frozenset)
    if not is_ordered or getattr(labels, "ndim", 1) != 1:
        raise TypeError("by= must be a column's name, or a flat list, array or Series of labels")
    if index is not None and is_a(labels, "pandas", "Series") and not labels.index.equals(index):
        if not (labels.index.is_unique and index.isin(labels.index).all()):
            raise InputError(
                "the index of by= does not match that of the traces; "
                "to match them by position, give by=labels.to_numpy()"
            )
        labels = labels.reindex(index)
    return cells(labels)
