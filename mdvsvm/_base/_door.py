"""A package's `__init__` is its one door, and imports what lies behind it only on first use.

So `mdvsvm --help` can read the registries of metrics and encoders without loading NumPy or FFmpeg.
"""

import ast
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any


def lazy_door(package_name: str) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The package's `__getattr__` and `__dir__`, for the imports under its `if TYPE_CHECKING`."""
    package = sys.modules[package_name]

    @cache
    def homes() -> dict[str, str]:
        tree = ast.parse(Path(str(package.__file__)).read_bytes())
        blocks = (node.body for node in tree.body if isinstance(node, ast.If))
        return {
            alias.name: str(node.module)
            for block in blocks
            for node in block
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }

    def fetch(name: str) -> Any:
        if name not in homes():
            raise AttributeError(f"module {package_name!r} has no attribute {name!r}")
        value = vars(package)[name] = getattr(import_module(homes()[name]), name)
        return value

    return fetch, lambda: sorted({*vars(package), *homes()})
