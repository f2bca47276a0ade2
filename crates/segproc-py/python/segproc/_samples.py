"""The samples of a survey, as a request describes them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from ._bridge import Request
from ._keywords import keyword
from ._sources import Source, trace_sources, window_source
from ._types import Traces, Window

_NUMBERS = ("scale", "min_length", "size", "trend", "plunge")


@dataclass(frozen=True, eq=False)
class Sample:
    """One map, table of lengths or scanline for `survey`. It is a row of a manifest."""

    traces: Traces
    _: KW_ONLY
    window: Window = None
    name: str | None = None
    group: str | None = None
    kind: Literal["map", "table", "scanline", "semi"] | None = None
    scale: float | None = None
    min_length: float | None = None
    """Shorter traces were not recorded. It is in scaled units, as is ``size``."""
    size: float | None = None
    """A table's area, or a tape's length."""
    trend: float | None = None
    """A tape's direction, in degrees clockwise from north."""
    plunge: float | None = None


Samples = Sequence[Sample | Traces] | Mapping[str, Sequence[Sample | Traces]]


@dataclass(frozen=True)
class Entry:
    """One sample, as a request describes it."""

    body: dict[str, Any]
    sources: list[Source]


def survey_entries(samples: Any, request: Request, names_columns: bool) -> list[Entry]:
    return [_entry(it, request, names_columns) for it in _listed(samples)]


def _listed(samples: Any) -> Iterable[Sample]:
    if isinstance(samples, Mapping):
        for group, members in samples.items():
            own = members if isinstance(members, list | tuple) else [members]
            yield from (replace(it, group=str(group)) for it in _listed(own))
    elif isinstance(samples, list | tuple):
        yield from (it if isinstance(it, Sample) else Sample(it) for it in samples)
    else:
        raise TypeError("samples must be a manifest's path, a list of maps, or lists by group")


def _entry(sample: Sample, request: Request, names_columns: bool) -> Entry:
    sources = trace_sources(sample.traces, request, names_columns)
    origin = sources[0].origin
    body = {
        "sources": [source.body for source in sources],
        "window": window_source(sample.window, request),
        "origin": origin and {"toml": origin.toml},
        "name": None if sample.name is None else str(sample.name),
        "group": None if sample.group is None else str(sample.group),
        "kind": sample.kind,
        **{name: _number(name, getattr(sample, name)) for name in _NUMBERS},
    }
    return Entry(body, sources)


def _number(name: str, value: Any) -> Any:
    return None if value is None else keyword(name, float(value))
