"""What is compared: profiles and baselines, which are encoded here, and encodes from elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import StrPath, track
from mdvsvm._survey import with_its_lists
from mdvsvm.analysis import QpMap, analyze_clip
from mdvsvm.encoding import (
    Condition,
    Encoder,
    EncoderSettings,
    Task,
    coded_format,
    fitted,
    level_text,
    named_condition,
    to_coded,
    with_profile_options,
)
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd import JndSettings, with_filtered
from mdvsvm.media import Clip, Frame
from mdvsvm.model import Model
from mdvsvm.profile import Profile
from mdvsvm.viewing._sources import Source

_GOLDEN_RATIO = (5**0.5 - 1) / 2


class Level(NamedTuple):
    value: float  # the QP or CRF
    raised_share: float = 0.0  # of the map's groups, which get one more


class _WithMap(Profile):
    has_map = True


def condition_of(name: StrPath, encoder: Encoder, settings: EncoderSettings) -> Condition:
    """From what `--profile` takes."""
    found = named_condition(name, encoder.rivals(settings.preset))
    if found.baseline.needs_crf and settings.qp is not None:
        raise MdvsvmError(f"{name} needs the encoder's own rate control: use --crf")
    return found._replace(profile=fitted(found.profile, encoder))


@dataclass(frozen=True)
class Coder:
    encoder: Encoder
    settings: EncoderSettings
    model: Model
    threads: int | None

    @property
    def can_raise_groups(self) -> bool:
        """An integrated encoder makes its own map."""
        return bool(self.encoder.abilities.map_groups) and not self.encoder.abilities.in_loop

    def describe(self, level: Level) -> str:
        raised = f", +1 in {100 * level.raised_share:.0f} % of it" if level.raised_share else ""
        return level_text(self.settings.rate_control, level.value) + raised

    def encode(self, source: Source, condition: Condition, level: Level, stream: Path) -> int:
        """Returns the stream's bytes."""
        is_qp = self.settings.qp is not None
        settings = replace(
            self.settings,
            qp=int(level.value) if is_qp else None,
            crf=None if is_qp else level.value,
            encoder_options=(*self.settings.encoder_options, *condition.baseline.options),
        )
        with source.open() as clip:
            is_intra = settings.is_intra_only
            clip, profile = with_its_lists(clip, self.model, condition.profile, is_intra)
            settings = with_profile_options(settings, profile, self.encoder)
            profile = _WithMap(**vars(profile)) if level.raised_share else profile
            coded = coded_format(clip.format, self.encoder, settings.bit_depth)
            task = Task(coded, settings, profile, clip.frame_count, self.threads, self.model)
            self.encoder.check(task)
            if condition.jnd_filter:
                pairs = with_filtered(clip, JndSettings(condition.jnd_filter))
                clip = replace(clip, frames=(filtered for _, filtered in pairs))
            title = f"{source.name}, {condition.name}, {self.describe(level)}"
            frames = track(self._mapped(clip, task, level.raised_share), title, clip.frame_count)
            self.encoder.encode(task, frames, stream)
        return self.encoder.codec.stream_bytes(stream)

    def _mapped(self, clip: Clip, task: Task, share: float) -> Iterator[tuple[Frame, QpMap | None]]:
        if not task.profile.has_map:
            yield from ((to_coded(frame, clip.format, task.video), None) for frame in clip)
            return
        for frame, analysis in analyze_clip(clip, self.model, task.profile, self.threads):
            qp_map = analysis.qp_map + _raised(analysis.qp_map.shape, share)
            yield to_coded(frame, clip.format, task.video), qp_map


def _raised(shape: tuple[int, ...], share: float) -> NDArray[np.bool_]:
    """Whole rows, since a change of QP within a row costs bits, spread evenly over the picture."""
    rows, columns = shape
    ranks = np.argsort(np.argsort(np.arange(rows) * _GOLDEN_RATIO % 1))
    return np.asarray(ranks[:, None] * columns + np.arange(columns) < share * rows * columns)
