"""labelme's files: one for each patch, whose flags give the class."""

import base64
import binascii
from pathlib import Path, PureWindowsPath
from typing import Any

from mdvsvm._base import scratch_folder, track
from mdvsvm._text import column_key, read_any_json
from mdvsvm.dataset._entries import SKIP
from mdvsvm.dataset._import_csv import find_picture
from mdvsvm.dataset._import_folders import read_patch
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._store import Patch
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import CLASS_NAMES, standard_class_name
from mdvsvm.media import distinct_names

_TRUTHS = {"true": True, "1": True, "false": False, "0": False, "none": False}


def is_labelme(content: object) -> bool:
    keys = set(map(column_key, content)) if isinstance(content, dict) else set()
    return "imagepath" in keys and bool(keys & {"flags", "shapes"})


def read_labelme_folder(root: Path, images: Path | None) -> list[Imported]:
    """Empty if `root` holds no file of labelme's."""
    files = sorted(root.rglob("[!.]*.[jJ][sS][oO][nN]"))
    contents = ((path, read_any_json(path)) for path in track(files, f"Reading {root}", len(files)))
    return [
        read_labelme(path, content, images, root)
        for path, content in contents
        if is_labelme(content)
    ]


def read_labelme(path: Path, content: dict[str, Any], images: Path | None, root: Path) -> Imported:
    """All patches below `root` count as one source."""
    fields = {column_key(key): value for key, value in content.items()}
    if fields.get("shapes"):
        raise MdvsvmError(
            f"{path} is labelme's, and labels regions: only whole patches can be imported, "
            "with their class among the flags"
        )
    label = _flagged_class(path, fields.get("flags") or {})
    patch = _patch(path, fields, images, distinct_names([root])[0])
    return Imported(str(path), patch.block.id, patch, label)


def _flagged_class(path: Path, flags: object) -> str:
    if not isinstance(flags, dict):
        raise MdvsvmError(f"{path}: flags must give true or false for each class, not {flags!r}")
    raised = set()
    for name, value in flags.items():
        if (is_raised := _TRUTHS.get(str(value).strip().lower())) is None:
            raise MdvsvmError(f"{path}: the flag {name!r} is {value!r}: use true or false")
        raised |= {standard_class_name(name)} if is_raised else set()
    classes = raised & {*CLASS_NAMES, SKIP}
    if len(classes) > 1 or (raised and not classes):
        raise MdvsvmError(
            f"{path} is flagged {' and '.join(sorted(classes or raised))}, which is not one "
            "class: use plain, edge or texture"
        )
    return "".join(classes)


def _patch(path: Path, fields: dict[str, Any], images: Path | None, source: str) -> Patch:
    """labelme shows the picture that the file holds, if any, but re-encodes it when it saves."""
    name, folder = str(fields["imagepath"] or "").strip(), images or path.parent
    bare_name = PureWindowsPath(name).name
    if picture := find_picture(name, folder) or find_picture(bare_name, folder):
        return read_patch(picture, source)
    if not fields.get("imagedata"):
        raise MdvsvmError(f"{path}: found no {name!r} in {folder}: give its folder with --images")
    with scratch_folder() as scratch:
        picture = scratch / "imageData.png"
        try:
            picture.write_bytes(base64.b64decode(str(fields["imagedata"])))
            return read_patch(picture, source)
        except (binascii.Error, ValueError) as error:
            cause = str(error).replace(str(picture), "imageData")
            raise MdvsvmError(f"{path} holds no usable patch: {cause}") from None
