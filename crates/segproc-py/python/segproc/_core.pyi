from collections.abc import Callable

__all__ = ["__version__", "call", "command"]
__version__: str

def call(
    request: str, blobs: list[bytes], progress: Callable[[int, int], object] | None
) -> tuple[str, list[bytes]]: ...
def command(words: list[str]) -> int: ...
