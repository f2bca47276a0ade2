"""The result of ``network``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._types import GeoDataFrame
from . import _plots
from ._base import Result
from ._common import Described, Estimate, InputFacts, Tested
from ._tables import Layers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Nodes:
    """The counts of free ends (i), abutments (y), crossings (x) and ends on the window's edge (e)."""

    i: int
    y: int
    x: int
    e: int


@dataclass(frozen=True)
class BranchClasses:
    """The branches with two free ends (ii), one (ci) and none (cc), and those cut by the window."""

    ii: int
    ci: int
    cc: int
    cut: int


@dataclass(frozen=True)
class Clusters:
    """The groups of connected traces, and the largest one's share of the length."""

    count: int
    largest_share: float


@dataclass(frozen=True)
class BranchLength:
    """The branches' lengths, corrected for the window."""

    mean: Estimate | None
    median: float | None


@dataclass(frozen=True)
class Grid:
    """The intensity grid: the side of a ``cell``, the number of ``cells``, and their ``length``."""

    cell: float
    cells: int
    length: float


@dataclass(frozen=True)
class NetworkSet(Tested):
    """One set's part in the network, and how often it ``abuts`` and ``crosses`` each set."""

    fragments: int
    branches: int
    connections_per_branch: float | None
    abuts: dict[str, int]
    crosses: dict[str, int]


@dataclass(frozen=True, eq=False, repr=False)
class Network(Result, Described):
    """A map's nodes and branches, its intensity, and its likely slips in digitising."""

    input: InputFacts
    nodes: Nodes
    branches: int
    branch_classes: BranchClasses
    connections_per_trace: float | None
    connections_per_branch: float | None
    connection_frequency: float | None
    """Abutments and crossings per unit area."""
    p22: float | None
    """Length per area times the mean trace length."""
    b22: float | None
    """Length per area times the mean branch length."""
    abutting_share: float | None
    """The share of true ends that stop on another trace."""
    clusters: Clusters
    branch_length: BranchLength | None
    grid: Grid | None
    slips: dict[str, int]
    """The count of each kind."""
    sets: dict[str, NetworkSet | None]

    _MAP_LAYERS = ("branches", "nodes", "grid", "slips", "window")

    @property
    def layers(self) -> Layers:
        """The GeoDataFrames "branches", "nodes", "grid", "slips" and, if any, "window"."""
        return self._layers()

    def to_frame(self) -> GeoDataFrame:
        """The branches. It needs geopandas."""
        return self.layers["branches"]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the branches and nodes in the input's coordinates, and return the axes."""
        ax = _plots.axes(ax)
        branches, nodes = self._kept.bulk.tables["branches"], self._kept.bulk.tables["nodes"]
        if branches.shapes and nodes.shapes:
            _plots.lines(ax, branches.shapes.lines(), "0.3")
            _plots.nodes(ax, nodes.shapes.vertices(), nodes.values()["kind"])
        return _plots.finish_map(ax, self._kept.y_down, self._kept.is_geographic)
