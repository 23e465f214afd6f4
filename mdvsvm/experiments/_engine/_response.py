"""Scoring a map without encoding it, from how each group's bytes and losses respond to QP.

The method is in docs/method/search.md. Its figures are predictions, and only ever propose.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import PchipInterpolator

from mdvsvm.analysis import QpMap
from mdvsvm.bdrate import Point, quality
from mdvsvm.encoding import Codec
from mdvsvm.experiments._engine._bench import Bench
from mdvsvm.experiments._engine._contenders import Contender
from mdvsvm.experiments._engine._inputs import Input
from mdvsvm.experiments._engine._trial import Curve, Trial
from mdvsvm.metrics import LOSS_KEYS, clip_scores
from mdvsvm.profile import Profile

_STEP_OFFSET = 3
_MOST_REACH_OFFSET = 6  # beyond the experiment's QPs; further out, the response goes on in a line
_LEAST_LOSS = 1e-15
_BITS_FOR_EACH_QP, _SMOOTHING_QP, _BYTES_OF_A_CODED_GROUP = 1.5, 0.3, 3.0

Case = tuple[Input, str]  # an input and a GOP


def ladder(
    qps: Sequence[int], least_offset: int, most_offset: int, codec: Codec
) -> tuple[int, ...]:
    """The experiment's own QPs, and others between and beyond them, as far as offsets reach."""
    marks, step_qp = sorted(qps), round(_STEP_OFFSET * codec.qp_per_offset)
    below, above = (
        math.ceil(min(_MOST_REACH_OFFSET, max(0, reach)) / _STEP_OFFSET) * step_qp
        for reach in (-least_offset, most_offset)
    )
    marks = [max(0, marks[0] - below), *marks, min(codec.max_qp, marks[-1] + above)]
    rungs = {
        math.ceil(qp)
        for low, high in itertools.pairwise(marks)
        for qp in np.linspace(low, high, math.ceil((high - low) / step_qp) + 1)
    }
    return tuple(sorted(rungs))


def ladder_trials(
    bench: Bench, cases: Sequence[Case], profile: Profile, offsets: tuple[int, int]
) -> list[Trial]:
    """The profile's lists and in-loop settings at uniform QPs, for maps within these offsets."""
    contender = Contender(f"{profile.name} without a map", profile.without_map())
    uniform = Trial(
        cases[0][0], contender, "", qps=ladder(bench.setup.qps, *offsets, bench.encoder.codec)
    )
    group_size = bench.as_encoded(profile).group_size
    return [replace(uniform, input=item, gop=gop, loss_group=group_size) for item, gop in cases]


def response(bench: Bench, uniform: Trial) -> "Response | None":
    """From one of `ladder_trials`. None if an encode has failed."""
    (curve,) = bench.curves([uniform], "Uniform QPs")
    if curve.has_failed:
        return None
    return Response(curve, bench.encoder.codec, bench.setup.qps)


class Response:
    """One input's table: at every QP, each group's losses and bytes.

    Its maps are (frames, rows, columns), of the input's `modelled_frames` alone.
    """

    def __init__(self, uniform: Curve, codec: Codec, qps: Sequence[int]) -> None:
        self._codec = codec
        self._measured = dict(zip(uniform.results, uniform.points, strict=True))
        losses = np.array([result.losses for result in uniform.results.values()])
        losses = losses.reshape(*losses.shape[:2], -1, losses.shape[-1])
        rates = np.array([point["rate"] for point in uniform.points])
        losses[..., -1] = _bytes_by_group(rates, losses[..., -1])
        self._values = _at_every_qp(
            np.array(list(uniform.results)), np.maximum(losses, _LEAST_LOSS), codec.max_qp
        )
        self._qps = np.array(qps)
        self._uniform = _modelled(self._values[self._qps], 0)

    def points(self, maps: QpMap) -> list[Point]:
        """The predicted curve under these offsets."""
        # As a change of what was measured, since the table may hold only some of the frames.
        changes = {key: own - self._uniform[key] for key, own in self._mapped(maps).items()}
        measured = (self._measured[qp] for qp in self._qps)
        return [
            {key: point[key] + own[index] for key, own in changes.items() if key in point}
            for index, point in enumerate(measured)
        ]

    def changes(self, offsets: NDArray[np.floating]) -> dict[str, float]:
        """BD-rates against no map, to first order. Offsets need not be whole, so it is smooth."""
        before, after = _on_bd_axes(self._uniform), _on_bd_axes(self._mapped(offsets))
        log_rate_change, *quality_changes = after - before
        excesses = log_rate_change - self._slopes * quality_changes
        return dict(
            zip(LOSS_KEYS, 100 * np.trapezoid(excesses) / (len(self._qps) - 1), strict=True)
        )

    @cached_property
    def _slopes(self) -> NDArray[np.float64]:
        """Of the logarithm of rate against each quality, at each QP."""
        steps = np.gradient(_on_bd_axes(self._uniform), axis=1)
        return np.asarray(steps[0] / np.where(steps[1:] == 0, np.inf, steps[1:]))

    def _mapped(self, maps: NDArray[np.number]) -> dict[str, NDArray[np.float64]]:
        codec = self._codec
        offsets = maps.reshape(len(maps), -1).astype(float)
        qps = np.clip(self._qps[:, None, None] + offsets * codec.qp_per_offset, 0, codec.max_qp)
        below = np.minimum(qps.astype(int), codec.max_qp - 1)
        rows = self._values.reshape(-1, self._values.shape[-1])
        places = below * offsets.size + np.arange(offsets.size).reshape(offsets.shape)
        low, high = rows.take(places, axis=0), rows.take(places + offsets.size, axis=0)
        values = low + (high - low) * (qps - below)[..., None]
        # A group that has coefficients signals its QP, against the one before it.
        jumps = np.hypot(np.diff(offsets, prepend=0), _SMOOTHING_QP) - _SMOOTHING_QP
        is_coded = -np.expm1(-values[..., -1] / _BYTES_OF_A_CODED_GROUP)
        return _modelled(values, _BITS_FOR_EACH_QP * (is_coded * jumps).sum(axis=(1, 2)) / 8)


def _on_bd_axes(curve: dict[str, NDArray[np.float64]]) -> NDArray[np.float64]:
    qualities = ([quality(key, score) for score in curve[key].tolist()] for key in LOSS_KEYS)
    return np.array([np.log(curve["rate"]), *qualities])


def _modelled(
    values: NDArray[np.floating], signalled_bytes: ArrayLike
) -> dict[str, NDArray[np.float64]]:
    """From (QPs, frames, groups, losses and bytes), the rate and the scores at each QP."""
    by_frame = values.sum(axis=2, dtype=float)
    rates = by_frame[..., -1].sum(axis=1) + signalled_bytes
    return {"rate": rates, **clip_scores(by_frame[..., :-1])}


def _bytes_by_group(
    rates: NDArray[np.float64], weighted_errors: NDArray[np.float32]
) -> NDArray[np.float64]:
    """The bytes that a step in QP saves are shared out as the error that it adds."""
    added = np.maximum(np.diff(weighted_errors.astype(float), axis=0), _LEAST_LOSS)
    shares = added / added.sum(axis=(1, 2), keepdims=True)
    saved = np.maximum(-np.diff(rates), 0)[:, None, None] * shares
    from_the_top = np.concatenate([rates[-1] * shares[-1:], saved[::-1]])
    return np.cumsum(from_the_top, axis=0)[::-1]


def _at_every_qp(
    qps: NDArray[np.int_], values: NDArray[np.float32], max_qp: int
) -> NDArray[np.float32]:
    """By PCHIP on the logarithms; beyond the ends, along the mean slope of all groups."""
    every, table = np.arange(max_qp + 1), np.empty((max_qp + 1, *values.shape[1:]), np.float32)
    inside = np.clip(every, qps[0], qps[-1])
    totals = np.log(values.sum(axis=(1, 2), dtype=float))
    slopes = np.diff(totals, axis=0) / np.diff(qps)[:, None]
    beyond = (every - inside)[:, None] * np.where((every < inside)[:, None], slopes[0], slopes[-1])
    for frame in range(values.shape[1]):
        logs = PchipInterpolator(qps, np.log(values[:, frame]))(inside)
        table[:, frame] = np.exp(logs + beyond[:, None])
    return table
