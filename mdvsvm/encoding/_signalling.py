"""Writing into a stream what the source says of its colours, and the encoder did not."""

import struct
from pathlib import Path

import av
from av.bitstream import BitStreamFilterContext
from av.sidedata.sidedata import Type

from mdvsvm.encoding._codec import Codec, Hdr10
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import ColourTags, Playback, VideoFormat, chroma_location, layout_of, side_data


def with_signalling(stream: Path, codec: Codec, video: VideoFormat, playback: Playback) -> Path:
    """The stream itself if it lacks nothing, else a new one with the same slices."""
    if not codec.containers:  # FFmpeg can only decode it
        return stream
    signalled = stream.with_stem("signalled")
    try:
        first = next(codec.decode(stream), None)
        if first is None:
            raise MdvsvmError("it holds no frames")
        with av.open(f"file:{stream}", format=codec.format_of(stream)) as source:
            bare = source.streams.video[0]
            options = codec.tag_options(_lacking_tags(bare, first, video, playback))
            hdr10 = _lacking_hdr10(first, playback)
            if not options and not any(hdr10):
                return stream
            fields = ":".join(f"{name}={value}" for name, value in options.items())
            rewriter = BitStreamFilterContext(
                f"{codec.name}_metadata={fields}" if fields else "null", bare
            )
            with signalled.open("wb") as file:
                for packet in (packet for packet in source.demux(bare) if packet.size):
                    is_key_frame = packet.is_keyframe
                    for rewritten in map(bytes, rewriter.filter(packet)):
                        file.write(
                            codec.with_hdr10(rewritten, hdr10) if is_key_frame else rewritten
                        )
    except (av.FFmpegError, MdvsvmError) as error:
        warn(f"the source's colour metadata cannot be added to this stream: {error}")
        return stream
    stream.unlink()
    return signalled


def _lacking_tags(
    bare: av.VideoStream, first: av.VideoFrame, video: VideoFormat, playback: Playback
) -> dict[str, object]:
    """What the encoder has stated, it was told to."""
    stated, unstated = layout_of(first).colour, ColourTags()
    tags: dict[str, object] = {
        tag: getattr(video.colour, tag)
        for tag in ("primaries", "transfer", "matrix")
        if getattr(stated, tag) == getattr(unstated, tag) != getattr(video.colour, tag)
    }
    # A decoder reports limited range and chroma on the left also where the stream says nothing.
    if video.colour.full_range and not stated.full_range and stated.matrix == unstated.matrix:
        tags["full_range"] = 1
    if video.chroma == "420" and playback.chroma_location and not chroma_location(bare):
        tags["chroma_location"] = playback.chroma_location
    if video.pixel_aspect not in (None, 1) and not bare.sample_aspect_ratio:
        tags["pixel_aspect"] = video.pixel_aspect
    return tags


def _lacking_hdr10(first: av.VideoFrame, playback: Playback) -> Hdr10:
    places = nits = levels = None
    if playback.mastering_display and not side_data(first, Type.MASTERING_DISPLAY_METADATA):
        # FFmpeg holds ratios: red, green, blue and white as x and y, then the least and most nits.
        *terms, has_primaries, has_nits = struct.unpack_from("=22i", playback.mastering_display)
        pairs = zip(terms[::2], terms[1::2], strict=True)
        ratios = [max(top / (bottom or 1), 0) for top, bottom in pairs]
        places = [ratio * bool(has_primaries) for ratio in ratios[:8]]
        nits = [ratio * bool(has_nits) for ratio in ratios[8:]]
    if playback.light_levels and not side_data(first, Type.CONTENT_LIGHT_LEVEL):
        most, most_mean = struct.unpack_from("=2I", playback.light_levels)
        levels = min(most, 0xFFFF), min(most_mean, 0xFFFF)
    return Hdr10(places, nits, levels)
