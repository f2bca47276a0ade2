"""True lengths, directions, networks and models of fracture and fibre maps.

Each analysing command of ``segproc`` is a function here. Its flags are keywords, and its JSON keys
are attributes of the result:

>>> import segproc
>>> pattern = segproc.simulate("poisson", window=segproc.Box(0, 0, 10, 10), intensity=20,
...                            lengths="exponential:2", seed=1)
>>> result = segproc.lengths(pattern)
>>> result.visible.mean < result.mean.lower
True

The types of the results' parts are in ``segproc.results``.
"""

from . import results
from ._analyses import directions, lengths, network
from ._cleaning import clean
from ._core import __version__
from ._errors import EstimateError, InputError, SegprocError, SegprocWarning
from ._model import Model
from ._modelling import check, fit, simulate
from ._samples import Sample
from ._sections import rose, section
from ._survey import survey
from ._windows import Box, Cylinder, Disc
from .results import (
    AbuttingFit,
    Check,
    Clean,
    Directions,
    Estimate,
    Fit,
    Lengths,
    Network,
    Rose,
    Section,
    Simulation,
    Survey,
)

__all__ = [
    "AbuttingFit",
    "Box",
    "Check",
    "Clean",
    "Cylinder",
    "Directions",
    "Disc",
    "Estimate",
    "EstimateError",
    "Fit",
    "InputError",
    "Lengths",
    "Model",
    "Network",
    "Rose",
    "Sample",
    "Section",
    "SegprocError",
    "SegprocWarning",
    "Simulation",
    "Survey",
    "__version__",
    "check",
    "clean",
    "directions",
    "fit",
    "lengths",
    "network",
    "results",
    "rose",
    "section",
    "simulate",
    "survey",
]
