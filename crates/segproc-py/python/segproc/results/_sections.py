"""The results of ``section`` and ``rose``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .._errors import SegprocError
from .._types import Floats
from . import _plots
from ._base import Result
from ._common import Axis, Estimate, InputFacts, Interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Probe:
    """The crossings of test lines (``angle``, ``length``) or planes (their normal and ``area``)."""

    count: int
    angle: float | None
    length: float | None
    nx: float | None
    ny: float | None
    nz: float | None
    area: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Section(Result):
    """Counts of crossings, which ``rose`` takes."""

    input: InputFacts
    probes: tuple[Probe, ...]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the crossings per unit of each probe, and return the axes."""
        ax = _plots.axes(ax)
        are_lines = self.probes[0].angle is not None
        places = [
            n if probe.angle is None else probe.angle
            for n, probe in enumerate(self.probes, start=1)
        ]
        sizes = [probe.length or probe.area or 1.0 for probe in self.probes]
        ax.stem(
            places,
            [probe.count / size for probe, size in zip(self.probes, sizes, strict=True)],
            basefmt=" ",
        )
        ax.set_xlabel("Test line (degrees anticlockwise from +x)" if are_lines else "Test plane")
        ax.set_ylabel("Crossings per unit " + ("length" if are_lines else "area"))
        ax.set_ylim(bottom=0)
        return ax

    def _csv(self) -> str:
        probes = self._kept.values["probes"]
        rows = [probes[0].keys(), *(probe.values() for probe in probes)]
        return "\n".join(",".join(map(str, row)) for row in rows)


@dataclass(frozen=True, eq=False)
class PosteriorIntervals:
    """Credible intervals. In each array, the last axis holds the lower and upper ends."""

    length_intensity: Interval
    weights: Floats
    fitted_counts: Floats
    tensor: Floats


@dataclass(frozen=True, eq=False)
class PosteriorDeviations:
    """Standard deviations of the posterior."""

    length_intensity: float
    weights: Floats
    fitted_counts: Floats
    tensor: Floats


@dataclass(frozen=True, eq=False)
class SmoothRange:
    """The intervals of a smooth rose, or its bounds."""

    length_intensity: Interval
    tensor_lower: Floats
    tensor_upper: Floats


@dataclass(frozen=True, eq=False)
class SmoothErrors:
    """Standard errors."""

    log_length_intensity: float
    tensor: Floats


@dataclass(frozen=True, eq=False)
class SmoothDensity:
    """The density's ``value`` along each ``axis`` of an even grid. It is 1 for isotropic fibres."""

    index: Floats
    axis: Floats
    value: Floats


@dataclass(frozen=True, eq=False)
class SmoothRose:
    """The smooth estimate, which does not inflate the length intensity as the spokes do."""

    dimension: int
    spread: float
    length_intensity: float
    tensor: Floats
    eigenvalues: Floats
    principal_axis: Axis | None
    fitted_counts: Floats
    deviance: float
    se: SmoothErrors
    intervals: SmoothRange
    bounds: SmoothRange | None
    """Over all roses; given just where the probes cannot determine the tensor."""
    best_next_normal: Floats | None
    """Where the probes decide little, that of the further one that would help most."""
    density: SmoothDensity


@dataclass(frozen=True, eq=False, repr=False)
class Rose(Result):
    """Fibre directions recovered from counts.

    ``smooth`` is the estimate to quote. The other fields describe spokes: a share in ``weights`` for
    each row of ``support``.
    """

    smooth: SmoothRose | None
    dimension: int
    support: Floats
    weights: Floats
    length_intensity: float
    length_intensity_range: Interval | None
    stereological_intensity: Estimate | None
    fitted_counts: Floats
    tensor: Floats
    eigenvalues: Floats
    principal_axis: Axis | None
    notes: tuple[str, ...]
    log_likelihood: float | None
    """For "em"."""
    objective: float | None
    """For "lp"."""
    intervals: PosteriorIntervals | None
    """For "bayes", as are the fields below."""
    sd: PosteriorDeviations | None
    ess: float | None
    r_hat: float | None
    acceptance: float | None

    def plot(
        self, ax: "Axes | None" = None, *, show: Literal["smooth", "spokes"] = "smooth"
    ) -> "Axes":
        """Draw the smooth density, or else the spokes, and return the axes.

        In space the picture is of the lower hemisphere, equal-area.
        """
        if show not in ("smooth", "spokes"):
            raise SegprocError('show= must be "smooth" or "spokes"')
        ax = _plots.axes(ax, polar=True)
        if self.smooth is not None and show == "smooth":
            smooth = _plots.lobes if self.dimension == 2 else _plots.contours
            smooth(ax, self.smooth.density.axis, self.smooth.density.value)
            return ax
        draw = _plots.spokes if self.dimension == 2 else _plots.stereonet
        draw(ax, self.support, self.weights)
        return ax
