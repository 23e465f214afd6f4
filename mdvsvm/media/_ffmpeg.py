"""Whatever FFmpeg decodes, through PyAV, as a player shows it."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
from av.sidedata.sidedata import Type

from mdvsvm._base import check_frame_size
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._appearance import check_icc_profile, warn_of_transparency
from mdvsvm.media._av_frames import from_av, is_transparent, layout_of
from mdvsvm.media._colour import RGB_COLOUR_TAGS
from mdvsvm.media._container import decode, film_of, is_cover, open_container
from mdvsvm.media._frames import DEFAULT_FRAME_RATE, Clip, Frame, VideoFormat
from mdvsvm.media._geometry import Orientation, borders_in, cropped, matrix_orientation, upright
from mdvsvm.media._heif import check_alpha, is_heif, read_tiles
from mdvsvm.media._libav import chroma_location, stream_side_data, tile_grids
from mdvsvm.media._pipe import Recording
from mdvsvm.media._playback import Playback, Timeline
from mdvsvm.media._side_data import side_data

# FFmpeg's AVFieldOrder. Its decoders take 4 and 5 as they take 2 and 3.
_TOP_FIRST_CODES, _BOTTOM_FIRST_CODES = (2, 4), (3, 5)
# What writers state for plain sRGB: gamma 2.2 in PNG, and "linear" in DPX.
_STANDS_FOR_SRGB = {("png", 4), ("dpx", 8)}
_MOST_MILLISECONDS_BEHIND, _MOST_PACKETS_BEHIND = 3000, 5000
_OTHER_METADATA = {
    Type.A53_CC: "closed captions",
    Type.STEREO3D: "the stereoscopic layout",
    Type.SPHERICAL: "the 360° projection",
    Type.DYNAMIC_HDR_PLUS: "HDR10+ metadata",
    Type.DYNAMIC_HDR_VIVID: "HDR Vivid metadata",
    Type.DOVI_RPU_BUFFER: "Dolby Vision metadata",
    Type.DOVI_METADATA: "Dolby Vision metadata",
    Type.AMBIENT_VIEWING_ENVIRONMENT: "the ambient viewing environment",
}


def read_with_ffmpeg(path: Path, cleanup: ExitStack) -> Clip:
    return _read_film(cleanup.enter_context(open_container(path)), path)


def holds_several_pictures(path: Path) -> bool:
    """As when pictures are sent down a pipe one after another."""
    with open_container(path) as container:
        packets = (packet for packet in container.demux(video=0) if packet.size)
        return len(list(itertools.islice(packets, 2))) > 1


def stream_with_ffmpeg(
    pipe: Recording, at_most: int | None, keeps_sound: bool, cleanup: ExitStack
) -> Clip:
    """Frames as they arrive. The recording goes past the headers only for sound and the like."""
    with pipe.failures_raised():
        container = cleanup.enter_context(open_container(pipe.path, pipe))
        clip = _read_film(container, pipe.path)
    pipe.is_on = keeps_sound and len(container.streams) > 1

    def frames() -> Iterator[Frame]:
        for number in itertools.count(1):
            with pipe.failures_raised():
                frame = next(clip.frames, None)
                if number == at_most and pipe.is_on:
                    _read_on(container)
            if frame is None:
                return
            yield frame

    return replace(clip, frames=frames())


def _read_on(container: av.container.InputContainer) -> None:
    """The sound of the last frame that is wanted may lie well behind it."""
    milliseconds: Counter[int] = Counter()
    with suppress(av.FFmpegError):
        for packet in itertools.islice(container.demux(), _MOST_PACKETS_BEHIND):
            if packet.duration and packet.stream.type in ("audio", "video"):
                milliseconds[packet.stream.index] += round(
                    1000 * packet.duration * packet.time_base
                )
            if max(milliseconds.values(), default=0) > _MOST_MILLISECONDS_BEHIND:
                return


def _read_film(container: av.container.InputContainer, path: Path) -> Clip:
    stream = film_of(container, path)
    if is_heif(container):
        grid = next((grid for grid in tile_grids(container) if grid.is_primary), None)
        if grid and stream.frames <= 1:
            clip = read_tiles(container, grid, path)
            check_alpha(path, grid.tiles[0][0])
            return clip
        check_alpha(path, stream.index)
    else:
        _announce_choice(stream, path)
    return _read_stream(stream, path)


def _announce_choice(film: av.VideoStream, path: Path) -> None:
    others = [each for each in film.container.streams.video if not is_cover(each)]
    if is_cover(film):
        warn(f"{path} holds no video, so its cover picture is read")
    elif len(others) > 1:
        warn(f"{path} holds {len(others)} video streams: stream {film.index} is read")


def _read_stream(stream: av.VideoStream, path: Path) -> Clip:
    if stream.codec_context is not None and stream.width:
        check_frame_size(stream.width, stream.height, str(path))
    decoded = decode(stream, path)
    first = next(decoded, None)
    if first is None:
        raise MdvsvmError(f"{path} holds no frames")
    video, playback = _describe(first, stream, path)
    check_icc_profile(side_data(first, Type.ICC_PROFILE), str(path))
    frames = _frames(itertools.chain([first], decoded), stream, video, playback, path)
    borders = borders_in(stream_side_data(stream).get("frame_cropping"))
    orientation = matrix_orientation(side_data(first, Type.DISPLAYMATRIX), str(path))
    top_row = video.height - 1 - borders.bottom if orientation.flips_rows else borders.top
    _follow_fields(playback, orientation, top_row)
    clip = cropped(Clip(str(path), video, stream.frames or None, frames, playback), borders)
    # FFmpeg takes a QuickTime track that is as large as its crop for the whole frame, stretched.
    stretch = Fraction(clip.format.width * video.height, clip.format.height * video.width)
    if "mov" in stream.container.format.name and video.pixel_aspect == stretch:
        clip = replace(clip, format=replace(clip.format, pixel_aspect=Fraction(1)))
    return upright(clip, orientation)


def _describe(
    frame: av.VideoFrame, stream: av.VideoStream, path: Path
) -> tuple[VideoFormat, Playback]:
    container = stream.container
    # A bare stream has no time stamps: FFmpeg's average is then a default, not the stream's rate.
    is_bare = av.format.Flags.no_timestamps in av.format.Flags(container.format.flags)
    own_rate = stream.codec_context.framerate if is_bare else None
    rate = own_rate or stream.guessed_rate or DEFAULT_FRAME_RATE
    video = replace(
        layout_of(frame), frame_rate=rate, pixel_aspect=stream.sample_aspect_ratio or None
    )
    if frame.format.is_rgb and (stream.name, video.colour.transfer) in _STANDS_FOR_SRGB:
        video = replace(video, colour=replace(video.colour, transfer=RGB_COLOUR_TAGS.transfer))
    playback = Playback(
        has_frame_rate=bool(own_rate if is_bare else stream.guessed_rate),
        stated_frames=stream.frames or None,
        chroma_location=None if frame.format.is_rgb else chroma_location(stream),
    )
    if frame.format.is_rgb and video.bit_depth > 8:
        playback.rgb_bit_depth = frame.format.components[0].bits
    assert isinstance(container, av.container.InputContainer)
    if not is_bare and not (is_heif(container) and stream.frames <= 1):
        playback.container = path, stream.index
        if frame.pts is not None and stream.time_base:
            playback.timeline = Timeline(stream.time_base, rate)
    if stream.codec_context.field_order in _TOP_FIRST_CODES:
        playback.first_field = "top"
    elif stream.codec_context.field_order in _BOTTOM_FIRST_CODES:
        playback.first_field = "bottom"
    return video, playback


def _follow_fields(playback: Playback, orientation: Orientation, top_row: int) -> None:
    """`top_row` is the stored row that is shown at the top."""
    if playback.first_field and orientation.transposes:
        playback.first_field = "unknown"
    elif playback.first_field and top_row % 2:
        playback.first_field = "top" if playback.first_field == "bottom" else "bottom"


def _frames(
    decoded: Iterator[av.VideoFrame],
    stream: av.VideoStream,
    video: VideoFormat,
    playback: Playback,
    path: Path,
) -> Iterator[Frame]:
    # WebM keeps alpha beside the frames, where FFmpeg's own decoders pass it over.
    is_opaque = {key.lower(): text for key, text in stream.metadata.items()}.get(
        "alpha_mode"
    ) != "1"
    if not is_opaque:
        warn_of_transparency(str(path))
    count = 0
    for frame in decoded:
        if is_opaque and is_transparent(frame):
            is_opaque = False
            warn_of_transparency(str(path))
        _note(frame, playback)
        count += 1
        yield from_av(frame, video)
    _check_length(stream, video, frame, count, path)


def _note(frame: av.VideoFrame, playback: Playback) -> None:
    if playback.timeline:
        playback.timeline.add(frame.pts, frame.duration)
    if frame.interlaced_frame:
        playback.first_field = playback.first_field or "unknown"
    playback.mastering_display = playback.mastering_display or side_data(
        frame, Type.MASTERING_DISPLAY_METADATA
    )
    playback.light_levels = playback.light_levels or side_data(frame, Type.CONTENT_LIGHT_LEVEL)
    for kind, title in _OTHER_METADATA.items():
        data = side_data(frame, kind)
        # Stereoscopic type 0 says only that the video is flat.
        if data and (kind != Type.STEREO3D or any(data[:4])):
            playback.other_metadata.add(title)


def _check_length(
    stream: av.VideoStream, video: VideoFormat, last: av.VideoFrame, count: int, path: Path
) -> None:
    """Matroska ends quietly wherever it is cut, but states its length near the start."""
    stated = re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", stream.metadata.get("DURATION", ""))
    if not (stated and "matroska" in stream.container.format.name and last.time_base):
        return
    if last.pts is None:
        return
    frame_seconds = float(1 / video.frame_rate)
    end = last.time + (float(last.duration * last.time_base) or frame_seconds)
    stated_end = 3600 * int(stated[1]) + 60 * int(stated[2]) + float(stated[3])
    if stated_end - end > 0.6 * frame_seconds:
        raise MdvsvmError(
            f"{path} is cut off after frame {count}, at {end:.2f} of {stated_end:.2f} s: "
            f"use --frames {count} to take what is there"
        )
