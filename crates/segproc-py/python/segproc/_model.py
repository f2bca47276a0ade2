"""Models that can be saved, simulated and checked."""

from dataclasses import dataclass, field

from ._bridge import Request, require_readable, write_text
from ._types import Path


@dataclass(frozen=True)
class Model:
    """A segment process with its window, from ``fit``, ``simulate`` or ``Model.load``.

    To run it with other values, give them to ``simulate(model=...)``.
    """

    kind: str
    parameters: dict[str, float] = field(hash=False)
    toml: str = field(repr=False)
    """The text of its file, which is what is simulated."""

    @classmethod
    def load(cls, path: Path) -> "Model":
        """Read a file from ``save``, or from the command's ``--save-model``."""
        request = Request()
        file = request.add_path(path)
        require_readable(file)
        return cls(**request.send({"load_model": {"file": file}}).body["model"])

    def save(self, path: Path) -> None:
        """Write the model as TOML, as ``--save-model`` does."""
        write_text(path, self.toml)
