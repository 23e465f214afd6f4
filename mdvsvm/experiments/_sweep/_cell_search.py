"""What every search shares: each cell's candidates, and scoring them by real encodes."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import progress
from mdvsvm.bdrate import Percents, percent_table, plain_row
from mdvsvm.experiments._engine import ANCHOR, Bench, Contender, Input, Trial, curve_bd_rate
from mdvsvm.experiments._sweep._cell_maps import CellMaps
from mdvsvm.experiments._sweep._grid import ParameterSet
from mdvsvm.metrics import MEAN, PERCEPTUAL
from mdvsvm.profile import Cell, Profile

# A set that changes fewer of the map's groups than this cannot be told from the encoder's noise.
LEAST_VISIBLE_SHARE = 0.01


@dataclass(eq=False)
class Candidate:
    """The sets that give one and the same map on every clip; none for the cell turned off."""

    sets: list[ParameterSet]
    profile: Profile
    changed_share: float  # of the map's groups, against the cell turned off
    percents: Percents = field(default_factory=dict)  # from the last round that it was in
    material: float = 0.0  # that round's share
    gain: float | None = None  # against the cell turned off, in that round
    predicted_gain: float | None = None  # likewise, by the table alone
    note: str = ""

    @property
    def label(self) -> str:
        if not self.sets:
            return "off"
        return f"{self.sets[0].energy_range} {self.sets[0].elevation.max_qstep:g}"

    def score(self, metric: str) -> float:
        percent = self.percents.get(metric)
        return math.inf if percent is None else percent


@dataclass(eq=False)
class CellSearch:
    cell: Cell
    off: Candidate
    candidates: list[Candidate]
    offset_range: tuple[int, int] = (0, 0)  # over all their maps
    best: Candidate | None = None

    @property
    def visible(self) -> list[Candidate]:
        return [each for each in self.candidates if each.changed_share >= LEAST_VISIBLE_SHARE]

    @property
    def set_count(self) -> int:
        return sum(len(candidate.sets) for candidate in self.candidates)


def prepare_cells(
    bench: Bench, items: Sequence[Input], base: Profile, grids: dict[Cell, list[ParameterSet]]
) -> list[CellSearch]:
    """Goes through the frames once, to find the sets that give one map, and those that vanish."""
    tallies = [_Tally(bench, base, cell, sets) for cell, sets in grids.items()]
    with progress("Comparing the sets' maps", sum(item.frames for item in items)) as advance:
        for item in items:
            makers = [CellMaps(item, each.cell, each.off, each.profiles) for each in tallies]
            for measures in item.measures(base):
                for tally, maker in zip(tallies, makers, strict=True):
                    tally.add(maker.of(measures))
                advance()
            bench.queue.attend()
    return [tally.search() for tally in tallies]


class _Tally:
    def __init__(self, bench: Bench, base: Profile, cell: Cell, sets: list[ParameterSet]) -> None:
        others = {other: values for other, values in base.elevation.items() if other != cell}
        self.cell, self._sets = cell, sets
        self.off, *self.profiles = (
            bench.as_encoded(replace(base, elevation=others | own))
            for own in [{}, *({cell: each.elevation} for each in sets)]
        )
        self._changed, self._groups = np.zeros(len(sets), int), 0
        self._least = self._most = 0
        self._twins = np.zeros(len(sets), int)  # of each set, the first with the same maps so far

    def add(self, frame_maps: NDArray[np.int8]) -> None:
        off, maps = frame_maps[0], frame_maps[1:]
        self._changed += (maps != off).sum(axis=1, dtype=np.uint32)
        self._groups += off.size
        self._least = min(self._least, int(maps.min(initial=0)))
        self._most = max(self._most, int(maps.max(initial=0)))
        followers = np.flatnonzero(self._twins != np.arange(len(maps)))
        firsts: dict[tuple[int, bytes], int] = {}
        for index in followers[(maps[followers] != maps[self._twins[followers]]).any(axis=1)]:
            key = (self._twins[index], maps[index].tobytes())
            self._twins[index] = firsts.setdefault(key, index)

    def search(self) -> CellSearch:
        by_first: dict[int, Candidate] = {}
        for each, first in zip(self._sets, self._twins.tolist(), strict=True):
            share = int(self._changed[first]) / self._groups
            by_first.setdefault(first, Candidate([], self.profiles[first], share)).sets.append(each)
        off = Candidate([], self.off, 0.0)
        return CellSearch(self.cell, off, list(by_first.values()), (self._least, self._most))


def scored_keys(metric: str) -> list[str]:
    """The metrics that each encoded set gets a BD-rate in."""
    return list(dict.fromkeys([*PERCEPTUAL, MEAN, metric]))


Entrants = Mapping[CellSearch, Sequence[Candidate]]


@dataclass(frozen=True)
class Field:
    """What a search works on."""

    bench: Bench
    base: Profile
    searches: list[CellSearch]
    items: Sequence[Input]
    gops: Sequence[str]
    metric: str

    def trials(self, entrants: Entrants, items: Sequence[Input]) -> list[Trial]:
        """Of the anchor; then of each cell, turned off and with each of its entrants."""
        contenders = [ANCHOR] + [
            Contender(f"{search.cell} {candidate.label}", candidate.profile)
            for search, candidates in entrants.items()
            for candidate in [search.off, *candidates]
        ]
        every = itertools.product(contenders, self.gops, items)
        return [Trial(item, one, gop, frozenset([self.metric])) for one, gop, item in every]

    def measure(
        self, entrants: Entrants, items: Sequence[Input], share: float, title: str
    ) -> list[str]:
        """Fills in scores and each cell's best. Returns notes on inputs that could not count."""
        curves, metric = iter(self.bench.curves(self.trials(entrants, items), title)), self.metric
        keys = scored_keys(metric)
        cases = (f"{item.name}, {gop}" for gop, item in itertools.product(self.gops, items))
        anchors = {case: next(curves) for case in cases}
        # An input whose own anchor is no curve cannot rank anything.
        flaws = {case: curve_bd_rate(one, one, metric).note for case, one in anchors.items()}
        for search, candidates in entrants.items():
            for candidate in [search.off, *candidates]:
                results = {
                    case: {key: curve_bd_rate(anchors[case], curve, key) for key in keys}
                    for case, curve in zip(anchors, curves, strict=False)
                    if flaws[case] is None
                }
                # A mean over fewer clips would not compare with the other sets' means.
                candidate.percents = plain_row(percent_table(results).mean(skipna=False))
                every = (result for row in results.values() for result in row.values())
                candidate.note = next((str(one.note) for one in every if one.percent is None), "")
                gain = candidate.score(metric) - search.off.score(metric)
                candidate.material, candidate.gain = share, gain if math.isfinite(gain) else None
            scored = [candidate for candidate in candidates if candidate.score(metric) < math.inf]
            best = min([search.off, *scored], key=lambda one: one.score(metric))
            search.best = best if scored else None
        return [f"{case} is left out: {flaw}" for case, flaw in flaws.items() if flaw]


class Search(Protocol):
    def planned_trials(self, field: Field) -> list[Trial]:
        """For a dry run. Stand-ins take the places of the sets that results would choose."""

    def run(self, field: Field) -> list[str]:
        """Returns the notes of its last `Field.measure`, which is on all the material."""
