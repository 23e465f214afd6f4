"""Putting the kit into an encoder's source tree, and taking it out."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

from mdvsvm._base import StrPath, changing_folder, locked_folder
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.export._integration._edits import Host, with_edits
from mdvsvm.export._integration._kit_folder import KitChanges, kit_changes, prune, remove_build
from mdvsvm.export._integration._removal import Removal, without_edits
from mdvsvm.export._integration._table import HOSTS

_SAVED_EDITS = "mdvsvm-edited"  # at the top of the tree
_ANY_BYTES = "latin-1"  # gives back every byte, whatever the comments are written in


@dataclass(frozen=True)
class Integration:
    """What `integrate` did.

    Attributes
    ----------
    encoder : str
        The encoder's name and version.
    changed : list of Path
        The files that were written or removed.
    """

    encoder: str
    changed: list[Path]


def integrate(encoder: str, source_tree: StrPath, *, undo: bool = False) -> Integration:
    """Add the kit, and the calls to it, to an encoder's source.

    The tree changes all at once or not at all. Your own changes to the kit or to an insertion are
    kept or saved, and a warning names them.

    Parameters
    ----------
    encoder : {"x265", "x264", "svtav1", "hm", "xavs"}
        Which encoder it is.
    source_tree : path
        The top of its source.
    undo : bool, default=False
        Take an earlier integration out.

    Returns
    -------
    Integration
        The version that was found, and the files that changed.
    """
    if encoder.lower() not in HOSTS:
        raise MdvsvmError(f"{encoder!r} cannot be integrated: use {', '.join(HOSTS)}")
    host = HOSTS[encoder.lower()]
    root, version = _recognise(host, Path(source_tree))
    title = f"{host.title} {host.versions.get(version, version.lower())}"
    folder = root / host.folder
    with locked_folder(root):
        kit, removals = kit_changes(host, folder, undo), _removals(host, root, undo)
        sources = {name: removal.stock for name, removal in removals.items()}
        if not undo:
            sources |= _edited_sources(host, sources, title)
            if version not in host.versions:
                warn(f"{title} has all the places, but is not among the tested versions")
        contents = {name: text.encode(_ANY_BYTES) for name, text in sources.items()}
        contents |= {f"{host.folder}/{name}": content for name, content in kit.written.items()}
        removed = [f"{host.folder}/{name}" for name in kit.removed]
        copies, notes = _saved_edits(host, root, kit, removals)
        if undo:
            remove_build(folder)
        changed = _change(root, contents | copies, removed)
        prune(folder)
    if undo and folder.exists():
        notes.append(f"{folder} holds files that mdvsvm did not write, which are kept")
    for note in notes:
        warn(note)
    return Integration(title, changed)


def _recognise(host: Host, given: Path) -> tuple[Path, str]:
    """The top of the tree, which may have been named by its source folder, and the version."""
    if not given.is_dir():
        raise MdvsvmError(f"{given}: no such folder")
    for root in (given, given.resolve().parent):
        path = root / host.version_file
        text = path.read_text(_ANY_BYTES) if path.is_file() else ""
        is_meant = root is given or given.resolve().name == "source"
        if is_meant and (found := re.search(host.version_pattern, text)):
            return root, found[1]
    raise MdvsvmError(
        f"{given} is not {host.title}'s source: it has no {host.version_file} that names a version"
    )


def _removals(host: Host, root: Path, undo: bool) -> dict[str, Removal]:
    removals = {
        name: without_edits((root / name).read_bytes().decode(_ANY_BYTES), own, host.retired, name)
        for name, own in (host.edits | host.build_edits).items()
        if (root / name).is_file()
    }
    broken, unmarked = [], []
    for name, removal in removals.items():
        broken += [f"{root / name}, line {line}" for line in removal.broken_marks]
        unmarked += [f"{root / name}, line {line}" for line in removal.unmarked_uses]
    if broken or (undo and unmarked):
        raise MdvsvmError(
            f"{'; '.join(dict.fromkeys(unmarked + broken))}: mdvsvm cannot tell its own text from "
            "the rest. Take its calls and marks out there, and run this again. Nothing was changed"
        )
    if unmarked:
        warn(
            f"{'; '.join(unmarked)}: this uses the kit without mdvsvm's mark, and is left as it is"
        )
    return removals


def _edited_sources(host: Host, stock: dict[str, str], title: str) -> dict[str, str]:
    def refusal(cause: str) -> MdvsvmError:
        return MdvsvmError(
            f"{title} cannot be integrated: {cause}. Nothing was changed. The supported versions "
            f"are {', '.join(host.versions.values())}"
        )

    builds = {name: edits for name, edits in host.build_edits.items() if name in stock}
    edited = {}
    for name, edits in (host.edits | (builds or host.build_edits)).items():
        if (source := stock.get(name)) is None:
            raise refusal(f"it has no {name}")
        for edit in edits:
            if (count := len(edit.matches(source))) != edit.count:
                raise refusal(f"{name} has {count} place(s) for {edit.place}, not {edit.count}")
        edited[name] = with_edits(source, edits, name)
    return edited


def _saved_edits(
    host: Host, root: Path, kit: KitChanges, removals: dict[str, Removal]
) -> tuple[dict[str, bytes], list[str]]:
    """Copies of the files in which the user's changes would be lost, and what to say of them."""
    causes = {f"{host.folder}/{name}": "" for name in kit.edits_displaced}
    causes |= {
        name: f" between mdvsvm's marks ({removal.altered[0]})"
        for name, removal in removals.items()
        if removal.altered
    }
    copies, notes = {}, []
    for name, cause in causes.items():
        endings = itertools.chain([""], (f".{number}" for number in itertools.count(2)))
        names = (f"{_SAVED_EDITS}/{name}{ending}" for ending in endings)
        copy = next(each for each in names if not (root / each).exists())
        copies[copy] = (root / name).read_bytes()
        notes.append(f"{root / name} was edited{cause}: your version is saved as {root / copy}")
    for name in kit.edits_kept:
        notes.append(
            f"{root / host.folder / name} was edited, and is kept as it is: for mdvsvm's own "
            "version, remove it and run this again"
        )
    return copies, notes


def _change(root: Path, contents: dict[str, bytes], removed: list[str]) -> list[Path]:
    """Returns the files that were written or removed."""
    written = [
        name
        for name, content in contents.items()
        if not ((root / name).is_file() and (root / name).read_bytes() == content)
    ]
    with changing_folder(root, obsolete=removed) as staging:
        for name in written:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).write_bytes(contents[name])
    return [root / name for name in written + removed]
