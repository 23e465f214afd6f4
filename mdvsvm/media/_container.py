"""Opening a file with FFmpeg, finding its film, and decoding it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import av
import av.logging
from av.stream import Disposition, Stream

from mdvsvm._base import MAX_FRAME_PIXELS
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media._pipe import Recording

_PICTURE_CODECS = {"png", "mjpeg", "bmp", "webp", "gif"}
# Their streams may hold checksums. A decoder that finds a wrong one only logs it.
_CODECS_WITH_CHECKSUMS = {"ffv1", "hevc", "png"}


def open_container(path: Path, pipe: Recording | None = None) -> av.container.InputContainer:
    """With `pipe`, that is read, and `path` only names it."""
    options = {
        "protocol_whitelist": "file",
        "pattern_type": "none",
        "max_pixels": str(MAX_FRAME_PIXELS),
    }
    # FFmpeg goes by the suffix of a link's target. A descriptor's may have no name.
    place = os.path.realpath(path)
    place = place if os.path.exists(place) else os.path.abspath(path)
    try:
        # "file:" keeps a colon in the name from being taken for a protocol.
        return av.open(pipe or f"file:{place}", "r", options=options, metadata_errors="replace")
    except av.FFmpegError as error:
        hint = ". If it is raw YUV, give --size WxH" if pipe or not path.suffix else ""
        raise MdvsvmError(f"{path} cannot be read as video: {error.strerror}{hint}") from None


def is_cover(stream: Stream) -> bool:
    return bool(stream.disposition & (Disposition.attached_pic | Disposition.timed_thumbnails))


def film_of(container: av.container.InputContainer, path: Path) -> av.VideoStream:
    """The stream that a player shows."""
    # FFmpeg would render a text file as a terminal.
    if not container.streams.video or container.format.name == "tty":
        raise MdvsvmError(f"{path} holds no video")

    def likeness_to_a_film(stream: av.VideoStream) -> tuple[bool, ...]:
        codec = stream.codec_context and stream.codec_context.name
        # Matroska states no count, and may hold a cover as a track like any other.
        is_still = stream.frames == 1 or (not stream.frames and codec in _PICTURE_CODECS)
        return not is_cover(stream), not is_still, bool(stream.disposition & Disposition.default)

    return max(container.streams.video, key=likeness_to_a_film)


@contextmanager
def ffmpeg_log(level: int) -> Iterator[list[str]]:
    """A list that holds, once the block has ended, what FFmpeg logged in it."""
    usual_level, skips_repeats = av.logging.get_level(), av.logging.get_skip_repeated()
    av.logging.set_level(level)
    av.logging.set_skip_repeated(False)
    lines: list[str] = []
    try:
        with av.logging.Capture(local=False) as log:
            yield lines
        lines += (message.strip() for _, _, message in log)
    finally:
        av.logging.set_level(usual_level)
        av.logging.set_skip_repeated(skips_repeats)


def decode(stream: av.VideoStream, path: Path) -> Iterator[av.VideoFrame]:
    count, first_size = 0, None
    listens = stream.codec_context is not None and stream.name in _CODECS_WITH_CHECKSUMS
    if listens:
        stream.codec_context.options = {"err_detect": "crccheck"}

    def fault(cause: str) -> MdvsvmError:
        remedy = f": use --frames {count} to stop before it" if count else ""
        return MdvsvmError(f"{path}: frame {count + 1} {cause}{remedy}")

    assert isinstance(stream.container, av.container.InputContainer)
    try:
        for packet in stream.container.demux(stream):
            with ExitStack() as stack:
                complaints = stack.enter_context(ffmpeg_log(av.logging.ERROR)) if listens else []
                frames = packet.decode()
            if complaints:
                listens = False
                warn(f"{path} is damaged near frame {count + 1}: {' '.join(complaints[:3])}")
            for frame in frames:
                if frame.is_corrupt or packet.is_corrupt:
                    raise fault("is damaged or cut off")
                first_size = first_size or (frame.width, frame.height)
                if (frame.width, frame.height) != first_size:
                    raise fault("has another size than the first")
                count += 1
                yield frame
    except av.FFmpegError as error:
        raise fault(f"is damaged, cut off or of an unknown codec ({error.strerror})") from None
