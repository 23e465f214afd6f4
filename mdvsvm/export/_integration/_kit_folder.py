"""The kit's folder inside an encoder's tree: what mdvsvm wrote there, and what the user changed."""

import hashlib
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mdvsvm._text import check_format_version, json_text, read_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.export._integration._edits import Host
from mdvsvm.export._sources import adapter_files

FORMAT_VERSION = 1
MARKER = "mdvsvm-integration.json"
_OWN_BUILD_FOLDER = "build"  # which library.mk makes
_LEFT_BY_A_KILL = ".partial-*"


class KitChanges(NamedTuple):
    """By their names in the kit's folder."""

    written: dict[str, bytes]
    removed: list[str]
    edits_kept: list[str]  # files that the user has changed, and that stay
    edits_displaced: list[str]  # those that are among the written or the removed


def kit_changes(host: Host, folder: Path, undo: bool) -> KitChanges:
    shipped, recorded = adapter_files(host.adapter, host.parts), _recorded_hashes(folder)
    hashes = {name: _hash(content) for name, content in shipped.items()}
    present = [name for name in recorded | hashes if (folder / name).is_file()]
    edited = [
        name
        for name in present
        if not _hashes_of(folder / name) & {recorded.get(name), hashes.get(name)}
    ]
    if undo:
        ours = {MARKER, *present}
        # While the user's own files remain, the marker shows a later run that it may write here.
        if any(name not in ours for name in _files_of_worth(folder)):
            return KitChanges({MARKER: _marker({})}, present, [], edited)
        return KitChanges({}, present + [MARKER] * (folder / MARKER).is_file(), [], edited)
    kept = [name for name in edited if name in hashes and recorded.get(name) == hashes[name]]
    written = {name: content for name, content in shipped.items() if name not in kept}
    removed = [name for name in present if name not in shipped]
    displaced = [name for name in edited if name not in kept]
    return KitChanges(written | {MARKER: _marker(hashes)}, removed, kept, displaced)


def remove_build(folder: Path) -> None:
    shutil.rmtree(folder / _OWN_BUILD_FOLDER, ignore_errors=True)


def prune(folder: Path) -> None:
    """Remove empty folders, and what a killed run of an earlier release has left."""
    for path in list(folder.rglob(_LEFT_BY_A_KILL)):
        with suppress(OSError):
            path.unlink()
    for inner in [*sorted(folder.rglob("*"), reverse=True), folder]:
        with suppress(OSError):
            inner.rmdir()


def _recorded_hashes(folder: Path) -> dict[str, str]:
    marker = folder / MARKER
    if not marker.is_file():
        if folder.exists() and (not folder.is_dir() or _files_of_worth(folder, with_build=True)):
            raise MdvsvmError(f"{folder} is in the way, and mdvsvm did not write it: move it")
        return {}
    record = read_json(marker)
    check_format_version(record.get("format_version"), FORMAT_VERSION, "integration", marker)
    if not isinstance(hashes := record.get("sha256", {}), dict):
        raise MdvsvmError(f"{marker} is damaged: sha256 must give the hash of each file")
    inside = folder.resolve()
    return {
        name: str(digest)
        for name, digest in hashes.items()
        if inside in (folder / name).resolve().parents
    }


def _files_of_worth(folder: Path, with_build: bool = False) -> list[str]:
    paths = (path for path in folder.rglob("*") if not path.is_dir())
    names = (path.relative_to(folder) for path in paths if not path.match(_LEFT_BY_A_KILL))
    return [name.as_posix() for name in names if with_build or name.parts[0] != _OWN_BUILD_FOLDER]


def _marker(hashes: dict[str, str]) -> bytes:
    return json_text({"format_version": FORMAT_VERSION, "sha256": hashes}).encode()


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _hashes_of(path: Path) -> set[str]:
    """Git on Windows changes line ends, which is nobody's edit."""
    content = path.read_bytes()
    return {_hash(content), _hash(content.replace(b"\r\n", b"\n"))}
