"""Windows of simple shapes, in the traces' own coordinates."""

from dataclasses import astuple, dataclass


def _spell(kind: str, numbers: tuple[float, ...]) -> str:
    return kind + ":" + ",".join(repr(float(number)) for number in numbers)


@dataclass(frozen=True, init=False)
class Box:
    """``Box(xmin, ymin, xmax, ymax)``, or ``Box(xmin, ymin, zmin, xmax, ymax, zmax)``."""

    bounds: tuple[float, ...]

    def __init__(self, *bounds: float) -> None:
        if len(bounds) not in (4, 6):
            raise TypeError(f"a Box takes 4 or 6 numbers, not {len(bounds)}")
        object.__setattr__(self, "bounds", bounds)

    def __str__(self) -> str:
        return _spell("box", self.bounds)


@dataclass(frozen=True)
class Disc:
    """A disc about ``(x, y)``."""

    x: float
    y: float
    radius: float

    def __str__(self) -> str:
        return _spell("disc", astuple(self))


@dataclass(frozen=True)
class Cylinder:
    """A cylinder whose axis is upright through ``(x, y)``."""

    x: float
    y: float
    radius: float
    zmin: float
    zmax: float

    def __str__(self) -> str:
        return _spell("cylinder", astuple(self))
