"""The result of ``clean``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._types import GeoDataFrame
from . import _plots
from ._base import Result
from ._common import Counts, InputFacts, Visible, WindowFacts
from ._tables import Layers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Changes:
    """The count of each kind of change."""

    duplicates: int
    joins: int
    straightened: int
    undershoots: int
    overshoots: int
    extended: int
    """The ends that were taken to the window's outline."""


@dataclass(frozen=True)
class EndsLeft:
    """The ends that just miss something, and were left because chance explains them."""

    near_traces: int
    near_outline: int


@dataclass(frozen=True)
class MapFacts:
    """What is seen of a map through its window."""

    window: WindowFacts | None
    tolerance: float
    counts: Counts
    visible: Visible


@dataclass(frozen=True, eq=False, repr=False)
class Clean(Result):
    """A cleaned map, and what was changed. Any analysis takes it as its traces, with its window."""

    input: InputFacts
    changes: Changes
    left: EndsLeft
    before: MapFacts
    after: MapFacts

    _MAP_LAYERS = ("traces", "changes", "window")

    @property
    def layers(self) -> Layers:
        """The GeoDataFrames "traces", "changes" and, if any, "window"."""
        return self._layers()

    def to_frame(self) -> GeoDataFrame:
        """The traces, each with the attributes of its longest piece. It needs geopandas."""
        return self.layers["traces"]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the traces and the changes in the input's coordinates, and return the axes."""
        ax = _plots.axes(ax)
        traces, changes = self._kept.bulk.tables["traces"], self._kept.bulk.tables["changes"]
        if traces.shapes:
            _plots.lines(ax, traces.shapes.lines(), "0.5")
        if changes.shapes:
            _plots.changes(ax, changes.shapes.vertices(), changes.values()["kind"])
        return _plots.finish_map(ax, self._kept.y_down, self._kept.is_geographic)
