"""Label CSVs, whose rows name a block by its id or by its place in a picture."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from mdvsvm._base import check_dataset_size, track
from mdvsvm._text import Row, Table, read_table
from mdvsvm.dataset._entries import ROLES, SKIP
from mdvsvm.dataset._exported_draws import with_draw
from mdvsvm.dataset._import_label_studio import (
    annotations_in_table,
    is_label_studio_header,
    read_annotations,
)
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._store import Block, Patch, cut_patch
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import CLASS_NAMES, check_block_size, class_index
from mdvsvm.media import ReadOptions, distinct_names, open_clip

_PLACE_COLUMNS = {"image", "x", "y", "size"}
_SYNONYMS = {
    **dict.fromkeys(("picture", "file", "filename", "file_name"), "image"),
    **dict.fromkeys(("labeler", "annotator"), "labeller"),
    "class": "label",
    "block_size": "size",
    "block_id": "block",
}


class _Place(NamedTuple):
    frame: int
    x: int
    y: int
    size: int


def read_label_csv(
    path: Path,
    known: Mapping[str, Block],
    images: Path,
    options: ReadOptions | None,
    labeller: str | None = None,
) -> list[Imported]:
    """`known` are the data set's blocks, and `images` is where relative names start."""
    table = read_table(
        path,
        ["label", ("image", "block")],
        lambda key: _SYNONYMS.get(key, key),
        is_header=is_label_studio_header,
    )
    names_blocks = "block" in table.columns or _PLACE_COLUMNS.issubset(table.columns)
    if is_label_studio_header(table.columns) and not (names_blocks and "label" in table.columns):
        return read_annotations(path, annotations_in_table(table), known, images, labeller)
    if not names_blocks:
        raise MdvsvmError(
            f"{path}: beside label, the header needs image, x, y and size, or else block; "
            f"it has {', '.join(table.columns)}"
        )
    if not table.rows:
        raise MdvsvmError(f"{path} has no rows under its header")
    check_dataset_size(len(table.rows), str(path))
    # Before any picture is opened, so that a misspelt label is told at once.
    items = [_without_block(table, row) for row in table.rows]
    found = _find_blocks(table, known, images, options or ReadOptions())
    return [
        with_draw(item._replace(block=block.block.id, patch=block), table, row, block.block.source)
        if isinstance(block := found[row.line], Patch)
        else with_draw(item._replace(block=block), table, row, known[block].source)
        for item, row in zip(items, table.rows, strict=True)
    ]


def _without_block(table: Table, row: Row) -> Imported:
    label, role = row.cells["label"], row.cells.get("role", "").lower() or "label"
    if role not in ROLES:
        raise table.error(row, f"role is {role!r}: use label or decision")
    if label.lower() == SKIP and role == "label":
        label = SKIP
    elif label:
        try:
            label = CLASS_NAMES[class_index(label)]
        except MdvsvmError as error:
            raise table.error(row, str(error)) from None
    labeller, kind = row.cells.get("labeller", ""), row.cells.get("kind", "").lower()
    return Imported(f"{table.path}, line {row.line}", "", None, label, role, labeller, kind)


def _find_blocks(
    table: Table, known: Mapping[str, Block], images: Path, options: ReadOptions
) -> dict[int, str | Patch]:
    """For each line, the id of a known block, or a patch cut from its picture."""
    by_place = defaultdict(list)
    for block in known.values():
        by_place[block.source, _Place(block.frame, block.x, block.y, block.size)].append(block.id)
    picture_named = cache(lambda name: find_picture(name, images))
    found: dict[int, str | Patch] = {}
    to_cut: dict[Path, list[tuple[Row, _Place]]] = defaultdict(list)
    for row in table.rows:
        identifier, image = row.cells.get("block", "").lower(), row.cells.get("image", "")
        if identifier in known:
            found[row.line] = identifier
        elif not (image and _PLACE_COLUMNS.issubset(table.columns)):
            cause = f"the data set has no block {identifier!r}" if identifier else "names no block"
            raise table.error(row, cause)
        elif picture := picture_named(image):
            to_cut[picture].append((row, _place(table, row)))
        elif len(sampled := by_place[image, _place(table, row)]) == 1:
            found[row.line] = sampled[0]
        else:
            raise table.error(row, f"found no {image!r} in {images}: give its folder with --images")
    pictures = zip(to_cut, distinct_names(list(to_cut)), strict=True)
    for picture, source in track(pictures, "Cutting blocks", len(to_cut)):
        found.update(_cut(table, picture, source, to_cut[picture], options))
    return found


def _place(table: Table, row: Row) -> _Place:
    square = re.fullmatch(r"([0-9]{1,4})\s*[xX×]\s*\1", row.cells["size"])
    size = int(square[1]) if square else table.integer(row, "size")
    try:
        check_block_size(size)
    except MdvsvmError as error:
        raise table.error(row, str(error)) from None
    frame = table.integer(row, "frame") if row.cells.get("frame") else 0
    place = _Place(frame, table.integer(row, "x"), table.integer(row, "y"), size)
    if min(place) < 0 or max(place) >= 2**31:
        raise table.error(row, "x, y or frame is out of range: they count from 0")
    return place


def find_picture(name: str, images: Path) -> Path | None:
    """As written; else as Windows means it, with backslashes and in any letter case."""
    if os.path.isfile(images / name):
        return (images / name).resolve()
    written = PureWindowsPath(name)
    # Another machine's absolute path: the longest tail of it that is found here.
    starts = range(1, len(written.parts)) if written.anchor else [0]
    for start in starts:
        path = _follow_in_any_case(images, written.parts[start:])
        if path is not None and os.path.isfile(path):
            return path.resolve()
    return None


def _follow_in_any_case(path: Path, parts: tuple[str, ...]) -> Path | None:
    for part in parts:
        if not os.path.exists(path / part):
            names = os.listdir(path) if os.path.isdir(path) else []
            alike = [name for name in names if _folded(name) == _folded(part)]
            if len(alike) != 1:
                return None
            part = alike[0]
        path /= part
    return path


def _folded(name: str) -> str:
    # macOS writes an accent apart from its letter.
    return unicodedata.normalize("NFD", name).casefold()


def _cut(
    table: Table, picture: Path, source: str, rows: list[tuple[Row, _Place]], options: ReadOptions
) -> Iterator[tuple[int, Patch]]:
    by_frame = defaultdict(list)
    for row, place in rows:
        by_frame[place.frame].append((row, place))
    frame_count = 0
    with open_clip(picture, replace(options, frames=max(by_frame) + 1)) as clip:
        width, height, bit_depth = clip.format.width, clip.format.height, clip.format.bit_depth
        for frame_count, frame in enumerate(clip, 1):
            for row, place in by_frame.pop(frame_count - 1, []):
                if place.x + place.size > width or place.y + place.size > height:
                    raise table.error(
                        row,
                        f"a block of {place.size} with its top left at {place.x}, {place.y} "
                        f"does not fit in {source}, which is {width}x{height}",
                    )
                yield row.line, cut_patch(frame.luma, bit_depth, source=source, **place._asdict())
    if by_frame:
        row, place = by_frame[min(by_frame)][0]
        raise table.error(
            row, f"{source} has no frame {place.frame}: its frames are 0 to {frame_count - 1}"
        )
