"""A data set's blocks: their table and their pixels."""

import csv
import hashlib
import io
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import (
    StrPath,
    atomic_folder,
    check_dataset_size,
    is_marked,
    write_npy,
    write_text,
)
from mdvsvm._text import (
    check_format_version,
    csv_text,
    from_safe_cell,
    read_json,
    read_table,
    read_text,
    write_json,
)
from mdvsvm._web import with_plain_spaces
from mdvsvm.dataset._draws import read_set_aside, read_unsure, write_draws, write_set_aside
from mdvsvm.dataset._entries import Entry
from mdvsvm.dataset._labels import stage_entries
from mdvsvm.dataset._shipped import folder_to_read, refuse_changing_shipped
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.media import Plane

FORMAT_VERSION = 1
MANIFEST = "dataset.json"
_ID = re.compile("b[0-9a-f]{15}")
MARGIN_PIXELS = 16  # of surroundings, kept on each side of a block


class Block(NamedTuple):
    """Where a block of a data set comes from.

    Attributes
    ----------
    id : str
        A hash of its pixels alone, so that copies of a data set merge.
    source : str
        The name of the picture or clip.
    frame : int
        The frame's index in it, from 0.
    x, y : int
        The block's top left corner, in pixels.
    size : {8, 16, 32}
        Its side, in pixels.
    bit_depth : int
        Bits per sample.
    """

    id: str
    source: str
    frame: int
    x: int
    y: int
    size: int
    bit_depth: int


class Patch(NamedTuple):
    """A block with its pixels and their surroundings.

    Attributes
    ----------
    block : Block
        The block in the middle.
    pixels : ndarray of shape (size + 32, size + 32)
        Luma samples, with a margin of 16 on each side.
    """

    block: Block
    pixels: Plane


def cut_patch(
    luma: Plane, bit_depth: int, *, source: str, frame: int, x: int, y: int, size: int
) -> Patch:
    """Surroundings beyond the picture repeat its border."""
    offsets = np.arange(-MARGIN_PIXELS, size + MARGIN_PIXELS)
    rows = np.clip(y + offsets, 0, luma.shape[0] - 1)
    columns = np.clip(x + offsets, 0, luma.shape[1] - 1)
    identifier = block_id(luma[y : y + size, x : x + size], bit_depth)
    return Patch(
        Block(identifier, source, frame, x, y, size, bit_depth), luma[rows[:, None], columns]
    )


def block_id(pixels: Plane, bit_depth: int) -> str:
    samples = pixels.astype("<u2") << (16 - bit_depth)
    # The letter keeps a spreadsheet from reading an id as a number.
    return "b" + hashlib.sha256(samples.tobytes()).hexdigest()[:15]


@dataclass(frozen=True)
class Dataset:
    """A data set's blocks. Get one from `open_dataset`, and its labels from `read_labels`.

    Attributes
    ----------
    folder : Path
        Where it lies.
    description : str
        Its own account of its pictures and labels.
    blocks : dict of str to Block
        By id, in the order of blocks.csv.
    unsure : frozenset of str
        The ids of the blocks that were drawn where a model was unsure, and not at random.
    set_aside : frozenset of str
        The sources that are kept out of training.
    """

    folder: Path
    description: str
    blocks: dict[str, Block]
    _patches: dict[int, Plane]  # by size, mapped from disk
    _rows: dict[str, int]
    unsure: frozenset[str] = frozenset()
    set_aside: frozenset[str] = frozenset()

    @property
    def sources(self) -> frozenset[str]:
        """The names of the pictures and clips that its blocks come from."""
        return frozenset(block.source for block in self.blocks.values())

    def patch(self, block: Block) -> Patch:
        """Read a block with its surroundings.

        Parameters
        ----------
        block : Block
            One of `blocks`.

        Returns
        -------
        Patch
            Its samples, with a margin of 16 on each side.
        """
        return Patch(block, self._patches[block.size][self._rows[block.id]])

    def pixels(self, block: Block) -> Plane:
        """Read a block.

        Parameters
        ----------
        block : Block
            One of `blocks`.

        Returns
        -------
        ndarray of shape (size, size)
            Its luma samples, at its own bit depth.
        """
        return self.patch(block).pixels[MARGIN_PIXELS:-MARGIN_PIXELS, MARGIN_PIXELS:-MARGIN_PIXELS]

    def stack_16_bit(self, blocks: Sequence[Block], size: int) -> NDArray[np.uint16]:
        """Read blocks of one size, whatever their bit depths.

        Parameters
        ----------
        blocks : sequence of Block
            Some of this data set's.
        size : {8, 16, 32}
            The side that all of them have, in pixels.

        Returns
        -------
        ndarray of shape (n, size, size)
            Their samples shifted to 16 bits, which changes no feature.
        """
        inner = slice(MARGIN_PIXELS, MARGIN_PIXELS + size)
        rows = np.array([self._rows[block.id] for block in blocks], np.intp)
        shifts = np.array([16 - block.bit_depth for block in blocks], np.uint16)
        return np.asarray(self._patches[size][rows, inner, inner] << shifts[:, None, None])


def open_dataset(folder: StrPath | None) -> Dataset:
    """Open a data set.

    Parameters
    ----------
    folder : path or None
        Its folder. None, and "shipped" where no such path exists, mean the shipped one.

    Returns
    -------
    Dataset
        Its blocks. Their pixels stay on disk until they are read.

    Examples
    --------
    >>> from mdvsvm.dataset import open_dataset
    >>> dataset = open_dataset("shipped")
    >>> block = next(each for each in dataset.blocks.values() if each.size == 16)
    >>> dataset.pixels(block).shape
    (16, 16)
    """
    folder = folder_to_read(folder)
    if not is_marked(folder, MANIFEST):
        raise MdvsvmError(f"{folder} is not a data set: it has no {MANIFEST} (see `mdvsvm sample`)")
    manifest = read_json(folder / MANIFEST)
    check_format_version(manifest.get("format_version"), FORMAT_VERSION, "data set", folder)
    blocks = _read_blocks(folder / "blocks.csv")
    rows, counts = {}, dict.fromkeys(BLOCK_SIZES, 0)
    for block in blocks.values():
        rows[block.id] = counts[block.size]
        counts[block.size] += 1
    patches = {size: _map_patches(folder, size, count) for size, count in counts.items()}
    description = with_plain_spaces(str(manifest.get("description") or "")).strip()
    unsure = read_unsure(folder, blocks)
    set_aside = read_set_aside(folder, (block.source for block in blocks.values()))
    dataset = Dataset(folder, description, blocks, patches, rows, unsure, set_aside)
    _check_order(dataset)
    return dataset


def _read_blocks(path: Path) -> dict[str, Block]:
    text = read_text(path)
    check_dataset_size(text.count("\n") - 1, str(path))
    try:
        return _blocks_as_written(text)
    except (ValueError, csv.Error):
        return _blocks_as_resaved(path)


def _blocks_as_written(text: str) -> dict[str, Block]:
    """Several times as fast as the general reader."""
    reader, blocks = csv.reader(io.StringIO(text)), {}
    if tuple(next(reader, ())) != Block._fields:
        raise ValueError
    for identifier, source, *numbers in filter(None, reader):
        frame, x, y, size, bit_depth = map(int, numbers)
        block = Block(identifier, from_safe_cell(source), frame, x, y, size, bit_depth)
        if not _is_possible(block) or identifier in blocks:
            raise ValueError
        blocks[identifier] = block
    return blocks


def _blocks_as_resaved(path: Path) -> dict[str, Block]:
    table = read_table(path, Block._fields)
    blocks = {}
    for row in table.rows:
        numbers = (table.integer(row, column) for column in Block._fields[2:])
        block = Block._make((row.cells["id"].lower(), row.cells["source"], *numbers))
        if not _is_possible(block) or block.id in blocks:
            raise table.error(row, "damaged: its id, size or bit_depth is no new block's")
        blocks[block.id] = block
    return blocks


def _is_possible(block: Block) -> bool:
    return (
        block.size in BLOCK_SIZES and 8 <= block.bit_depth <= 16 and bool(_ID.fullmatch(block.id))
    )


def _map_patches(folder: Path, size: int, count: int) -> Plane:
    path, side = folder / f"patches{size}.npy", size + 2 * MARGIN_PIXELS
    try:
        # Windows cannot replace a file that is mapped, as adding blocks must.
        patches = np.load(path, None if sys.platform == "win32" else "r", allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise MdvsvmError(f"{path} is missing or damaged: {error}") from None
    if patches.shape[1:] != (side, side) or len(patches) < count or patches.dtype.kind != "u":
        raise MdvsvmError(f"{path} does not hold the {count} patches that blocks.csv lists")
    if len(patches) > count:
        warn(f"{path} holds {len(patches) - count} block(s) that blocks.csv does not list")
    return np.asarray(patches[:count])


def _check_order(dataset: Dataset) -> None:
    """Catch a table that was sorted or trimmed by hand, on a spread of its rows."""
    blocks = list(dataset.blocks.values())
    for block in blocks[:: -(len(blocks) // 200 + 1)]:
        if block_id(dataset.pixels(block), block.bit_depth) != block.id:
            raise MdvsvmError(
                f"{dataset.folder}: block {block.id} does not match its pixels: "
                "blocks.csv must keep its rows and their order"
            )


def add_patches(
    folder: StrPath,
    patches: Iterable[Patch],
    description: str = "",
    *,
    unsure: Iterable[str] = (),
    set_aside: Iterable[str] = (),
    entries: Iterable[Entry] = (),
) -> int:
    """Add blocks and labels to a data set, all or none, making it if need be.

    Returns how many blocks were not in it yet. The ids in `unsure` and the sources in `set_aside`
    join those that the data set has. A `description` replaces its own.
    """
    refuse_changing_shipped(folder)
    folder, unique = Path(folder), dict[str, Patch]()
    for patch in patches:
        unique.setdefault(patch.block.id, patch)
    with atomic_folder(folder, MANIFEST) as staging:
        is_new = not (folder / MANIFEST).exists()
        old = Dataset(folder, "", {}, {}, {}) if is_new else open_dataset(folder)
        new = [patch for key, patch in unique.items() if key not in old.blocks]
        all_unsure = old.unsure.union(unsure)
        if all_unsure and (new or all_unsure != old.unsure):
            write_draws(staging, old.blocks | unique, all_unsure)
        sources = old.sources | {patch.block.source for patch in new}
        if not (wanted := sources.intersection(set_aside)) <= old.set_aside:
            write_set_aside(staging, old.set_aside | wanted)
        if new or is_new:
            check_dataset_size(len(old.blocks) + len(new), str(folder))
            _write_blocks(staging, [*map(old.patch, old.blocks.values()), *new])
        if is_new or description not in ("", old.description):
            manifest = (
                {"format_version": FORMAT_VERSION} if is_new else read_json(folder / MANIFEST)
            )
            write_json(staging / MANIFEST, manifest | {"description": description})
        stage_entries(folder, staging, entries)
    return len(new)


def _write_blocks(folder: Path, patches: list[Patch]) -> None:
    for size in BLOCK_SIZES:
        chosen = [patch for patch in patches if patch.block.size == size]
        is_deep = any(patch.block.bit_depth > 8 for patch in chosen)
        side = size + 2 * MARGIN_PIXELS
        stack = np.array([patch.pixels for patch in chosen], "<u2" if is_deep else "u1")
        write_npy(folder / f"patches{size}.npy", stack.reshape(-1, side, side))
    write_text(folder / "blocks.csv", csv_text([Block._fields, *(p.block for p in patches)]))
