"""What the encoders in PyAV share: opening, feeding, listening, and the probe."""

import re
import warnings
from abc import abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import ClassVar

import av
import av.logging
import numpy as np

from mdvsvm._base import scratch_folder
from mdvsvm.encoding._backends._messages import errors_in, pass_on, printed_lines, warnings_in
from mdvsvm.encoding._backends._roi import attach_map
from mdvsvm.encoding._encoder import Encoder, EncoderWarning, MappedFrames, Task
from mdvsvm.encoding._settings import EncoderSettings
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import RANGE_CODES, Frame, VideoFormat, ffmpeg_log, to_av

_PROBE_SIDE = 128
# The probe must not write the user's files, nor wait for them.
_FILE_OPTIONS = re.compile(
    r"csv|stats|pass|recon|dump-yuv|qpfile|analysis-(save|load).*|.*-?(file|rpu|info)"
)
# FFmpeg only logs a misspelt option, and goes on.
_BAD_OPTION = re.compile(r"Unknown option|Invalid value for|Error parsing option")


@dataclass(frozen=True)
class LibraryEncoder(Encoder):
    """`name` is the library's, without lib. Instances are equal, so that a probe is run once."""

    log_mark: ClassVar[str]  # begins each line that it prints by itself, past FFmpeg's log
    needs_input_file = False

    @abstractmethod
    def parameters(self, task: Task) -> dict[str, str]:
        """The options that the stream depends on, in its own words; without preset and lists."""

    @abstractmethod
    def start(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        """Call `_open_with`, with the `parameters` and all else. Any files go beside `stream`."""

    def finish(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        """Called after the last packet."""

    def check(self, task: Task) -> None:
        self.parameters(task)
        # Under a low bit rate, a map could change nothing in one frame.
        own = task.settings
        by_quality = EncoderSettings(None, 30, own.gop, own.preset, (), (*own.options.items(),))
        _try_options(self, by_quality, task.group_size)
        if own.bitrate_kbps or own.max_bitrate_kbps:
            _try_options(self, replace(own, passes=1), None)

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        with stream.open("wb") as file:
            file.writelines(self.packets(task, frames, stream))

    def packets(self, task: Task, frames: MappedFrames, stream: Path) -> Iterator[bytes]:
        context, video = self.open(task, stream)[0], task.video
        for number, (frame, qp_map) in enumerate(frames):
            picture = to_av(frame, video)
            picture.pts, picture.time_base = number, 1 / video.frame_rate
            if qp_map is not None:
                attach_map(picture, qp_map, task.profile.group_size, video.bit_depth)
            yield from self._fed(context, picture)
        yield from self._fed(context, None)
        self.finish(context, task, stream)

    def open(self, task: Task, stream: Path) -> tuple[av.VideoCodecContext, list[str]]:
        """The open encoder, and the lines that it printed."""
        if f"lib{self.name}" not in av.codecs_available:
            raise MdvsvmError(
                f"this PyAV was built without {self.name}: install PyAV's wheel from PyPI"
            )
        context, failure = av.CodecContext.create(f"lib{self.name}", "w"), None
        assert isinstance(context, av.VideoCodecContext)
        _describe(context, task.video)
        with printed_lines(self.log_mark) as printed, ffmpeg_log(av.logging.WARNING) as logged:
            try:
                self.start(context, task, stream)
            except av.FFmpegError as error:
                failure = error.strerror
        if (misspelt := list(filter(_BAD_OPTION.search, logged))) or failure:
            complaint = " ".join(misspelt or errors_in(printed) or logged) or failure
            raise MdvsvmError(f"{self.name} refused its options: {complaint}")
        pass_on(self.name, [*warnings_in(printed), *logged])
        return context, printed

    def _fed(self, context: av.VideoCodecContext, picture: av.VideoFrame | None) -> list[bytes]:
        with ffmpeg_log(av.logging.WARNING) as logged:
            try:
                packets = context.encode(picture)
            except av.FFmpegError as error:
                raise MdvsvmError(f"{self.name} failed: {error.strerror}") from None
        pass_on(self.name, logged)
        return list(map(bytes, packets))

    def _open_with(
        self,
        context: av.VideoCodecContext,
        preset: str,
        parameters: dict[str, str],
        early: Collection[str],
    ) -> None:
        """The `early` parameters are FFmpeg's own options, which it applies with the preset."""
        own = {name: value for name, value in parameters.items() if name in early}
        rest = (f"{_escaped(k)}={_escaped(v)}" for k, v in parameters.items() if k not in early)
        context.options = {"preset": preset, **own, f"{self.name}-params": ":".join(rest)}
        context.open()


def _describe(context: av.VideoCodecContext, coded: VideoFormat) -> None:
    context.width, context.height, context.pix_fmt = coded.width, coded.height, coded.pix_fmt
    context.framerate, context.time_base = coded.frame_rate, 1 / coded.frame_rate
    context.color_range = RANGE_CODES[coded.colour.full_range]
    context.color_primaries, context.color_trc = coded.colour.primaries, coded.colour.transfer
    context.colorspace = coded.colour.matrix
    context.sample_aspect_ratio = coded.pixel_aspect or Fraction(0)


def _escaped(text: str) -> str:
    return re.sub(r"([\\':=\s])", r"\\\1", text)


@contextmanager
def probing(settings: EncoderSettings) -> Iterator[tuple[Task, Path]]:
    """A task of one small frame, and a name for its stream. No warning about it is passed on."""
    with scratch_folder() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", EncoderWarning)
        yield Task(VideoFormat(_PROBE_SIDE, _PROBE_SIDE), settings), scratch / "probe"


def probe_stream(
    encoder: LibraryEncoder,
    settings: EncoderSettings,
    group_size: int | None = None,
    offset: int = 0,
) -> bytes:
    """One small frame of noise, whose left half has `offset`."""
    noise = np.random.default_rng(0).integers(96, 160, (3, _PROBE_SIDE, _PROBE_SIDE), np.uint8)
    frame, qp_map = Frame(noise[0], tuple(noise[1:, ::2, ::2])), None
    with probing(settings) as (task, stream):
        if group_size is not None:
            # Any offset at all makes a profile one with a map.
            with_map = replace(task.profile, group_size=group_size, jnd_strength=1)
            task = replace(task, profile=with_map)
            qp_map = np.zeros((_PROBE_SIDE // group_size,) * 2, np.int8)
            qp_map[:, : len(qp_map) // 2] = offset
        return b"".join(encoder.packets(task, [(frame, qp_map)], stream))


@cache
def _try_options(
    encoder: LibraryEncoder, settings: EncoderSettings, group_size: int | None
) -> None:
    """A map is ignored without a word, under more options than any list of ours could name."""
    own = settings.options.items()
    harmless = tuple(pair for pair in own if not _FILE_OPTIONS.fullmatch(pair[0]))
    settings = replace(settings, x265_options=(), encoder_options=harmless)
    without = probe_stream(encoder, settings, group_size)
    if group_size is not None and without == probe_stream(encoder, settings, group_size, -10):
        extra = "".join(f", {name}={value}" for name, value in own)
        raise MdvsvmError(
            f"{encoder.name} ignores the QP map under these options: "
            f"preset {settings.preset}{extra}"
        )
