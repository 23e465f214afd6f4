"""Patches in folders that are named by class."""

from pathlib import Path

from mdvsvm._base import track
from mdvsvm.dataset._export import NO_CLASS_FOLDER
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._store import Patch, cut_patch
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES, standard_class_name
from mdvsvm.media import distinct_names, find_inputs, open_clip


def read_patch_folders(root: Path) -> list[Imported]:
    """The nearest folder named by a class counts, so `8/edge/` and `edge/8/` both do."""
    files = find_inputs([root], expected=("labels.csv", "votes.csv"))  # as `export` writes them
    folders = {path: _class_folder(path, root) for path in files}
    strays = [path for path, folder in folders.items() if folder is None]
    if len(strays) == len(folders):
        raise MdvsvmError(f"{root} has no pictures in folders named plain, edge or texture")
    if strays:
        warn(f"left out {len(strays)} file(s) in no folder named by a class, such as {strays[0]}")
    # One source for all: patches of one picture must not pass for unseen pictures in training.
    [source] = distinct_names([root])
    return [
        _imported(path, source, "" if folder == NO_CLASS_FOLDER else folder)
        for path, folder in track(folders.items(), f"Reading {source}", len(folders))
        if folder is not None
    ]


def has_class_folders(root: Path) -> bool:
    return any(_class_folder(path, root) for path in root.rglob("*"))


def _class_folder(path: Path, root: Path) -> str | None:
    names = [root.resolve().name, *path.relative_to(root).parts[:-1]]
    nearest_first = map(standard_class_name, reversed(names))
    return next((name for name in nearest_first if name in (*CLASS_NAMES, NO_CLASS_FOLDER)), None)


def _imported(path: Path, source: str, label: str) -> Imported:
    patch = read_patch(path, source)
    return Imported(str(path), patch.block.id, patch, label)


def read_patch(path: Path, source: str) -> Patch:
    with open_clip(path) as clip:
        width, height = clip.format.width, clip.format.height
        if width != height or width not in BLOCK_SIZES:
            raise MdvsvmError(f"{path} is {width}x{height}: a patch must be 8x8, 16x16 or 32x32")
        luma = next(iter(clip)).luma
    return cut_patch(luma, clip.format.bit_depth, source=source, frame=0, x=0, y=0, size=width)
