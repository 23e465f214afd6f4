"""The table predicts every set, and real encodes of the best few decide."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import track
from mdvsvm.bdrate import bd_rate
from mdvsvm.experiments._engine import Input, Trial, curve_bd_rate, ladder_trials, response
from mdvsvm.experiments._sweep._cell_maps import CellMaps
from mdvsvm.experiments._sweep._cell_search import Candidate, Entrants, Field
from mdvsvm.metrics import reported_keys

_FINALISTS = 3  # in each cell


class TableSearch:
    def planned_trials(self, field: Field) -> list[Trial]:
        stand_ins = {search: search.visible[-_FINALISTS:] for search in field.searches}
        return [*_ladders(field), *field.trials(stand_ins, field.items)]

    def run(self, field: Field) -> list[str]:
        ladders = _ladders(field)
        without_sets = _as_reported(field, {search: [] for search in field.searches})
        field.bench.run([*without_sets, *ladders], "Uniform QPs")
        _predict(field, ladders)
        finalists = {
            search: sorted(search.visible, key=_prediction)[:_FINALISTS]
            for search in field.searches
        }
        # One cell's winner is the combined profile too.
        if len(finalists) == 1:
            field.bench.run(_as_reported(field, finalists), "The best predicted")
        return field.measure(finalists, field.items, 1, "The best predicted")


def _prediction(candidate: Candidate) -> float:
    return math.inf if candidate.predicted_gain is None else candidate.predicted_gain


def _ladders(field: Field) -> list[Trial]:
    cases = [(item, gop) for gop, item in itertools.product(field.gops, field.items)]
    least, most = zip(*(search.offset_range for search in field.searches), strict=True)
    return ladder_trials(field.bench, cases, field.base, (min(least), max(most)))


def _as_reported(field: Field, entrants: Entrants) -> list[Trial]:
    """With all that the closing comparison measures, so that it need not encode them again."""
    keys = frozenset(reported_keys([field.metric]))
    trials = field.trials(entrants, field.items)
    return [replace(trial, metrics=keys, wants_crop=True) for trial in trials]


def _predict(field: Field, ladders: list[Trial]) -> None:
    candidates = [each for search in field.searches for each in [search.off, *search.visible]]
    anchors = field.bench.curves(field.trials({}, field.items))
    percents = []
    for uniform, anchor in track(zip(ladders, anchors, strict=True), "Predicting", len(ladders)):
        table = response(field.bench, uniform)
        if table is not None and curve_bd_rate(anchor, anchor, field.metric).note is None:
            curves = map(table.points, _maps(field, uniform.input))
            percents.append([bd_rate(anchor.points, one, field.metric).percent for one in curves])
    if not percents:
        return
    means = dict(zip(candidates, np.array(percents, float).mean(axis=0), strict=True))
    for search in field.searches:
        for candidate in search.visible:
            gain = float(means[candidate] - means[search.off])
            candidate.predicted_gain = gain if math.isfinite(gain) else None


def _maps(field: Field, item: Input) -> Iterator[NDArray[np.int8]]:
    """Of each cell, turned off and under each visible set; of the frames that are modelled."""
    frames = list(item.measures(field.base, item.modelled_frames))
    for search in field.searches:
        profiles = [each.profile for each in search.visible]
        maker = CellMaps(item, search.cell, search.off.profile, profiles)
        yield from np.stack([maker.of(measures) for measures in frames], axis=1)
