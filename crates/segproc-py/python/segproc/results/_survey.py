"""The result of ``survey``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .._errors import SegprocError
from .._types import Floats
from . import _plots
from ._base import Result
from ._common import Estimate, Interval
from ._lengths import Curve, LawFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class PooledLawFit(LawFit):
    """A law fitted to all the samples."""

    mean_above: float | None
    """The mean of the traces that reach the least cut-off."""
    count_intensities: Floats
    """For each sample, the traces per area that reach its cut-off; NaN if its area is not known."""


@dataclass(frozen=True)
class Tape:
    """Crossings per unit length of a tape, as counted and corrected for their angles."""

    p10: float
    corrected: Estimate | None
    spacing: float | None
    capped: int | None


@dataclass(frozen=True)
class SampleCutOff:
    """The least length that counts in one sample, or in any of them."""

    value: float


@dataclass(frozen=True)
class SampleVisible:
    """One sample's lengths as they are seen, with no correction."""

    mean: float


@dataclass(frozen=True, eq=False)
class SampleAxis:
    """The axis that one sample's traces follow most."""

    vector: Floats


@dataclass(frozen=True, eq=False)
class SampleEstimates:
    """What one sample gives by itself, above its own cut-off."""

    kind: str
    group: str | None
    min_length: SampleCutOff
    censored: tuple[int, int, int]
    size: float
    kappa: float
    visible: SampleVisible
    mean: Estimate | None
    beyond: dict[str, Interval] | None
    """The interval of the "mean" for other ground like this sample."""
    median: float | None
    count_intensity: float | None
    length_intensity: float | None
    principal_axis: SampleAxis | None
    connections_per_branch: float | None
    tape: Tape | None
    curve: Curve | None
    """Only where there is no pooled one. ``to_frame`` always has it."""


@dataclass(frozen=True)
class Group:
    """A group's mean length, and its ratio to the first group's."""

    samples: int
    mean: Estimate
    ratio: Estimate | None


@dataclass(frozen=True)
class SurveyTest:
    """A test's statistic, with its degrees of freedom and its p-value."""

    statistic: float
    df: float
    df_denominator: float | None
    p_value: float


@dataclass(frozen=True)
class SurveyTests:
    """The likelihood-ratio tests with one ``law``, and Welch's test of the groups' means."""

    law: str | None
    samples: SurveyTest | None
    groups: SurveyTest | None
    intensity: SurveyTest | None
    replicates: SurveyTest | None
    beyond: SurveyTest | None
    """In place of ``replicates``, where a group has one sample."""


@dataclass(frozen=True, eq=False)
class SurveyEstimates:
    """The estimates for all the traces of a survey, or for one set."""

    min_length: SampleCutOff
    mean: Estimate | None
    mean_from: str | None
    groups: dict[str, Group]
    compared_above: float | None
    tests: SurveyTests
    fits: tuple[PooledLawFit, ...]
    curves: dict[str, Curve]
    samples: dict[str, SampleEstimates]


@dataclass(frozen=True, eq=False, repr=False)
class Survey(Result, SurveyEstimates):
    """Samples compared, and fitted together."""

    shared_intensity: bool
    sets: dict[str, SurveyEstimates]

    def plot(
        self, ax: "Axes | None" = None, *, show: Literal["means", "curves"] | None = None
    ) -> "Axes":
        """Draw the samples' means by group, or the corrected curves, and return the axes.

        By default it is the means where samples were compared, and otherwise the curves.
        """
        if show not in (None, "means", "curves"):
            raise SegprocError('show= must be "means" or "curves"')
        ax = _plots.axes(ax)
        if show == "curves" or (show is None and self.compared_above is None):
            return self._plot_curves(ax)
        return self._plot_means(ax)

    def _plot_curves(self, ax: "Axes") -> "Axes":
        own = {name: it.curve for name, it in self.samples.items() if it.curve is not None}
        for name, curve in (self.curves | own).items():
            _plots.curve(ax, curve.t, curve.cdf, curve.lower, curve.upper, name)
        ax.set_xscale("log")
        # Only a map with no window has no preference for long traces.
        is_corrected = any(it.kind != "map" or it.kappa > 0 for it in self.samples.values())
        return _plots.finish_curves(ax, self._kept.unit, is_corrected=is_corrected)

    def _plot_means(self, ax: "Axes") -> "Axes":
        groups = list(dict.fromkeys(it.group for it in self.samples.values()))
        for colour, group in enumerate(groups):
            label = group
            for place, sample in enumerate(self.samples.values()):
                if sample.group == group and sample.mean is not None:
                    ends = sample.beyond["mean"] if sample.beyond else None
                    if ends is None or ends[0] is None:
                        ends = (sample.mean.lower, sample.mean.upper)
                    _plots.estimate(ax, place, sample.mean.estimate, ends, colour, label)
                    label = None
        _plots.name_places(ax, list(self.samples))
        ax.set_ylabel(_plots.with_unit("Mean length", self._kept.unit))
        return _plots.with_legend(ax)
