"""The result of ``directions``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .._types import Floats
from . import _plots
from ._base import Result
from ._common import Axis, Density, Described, InputFacts, Interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Histogram:
    """The shares by ``count`` and by ``length`` between each two ``edges`` of azimuth."""

    edges: Floats
    count: Floats
    length: Floats


@dataclass(frozen=True, eq=False)
class WeightedRose:
    """The directions when each trace counts by its value in ``column``."""

    column: str
    histogram: Floats
    mean_azimuth: float | None
    mean_azimuth_interval: Interval | None
    resultant: float | None


@dataclass(frozen=True, eq=False)
class Component:
    """One set of a fitted mixture. ``weight`` is its share of the fragments."""

    azimuth: float | None
    trend: float | None
    plunge: float | None
    vector: Floats
    kappa: float
    weight: float
    trace_share: float
    length_share: float


@dataclass(frozen=True, eq=False, repr=False)
class DirectionEstimates(Described):
    """The directions of a map's traces, or of one set. Azimuths are degrees clockwise from north."""

    mean_azimuth: float | None
    """Weighted by length; in 3D, of the view from above."""
    mean_azimuth_interval: Interval | None
    resultant: float | None
    isotropy_p_value: float | None
    isotropy_p_value_beyond: float | None
    histogram: Histogram | None
    weighted: WeightedRose | None
    density: Density | None
    tensor: Floats
    eigenvalues: Floats
    principal_axis: Axis
    components: tuple[Component, ...]
    """With ``sets``."""
    background: float | None
    """The share of the fragments that form no peak."""
    effective_traces: float
    follows_bends: bool

    def __repr__(self) -> str:
        return (
            f"DirectionEstimates(mean_azimuth={self.mean_azimuth}, resultant={self.resultant}, ...)"
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rose by length, on polar or plain axes, and return them.

        A petal's area shows its share. Fibres in space are seen from above.
        """
        ax = _plots.axes(ax, polar=True)
        if self.histogram is not None:
            _plots.petals(ax, self.histogram.edges, self.histogram.length)
        return ax


@dataclass(frozen=True, eq=False, repr=False)
class Directions(Result, DirectionEstimates):
    """The directions of all the traces, and of each set."""

    input: InputFacts
    sets: dict[str, DirectionEstimates | None]
    """With ``by``. A set that gives no estimate is ``None``."""
