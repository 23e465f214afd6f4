"""Drawing blocks evenly over sources and levels of activity."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from mdvsvm._base import StrPath, check_dataset_size, check_output_folder, say, track
from mdvsvm.dataset._shipped import refuse_changing_shipped
from mdvsvm.dataset._store import MANIFEST, Patch, add_patches, cut_patch, open_dataset
from mdvsvm.dataset._unsure import CANDIDATES_PER_BLOCK, least_sure
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.media import Plane, ReadOptions, distinct_names, find_inputs, open_clip
from mdvsvm.model import Model

# Standard deviations, on the 8-bit scale, that part the six levels.
_ACTIVITY_BOUNDS = np.array([2.0, 5.0, 10.0, 20.0, 40.0])


class _Reservoir:
    """A uniform draw from one source, size and level: the distinct blocks of lowest lot."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.lot_to_beat = 1.0
        self.drawn: dict[str, tuple[float, Patch]] = {}

    def shrink(self, capacity: int) -> None:
        self.capacity = capacity
        if len(self.drawn) >= capacity:
            self.drawn = dict(sorted(self.drawn.items(), key=lambda item: item[1][0])[:capacity])
            self.lot_to_beat = max((lot for lot, _ in self.drawn.values()), default=0.0)

    def patches(self) -> list[Patch]:
        return [patch for _, patch in sorted(self.drawn.values(), key=lambda entry: entry[0])]


class _Stratum:
    """One size and level: a reservoir for each source."""

    def __init__(self, wanted: int) -> None:
        self.reservoirs: list[_Reservoir] = []
        self._wanted = self._share = wanted
        self._held: Counter[int] = Counter()  # how many finished sources gave each count

    def start_source(self) -> None:
        """Lets go of what no source can still be asked for, to bound memory."""
        if self.reservoirs:
            self._held[len(self.reservoirs[-1].drawn)] += 1
        before = self._share
        while self._share > 1 and self._supply(self._share - 1) >= self._wanted:
            self._share -= 1
        if self._share < before:
            for reservoir in self.reservoirs:
                reservoir.shrink(self._share)
        self.reservoirs.append(_Reservoir(self._share))

    def _supply(self, share: int) -> int:
        return sum(min(count, share) * sources for count, sources in self._held.items())


def sample_blocks(
    inputs: Iterable[StrPath],
    folder: StrPath,
    *,
    per_size: int = 600,
    seed: int = 0,
    options: ReadOptions | None = None,
    unsure_of: Model | None = None,
) -> int:
    """Draw blocks to label, evenly over the inputs and over levels of activity.

    Parameters
    ----------
    inputs : iterable of paths
        Pictures, clips, and folders of them.
    folder : path
        The data set to add to, which may be new.
    per_size : int, default=600
        How many new blocks to draw at each of the three sizes.
    seed : int, default=0
        The same seed draws the same blocks.
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    unsure_of : Model, optional
        Keep those of a larger draw of which this model is least sure. They are recorded as such,
        and pictures that are set aside give none.

    Returns
    -------
    int
        The number of blocks added, over all sizes.

    Examples
    --------
    >>> from mdvsvm.dataset import sample_blocks
    >>> sample_blocks(["clip.y4m"], "my-blocks", per_size=10)
    30
    """
    if per_size < 1:
        raise MdvsvmError(f"--per-size must be at least 1, not {per_size}")
    check_dataset_size(per_size * len(BLOCK_SIZES), "--per-size")
    refuse_changing_shipped(folder)
    check_output_folder(folder, MANIFEST)
    dataset = open_dataset(folder) if (Path(folder) / MANIFEST).exists() else None
    paths = find_inputs(inputs)
    sources = dict(zip(paths, distinct_names(paths), strict=True))
    if unsure_of and dataset:
        sources = _not_set_aside(sources, dataset.set_aside)
    wanted = per_size * CANDIDATES_PER_BLOCK if unsure_of else per_size
    known = set(dataset.blocks if dataset else ())
    chosen: list[Patch] = []
    for size, drawn in _even_draw(sources, wanted, seed, options, known):
        patches = least_sure(unsure_of, drawn, per_size) if unsure_of else drawn
        if len(patches) < per_size:
            warn(f"the inputs hold only {len(patches)} new, distinct {size}x{size} blocks")
        chosen += patches
    if not chosen:
        raise MdvsvmError("the inputs hold no new block of 8x8 pixels or more")
    return add_patches(folder, chosen, unsure=(patch.block.id for patch in chosen if unsure_of))


def _not_set_aside(sources: dict[Path, str], set_aside: frozenset[str]) -> dict[Path, str]:
    kept = {path: source for path, source in sources.items() if source not in set_aside}
    if not kept:
        raise MdvsvmError("every input is set aside, and such pictures give no --unsure blocks")
    if len(kept) < len(sources):
        say(f"Leaving out {len(sources) - len(kept)} picture(s) that are set aside")
    return kept


def _even_draw(
    sources: dict[Path, str], wanted: int, seed: int, options: ReadOptions | None, known: set[str]
) -> Iterator[tuple[int, list[Patch]]]:
    """Each size, with up to `wanted` blocks."""
    random = np.random.default_rng(seed)
    levels = range(len(_ACTIVITY_BOUNDS) + 1)
    strata = {key: _Stratum(wanted) for key in itertools.product(BLOCK_SIZES, levels)}
    for path, source in sources.items():
        for stratum in strata.values():
            stratum.start_source()
        with open_clip(path, options) as clip:
            for number, frame in enumerate(track(clip, f"Sampling {source}", clip.frame_count)):
                for size in BLOCK_SIZES:
                    by_level = [strata[size, level].reservoirs[-1] for level in levels]
                    place = (source, number, size)
                    _draw(frame.luma, clip.format.bit_depth, place, by_level, random, known)
    for size in BLOCK_SIZES:
        queues = []
        for level in levels:
            held = [reservoir.patches() for reservoir in strata[size, level].reservoirs]
            queues.append(list(_in_turn([held[i] for i in random.permutation(len(held))])))
        yield size, list(itertools.islice(_in_turn(queues), wanted))


def _draw(
    luma: Plane,
    bit_depth: int,
    place: tuple[str, int, int],
    by_level: list[_Reservoir],
    random: np.random.Generator,
    seen: set[str],
) -> None:
    source, frame, size = place
    rows, columns = luma.shape[0] // size, luma.shape[1] // size
    if rows == 0 or columns == 0:
        return
    blocks = luma[: rows * size, : columns * size].reshape(rows, size, columns, size)
    deviations = blocks.std(axis=(1, 3)).ravel() / 2 ** (bit_depth - 8)
    block_levels = np.searchsorted(_ACTIVITY_BOUNDS, deviations)
    lots = random.random(rows * columns)
    for level, reservoir in enumerate(by_level):
        candidates = np.flatnonzero((block_levels == level) & (lots < reservoir.lot_to_beat))
        added = 0
        for index in candidates[np.argsort(lots[candidates])]:
            y, x = (int(cell) * size for cell in divmod(index, columns))
            patch = cut_patch(luma, bit_depth, source=source, frame=frame, x=x, y=y, size=size)
            if patch.block.id not in seen:
                seen.add(patch.block.id)
                reservoir.drawn[patch.block.id] = (lots[index], patch)
                added += 1
                if added == reservoir.capacity:
                    break
        reservoir.shrink(reservoir.capacity)


def _in_turn(queues: list[list[Patch]]) -> Iterator[Patch]:
    for turn in itertools.zip_longest(*queues):
        yield from (patch for patch in turn if patch is not None)
