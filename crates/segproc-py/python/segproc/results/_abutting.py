"""The result of ``fit("abutting", ...)``."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from .._bridge import Reply
from .._model import Model
from . import _plots
from ._base import Result
from ._common import Estimate, InputFacts
from ._kept import Kept

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Spread:
    """One measure over several simulated maps."""

    mean: float
    min: float
    max: float


@dataclass(frozen=True)
class ComparedMeasure:
    """One measure of the map, of the model, and of the same traces placed independently."""

    fitted: bool
    """Whether it follows from what was fitted. Only the others can test the model."""
    map: float | None
    model: Spread | None
    independent: Spread | None
    departs: bool
    """Whether the map is outside the model's range."""


@dataclass(frozen=True, eq=False, repr=False)
class AbuttingFit(Result):
    """The model in which traces abut, fitted to a map and compared with it."""

    input: InputFacts
    kind: str
    parameters: dict[str, Estimate]
    limit: str | None
    """Why ``a`` is at an end of its range: "too_few_crossings" or "too_many_crossings"."""
    tail_stretch: float
    min_length: float | None
    set_names: tuple[str, ...]
    simulations: int
    comparison: dict[str, ComparedMeasure]
    model: Model
    """For ``simulate`` and ``check``."""

    @classmethod
    def _other_fields(cls, reply: Reply, kept: Kept) -> dict[str, Any]:
        return {"model": Model(**reply.body["model"])}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each measure's simulations as a ratio to the map's value, and return the axes.

        ``to_svg`` gives the map beside a simulated one.
        """
        ax = _plots.axes(ax)
        labels = {"range": "the model's range", "independent": "independent"}
        for name, measure in self.comparison.items():
            if not (measure.map and measure.model and measure.independent):
                continue
            row = name.replace("_", " ") + (" (fitted)" if measure.fitted else "")
            ends = [measure.model.min / measure.map, measure.model.max / measure.map]
            ax.plot(ends, [row, row], color="C0", linewidth=5, label=labels.pop("range", None))
            ratio = measure.independent.mean / measure.map
            ax.plot([ratio], [row], "x", color="C1", label=labels.pop("independent", None))
        ax.axvline(1, color="black", linewidth=1)
        ax.set_xlabel("Ratio to the map")
        ax.invert_yaxis()
        return _plots.with_legend(ax)
