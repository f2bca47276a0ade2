"""Drawing with matplotlib, on the given axes alone."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._optional import need
from .._types import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# More steps than this are finer than print can show, and make a vector figure slow to open.
_MOST_STEPS = 4000
_NODE_MARKERS = {"I": "o", "Y": "^", "X": "s"}
# In square points: the dot of a direction that has all the weight.
_WHOLE_DOT = 1500

# A kernel as wide as the 3° between the axes of the smooth rose's grid.
_GRID_SHARPNESS = 400


def axes(ax: "Axes | None", *, polar: bool = False) -> "Axes":
    if ax is not None:
        return ax
    new: Axes = need("matplotlib.pyplot").figure(layout="constrained").add_subplot(polar=polar)
    return new


def _literal(text: str) -> str:
    """Users' text must not be taken for mathematics, nor hidden for its first underscore."""
    text = text.replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def with_legend(ax: "Axes", **placing: Any) -> "Axes":
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, **placing)
    return ax


def curve(
    ax: "Axes", t: Floats, cdf: Floats, lower: Floats | None, upper: Floats | None, label: str
) -> None:
    # The tail's few large steps are all kept.
    by_share = np.searchsorted(cdf, np.linspace(0, 1, _MOST_STEPS))
    by_length = np.searchsorted(t, np.linspace(0, t.max(initial=0), _MOST_STEPS))
    thinned = np.unique(np.minimum(np.concatenate([by_share, by_length]), len(t) - 1))
    shown = thinned if len(t) > _MOST_STEPS else np.argsort(t, kind="stable")
    (line,) = ax.step(t[shown], cdf[shown], where="post", label=_literal(label))
    if lower is not None and upper is not None:
        colour = line.get_color()
        ax.fill_between(
            t[shown], lower[shown], upper[shown], step="post", color=colour, alpha=0.2, lw=0
        )


def estimate(
    ax: "Axes", place: int, value: Any, interval: Any, colour: int, label: str | None
) -> None:
    if interval is not None and None not in interval:
        ax.plot([place, place], list(interval), color=f"C{colour}")
    ax.plot([place], [value], "o", color=f"C{colour}", label=label and _literal(label))


def name_places(ax: "Axes", names: list[str]) -> None:
    ax.set_xticks(range(len(names)), [_literal(name) for name in names], rotation=90)


def with_unit(name: str, unit: str | None) -> str:
    return f"{name} ({_literal(unit)})" if unit else name


def finish_curves(ax: "Axes", unit: str | None, *, is_corrected: bool) -> "Axes":
    ax.set_xlabel(with_unit("True length" if is_corrected else "Length as seen", unit))
    ax.set_ylabel("Cumulative share of traces")
    return with_legend(ax, loc="lower right")


def lines(ax: "Axes", vertices: list[Floats], colour: str) -> None:
    from_above = [line[:, :2] for line in vertices]
    collection = need("matplotlib.collections").LineCollection(from_above, colors=colour, lw=0.7)
    ax.add_collection(collection)


def nodes(ax: "Axes", points: Floats, kinds: NDArray[Any]) -> None:
    for kind, marker in _NODE_MARKERS.items():
        chosen = points[kinds == kind]
        ax.plot(chosen[:, 0], chosen[:, 1], marker, ms=2, label=f"{kind} nodes")
    with_legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, markerscale=3)


def changes(ax: "Axes", points: Floats, kinds: NDArray[Any]) -> None:
    for kind in dict.fromkeys(kinds):
        chosen = points[kinds == kind]
        ax.plot(chosen[:, 0], chosen[:, 1], "o", ms=4, mfc="none", label=kind)
    if len(points):
        with_legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)


def finish_map(ax: "Axes", y_down: bool, is_geographic: bool) -> "Axes":
    ax.autoscale_view()
    latitude = np.mean(ax.get_ylim()) if is_geographic else 0.0
    ax.set_aspect(float(1 / abs(np.cos(np.radians(latitude)))))
    ax.ticklabel_format(useOffset=False, style="plain")
    # Map coordinates have many digits.
    ax.locator_params(nbins=4)
    if y_down:
        ax.yaxis.set_inverted(True)
    return ax


def _compass(ax: Any, azimuth: Floats, radius: Floats) -> tuple[Floats, Floats]:
    """Set up a unit circle with north up, and give the points in the axes' own coordinates."""
    if ax.name == "polar":
        ax.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 1), yticks=[])
        return azimuth, radius
    turn = np.linspace(0, 2 * np.pi, 181)
    ax.plot(np.sin(turn), np.cos(turn), color="0.6", lw=0.7)
    ax.text(0, 1.03, "N", ha="center", va="bottom")
    ax.set(aspect="equal", xlim=(-1.1, 1.1), ylim=(-1.1, 1.2))
    ax.set_axis_off()
    return radius * np.sin(azimuth), radius * np.cos(azimuth)


def petals(ax: "Axes", edges: Floats, shares: Floats) -> None:
    edges = np.radians(np.concatenate([edges[:-1], edges + 180]))
    arcs = np.linspace(edges[:-1], edges[1:], 16, axis=1)
    tips = np.tile(np.sqrt(shares / shares.max()), 2)[:, None] * np.ones_like(arcs)
    # Each petal starts and ends at the centre.
    azimuth = np.pad(arcs, ((0, 0), (1, 1)), mode="edge").ravel()
    radius = np.pad(tips, ((0, 0), (1, 1))).ravel()
    ax.fill(*_compass(ax, azimuth, radius), edgecolor="white", facecolor="C0", lw=0.4)


def spokes(ax: "Axes", vectors: Floats, weights: Floats) -> None:
    azimuth = np.arctan2(vectors[:, 0], vectors[:, 1])
    radius = weights / weights.max()
    azimuths = np.stack([azimuth, azimuth, azimuth + np.pi, azimuth + np.pi])
    radii = np.stack([radius, 0 * radius, 0 * radius, radius])
    ax.plot(*_compass(ax, azimuths, radii), color="C0", lw=2)


def stereonet(ax: "Axes", vectors: Floats, weights: Floats) -> None:
    downwards = np.where(vectors[:, 2:] > 0, -vectors, vectors)
    azimuth = np.arctan2(downwards[:, 0], downwards[:, 1])
    radius = np.sqrt(np.clip(1 + downwards[:, 2], 0, 1))
    x, y = _compass(ax, azimuth, radius)
    ax.scatter(x, y, s=_WHOLE_DOT * weights, alpha=0.7, lw=0, clip_on=False)


def lobes(ax: "Axes", vectors: Floats, density: Floats) -> None:
    azimuth = np.arctan2(vectors[:, 0], vectors[:, 1]) % np.pi
    order = np.argsort(azimuth)
    radius = np.tile(np.sqrt(density[order] / density.max()), 2)
    whole_turn = np.concatenate([azimuth[order], azimuth[order] + np.pi])
    ax.fill(*_compass(ax, whole_turn, radius), color="C0", alpha=0.6)


def contours(ax: "Axes", vectors: Floats, density: Floats) -> None:
    """The density is smoothed from its grid onto rings and sectors, which contours need."""
    azimuth, radius = np.meshgrid(np.linspace(0, 2 * np.pi, 73), np.linspace(0, 1, 25))
    out = radius * np.sqrt(2 - radius**2)
    places = np.stack([out * np.sin(azimuth), out * np.cos(azimuth), radius**2 - 1], axis=-1)
    weights = np.exp(_GRID_SHARPNESS * (np.abs(places @ vectors.T) - 1))
    values = weights @ density / weights.sum(axis=-1)
    ax.contourf(*_compass(ax, azimuth, radius), values, cmap="Blues")
