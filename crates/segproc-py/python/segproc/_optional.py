"""Packages that only some calls need."""

import importlib
import sys
from typing import Any


def need(module: str) -> Any:
    """Import a module, or say how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        message = f'this needs {package}; install it with: pip install "segproc[all]"'
        raise ImportError(message, name=package) from error


def is_a(value: object, module: str, name: str) -> bool:
    """Test for a class without importing it: if it was never imported, nothing is of it."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, getattr(loaded, name))
