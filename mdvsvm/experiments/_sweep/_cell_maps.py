"""The maps of all of a cell's sets at once, from one analysis of a frame.

A set adds whole steps to its cell's blocks, and a map is linear in those until it is rounded. So
one product gives every set's map: how many blocks each group has between two thresholds of energy,
by the steps that each set adds there.

These maps only merge and predict sets: what is encoded gets its map from the core. The two are
equal, but for a rare tie in the rounding where the base has learned offsets.
"""

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from mdvsvm.analysis import Analysis
from mdvsvm.experiments._engine import Input
from mdvsvm.features import BLOCK_SIZES, class_index
from mdvsvm.profile import Cell, Elevation, Profile

_QP_FOR_TWICE_THE_STEP = 6


class CellMaps:
    """`off` has no elevation in `cell`, and each of `profiles` differs from it only there."""

    def __init__(self, item: Input, cell: Cell, off: Profile, profiles: Sequence[Profile]) -> None:
        self._cell, self._off, self._analyzer = cell, off, item.analyzer(off)
        is_linear = off.floor_elevation and not (off.centring and item.has_bars)
        self._one_by_one = [] if is_linear else [item.analyzer(each) for each in profiles]
        own = [_thresholds(each.elevation[cell]) for each in profiles]
        self._thresholds = np.unique([*itertools.chain(*own)])
        reached = np.append(-np.inf, self._thresholds)
        steps = [np.searchsorted(each, reached, "right") for each in [[], *own]]
        self._steps = np.array(steps, np.float32).T.copy()  # (thresholds reached, off and sets)

    def of(self, measures: NDArray[np.float32]) -> NDArray[np.int8]:
        """(1 + sets, groups): a frame's map with the cell turned off, and then under each set."""
        if self._one_by_one:
            analyzers = (self._analyzer, *self._one_by_one)
            return np.array([each.map_of(measures).ravel() for each in analyzers])
        analysis, (name, size) = self._analyzer.analysis_of(measures), self._cell
        blocks = np.flatnonzero(analysis.classes[size] == class_index(name))
        reached = np.searchsorted(self._thresholds, analysis.energy[size].flat[blocks], "right")
        means = _means(analysis, size)[blocks[reached > 0]].tocoo()
        places = (means.col, reached[reached > 0][means.row])
        counts = sparse.csr_array((means.data, places), (means.shape[1], len(self._steps)))
        maps = analysis.qp_map.reshape(1, -1).repeat(self._steps.shape[1], axis=0)
        moved = slice(None) if self._off.centring else np.flatnonzero(np.diff(counts.indptr))
        sums = counts[moved] @ self._steps
        if self._off.centring:
            steps_in_frame = np.bincount(reached, minlength=len(self._steps)) @ self._steps
            sums -= self._off.centring * steps_in_frame / analysis.classes[size].size
        if self._off.has_map:
            parts = [analysis.offsets[n].ravel() @ _means(analysis, n) for n in BLOCK_SIZES]
            sums += np.sum(parts, axis=0)[moved, None]
        sums /= len(BLOCK_SIZES)
        sums += 0.5
        limit = self._off.max_offset
        maps[1:, moved] = np.floor(sums, out=sums).clip(-limit, limit, sums).astype(np.int8).T[1:]
        return maps


def _thresholds(elevation: Elevation) -> list[float]:
    """The energies from which floor(6 log2 QStep) is 1, 2 and so on."""
    least, most, max_qstep = elevation
    qsteps = (2 ** (qp / _QP_FOR_TWICE_THE_STEP) for qp in itertools.count(1))
    reached = itertools.takewhile(lambda qstep: qstep <= max_qstep, qsteps)
    return [least + (qstep - 1) / (max_qstep - 1) * (most - least) for qstep in reached]


def _means(analysis: Analysis, size: int) -> sparse.csr_array:
    return _shares(analysis.classes[size].shape, analysis.qp_map.shape, size, analysis.group_size)


@lru_cache(len(BLOCK_SIZES))
def _shares(
    blocks: tuple[int, ...], groups: tuple[int, ...], size: int, group_size: int
) -> sparse.csr_array:
    """(blocks, groups): each block's share in the mean of a group."""
    side, along = max(size, group_size), []
    for block_count, group_count in zip(blocks, groups, strict=True):
        meet = np.equal.outer(
            np.arange(block_count) * size // side, np.arange(group_count) * group_size // side
        )
        along.append(sparse.csr_array(meet / meet.sum(axis=0), dtype=np.float32))
    return sparse.kron(*along, format="csr")
