"""Searching for the levels at which the conditions' streams are of one size."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

from mdvsvm.encoding import Condition
from mdvsvm.errors import MdvsvmError
from mdvsvm.viewing._conditions import Coder, Level
from mdvsvm.viewing._sources import Source

_MOST_STEPS = 10
_CRF_STEP, _SHARE_STEP = 0.05, 0.005
_ANCHOR_SHIFTS = (0, 1, -1, 2, -2)
_JUMP = 1.04  # sizes this far apart at CRFs this near each other show that it moves in whole steps
_NEAR_CRF = 0.15


class Streams:
    """One source's encodes, each made once."""

    def __init__(self, coder: Coder, source: Source, scratch: Path) -> None:
        self.coder, self.source, self._scratch = coder, source, scratch
        self._made: dict[tuple[str, Level], tuple[Path, int]] = {}

    def get(self, condition: Condition, level: Level) -> tuple[Path, int]:
        """The file, and its bytes."""
        key = (condition.name, level)
        if key not in self._made:
            (folder := self._scratch / str(len(self._made))).mkdir()
            stream = folder / f"stream{self.coder.encoder.codec.suffixes[0]}"
            self._made[key] = stream, self.coder.encode(self.source, condition, level, stream)
        return self._made[key]


def equal_levels(
    streams: Streams, conditions: Sequence[Condition], tolerance: float, given_bytes: int | None
) -> list[Level]:
    """The largest stream is at most 1 + `tolerance` times the smallest.

    They are of `given_bytes`, else of the first condition's size at the coder's level. Where the
    others cannot meet that, the first is tried up to two steps away.
    """
    start, max_qp = streams.coder.settings.level, streams.coder.encoder.codec.max_qp
    misses = []
    for shift in (0,) if given_bytes else _ANCHOR_SHIFTS:
        if shift and not 1 <= start + shift <= max_qp:
            continue
        levels = [] if given_bytes else [Level(start + shift)]
        sizes = [given_bytes or streams.get(conditions[0], levels[0])[1]]
        for condition in conditions[len(levels) :]:
            allowed = (max(sizes) / (1 + tolerance), min(sizes) * (1 + tolerance))
            levels.append(_nearest(streams, condition, start + shift, sizes[0], allowed))
            sizes.append(streams.get(condition, levels[-1])[1])
        misses.append(max(sizes) / min(sizes) - 1)
        if misses[-1] <= tolerance:
            return levels
    raise MdvsvmError(
        f"{streams.source.name}: {streams.coder.encoder.name} brings the sizes no closer than "
        f"{100 * min(misses):.1f} %: allow that with --tolerance {math.ceil(100 * min(misses))}, "
        "or use --equal qp"
    )


def _nearest(
    streams: Streams, condition: Condition, start: float, aim: int, allowed: tuple[float, float]
) -> Level:
    coder, codec, tried = streams.coder, streams.coder.encoder.codec, {}

    def size_at(value: float, share: float = 0.0) -> int:
        level = Level(value, share)
        tried[level] = streams.get(condition, level)[1]
        return tried[level]

    def miss(level: Level) -> tuple[bool, float]:
        return not allowed[0] <= tried[level] <= allowed[1], abs(math.log(tried[level] / aim))

    search = partial(_search, aim=aim, allowed=allowed, per_doubling=codec.qp_per_doubling)
    step = 1 if coder.settings.qp is not None else _CRF_STEP
    too_large = search(size_at, start, step, (1, codec.max_qp))
    # A single picture's CRF moves in whole steps too, of an eighth of its size.
    if too_large is not None and coder.can_raise_groups:
        search(partial(size_at, too_large), 0, _SHARE_STEP, (0, 1))
    return min(tried, key=miss)


def _search(
    size_at: Callable[[float], int],
    start: float,
    step: float,
    limits: tuple[float, float],
    *,
    aim: int,
    allowed: tuple[float, float],
    per_doubling: float,
) -> float | None:
    """Try values until a size is allowed, or else return the highest value that gave too much."""
    size_at, value = cache(size_at), start
    below = above = None  # the nearest values that are known to give too much, and too little
    for _ in range(_MOST_STEPS):
        if allowed[0] <= (size := size_at(value)) <= allowed[1]:
            return None
        below, above = (value, above) if size > aim else (below, value)
        if below is None or above is None:
            wanted = value + per_doubling * math.log2(size / aim)
        elif step == _CRF_STEP and above - below < _NEAR_CRF and _is_jump(size_at, below, above):
            break
        else:
            share = math.log(size_at(below) / aim) / math.log(size_at(below) / size_at(above))
            wanted = below + (above - below) * min(max(share, 0.25), 0.75)
        lowest = limits[0] if below is None else below + step
        highest = limits[1] if above is None else above - step
        if lowest > highest + step / 2:
            break
        value = round(round(min(max(wanted, lowest), highest) / step) * step, 3)
    return below


def _is_jump(size_at: Callable[[float], int], below: float, above: float) -> bool:
    return size_at(below) > _JUMP * size_at(above)
