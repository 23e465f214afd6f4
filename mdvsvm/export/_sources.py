"""The shipped C++ sources, by the names that they have in a kit."""

import re
from pathlib import Path

from mdvsvm._base import shipped_path

_LIBRARY_FOLDERS = ("include", "config", "core", "host", "jnd", "load", "loop")
_OF_EVERY_ADAPTER = ("host_in_cpp.h", "library.mk")


def _library_sources() -> dict[str, Path]:
    """All that the library is built from, with its licence."""
    sources = {"LICENSE": shipped_path("LICENSE")}
    for folder in _LIBRARY_FOLDERS:
        sources |= {f"{folder}/{name}": file for name, file in _files_under(folder).items()}
    return sources


def adapter_files(adapter: str, parts: tuple[str, ...]) -> dict[str, bytes]:
    """What goes into an encoder's source: the library, its own adapter, and how to build them."""
    files = _files_under("encoders")
    own = [name for name in files if re.match(rf"{adapter}[._]", name) or name in _OF_EVERY_ADAPTER]
    sources = _library_sources() | {f"encoders/{name}": files[name] for name in own}
    sources["CMakeLists.txt"] = files["CMakeLists.txt"]
    contents = {name: path.read_bytes() for name, path in sorted(sources.items())}
    return contents | {"parts.txt": "".join(f"{part}\n" for part in parts).encode()}


def kit_sources() -> dict[str, Path]:
    """The library, with the kit's CMake project, programs and tests."""
    return _files_under("kit") | _library_sources()


def _files_under(folder: str) -> dict[str, Path]:
    root = shipped_path(f"cpp/{folder}")
    return {file.relative_to(root).as_posix(): file for file in sorted(root.rglob("[!.]*.*"))}
