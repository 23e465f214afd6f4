"""Which scaling lists a clip gets, judged from frames throughout it."""

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm import _core
from mdvsvm._base import track
from mdvsvm.analysis import analyze
from mdvsvm.errors import warn
from mdvsvm.media import Clip, Frame, as_plane, is_blank, open_clip
from mdvsvm.model import Model
from mdvsvm.profile import Profile, content_kinds, prevailing_kinds

_MOST_FRAMES_JUDGED = 32
_MOST_FRAMES_AHEAD, _MOST_BYTES_AHEAD = 300, 256 << 20  # of a pipe
# A frame that repeats the one before, as a title does, takes few of a predicted clip's bits.
_WEIGHT_OF_A_HELD_FRAME, _MOST_CHANGE_OF_A_HELD_FRAME = 0.25, 0.5
_SKETCH_SIDE = 64


class _Judged(NamedTuple):
    kinds: list[str]
    sketch: NDArray[np.float32]


class Survey:
    """Judges every frame, then every second one, and so on, as a clip turns out longer."""

    def __init__(self, model: Model, bit_depth: int) -> None:
        self._model, self._bit_depth = model, bit_depth
        self._judged: dict[int, _Judged | None] = {}  # None for a frame that tells nothing
        self._step, self._frames = 1, 0

    @classmethod
    def of(cls, clip: Clip, model: Model) -> "Survey":
        """Goes through the whole clip, passing over frames where its reader can."""
        survey, frames = cls(model, clip.format.bit_depth), clip.frames
        if clip.playback.frame_step and clip.frame_count:
            while clip.frame_count > _MOST_FRAMES_JUDGED * clip.playback.frame_step:
                clip.playback.frame_step *= 2
            frames = itertools.islice(frames, -(-clip.frame_count // clip.playback.frame_step))
        for frame in frames:
            survey.add(frame)
        return survey

    def add(self, frame: Frame) -> None:
        if self._frames == _MOST_FRAMES_JUDGED * self._step:
            self._step *= 2
            self._judged = {n: one for n, one in self._judged.items() if n % self._step == 0}
        if self._frames % self._step == 0:
            self._judged[self._frames] = self._judge(frame)
        self._frames += 1

    def _judge(self, frame: Frame) -> _Judged | None:
        if is_blank(frame, self._bit_depth):
            return None
        luma = as_plane(frame.luma, self._bit_depth)
        left, top, right, bottom = _core.picture_area(luma, self._bit_depth)
        luma = luma[top:bottom, left:right]
        analysis = analyze(luma, self._model, Profile(), self._bit_depth)
        if not analysis.classes[8].any():
            return None
        down, across = (-(-side // _SKETCH_SIDE) for side in frame.luma.shape)
        sketch = frame.luma[::down, ::across].astype(np.float32) / 2 ** (self._bit_depth - 8)
        return _Judged(content_kinds(analysis.classes[8], analysis.energy[8], True), sketch)

    def kinds(self, is_intra_only: bool) -> list[str]:
        """Of the frames so far."""
        is_intra_only = is_intra_only or self._frames == 1
        votes = []
        for before, one in itertools.pairwise([None, *self._judged.values()]):
            if one is None:
                continue
            change = np.abs(one.sketch - before.sketch).mean() if before else np.inf
            is_held = not is_intra_only and change <= _MOST_CHANGE_OF_A_HELD_FRAME
            votes.append((one.kinds, _WEIGHT_OF_A_HELD_FRAME if is_held else 1.0))
        return prevailing_kinds(votes, is_intra_only)


def with_its_lists(
    clip: Clip, model: Model, profile: Profile, is_intra_only: bool
) -> tuple[Clip, Profile]:
    """The clip, still at its start, and the profile with the lists for it.

    A file is opened a second time. A pipe is judged by its opening, which waits in memory.
    """
    if not profile.lists_for:
        return clip, profile
    if clip.origin and clip.frame_count != 1:
        with open_clip(*clip.origin, heeds_times=True) as again:
            if not again.playback.frame_step:
                tracked = track(again, "Choosing lists", again.frame_count)
                again = replace(again, frames=iter(tracked))
            return clip, profile.for_content(Survey.of(again, model).kinds(is_intra_only))
    count = min(max(_MOST_BYTES_AHEAD // clip.format.frame_bytes, 2), _MOST_FRAMES_AHEAD)
    ahead, survey = deque(itertools.islice(clip, count)), Survey(model, clip.format.bit_depth)
    for frame in ahead:
        survey.add(frame)
    chosen = profile.for_content(survey.kinds(is_intra_only))

    def frames() -> Iterator[Frame]:
        while ahead:
            yield ahead.popleft()
        for frame in clip:
            survey.add(frame)
            yield frame
        if profile.for_content(survey.kinds(is_intra_only)).lists != chosen.lists:
            warn(
                f"{clip.name}: its first {count} frames decided the scaling lists, but most of "
                "the clip is of another kind. A file is judged from frames throughout"
            )

    return replace(clip, frames=frames()), chosen
