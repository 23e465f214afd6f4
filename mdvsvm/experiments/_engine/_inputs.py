"""Inputs, read once for their hashes, which give maps under any number of profiles."""

import hashlib
import itertools
import math
import os
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mdvsvm import _core
from mdvsvm._base import StrPath, track
from mdvsvm._survey import Survey
from mdvsvm.analysis import Analysis, Analyzer, QpMap
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._job import frames_with_losses
from mdvsvm.experiments._engine._scratch import Scratch
from mdvsvm.experiments._engine._sequences import SequenceFile
from mdvsvm.experiments._engine._source import Copy, FrameHash, Shape, Source, copy_frame
from mdvsvm.media import (
    Clip,
    Frame,
    ReadOptions,
    VideoFormat,
    as_plane,
    blank_frames_text,
    distinct_names,
    is_blank,
    warn_of_unused_options,
)
from mdvsvm.model import Model
from mdvsvm.profile import Profile

MEASURE_BYTES_FOR_EACH_PIXEL = 0.5


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    source: Source
    format: VideoFormat
    hashes: tuple[str, ...]  # of the first frame, the first two, and so on
    _blank: tuple[int, ...]  # the indices of the blank frames
    _marks: tuple[bytes | None, ...]  # a hash of each whole frame's luma; None if it is blank
    has_bars: bool  # black ones, in any frame
    _model: Model
    _scratch: Scratch  # the blocks' measures wait on disk, so memory does not grow with the clip
    class_name: str | None = None
    # The kinds of content, by frame count, and by whether every frame is a key frame.
    _kinds: dict[int, dict[bool, list[str]]] = field(default_factory=dict)
    _map_hashes: dict[str, str] = field(default_factory=dict)  # by what the maps depend on

    @property
    def frames(self) -> int:
        return len(self.hashes)

    @property
    def pixels(self) -> int:
        return self.format.width * self.format.height * self.frames

    @property
    def kbps_per_byte(self) -> float:
        return float(8 * self.format.frame_rate / self.frames / 1000)

    @property
    def unscored_frames(self) -> tuple[int, ...]:
        """Blank frames are coded exactly at one QP and not at the next, which sways a curve."""
        blank = tuple(index for index in self._blank if index < self.frames)
        return blank if len(blank) < self.frames else ()

    @property
    def modelled_frames(self) -> list[int]:
        """Those that a response model holds."""
        return frames_with_losses(self.frames, self.unscored_frames)

    def first_frames(self, count: int) -> "Input":
        hashes = self.hashes[:count]
        return replace(self, source=self.source.first_frames(len(hashes)), hashes=hashes)

    def analyzer(self, profile: Profile) -> Analyzer:
        return Analyzer(self._model, profile, self.format.width, self.format.height, 1)

    def analyses(
        self, profile: Profile, frames: Collection[int] | None = None
    ) -> Iterator[Analysis]:
        return map(self.analyzer(profile).analysis_of, self.measures(profile, frames))

    def measures(
        self, profile: Profile, frames: Collection[int] | None = None
    ) -> Iterator[NDArray[np.float32]]:
        """For each of the rising `frames`, by default all: what its offsets depend on.

        They serve every profile, but hold JND masking only if this one uses it.
        """
        key = (self._model, self.hashes[-1], profile.jnd_strength > 0)
        if (kept := self._scratch.find(key)) is not None:
            with kept.open("rb") as file:
                size_bytes = file.seek(0, os.SEEK_END) // self.frames
                for index in range(self.frames) if frames is None else frames:
                    file.seek(index * size_bytes)
                    yield np.frombuffer(file.read(size_bytes), np.float32)
            return
        analyzer, bit_depth = self.analyzer(profile), self.format.bit_depth
        with self.source.open() as clip:
            lumas = (as_plane(frame.luma, bit_depth) for frame in clip)
            if frames is not None and len(frames) < self.frames:
                wanted = enumerate(itertools.islice(lumas, max(frames) + 1))
                yield from (analyzer.measure(one, bit_depth) for n, one in wanted if n in frames)
                return
            with self._scratch.keeping(key, self.pixels * MEASURE_BYTES_FOR_EACH_PIXEL) as append:
                for luma in lumas:
                    append(measures := analyzer.measure(luma, bit_depth))
                    yield measures

    def with_its_lists(self, profile: Profile, is_intra_only: bool) -> Profile:
        if not profile.lists_for:
            return profile
        if self.frames not in self._kinds:
            with self.source.open() as clip:
                survey = Survey.of(clip, self._model)
            self._kinds[self.frames] = {each: survey.kinds(each) for each in (False, True)}
        return profile.for_content(self._kinds[self.frames][is_intra_only])

    def maps(self, profile: Profile) -> QpMap:
        """(frames, rows, columns)."""
        return np.array(list(map(self.analyzer(profile).map_of, self.measures(profile))))

    def map_sha256(self, profile: Profile, may_stand_in: bool = False) -> str:
        """A stand-in needs no maps, and differs wherever they might."""
        settings = profile._map_settings()
        key = hashlib.sha256(f"{self._model.sha256} {self.frames} {settings}".encode()).hexdigest()
        if key not in self._map_hashes and not may_stand_in:
            self._map_hashes[key] = hashlib.sha256(self.maps(profile).data).hexdigest()
        return self._map_hashes.get(key, key)


class InputReader:
    def __init__(self, model: Model, options: ReadOptions, scratch: Scratch) -> None:
        self._model, self._options, self._scratch = model, options, scratch
        self._under_other_models: dict[tuple[Model, Input], Input] = {}

    def shapes(self, files: Sequence[StrPath], crop_side: int | None = None) -> list[Shape]:
        """Without reading them through, and without the warnings that `read` will give."""
        shapes = []
        with warnings.catch_warnings(action="ignore"):
            for entry in track(map(_as_sequence, files), "Opening", len(files)):
                with (source := self._source(entry, crop_side)).open_file() as clip:
                    shapes.append(source.shape(source.cropped(clip)))
        return shapes

    def read(
        self,
        files: Sequence[StrPath],
        crop_side: int | None = None,
        after_each: Callable[[Input], object] = lambda _: None,
    ) -> list[Input]:
        entries = list(map(_as_sequence, files))
        usual_names = distinct_names([Path(each) for each in entries])
        names = [each.name or name for each, name in zip(entries, usual_names, strict=True)]
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise MdvsvmError(f"two inputs are called {twice[0]}: give each a name of its own")
        items, clips = [], []
        for entry, name in track(zip(entries, names, strict=True), "Reading", len(entries)):
            item, clip = self._read_one(entry, name, crop_side)
            if entry.options and item.frames < (entry.options.frames or 0):
                warn(f"{item.name} has only {item.frames} of its {entry.options.frames} frames")
            if item.unscored_frames:
                warn(f"{item.name}: {blank_frames_text(item.unscored_frames)}, and so not scored")
            items.append(item)
            clips.append(clip)
            after_each(item)
        if crop_side is None:
            warn_of_unused_options(self._options, clips)
        return items

    def seen_by(self, model: Model | None, item: Input) -> Input:
        """The same input, with the classes of another model."""
        if model is None or model is item._model:
            return item
        other = replace(item, _model=model, _kinds={})
        return self._under_other_models.setdefault((model, item), other)

    def _source(self, entry: SequenceFile, crop_side: int | None) -> Source:
        return Source(os.path.abspath(entry), entry.read_options(self._options), crop_side)

    def _read_one(
        self, entry: SequenceFile, name: str, crop_side: int | None
    ) -> tuple[Input, Clip]:
        """The clip is spent, and only tells what the file was."""
        source, has_bars = self._source(entry, crop_side), False
        hashes: list[str] = []
        blank: list[int] = []
        marks: list[bytes | None] = []
        with source.open_file() as whole:

            def marked() -> Iterator[Frame]:
                for frame in whole:
                    mark = hashlib.sha256(np.ascontiguousarray(frame.luma).data).digest()
                    marks.append(None if is_blank(frame, whole.format.bit_depth) else mark)
                    yield frame

            clip = source.cropped(replace(whole, frames=marked()))
            video, frame_hash, key = clip.format, FrameHash(clip.format), object()
            raw_bytes = video.frame_bytes * (clip.frame_count or 0)
            copy_bytes = raw_bytes if source.is_slow_to_read(clip) else math.inf  # never kept
            with self._scratch.keeping(key, copy_bytes, is_lasting=True) as append:
                for index, frame in enumerate(clip):
                    hashes.append(frame_hash.add(frame))
                    blank += [index] * is_blank(frame, video.bit_depth)
                    has_bars = has_bars or _has_bars(frame, video)
                    copy_frame(frame, append)
        if path := self._scratch.find(key):
            source = replace(source, copy=Copy(os.path.abspath(path), video, len(hashes)))
        known = tuple(hashes), tuple(blank), tuple(marks), has_bars
        item = Input(name, source, video, *known, self._model, self._scratch, entry.class_name)
        return item, replace(clip, name=name, frames=iter(()))


def _as_sequence(file: StrPath) -> SequenceFile:
    return file if isinstance(file, SequenceFile) else SequenceFile(file)


def _has_bars(frame: Frame, video: VideoFormat) -> bool:
    area = _core.picture_area(as_plane(frame.luma, video.bit_depth), video.bit_depth)
    return area != (0, 0, video.width, video.height)


def refuse_overlap(seen: list[Input], unseen: list[Input]) -> None:
    """A held-out input must not be a searched one, under whatever name, nor mostly a part of one.

    Blank frames do not count, and a title that is held counts once.
    """
    shown = {item: set(item._marks) - {None} for item in (*seen, *unseen)}
    for item, other in itertools.product(unseen, seen):
        shared = len(shown[item] & shown[other])
        is_copy = item.hashes[-1] == other.hashes[-1] and not shown[item]
        if is_copy or 2 * shared > min(len(shown[item]), len(shown[other])):
            raise MdvsvmError(f"the held-out {item.name} is the same as the searched {other.name}")
        if shared > 1:
            warn(f"the held-out {item.name} shares {shared} frames with the searched {other.name}")
