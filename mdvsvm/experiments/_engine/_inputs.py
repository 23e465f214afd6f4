"""Inputs read and analysed once, to give maps under any number of profiles."""

import hashlib
import itertools
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

import numpy as np

from mdvsvm._base import StrPath, spool_file, track
from mdvsvm._survey import Survey
from mdvsvm.analysis import Analysis, Analyzer, QpMap
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine._sequences import SequenceFile
from mdvsvm.experiments._engine._source import FrameHash, Source
from mdvsvm.media import (
    Clip,
    Frame,
    ReadOptions,
    VideoFormat,
    as_plane,
    blank_frames_text,
    distinct_names,
    is_blank,
    open_clip,
    warn_of_unused_options,
)
from mdvsvm.model import Model
from mdvsvm.profile import Profile


@dataclass(frozen=True, eq=False)
class Input:
    name: str
    source: Source
    format: VideoFormat
    hashes: tuple[str, ...]  # of the first frame, the first two, and so on
    _blank: tuple[int, ...]  # the indices of the blank frames
    _marks: tuple[bytes | None, ...]  # a hash of each whole frame's luma; None if it is blank
    _model: Model
    _spool: IO[bytes]  # the blocks' measures wait on disk, so memory does not grow with the clip
    _spool_start: int
    _frame_bytes: int
    class_name: str | None = None
    # Measures with JND masking, which few profiles need: their start and length, by frame count.
    _with_masking: dict[int, tuple[int, int]] = field(default_factory=dict)
    # The kinds of content, by frame count, and by whether every frame is a key frame.
    _kinds: dict[int, dict[bool, list[str]]] = field(default_factory=dict)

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

    def first_frames(self, count: int) -> "Input":
        return replace(self, source=self.source.first_frames(count), hashes=self.hashes[:count])

    def analyses(self, profile: Profile) -> Iterable[Analysis]:
        analyzer = Analyzer(self._model, profile, self.format.width, self.format.height, 1)
        start, frame_bytes = self._spool_start, self._frame_bytes
        if profile.jnd_strength:
            if self.frames not in self._with_masking:
                with self.source.open() as clip:
                    self._with_masking[self.frames] = _spool_measures(clip, analyzer, self._spool)
            start, frame_bytes = self._with_masking[self.frames]
        for frame in range(self.frames):
            self._spool.seek(start + frame * frame_bytes)
            yield analyzer.analysis_of(np.frombuffer(self._spool.read(frame_bytes), np.float32))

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
        return np.array([analysis.qp_map for analysis in self.analyses(profile)])


def _spool_measures(clip: Clip, analyzer: Analyzer, spool: IO[bytes]) -> tuple[int, int]:
    """Returns where they start, and their bytes for each frame."""
    start, bit_depth = spool.seek(0, os.SEEK_END), clip.format.bit_depth
    for frame in clip:
        measures = analyzer.measure(as_plane(frame.luma, bit_depth), bit_depth)
        spool.write(measures.data)
    return start, measures.nbytes


class InputReader:
    def __init__(self, model: Model, options: ReadOptions) -> None:
        self._model, self._options = model, options
        self._under_other_models: dict[tuple[Model, Input], Input] = {}
        self._spool = spool_file()

    def close(self) -> None:
        self._spool.close()

    def read(self, files: Sequence[StrPath], crop_side: int | None = None) -> list[Input]:
        entries = [each if isinstance(each, SequenceFile) else SequenceFile(each) for each in files]
        usual_names = distinct_names([Path(each) for each in entries])
        names = [each.name or name for each, name in zip(entries, usual_names, strict=True)]
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise MdvsvmError(f"two inputs are called {twice[0]}: give each a name of its own")
        named = list(zip(entries, names, strict=True))
        read = [self._read_one(*pair, crop_side) for pair in track(named, "Analysing", len(named))]
        for entry, (item, _) in zip(entries, read, strict=True):
            if entry.options and item.frames < (entry.options.frames or 0):
                warn(f"{item.name} has only {item.frames} of its {entry.options.frames} frames")
        if crop_side is None:
            warn_of_unused_options(self._options, [clip for _, clip in read])
        for item in (item for item, _ in read if item.unscored_frames):
            warn(f"{item.name}: {blank_frames_text(item.unscored_frames)}, and so not scored")
        return [item for item, _ in read]

    def seen_by(self, model: Model | None, item: Input) -> Input:
        """The same input, with the classes of another model."""
        if model is None or model is item._model:
            return item
        if (model, item) not in self._under_other_models:
            analyzer = Analyzer(model, Profile(), item.format.width, item.format.height)
            with item.source.open() as clip:
                frames = track(clip, f"Analysing {item.name} with {model.name}", item.frames)
                start, size = _spool_measures(replace(clip, frames=frames), analyzer, self._spool)
            self._under_other_models[model, item] = replace(
                item,
                _model=model,
                _spool_start=start,
                _frame_bytes=size,
                _with_masking={},
                _kinds={},
            )
        return self._under_other_models[model, item]

    def _read_one(
        self, entry: SequenceFile, name: str, crop_side: int | None
    ) -> tuple[Input, Clip]:
        """The clip is spent, and only tells what the file was."""
        source = Source(os.path.abspath(entry), entry.read_options(self._options), crop_side)
        hashes: list[str] = []
        blank: list[int] = []
        marks: list[bytes | None] = []
        with open_clip(source.path, source.options) as whole:

            def marked() -> Iterator[Frame]:
                for frame in whole:
                    mark = hashlib.sha256(np.ascontiguousarray(frame.luma).data).digest()
                    marks.append(None if is_blank(frame, whole.format.bit_depth) else mark)
                    yield frame

            clip = source.cropped(replace(whole, frames=marked()))
            video, frame_hash = clip.format, FrameHash(clip.format)

            def hashed() -> Iterator[Frame]:
                for index, frame in enumerate(clip):
                    hashes.append(frame_hash.add(frame))
                    if is_blank(frame, video.bit_depth):
                        blank.append(index)
                    yield frame

            analyzer = Analyzer(self._model, Profile(), video.width, video.height)
            place = _spool_measures(replace(clip, frames=hashed()), analyzer, self._spool)
        known = tuple(hashes), tuple(blank), tuple(marks)
        item = Input(
            name, source, video, *known, self._model, self._spool, *place, entry.class_name
        )
        return item, replace(clip, name=name, frames=iter(()))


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
