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
    """What a standard owns: its QP scale, containers, decoder and the counting of its bytes.

    `CODECS` has four. A subclass for another defines `packets` and `slice_bytes`.

    Parameters
    ----------
    name : str
        FFmpeg's name for it.
    title : str
        Its name in messages.
    suffixes : tuple of str
        Of its elementary streams. Encoders write the first, and so does `-o -`.
    containers : tuple of (str, str)
        Each container's suffix, and FFmpeg's name for its format.
    mp4_tag : str, optional
        Its four-character code in MP4, where FFmpeg's default will not do.
    max_qp : int
        The highest QP and CRF. The lowest is 0.
    usual_qps : tuple of int
        The QPs of an experiment that names none.
    qp_per_doubling : float
        The change in QP that doubles the quantiser's step.
    """

    name: str
    title: str
    suffixes: tuple[str, ...]
    containers: tuple[tuple[str, str], ...]
    mp4_tag: str | None = None
    max_qp: int
    usual_qps: tuple[int, ...]
    qp_per_doubling: float

    @property
    def qp_per_offset(self) -> float:
        """Its QPs per unit of a QP map, in which 6 double the step for every codec."""
        return self.qp_per_doubling / _OFFSET_STEPS_A_DOUBLING

    @abstractmethod
    def packets(self, stream: Path) -> Iterator["av.Packet[av.VideoStream]"]:
        """Split a stream into frames.

        Parameters
        ----------
        stream : Path
            An elementary stream, as an encoder wrote it.

        Returns
        -------
        iterator of av.Packet
            One for each frame, in coding order.
        """

    @abstractmethod
    def slice_bytes(self, stream: Path) -> int:
        """Measure the coded pictures alone, without parameter sets and metadata.

        Parameters
        ----------
        stream : Path
            An elementary stream, as an encoder wrote it.

        Returns
        -------
        int
            Their size in bytes.
        """

    def stream_bytes(self, stream: Path) -> int:
        """Measure all that a decoder is given.

        Parameters
        ----------
        stream : Path
            An elementary stream, as an encoder wrote it.

        Returns
        -------
        int
            Its size in bytes. By default, the file's.
        """
        return stream.stat().st_size

    def format_of(self, stream: Path) -> str:
        """Say in which form a stream is written.

        Parameters
        ----------
        stream : Path
            An elementary stream, as an encoder wrote it.

        Returns
        -------
        str
            FFmpeg's name for the format. By default, `name`.
        """
        return self.name

    def tag_options(self, tags: dict[str, object]) -> dict[str, object]:
        """Say how to write a source's tags into a stream, or raise MdvsvmError if it cannot be.

        Parameters
        ----------
        tags : dict
            Those that the stream lacks, of "primaries", "transfer", "matrix", "full_range",
            "chroma_location" and "pixel_aspect".

        Returns
        -------
        dict
            Options of FFmpeg's filter `NAME_metadata` for this codec. By default, none.
        """
        return {}

    def with_hdr10(self, key_frame: bytes, metadata: Hdr10) -> bytes:
        """Add static HDR metadata to a key frame.

        Parameters
        ----------
        key_frame : bytes
            Its packet.
        metadata : named tuple
            `chromaticities` (x and y of red, green, blue and white), `least_and_most_nits` of the
            mastering display, and `light_levels_nits` (MaxCLL and MaxFALL). Each may be None.

        Returns
        -------
        bytes
            The packet to write. By default, unchanged.
        """
        return key_frame

    def decode(self, stream: Path) -> Iterator[av.VideoFrame]:
        """Decode a stream with FFmpeg, and raise MdvsvmError at any damage.

        Parameters
        ----------
        stream : Path
            An elementary stream, as an encoder wrote it.

        Yields
        ------
        av.VideoFrame
            In display order. A frame's `pts` is its place in coding order.
        """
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
