"""From any encoder's bare stream to the file that the user asked for."""

import heapq
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.stream import Stream

from mdvsvm._base import StrPath, track
from mdvsvm.encoding._codec import Codec
from mdvsvm.encoding._companions import AnyPacket, Companions, seconds_of
from mdvsvm.encoding._decoding_times import decoding_times
from mdvsvm.encoding._signalling import with_signalling
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import Playback, VideoFormat, open_container, set_pixel_aspect

STANDARD_OUTPUT = "-"
_FULL_CONTAINERS = ("mp4", "matroska")  # the others hold the stream alone, at a constant rate
_FIELD_ORDER_CODES = {"top": 2, "bottom": 3}  # FFmpeg's AVFieldOrder
_LEAST_TICKS_A_SECOND = 10_000
_MILLISECOND = Fraction(1, 1000)


class Film(NamedTuple):
    """An encoder's stream, and what it was made from."""

    stream: Path
    codec: Codec
    video: VideoFormat
    playback: Playback
    frames: int
    is_cut_short: bool  # by --frames


class _Times(NamedTuple):
    tick_seconds: Fraction
    edges: list[int]  # each frame's start, and the last one's end


def check_suffix(output: StrPath, codec: Codec) -> None:
    if _suffix(output, codec) not in codec.suffixes and not _container(output, codec):
        *others, last = dict.fromkeys([codec.suffixes[0], *dict(codec.containers)])
        choice = (
            f"{', '.join(others)} or {last}"
            if others
            else f"{last}, as no container takes {codec.title}"
        )
        raise MdvsvmError(f"{output}: the name must end in {choice}")


def holds_times(output: StrPath, codec: Codec) -> bool:
    return _container(output, codec) in _FULL_CONTAINERS


def _suffix(output: StrPath, codec: Codec) -> str:
    return codec.suffixes[0] if str(output) == STANDARD_OUTPUT else Path(output).suffix.lower()


def _container(output: StrPath, codec: Codec) -> str | None:
    return dict(codec.containers).get(_suffix(output, codec))


def mux(film: Film, staging: Path, output: StrPath) -> tuple[Fraction, int]:
    """Write to `staging` what the suffix of `output` asks for, and name what it does not hold.

    Returns the film's length in seconds, and the bytes of sound and the like that went with it.
    """
    container, playback = _container(output, film.codec), film.playback
    kind = container if container in _FULL_CONTAINERS else None
    if kind is None and playback.is_location_a_default:
        # So that the bare stream of a usual Y4M is the very one that `evaluate` measures.
        playback = replace(playback, chroma_location=None)
    film = film._replace(stream=with_signalling(film.stream, film.codec, film.video, playback))
    with ExitStack() as cleanup:
        companions = None
        if playback.container:
            path, index = playback.container
            companions = Companions(cleanup.enter_context(open_container(path)), path, index, kind)
        _announce_losses(playback, companions, kind, output)
        if container is None:
            with staging.open("wb") as target:
                target.writelines(map(bytes, film.codec.packets(film.stream)))
            return film.frames / film.video.frame_rate, 0
        if kind is None:
            film, companions = film._replace(playback=Playback()), None
        times = _times(film, companions.origin_seconds if companions else Fraction(0))
        try:
            _put_in_container(film, times, companions, staging, container)
        except av.FFmpegError as error:
            raise MdvsvmError(f"{output} cannot be written: {error.strerror}") from None
    seconds = (times.edges[-1] - times.edges[0]) * times.tick_seconds
    return seconds, companions.copied_bytes if companions else 0


def _announce_losses(
    playback: Playback, companions: Companions | None, kind: str | None, output: StrPath
) -> None:
    if companions and companions.lost:
        warn(f"{output} is written without the source's {', '.join(companions.lost)}")
    if playback.other_metadata:
        warn(f"{output} is written without {', '.join(sorted(playback.other_metadata))}")
    if field := playback.first_field:
        order = f", {field} field first" if field in _FIELD_ORDER_CODES else ""
        fate = "only the container states" if kind and order else "nothing states"
        warn(
            f"the input is interlaced{order}. It is coded as progressive frames, and {fate} the "
            "field order, so a player may not deinterlace it"
        )
    if kind and playback.timeline and (count := playback.timeline.steps_back):
        warn(f"the source's time stands still or goes back at {count} frame(s): {output} plays on")


def _times(film: Film, origin_seconds: Fraction) -> _Times:
    timeline, frame_seconds = film.playback.timeline, 1 / film.video.frame_rate
    if timeline is None:
        return _Times(frame_seconds, list(range(film.frames + 1)))
    tick = timeline.tick_seconds
    edges = timeline.edges_ticks() - round(origin_seconds / tick)
    even = np.arange(film.frames) * float(frame_seconds / tick)
    # Matroska rounds 29.97 frames a second to milliseconds, which would make an MP4's rate vary.
    if tick == _MILLISECOND and np.abs(edges[:-1] - even).max() <= 0.501:
        is_last_usual = abs((edges[-1] - edges[-2]) * tick - frame_seconds) <= tick
        if is_last_usual:
            return _Times(frame_seconds, list(range(film.frames + 1)))
    return _Times(tick, edges.tolist())


def _put_in_container(
    film: Film, times: _Times, companions: Companions | None, target: Path, kind: str
) -> None:
    options = {"fflags": "+bitexact"}
    if kind == "mp4":  # whose default clock would round the first frame's time to a millisecond
        ticks = times.tick_seconds.denominator
        options["movie_timescale"] = str(ticks * -(-_LEAST_TICKS_A_SECOND // ticks))
    with (
        av.open(f"file:{film.stream}", format=film.codec.format_of(film.stream)) as source,
        av.open(f"file:{target}", "w", format=kind, options=options) as container,
    ):
        bare = source.streams.video[0]
        written = container.add_stream_from_template(bare, opaque=True)
        written.time_base = times.tick_seconds
        written.codec_context.framerate = film.video.frame_rate
        if (
            (aspect := film.video.pixel_aspect)
            and aspect != 1
            and bare.sample_aspect_ratio in (None, 1)
        ):
            set_pixel_aspect(written, aspect)  # a stream may have no place for it
        if film.playback.first_field in _FIELD_ORDER_CODES:
            written.codec_context.field_order = _FIELD_ORDER_CODES[film.playback.first_field]
        if kind == "mp4" and film.codec.mp4_tag:
            written.codec_context.codec_tag = film.codec.mp4_tag
        coded = (packet for packet in source.demux(bare) if packet.size)
        packets = [_stamped(coded, written, _places(film), times, kind)]
        if companions:
            end_seconds = times.edges[-1] * times.tick_seconds if film.is_cut_short else None
            companions.add_to(container, written, end_seconds)
            packets.append(companions.packets(end_seconds))
        for packet in heapq.merge(*packets, key=seconds_of):
            container.mux(packet)


def _places(film: Film) -> list[int]:
    """Where each packet is shown. A bare stream has no time stamps, so the decoder tells."""
    shown = track(film.codec.decode(film.stream), "Checking the stream", film.frames)
    places = {frame.pts: place for place, frame in enumerate(shown)}
    if set(places) != set(range(film.frames)):
        raise MdvsvmError(f"the encoder made {len(places)} frame(s) of the source's {film.frames}")
    return [places[number] for number in range(film.frames)]


def _stamped(
    packets: Iterator[AnyPacket], stream: Stream, places: list[int], times: _Times, kind: str
) -> Iterator[AnyPacket]:
    edges = np.array(times.edges)
    starts = edges[places]
    decoding, steps = decoding_times(edges, places)
    durations = steps if kind == "mp4" else np.diff(edges)[places]
    for packet, *stamps in zip(packets, starts, decoding, durations, strict=False):
        packet.stream, packet.time_base = stream, times.tick_seconds
        packet.pts, packet.dts, packet.duration = map(int, stamps)
        yield packet
