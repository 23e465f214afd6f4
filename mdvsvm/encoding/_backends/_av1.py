"""AV1, whose stream is a row of OBUs. Encoders write them bare, or in an IVF file."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import av

from mdvsvm.encoding._codec import USUAL_CONTAINERS, Codec, Hdr10, fixed_point
from mdvsvm.errors import MdvsvmError

_PICTURE_OBUS = (3, 4, 6)  # a frame header, a tile group, and both in one
_METADATA_OBU, _LIGHT_LEVELS, _MASTERING_DISPLAY = 5, 1, 2
_HAS_EXTENSION, _HAS_SIZE = 4, 2
_TAG_OPTIONS = {
    "primaries": "color_primaries",
    "transfer": "transfer_characteristics",
    "matrix": "matrix_coefficients",
    "full_range": "color_range",
}
_CHROMA_POSITIONS = {2: "colocated"}  # besides this, AV1 has only the usual one on the left


class _Obu(NamedTuple):
    kind: int
    start: int
    end: int


class _Av1(Codec):
    def format_of(self, stream: Path) -> str:
        with stream.open("rb") as file:
            return "ivf" if file.read(4) == b"DKIF" else "obu"

    def packets(self, stream: Path) -> Iterator["av.Packet[av.VideoStream]"]:
        try:
            with av.open(f"file:{stream}", format=self.format_of(stream)) as source:
                yield from (
                    packet for packet in source.demux(source.streams.video[0]) if packet.size
                )
        except av.FFmpegError as error:
            raise MdvsvmError(f"the stream is not AV1, in IVF or bare: {error.strerror}") from None

    def stream_bytes(self, stream: Path) -> int:
        return sum(packet.size for packet in self.packets(stream))

    def slice_bytes(self, stream: Path) -> int:
        units = (unit for packet in self.packets(stream) for unit in _obus(bytes(packet)))
        return sum(unit.end - unit.start for unit in units if unit.kind in _PICTURE_OBUS)

    def tag_options(self, tags: dict[str, object]) -> dict[str, object]:
        options = {option: tags[tag] for tag, option in _TAG_OPTIONS.items() if tag in tags}
        for location, position in _CHROMA_POSITIONS.items():
            if tags.get("chroma_location") == location:
                options["chroma_sample_position"] = position
        return options

    def with_hdr10(self, key_frame: bytes, metadata: Hdr10) -> bytes:
        payloads = []
        if (places := metadata.chromaticities) and (nits := metadata.least_and_most_nits):
            numbers = fixed_point(places, 1 << 16, 16)
            numbers += fixed_point(nits[1:], 1 << 8, 32) + fixed_point(nits[:1], 1 << 14, 32)
            payloads.append(struct.pack(">B8H2IB", _MASTERING_DISPLAY, *numbers, 0x80))
        if metadata.light_levels_nits:
            payloads.append(struct.pack(">B2HB", _LIGHT_LEVELS, *metadata.light_levels_nits, 0x80))
        header = _METADATA_OBU << 3 | _HAS_SIZE
        added = b"".join(bytes([header, len(payload)]) + payload for payload in payloads)
        place = next(unit.start for unit in _obus(key_frame) if unit.kind in _PICTURE_OBUS)
        return key_frame[:place] + added + key_frame[place:]

    def _decoder(self, name: str | None = None) -> av.VideoCodecContext:
        return super()._decoder("libdav1d")  # FFmpeg's own only drives hardware


def _obus(temporal_unit: bytes) -> Iterator[_Obu]:
    start = 0
    while start < len(temporal_unit):
        header, end = temporal_unit[start], len(temporal_unit)
        if header & _HAS_SIZE:
            place, size = start + 1 + bool(header & _HAS_EXTENSION), 0
            for count, byte in enumerate(temporal_unit[place : place + 8], 1):
                size |= (byte & 0x7F) << 7 * (count - 1)
                if byte < 0x80:
                    end = min(place + count + size, end)
                    break
        yield _Obu(header >> 3 & 0xF, start, end)
        start = end


# QP is on the scale of SVT-AV1 and libaom, with four of AV1's quantiser indices to a step.
AV1 = _Av1(
    name="av1",
    title="AV1",
    suffixes=(".ivf", ".obu"),
    containers=(*USUAL_CONTAINERS, (".ivf", "ivf")),
    mp4_tag="av01",
    max_qp=63,
    usual_qps=(27, 35, 43, 51),
    qp_per_doubling=9.5,
)
