"""What a standard owns: its QP scale, its containers, its decoder and the counting of its bytes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import av

from mdvsvm.errors import MdvsvmError

_OFFSET_STEPS_A_DOUBLING = 6


class Hdr10(NamedTuple):
    """Static HDR metadata. What is not to be written is None, and zero stands for unknown."""

    chromaticities: list[float] | None  # x and y of red, green, blue and white
    least_and_most_nits: list[float] | None  # of the mastering display, given with the above
    light_levels_nits: tuple[int, int] | None  # MaxCLL and MaxFALL


@dataclass(frozen=True, kw_only=True)
class Codec(ABC):
    name: str  # FFmpeg's
    title: str
    suffixes: tuple[str, ...]  # of a stream alone. Encoders write the first, and so does `-o -`
    containers: tuple[tuple[str, str], ...]  # each a suffix, and FFmpeg's name of the format
    mp4_tag: str | None = None
    max_qp: int
    usual_qps: tuple[int, ...]  # of an experiment
    qp_per_doubling: float  # of the quantiser's step

    @property
    def qp_per_offset(self) -> float:
        """A profile's offsets are on one scale for all codecs, on which 6 double the step."""
        return self.qp_per_doubling / _OFFSET_STEPS_A_DOUBLING

    @abstractmethod
    def packets(self, stream: Path) -> Iterator["av.Packet[av.VideoStream]"]:
        """One for each frame, in the order of coding."""

    @abstractmethod
    def slice_bytes(self, stream: Path) -> int:
        """The bytes of coded pictures alone, without parameter sets and metadata."""

    def stream_bytes(self, stream: Path) -> int:
        """The bytes that a decoder is given."""
        return stream.stat().st_size

    def format_of(self, stream: Path) -> str:
        """FFmpeg's name of the form in which an encoder has written it."""
        return self.name

    def tag_options(self, tags: dict[str, object]) -> dict[str, object]:
        """Options of FFmpeg's filter `<name>_metadata`, for the tags that `with_signalling` names.

        Raises MdvsvmError if they cannot be written.
        """
        return {}

    def with_hdr10(self, key_frame: bytes, metadata: Hdr10) -> bytes:
        return key_frame

    def decode(self, stream: Path) -> Iterator[av.VideoFrame]:
        """In the order of display. A frame's `pts` is its place in the order of coding."""
        decoder = self._decoder()
        decoder.options = {"err_detect": "explode"}
        try:
            for number, packet in enumerate(self.packets(stream)):
                packet.pts = number
                yield from decoder.decode(packet)
            yield from decoder.decode(None)
        except av.FFmpegError as error:
            raise MdvsvmError(f"the stream does not decode: {error.strerror}") from None

    def _decoder(self, name: str | None = None) -> av.VideoCodecContext:
        decoder = av.CodecContext.create(name or self.name, "r")
        assert isinstance(decoder, av.VideoCodecContext)
        decoder.thread_count = 1
        return decoder


USUAL_CONTAINERS = ((".mp4", "mp4"), (".mkv", "matroska"))


def fixed_point(numbers: list[float], steps_a_unit: int, bits: int) -> list[int]:
    return [min(round(number * steps_a_unit), 2**bits - 1) for number in numbers]
