"""From an input file to a video file."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mdvsvm._base import StrPath, atomic_file, blaming, refuse_overwriting, scratch_folder
from mdvsvm._survey import with_its_lists
from mdvsvm.encoding._encoder import (
    Encoder,
    Task,
    check_abilities,
    coded_format,
    fitted,
    with_profile_options,
)
from mdvsvm.encoding._mux import STANDARD_OUTPUT, Film, check_suffix, holds_times, mux
from mdvsvm.encoding._passes import encode_once, encode_twice
from mdvsvm.encoding._registry import open_encoder
from mdvsvm.encoding._settings import EncoderSettings
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import Clip, ReadOptions, files_of, open_clip, warn_of_unused_options
from mdvsvm.model import Model, load_model
from mdvsvm.profile import DEFAULT_PROFILE, Profile, load_profile


@dataclass(frozen=True)
class EncodeSummary:
    """What `encode` wrote.

    Attributes
    ----------
    frames : int
        How many were encoded.
    file_bytes : int
        The size of the whole file.
    slice_bytes : int
        The coded pictures alone, without parameter sets and metadata.
    kilobits_per_second : float
        The bit rate of the file without its audio and subtitles.
    """

    frames: int
    file_bytes: int
    slice_bytes: int
    kilobits_per_second: float


def encode(
    source: StrPath,
    output: StrPath,
    settings: EncoderSettings,
    *,
    model: Model | StrPath | None = None,
    profile: Profile | StrPath | None = None,
    options: ReadOptions | None = None,
    threads: int | None = None,
    encoder: StrPath | None = None,
) -> EncodeSummary:
    """Encode a clip with a profile's QP map and scaling lists, one frame at a time.

    Audio, subtitles and chapters are copied. A warning names what the output cannot hold.

    Parameters
    ----------
    source : path
        A picture or a clip, or "-" for standard input.
    output : path
        A file that ends in .mp4, .mkv, .ivf or an elementary stream's suffix, or "-" for standard
        output.
    settings : EncoderSettings
        The rate control, GOP, preset and the encoder's own options.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: the encoder's own,
        which for x265 is "tuned".
    options : ReadOptions, optional
        How many frames to read, and the layout of raw YUV.
    threads : int, optional
        For the analysis and the encoder. Default: all processors.
    encoder : str or path, optional
        What `--encoder` takes, such as "x264", "x265:PATH" or a template's file. Default: "x265".

    Returns
    -------
    EncodeSummary
        The number of frames, the sizes and the bit rate.

    Examples
    --------
    >>> from mdvsvm.encoding import EncoderSettings, encode
    >>> encode("clip.y4m", "clip.mp4", EncoderSettings(crf=28)).frames
    2
    """
    chosen = open_encoder(encoder)
    check_suffix(output, chosen.codec)
    check_abilities(chosen, settings)
    refuse_overwriting(output, [*files_of(source), profile, model, encoder])
    if profile is None and (profile := chosen.default_profile) == "none":
        warn(f"{chosen.name} cannot take {DEFAULT_PROFILE}, so it encodes without masking")
    model, profile = load_model(model), load_profile(profile)
    with (
        open_clip(source, options, heeds_times=holds_times(output, chosen.codec)) as opened,
        _staged(output) as staging,
        scratch_folder(beside=output) as scratch,
    ):
        warn_of_unused_options(options, [opened])
        coded = coded_format(opened.format, chosen, settings.bit_depth)
        clip, profile = with_its_lists(opened, model, profile, settings.is_intra_only)
        settings = with_profile_options(settings, profile, chosen)
        task = Task(coded, settings, fitted(profile, chosen), clip.frame_count, threads, model)
        chosen.check(task)
        _announce_changes(clip, task, chosen)
        stream = scratch / f"stream{chosen.codec.suffixes[0]}"
        count = (encode_twice if settings.passes == 2 else encode_once)(clip, task, chosen, stream)
        in_slices = chosen.codec.slice_bytes(stream)
        is_at_limit = options is not None and count == options.frames
        is_cut_short = is_at_limit and count != clip.playback.stated_frames
        film = Film(stream, chosen.codec, coded, clip.playback, count, is_cut_short)
        seconds, other_bytes = mux(film, staging, output)
        file_bytes = staging.stat().st_size
    kilobits = max(file_bytes - other_bytes, 0) * 8 / 1000
    return EncodeSummary(count, file_bytes, in_slices, kilobits / float(seconds))


@contextmanager
def _staged(output: StrPath) -> Iterator[Path]:
    """A file to write, which goes to `output` once it is whole."""
    if str(output) != STANDARD_OUTPUT:
        with atomic_file(output) as staging:
            yield staging
        return
    if sys.stdout.isatty():
        raise MdvsvmError("standard output is a terminal: give a file name, or pipe it on")
    with scratch_folder() as scratch:
        yield (staging := scratch / "output")
        with staging.open("rb") as whole, blaming("standard output"):
            shutil.copyfileobj(whole, sys.stdout.buffer)
            sys.stdout.buffer.flush()


def _announce_changes(clip: Clip, task: Task, encoder: Encoder) -> None:
    source, coded = clip.format, task.video
    if source.chroma not in (coded.chroma, "400"):
        warn(f"{encoder.name} codes only 4:2:0, to which {source.pix_fmt} is reduced")
    if (source.width, source.height) != (coded.width, coded.height):
        warn(
            f"{encoder.codec.title} cannot hold {source.width}x{source.height} at "
            f"{coded.pix_fmt}: the last row and column are repeated to "
            f"{coded.width}x{coded.height}"
        )
    bit_depth = clip.playback.rgb_bit_depth or source.bit_depth
    if bit_depth != coded.bit_depth and task.settings.bit_depth is None:
        warn(f"{bit_depth}-bit samples are encoded at {coded.bit_depth} bits")
