"""A rate-distortion curve, as it is wanted and as it was measured."""

from dataclasses import dataclass, field

from mdvsvm.bdrate import Point
from mdvsvm.experiments._engine._contenders import Contender
from mdvsvm.experiments._engine._inputs import Input
from mdvsvm.experiments._engine._job import Result


@dataclass(frozen=True)
class Trial:
    """One rate-distortion curve to be measured."""

    input: Input
    contender: Contender
    gop: str
    metrics: frozenset[str] = frozenset()  # the keys wanted, beyond those that cost nothing
    wants_crop: bool = False  # at the lowest quality
    qps: tuple[int, ...] = ()  # in place of the setup's `levels`
    loss_group: int | None = None  # see Job
    is_scored: bool = True  # else it is encoded only for its crop


@dataclass
class Curve:
    results: dict[int, Result] = field(default_factory=dict)  # by QP
    points: list[Point] = field(default_factory=list)  # none if any encode failed
    has_failed: bool = False
    further: "Curve | None" = None  # at QPs beyond the setup's, where it overlaps the anchor poorly
    keys: list[str] = field(default_factory=list)  # of its stored encodes

    def add(self, qp: int, result: Result, rate: str) -> None:
        size_bytes = result.stream_bytes if rate == "stream" else result.slice_bytes
        self.results[qp] = result
        self.points.append({"rate": size_bytes, **result.scores})
