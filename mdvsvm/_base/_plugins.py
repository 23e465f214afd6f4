"""What other packages add through entry points. None of them is imported until it is asked for."""

import hashlib
import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from mdvsvm.errors import MdvsvmError, warn

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")


@dataclass(frozen=True)
class Plugin:
    """It travels to workers, where `load` refuses any other edition than the sender's."""

    kind: str  # "metric" or "encoder"
    name: str  # the entry point's
    target: str  # `module:name`
    package: str
    version: str
    is_editable: bool

    def __str__(self) -> str:
        return f"the {self.kind} {self.name} of {self.package} {self.version}"

    @cached_property
    def edition(self) -> str:
        """For the keys of stored results. An editable install changes under one version."""
        source = f", source {_source_hash(self.target)}" if self.is_editable else ""
        return f"{self.package} {self.version}{source}"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"edition": self.edition}

    def load(self) -> Any:
        here = [each.edition for each in _installed(self.kind) if each.name == self.name]
        if self.edition not in here:
            raise MdvsvmError(
                f"the {self.kind} {self.name} needs {self.edition}, but this worker has "
                f"{' and '.join(here) or 'no package that adds it'}: install the same everywhere"
            )
        with self.blamed("cannot be loaded"):
            try:
                return metadata.EntryPoint(self.name, self.target, self.kind).load()
            except SystemExit as leaving:
                raise ImportError(f"it calls sys.exit({leaving.code!r})") from leaving

    @contextmanager
    def blamed(self, what: str = "failed") -> Iterator[None]:
        """Names the plug-in in whatever it raises, but for a message that is meant for users."""
        try:
            yield
        except MdvsvmError:
            raise
        except Exception as error:
            raise MdvsvmError(f"{self} {what}: {type(error).__name__}: {error}") from error


def plugin_key(name: str) -> str:
    return name.lower().replace("-", "_")


class Plugins:
    """Those of one kind. One whose name is `taken`, or claimed by two packages, is left out."""

    def __init__(self, kind: str, taken: Collection[str]) -> None:
        self.usable: dict[str, Plugin] = {}  # by `plugin_key`
        self._faults: dict[str, str] = {}
        claims: dict[str, list[Plugin]] = {}
        for plugin in _installed(kind):
            claims.setdefault(plugin_key(plugin.name), []).append(plugin)
        for key, plugins in claims.items():
            if key in taken:
                fault = "mdvsvm has its own use for that name"
            elif not _NAME.fullmatch(key):
                fault = "a name is a letter, and then letters, digits, - and _"
            elif len(plugins) > 1:
                fault = "they have one name, so uninstall all but one"
            else:
                self.usable[key] = plugins[0]
                continue
            self._faults[key] = f"{' and '.join(map(str, plugins))} cannot be used: {fault}"

    def tell_faults(self, unknown: Collection[str]) -> None:
        """An error if a left-out plug-in is among the names that were not found; else warnings."""
        for name in unknown:
            if fault := self._faults.get(plugin_key(name)):
                raise MdvsvmError(fault)
        for fault in (*self._faults.values(), *_scan().faults):
            warn(fault)


class _Scan(NamedTuple):
    plugins: list[Plugin]
    faults: list[str]


def _installed(kind: str) -> list[Plugin]:
    return [plugin for plugin in _scan().plugins if plugin.kind == kind]


@cache
def _scan() -> _Scan:
    """`metadata.entry_points` would parse every package's file, and fail with any one of them."""
    by_package: dict[str, list[Plugin]] = {}
    faults = []
    for each in metadata.distributions():
        text = ""
        try:
            if "[mdvsvm." in (text := each.read_text("entry_points.txt") or ""):
                # Of two copies, the first on the path is the one that is imported.
                by_package.setdefault(plugin_key(each.name), _plugins_of(each))
        except (AttributeError, LookupError, OSError, TypeError, ValueError):
            if text:
                name = each.metadata.json.get("name") or f"a package in {each.locate_file('')}"
                faults.append(f"the entry points of {name} cannot be read: install it again")
    return _Scan([plugin for name in sorted(by_package) for plugin in by_package[name]], faults)


def _plugins_of(package: metadata.Distribution) -> list[Plugin]:
    origin = json.loads(package.read_text("direct_url.json") or "{}")
    is_editable = bool(origin.get("dir_info", {}).get("editable"))
    return [
        Plugin(kind, point.name, point.value, package.name, package.version, is_editable)
        for kind in ("metric", "encoder")
        for point in package.entry_points.select(group=f"mdvsvm.{kind}s")
    ]


def _source_hash(target: str) -> str:
    """Of the Python files of its top-level module or package, which is not imported for this."""
    digest = hashlib.sha256()
    with suppress(ImportError, OSError, ValueError):  # `load` will tell of it
        if spec := find_spec(re.split("[.:]", target)[0].strip()):
            folders = map(Path, spec.submodule_search_locations or ())
            files = sorted(file for folder in folders for file in folder.rglob("*.py"))
            for file in files or [Path(spec.origin or "")]:
                digest.update(file.read_bytes())
    return digest.hexdigest()[:8]
