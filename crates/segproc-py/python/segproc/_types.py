"""Names for the types of arguments and arrays."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

# Results are built from their hints, and some versions of numpy's NDArray hide the class.
Floats: TypeAlias = np.ndarray[Any, np.dtype[np.float64]]
Path: TypeAlias = str | os.PathLike[str]
# These may be of pandas, geopandas, shapely or pyproj, which need not be installed.
Traces: TypeAlias = Any
Window: TypeAlias = Any
System: TypeAlias = Any
DataFrame: TypeAlias = Any
GeoDataFrame: TypeAlias = Any

Words: TypeAlias = str | Sequence[str]
By: TypeAlias = str | Iterable[Any]
Angles: TypeAlias = Literal["azimuth", "degrees", "radians", "image"]
View: TypeAlias = Literal["above", "plane", "3d"]
Columns: TypeAlias = Mapping[str, str | int] | str
Scale: TypeAlias = float | Sequence[float]
Sectors: TypeAlias = Sequence[tuple[float, float]]
Progress: TypeAlias = Callable[[int, int], object]
