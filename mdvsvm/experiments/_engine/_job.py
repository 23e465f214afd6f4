"""One encode and its scores. A job is plain data, and runs alike here and on a cluster."""

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mdvsvm.analysis import QpMap
from mdvsvm.encoding import Encoder, Task
from mdvsvm.experiments._engine._source import Source
from mdvsvm.jnd import filter_identity
from mdvsvm.media import VideoFormat
from mdvsvm.metrics import Metric

SCORING_VERSION = 1  # raise it when the preparation of frames changes; see also `score_editions`
_MOST_FRAMES_OF_LOSSES = 32
_ROW_BYTES, _CROP_BYTES, _GROUP_BYTES = 2_000, 25_000, 24


def frames_with_losses(frames: int, unscored: Collection[int] = ()) -> list[int]:
    """A long clip's losses are sampled. An odd step meets every layer of a GOP."""
    scored = sorted(set(range(frames)).difference(unscored))
    return scored[:: -(-len(scored) // _MOST_FRAMES_OF_LOSSES) | 1]


@dataclass(frozen=True, eq=False)
class Job:
    source: Source
    format: VideoFormat  # the source's, which may not be the one that is coded
    frames: int
    frames_hash: str
    encoder: Encoder
    encoder_identity: str
    task: Task
    map_sha256: str | None
    metrics: tuple[Metric, ...]
    wants_crop: bool
    jnd_filter: str | None = None  # changes what is encoded, never what it is scored against
    loss_group: int | None = None  # keep the losses of each group of this size
    unscored_frames: tuple[int, ...] = ()  # indices of blank frames
    maps: QpMap | None = None  # (frames, rows, columns); added when the job is sent off

    @property
    def stored_bytes(self) -> int:
        """About what its result adds to the results database."""
        groups = self.loss_group and self.format.width * self.format.height / self.loss_group**2
        losses_bytes = (groups or 0) * min(self.frames, _MOST_FRAMES_OF_LOSSES) * _GROUP_BYTES
        return round(_ROW_BYTES + self.wants_crop * _CROP_BYTES + losses_bytes)

    @cached_property
    def recipe(self) -> dict[str, object]:
        """All that the result depends on."""
        settings = self.task.settings
        # Each is left out where it is None, as in the keys of earlier releases.
        optional = {
            "jnd_filter": self.jnd_filter and filter_identity(self.jnd_filter),
            "blank_frames": len(self.unscored_frames) or None,
            "passes": settings.passes if settings.passes > 1 else None,
            "bit_depth": None
            if settings.bit_depth == self.format.bit_depth
            else settings.bit_depth,
        }
        return {
            "frames_sha256": self.frames_hash,
            "map_sha256": self.map_sha256,
            **self.encoder.recipe(self.task),
            "encoder": self.encoder_identity,
            "scoring_version": SCORING_VERSION,
        } | {name: value for name, value in optional.items() if value is not None}

    @cached_property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.recipe, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Result:
    stream_bytes: int
    slice_bytes: int
    scores: dict[str, float]
    encoder_seconds: float = field(compare=False)  # of processor time
    total_seconds: float = field(compare=False)
    crop_png: bytes | None = None  # the centre of the middle frame, decoded
    losses: NDArray[np.float32] | None = field(default=None, compare=False)  # see `group_losses`
    warnings: tuple[str, ...] = field(default=(), compare=False)  # the encoder's; never stored

    def answers(self, job: Job) -> bool:
        """Streams are not kept, so a job that wants more than was measured is run again."""
        has_scores = all(each.key in self.scores for each in job.metrics if each.is_costly)
        has_crop = self.crop_png is not None or not job.wants_crop
        return has_scores and has_crop and (self.losses is not None or not job.loss_group)

    def still_to_measure(self, job: Job) -> Job:
        lacking = (each for each in job.metrics if not (each.is_costly and each.key in self.scores))
        return replace(job, metrics=tuple(lacking))
