"""What a file holds beside its film: sound, subtitles, chapters, covers and tags."""

import io
import itertools
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import av
from av.container import InputContainer, OutputContainer
from av.stream import Disposition, Stream

from mdvsvm.errors import warn
from mdvsvm.media import is_cover, open_container, set_lead_in

AnyPacket: TypeAlias = "av.Packet[Any]"

_KINDS = {"audio": "audio", "subtitle": "subtitles", "video": "video", "attachment": "attachment"}
_COVER_TYPES = {"png": ("cover.png", "image/png"), "mjpeg": ("cover.jpg", "image/jpeg")}
# They describe the old file or the old stream, and would be untrue of the new one.
_STALE_TAGS = re.compile(
    r"major_brand|minor_version|compatible_brands|encoder.*|vendor_id|duration.*|bps.*"
    r"|number_of_.*|_statistics_.*|alpha_mode|stereo_mode|variant_bitrate",
    re.IGNORECASE,
)
_PACKETS_TRIED = 3
_LEAST_STEP_SECONDS = Fraction(1, 4000)
# Sound before time zero primes its decoder. What lies further back, an editor has trimmed away.
_LONGEST_LEAD_IN_SECONDS = Fraction(1, 8)


def _tags(metadata: dict[str, str]) -> dict[str, str]:
    return {key: text for key, text in metadata.items() if not _STALE_TAGS.fullmatch(key)}


def _title(stream: Stream) -> str:
    kind = "cover picture" if is_cover(stream) else _KINDS.get(stream.type, "data")
    codec = stream.codec_context.name if stream.codec_context else None
    facts = (codec, stream.metadata.get("filename"))
    language = None if stream.language == "und" else stream.language
    return f"{kind} ({', '.join(filter(None, (f'stream {stream.index}', *facts, language)))})"


class Companions:
    """`kind` is FFmpeg's name of the output's container, or None for a bare stream."""

    def __init__(self, source: InputContainer, path: Path, film: int, kind: str | None) -> None:
        self._source, self._path, self._film, self._kind = source, path, source.streams[film], kind
        self._copies: dict[int, Stream] = {}
        self.copied_bytes = 0
        others = [each for each in source.streams if each.index != film and self._counts(each)]
        self._kept = [stream for stream in others if self._fits(stream)]
        self.lost = [_title(stream) for stream in others if stream not in self._kept]
        if kind is None and source.chapters():
            self.lost.append("chapters")

    def _counts(self, stream: Stream) -> bool:
        """MP4 keeps chapters and a time code in tracks, which its writer makes anew."""
        if stream.type != "data":
            return True
        is_chapter_track = stream.name == "bin_data" and bool(self._source.chapters())
        is_time_code = "timecode" in stream.metadata and "timecode" in self._film.metadata
        return not (is_chapter_track or (is_time_code and self._kind))

    def _fits(self, stream: Stream) -> bool:
        """Only a trial tells, and it must not be the real file that fails."""
        if self._kind is None or stream.type in ("data", "unknown"):
            return False
        if stream.type == "attachment":
            return self._kind == "matroska"
        if stream.type == "video":
            return is_cover(stream) and stream.frames <= 1 and stream.name in _COVER_TYPES
        try:
            with (
                open_container(self._path) as source,
                av.open(io.BytesIO(), "w", format=self._kind) as trial,
            ):
                copy = trial.add_stream_from_template(source.streams[stream.index], opaque=True)
                trial.start_encoding()
                packets = source.demux(source.streams[stream.index])
                for number, packet in enumerate(itertools.islice(packets, _PACKETS_TRIED)):
                    if packet.size:
                        packet.stream, packet.time_base = copy, Fraction(1)
                        packet.pts, packet.dts, packet.duration = number, number, 1
                        trial.mux(packet)
        except (av.FFmpegError, ValueError):
            return False
        return True

    @property
    def origin_seconds(self) -> Fraction:
        """The time that becomes zero. A broadcast's clock may stand anywhere."""
        is_broadcast = av.format.Flags.ts_discont in av.format.Flags(self._source.format.flags)
        streams = (self._film, *self._kept) if is_broadcast else ()
        starts = ((stream.start_time, stream.time_base) for stream in streams)
        known = (ticks * tick for ticks, tick in starts if ticks is not None and tick)
        return min(known, default=Fraction(0))

    def add_to(
        self, container: OutputContainer, film: Stream, end_seconds: Fraction | None
    ) -> None:
        """`end_seconds`, here and below, is where the output ends if that is before the source."""
        container.metadata.update(_tags(self._source.metadata))
        film.metadata.update(_tags(self._film.metadata))
        for stream in self._kept:
            if stream.type == "video" and self._kind == "matroska":
                with open_container(self._path) as source:
                    picture = bytes(next(source.demux(source.streams[stream.index])))
                container.add_attachment(*_COVER_TYPES[str(stream.name)], picture)
                self.copied_bytes += len(picture)
                continue
            if isinstance(stream, av.AudioStream) and self._kind == "matroska":
                self._state_lead_in(stream)
            copy = container.add_stream_from_template(stream, opaque=True)
            copy.metadata.update(_tags(stream.metadata))
            copy.disposition = stream.disposition
            self._copies[stream.index] = copy
        chapters = []
        for chapter in self._source.chapters():
            if end_seconds is not None and chapter["time_base"]:
                chapter["end"] = min(chapter["end"], int(end_seconds / chapter["time_base"]))
            if end_seconds is None or chapter["start"] < chapter["end"]:
                chapters.append(chapter)
        container.set_chapters(chapters)

    def _state_lead_in(self, stream: av.AudioStream) -> None:
        """Matroska has no times below zero, and would delay the film to make room for them."""
        with open_container(self._path) as source:
            packets = source.demux(source.streams[stream.index])
            first = next((packet for packet in packets if not _is_trimmed(packet)), None)
            if first is not None and first.is_discard and (first.pts or 0) < 0:
                set_lead_in(stream, round(-(first.pts or 0) * first.time_base * stream.sample_rate))

    def packets(self, end_seconds: Fraction | None) -> Iterator[AnyPacket]:
        """In the file's order, on the output's clock, and ready to be written."""
        clocks = {
            stream.index: _Clock(stream, self.origin_seconds)
            for stream in self._kept
            if stream.index in self._copies and stream.type != "attachment"
        }
        unfinished = set(clocks)
        try:
            for packet in self._source.demux() if clocks else ():
                index = packet.stream.index
                if index not in unfinished or not packet.size:
                    continue
                clocks[index].stamp(packet)
                is_past = end_seconds is not None and seconds_of(packet) >= end_seconds
                if is_past or packet.stream.disposition & Disposition.attached_pic:
                    unfinished.remove(index)
                if not is_past and not (self._kind == "matroska" and _is_trimmed(packet)):
                    packet.stream = self._copies[index]
                    self.copied_bytes += packet.size
                    yield packet
                if not unfinished:
                    break
        except av.FFmpegError as error:
            warn(f"{self._path} is damaged, so its audio or subtitles end early: {error.strerror}")
        for index in (index for index, clock in clocks.items() if clock.has_jumped):
            title = _title(self._source.streams[index])
            warn(f"{self._path}: the times of its {title} go back, so it is made to play on")


def seconds_of(packet: AnyPacket) -> Fraction:
    return (packet.dts or 0) * packet.time_base


def _is_trimmed(packet: AnyPacket) -> bool:
    return packet.is_discard and (packet.pts or 0) * packet.time_base < -_LONGEST_LEAD_IN_SECONDS


class _Clock:
    """Gives one stream's packets times that rise, as a container demands."""

    def __init__(self, stream: Stream, origin_seconds: Fraction) -> None:
        self._tick_seconds = stream.time_base or Fraction(1)
        self._shift = -round(origin_seconds / self._tick_seconds)
        # Two subtitles may begin together. Sound must stay apart on any container's clock.
        is_sound = stream.type == "audio"
        self._least_step = math.ceil(_LEAST_STEP_SECONDS / self._tick_seconds) if is_sound else 0
        self._start: int | None = None
        self._end = 0
        self.has_jumped = False

    def stamp(self, packet: AnyPacket) -> None:
        stated = packet.dts if packet.pts is None else packet.pts
        start = self._end if stated is None else stated + self._shift
        if self._start is not None:
            if self._start - start > max(packet.duration or 0, 0.1 / self._tick_seconds):
                self._shift, start = self._shift + self._end - start, self._end
                self.has_jumped = True
            start = max(start, self._start + self._least_step)
        packet.pts = packet.dts = self._start = start
        self._end = start + (packet.duration or 0)
