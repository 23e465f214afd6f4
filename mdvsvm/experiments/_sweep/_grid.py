"""The paper's grid of parameter sets for one cell."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import StrPath
from mdvsvm.dataset import labelled_blocks, open_dataset, read_labels
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import Input
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES, block_energy, check_block_size, class_index
from mdvsvm.profile import MAX_QSTEP, Cell, Elevation, Profile

CELLS = tuple(Cell(name, size) for name in ("texture", "edge") for size in BLOCK_SIZES)
_MOST_ENERGIES_A_CLIP = 200_000

Energies = dict[Cell, NDArray[np.float32]]


@dataclass(frozen=True)
class ParameterSet:
    energy_range: str  # such as P25-P75
    elevation: Elevation


@dataclass(frozen=True)
class Grid:
    """As in the paper, the percentiles 0 and 100 stand for the whiskers of a box plot."""

    percentiles: tuple[float, ...] = (0, 25, 50, 75, 100)
    max_qsteps: tuple[float, ...] = tuple(step / 10 for step in range(11, 26))

    def __post_init__(self) -> None:
        if len(set(self.percentiles)) < 2 or not all(0 <= p <= 100 for p in self.percentiles):
            raise MdvsvmError("the grid needs two or more percentiles, from 0 to 100")
        if not self.max_qsteps or not all(1 < step <= MAX_QSTEP for step in self.max_qsteps):
            raise MdvsvmError(f"MaxQStep must be above 1, and at most {MAX_QSTEP}")

    def sets(self, energies: NDArray[np.float32]) -> list[ParameterSet]:
        if len(energies) == 0:
            return []
        marks = [(p, round(_mark(energies, p))) for p in sorted(set(self.percentiles))]
        return [
            ParameterSet(f"P{low:g}-P{high:g}", Elevation(min_energy, max_energy, max_qstep))
            for (low, min_energy), (high, max_energy) in itertools.combinations(marks, 2)
            for max_qstep in sorted(set(self.max_qsteps))
            if min_energy < max_energy
        ]


def _mark(energies: NDArray[np.float32], percentile: float) -> float:
    if 0 < percentile < 100:
        return float(np.percentile(energies, percentile))
    first, third = np.percentile(energies, [25, 75])
    reach = 1.5 * (third - first)
    inside = energies[(energies >= first - reach) & (energies <= third + reach)]
    return float(inside.max() if percentile else inside.min())


def parse_cell(text: str) -> Cell:
    name, _, size = text.partition(":")
    if not size.strip().isdecimal() or CLASS_NAMES[class_index(name)] == "plain":
        raise MdvsvmError(
            f"{text!r} is not a cell: use texture or edge and a size, like texture:32"
        )
    check_block_size(int(size))
    return Cell(CLASS_NAMES[class_index(name)], int(size))


def labelled_energies(folder: StrPath | None) -> Energies:
    dataset = open_dataset(folder)
    labels, energies = read_labels(dataset.folder), {}
    for size in BLOCK_SIZES:
        labelled = labelled_blocks(dataset, labels, size)
        every = block_energy(labelled.pixels_16_bit, 16)
        for index, name in enumerate(CLASS_NAMES):
            energies[Cell(name, size)] = every[labelled.is_random & (labelled.classes == index)]
    return energies


def classified_energies(items: Sequence[Input]) -> Energies:
    """Of the clips' own blocks. A long clip gives a seeded sample of them."""
    parts: dict[Cell, list[NDArray[np.float32]]] = {}
    random = np.random.default_rng(0)
    for item in items:
        for analysis, size in ((a, n) for a in item.analyses(Profile()) for n in BLOCK_SIZES):
            classes = analysis.classes[size]
            is_kept = (
                random.random(classes.shape) < _MOST_ENERGIES_A_CLIP / classes.size / item.frames
            )
            for index, name in enumerate(CLASS_NAMES):
                kept = analysis.energy[size][is_kept & (classes == index)]
                parts.setdefault(Cell(name, size), []).append(kept)
    return {cell: np.concatenate(arrays) for cell, arrays in parts.items()}
