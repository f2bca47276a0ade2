"""The results of ``simulate``, ``fit`` and ``check``."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .._bridge import Reply
from .._errors import SegprocError
from .._model import Model
from .._optional import need
from .._types import DataFrame, Floats
from . import _plots
from ._base import Result
from ._common import Density, Estimate, InputFacts
from ._kept import Kept
from ._records import build
from ._tables import Layers

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class _Ground:
    """Where a simulation's patterns lie."""

    outline: list[Floats]
    y_down: bool
    is_geographic: bool


@dataclass(frozen=True, eq=False)
class Pattern:
    """One simulated pattern. Any analysis takes it as its traces, and it carries its window."""

    count: int
    statistics: dict[str, float]
    segments: Floats = field(repr=False)
    """A row of x1, y1, x2, y2 for each segment; in 3D, with z1 and z2."""
    sets: tuple[str | None, ...] = field(repr=False)
    """Each segment's set; empty if the model has none."""
    _model: Model = field(repr=False)
    _crs: str | None = field(repr=False)
    _ground: _Ground = field(repr=False)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the pattern in its window, from above, and return the axes."""
        ax = _plots.axes(ax)
        dimension = self.segments.shape[1] // 2
        _plots.lines(ax, list(self.segments.reshape(-1, 2, dimension)), "C0")
        _plots.lines(ax, self._ground.outline, "black")
        return _plots.finish_map(ax, self._ground.y_down, self._ground.is_geographic)


def _all_ends(kept: Kept) -> Floats:
    table = kept.bulk.tables["segments"]
    if table.shapes is None:
        return np.empty((0, 2 * (table.end_points or 2)))
    return table.shapes.vertices().reshape(table.rows, -1)


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """Patterns drawn from a model. If there is one, any analysis takes this as its traces."""

    kind: str
    seed: int
    steps: int | None
    predicted_count: float | None
    trace: dict[str, Floats]
    """The birth–death chain's count and statistics, at each "step"."""
    patterns: tuple[Pattern, ...]
    model: Model

    _MAP_LAYERS = ("segments", "window")

    @classmethod
    def _other_fields(cls, reply: Reply, kept: Kept) -> dict[str, Any]:
        model = Model(**reply.body["model"])
        records = kept.values["patterns"]
        starts = np.cumsum([record["count"] for record in records])[:-1]
        all_sets = np.asarray(kept.bulk.tables["segments"].values().get("set", []), dtype=object)
        parts = zip(
            records, np.split(_all_ends(kept), starts), np.split(all_sets, starts), strict=True
        )
        window = kept.bulk.tables["window"].shapes
        ground = _Ground(window.lines() if window else [], kept.y_down, kept.is_geographic)
        shared = {"_model": model, "_crs": kept.crs, "_ground": ground}
        patterns = tuple(
            build(Pattern, record, segments=ends, sets=tuple(sets), **shared)
            for record, ends, sets in parts
        )
        return {"model": model, "patterns": patterns}

    @property
    def segments(self) -> Floats:
        """The end points of the first pattern."""
        return self.patterns[0].segments

    @property
    def layers(self) -> Layers:
        """The GeoDataFrames "segments" and "window"."""
        return self._layers()

    def to_dict(self) -> dict[str, Any]:
        """The object that the command prints with ``--json``."""
        values = super().to_dict()
        for record, pattern in zip(values["patterns"], self.patterns, strict=True):
            record["segments"] = pattern.segments.tolist()
            if "set" in self._kept.bulk.tables["segments"].values():
                record["sets"] = list(pattern.sets)
        return values

    def to_frame(self) -> DataFrame:
        """The end points, any ``set``, and ``replicate`` from 1 if there are several. It needs pandas."""
        ends = _all_ends(self._kept)
        names = [axis + end for end in "12" for axis in "xyz"[: ends.shape[1] // 2]]
        frame = need("pandas").DataFrame(ends.copy(), columns=names)
        return frame.assign(**self._kept.bulk.tables["segments"].values())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the first pattern, and return the axes. Each of ``patterns`` has its own ``plot``."""
        return self.patterns[0].plot(ax)


@dataclass(frozen=True)
class Agreement:
    """The fitted model's total and mean length as ratios to the data's, from so many patterns."""

    simulations: int
    length_ratio: float | None
    mean_length_ratio: float | None
    matches: bool


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A Gibbs model fitted to a pattern."""

    input: InputFacts
    kind: str
    method: str
    parameters: dict[str, Estimate]
    statistics: dict[str, float]
    effective_count: float | None
    reference_density: Density | None
    """Of directions, per radian at each angle in degrees; for a model in a disc, of lengths."""
    observed_density: Density | None
    simulated: Agreement | None
    model: Model | None
    """For ``simulate`` and ``check``. It is ``None`` if it cannot be simulated; a warning says why."""

    @classmethod
    def _other_fields(cls, reply: Reply, kept: Kept) -> dict[str, Any]:
        return {"model": reply.body["model"] and Model(**reply.body["model"])}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the reference density beside the observed one, and return the axes."""
        ax = _plots.axes(ax)
        densities = {"reference": self.reference_density, "observed": self.observed_density}
        for name, density in densities.items():
            if density is not None:
                ax.plot(density.at, density.value, label=name)
        of_directions = self.kind == "directional"
        ax.set_xlabel("Direction (degrees anticlockwise from +x)" if of_directions else "Length")
        ax.set_ylabel("Density")
        ax.set_ylim(bottom=0)
        return _plots.with_legend(ax)


@dataclass(frozen=True, eq=False)
class Envelope:
    """One summary of the map, with the band of the simulated patterns."""

    at: Floats
    observed: Floats
    lower: Floats
    upper: Floats


_CHECK_LABELS = {
    "crossings": {"xlabel": "Crossings", "ylabel": "Share of traces with at least so many"},
    "angles": {"xlabel": "Angle (degrees)", "ylabel": "Crossings for each trace"},
    "distances": {"xlabel": "Distance", "ylabel": "Share with a neighbour so near"},
}


@dataclass(frozen=True, eq=False, repr=False)
class Check(Result):
    """A map tested against simulations of a model."""

    input: InputFacts
    p_value: float
    simulations: int
    departures: tuple[str, ...]
    summaries: dict[str, Envelope]
    """Of "crossings", "angles" and "distances", by name."""

    def plot(self, ax: "Axes | None" = None, *, show: str = "crossings") -> "Axes":
        """Draw one of the ``summaries`` in its envelope, and return the axes."""
        if show not in self.summaries:
            raise SegprocError(f"show= must be one of {', '.join(self.summaries)}")
        envelope = self.summaries[show]
        ax = _plots.axes(ax)
        ax.fill_between(
            envelope.at, envelope.lower, envelope.upper, color="0.85", label="simulated"
        )
        ax.plot(envelope.at, envelope.observed, label="the map")
        ax.set(**_CHECK_LABELS[show])
        return _plots.with_legend(ax)
