"""The result of ``lengths``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import SegprocError, warn_caller
from .._optional import need
from .._types import Floats, GeoDataFrame
from . import _plots
from ._base import Result
from ._common import Described, Estimate, InputFacts, Interval
from ._tables import Column, Layers, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class _Law:
    scipy_name: str
    scipy_arguments: dict[str, str]
    """Our parameter for each of scipy's, in the order in which ``simulate`` takes them."""


_LAWS = {
    "exponential": _Law("expon", {"scale": "scale"}),
    "lognormal": _Law("lognorm", {"scale": "median", "s": "sigma"}),
    "gamma": _Law("gamma", {"a": "shape", "scale": "scale"}),
    "weibull": _Law("weibull_min", {"c": "shape", "scale": "scale"}),
    "pareto": _Law("pareto", {"scale": "xmin", "b": "alpha"}),
    "uniform": _Law("uniform", {"scale": "upper"}),
}


@dataclass(frozen=True)
class LawFit:
    """A law of true lengths, fitted with the window's effects allowed for."""

    law: str
    parameters: dict[str, float]
    intervals: dict[str, Interval | None]
    mean: float | None
    log_likelihood: float
    aic: float
    delta_aic: float
    candidate: bool
    """Whether it fits this map about as well as the best law."""
    candidate_beyond: bool
    """The same, allowing for an uneven map."""
    notes: tuple[str, ...]
    density_exponent: float | None

    def to_scipy(self) -> Any:
        """The law as a frozen distribution of ``scipy.stats``.

        It is the whole law, from zero up. With ``min_length``, the result's ``mean`` and curves
        describe only the traces above that length, so they differ from it. A law that
        has no ``mean`` here brings a warning.
        """
        self._warn_if_wild()
        law = _LAWS[self.law]
        arguments = {theirs: self.parameters[ours] for theirs, ours in law.scipy_arguments.items()}
        return getattr(need("scipy.stats"), law.scipy_name)(**arguments)

    def to_law(self) -> str:
        """The whole law as ``simulate(lengths=...)`` takes it."""
        self._warn_if_wild()
        values = [self.parameters[name] for name in _LAWS[self.law].scipy_arguments.values()]
        lower_end = [0.0] if self.law == "uniform" else []
        return self.law + ":" + ",".join(map(repr, lower_end + values))

    def _warn_if_wild(self) -> None:
        if self.mean is None:
            cure = "its mean and its tail cannot be trusted, so prefer another of the fits"
            warn_caller([f"the {self.law} law was not well determined: {cure}"])


@dataclass(frozen=True)
class Quantile:
    """The length below which lies the share ``p`` of the traces."""

    p: float
    estimate: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True, eq=False)
class Curve:
    """One method's estimate of the share ``cdf`` of traces no longer than each ``t``."""

    t: Floats
    cdf: Floats
    lower: Floats | None
    upper: Floats | None
    median: float | None
    quantiles: tuple[Quantile, ...]
    identified_below: float | None
    """The data say nothing of the curve's shape above this length."""
    certificate: float | None
    mean: float | None
    intensity: float | None
    kappa: float | None
    log_likelihood: float | None
    tail_masses: Floats | None


@dataclass(frozen=True)
class Intensity:
    """The traces, and their length, per unit of area or volume."""

    count: float
    length: float
    intervals: dict[str, Interval | None]


@dataclass(frozen=True)
class SaferCutOff:
    """With ``min_length="auto"``: Pareto's exponent from 1.5 times that length up."""

    value: float
    alpha: Estimate | None


@dataclass(frozen=True)
class CutOff:
    """The least length that counts, and the fragments that remain."""

    value: float
    fragments: int
    censored: tuple[int, int, int]
    safer: SaferCutOff | None


@dataclass(frozen=True)
class EdgeCheck:
    """The cut ends, against those that the window's shape should give."""

    cut_ends: int
    expected: float
    z: float | None


@dataclass(frozen=True)
class ShrunkMean:
    """The mean in a window that is shrunk by ``distance``."""

    distance: float
    mean: float | None
    z: float | None


@dataclass(frozen=True)
class EdgeEffect:
    """Whether the window's edge changes the answer, and the tolerance that is the ``cure``."""

    rim: float
    shrunk: tuple[ShrunkMean, ...]
    cure: float | None


@dataclass(frozen=True)
class PowerTail:
    """The power law that the traces longer than ``start`` follow."""

    start: float
    alpha: Estimate
    may_have_no_mean: bool


@dataclass(frozen=True, eq=False, repr=False)
class LengthEstimates(Described):
    """The true lengths of a map's traces, or of one set."""

    mean: Estimate
    """With ``min_length``, of the traces above it."""
    intensity: Intensity | None
    curves: dict[str, Curve]
    """By method."""
    fits: tuple[LawFit, ...]
    """The best first."""
    min_length: CutOff | None
    edge_check: EdgeCheck | None
    edge_effect: EdgeEffect | None
    power_tail: PowerTail | None
    best_fit_strays_at: float | None
    """The length at which the best law is furthest outside the band."""
    best_fit_strays_at_beyond: float | None

    @property
    def median(self) -> Estimate:
        """The median true length, by the first method."""
        curve = next(iter(self.curves.values()))
        middle = next(quantile for quantile in curve.quantiles if quantile.p == 0.5)
        return Estimate(middle.estimate, middle.lower, middle.upper)

    def __repr__(self) -> str:
        return f"LengthEstimates(mean={self.mean}, median={self.median}, ...)"

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draw the corrected curves with their bands, on ``ax`` or on new axes, and return them."""
        ax = _plots.axes(ax)
        self._draw(ax, label)
        return _plots.finish_curves(ax, None, is_corrected=self.window is not None)

    def _draw(self, ax: "Axes", label: str | None) -> None:
        for method, curve in self.curves.items():
            words = [label, method] if len(self.curves) > 1 or not label else [label]
            name = ", ".join(filter(None, words))
            _plots.curve(ax, curve.t, curve.cdf, curve.lower, curve.upper, name)


@dataclass(frozen=True, eq=False, repr=False)
class Lengths(Result, LengthEstimates):
    """The true lengths of all the traces, and of each set."""

    input: InputFacts
    sets: dict[str, LengthEstimates | None]
    """With ``by``. A set that gives no estimate is ``None``."""

    _MAP_LAYERS = ("fragments",)

    @property
    def layers(self) -> Layers:
        """The layer "fragments", if the traces have positions."""
        return self._layers()

    @property
    def fragments(self) -> GeoDataFrame:
        """Each fragment inside the window, with its trace, set, length, direction and cut ends."""
        if "fragments" not in self.layers:
            raise SegprocError("fragments need to know where the traces lie; give their vertices")
        return self.layers["fragments"]

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draw the corrected curves of all the traces and of each set, and return the axes."""
        ax = _plots.axes(ax)
        self._draw(ax, label or ("all traces" if self.sets else None))
        for name, estimates in self.sets.items():
            if estimates is not None:
                estimates._draw(ax, name)
        return _plots.finish_curves(ax, self._kept.unit, is_corrected=self.window is not None)

    def _main_tables(self) -> list[Table]:
        everything = [("", self), *self.sets.items()]
        runs = [
            (name, method, curve)
            for name, estimates in everything
            for method, curve in (estimates.curves.items() if estimates else ())
        ]
        names, methods, curves = zip(*runs, strict=True)
        counts = [len(curve.t) for curve in curves]

        def numbers(key: str) -> Column:
            parts = [getattr(curve, key) for curve in curves]
            filled = [
                np.full(n, np.nan) if it is None else it
                for it, n in zip(parts, counts, strict=True)
            ]
            return Column(key, np.concatenate(filled).astype("<f8").tobytes())

        texts = [Column.of_runs("set", names, counts), Column.of_runs("method", methods, counts)]
        columns = (*texts, *map(numbers, ["t", "cdf", "lower", "upper"]))
        return [Table("curves", sum(counts), columns)]
