"""H.264, HEVC, VVC and AVS1, whose streams are units between start codes."""

import itertools
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import av

from mdvsvm.encoding._codec import USUAL_CONTAINERS, Codec, Hdr10, fixed_point
from mdvsvm.errors import MdvsvmError

_START_CODE = b"\0\0\1"
_CHUNK_BYTES = 1 << 20
_MASTERING_DISPLAY_SEI, _LIGHT_LEVELS_SEI = 137, 144
_STEPS_A_CHROMATICITY, _STEPS_A_NIT = 50_000, 10_000
_TAG_OPTIONS = {
    "primaries": "colour_primaries",
    "transfer": "transfer_characteristics",
    "matrix": "matrix_coefficients",
    "full_range": "video_full_range_flag",
    "chroma_location": "chroma_sample_loc_type",
    "pixel_aspect": "sample_aspect_ratio",
}


@dataclass(frozen=True, kw_only=True)
class AnnexB(Codec):
    slice_headers: frozenset[int]  # the bytes that tell a unit which holds a slice
    header_place: int = 0  # of that byte in the unit
    sei_header: bytes | None = None  # of an SEI unit that comes before the slices
    containers: tuple[tuple[str, str], ...] = USUAL_CONTAINERS
    usual_qps: tuple[int, ...] = (22, 27, 32, 37)
    qp_per_doubling: float = 6

    def packets(self, stream: Path) -> Iterator["av.Packet[av.VideoStream]"]:
        parser = self._decoder()
        with stream.open("rb") as file:
            for chunk in itertools.chain(iter(lambda: file.read(_CHUNK_BYTES), b""), [None]):
                yield from parser.parse(chunk)

    def slice_bytes(self, stream: Path) -> int:
        parts = (
            part for each in self.packets(stream) for part in bytes(each).split(_START_CODE)[1:]
        )
        return sum(len(unit) for part in parts if self._is_slice(unit := part.rstrip(b"\0")))

    def tag_options(self, tags: dict[str, object]) -> dict[str, object]:
        return {_TAG_OPTIONS[tag]: value for tag, value in tags.items()} if self.sei_header else {}

    def with_hdr10(self, key_frame: bytes, metadata: Hdr10) -> bytes:
        if not any(metadata) or self.sei_header is None:
            return key_frame
        messages = _sei_messages(metadata)
        body = b"".join(bytes([kind, len(payload)]) + payload for kind, payload in messages)
        escaped = re.sub(rb"\x00\x00(?=[\x00-\x03])", b"\0\0\3", body + b"\x80")
        starts = re.finditer(b"\0?" + _START_CODE + b"(?=(..))", key_frame, re.DOTALL)
        place = next(found.start() for found in starts if self._is_slice(found[1]))
        unit = b"\0" + _START_CODE + self.sei_header + escaped
        return key_frame[:place] + unit + key_frame[place:]

    def _is_slice(self, unit: bytes) -> bool:
        return len(unit) > self.header_place and unit[self.header_place] in self.slice_headers


class _Vvc(AnnexB):
    def tag_options(self, tags: dict[str, object]) -> dict[str, object]:
        if tags:
            raise MdvsvmError(f"FFmpeg cannot write {', '.join(tags)} into VVC")
        return {}


def _sei_messages(metadata: Hdr10) -> Iterator[tuple[int, bytes]]:
    """Each a type and a payload, alike in all three standards."""
    if (places := metadata.chromaticities) and (nits := metadata.least_and_most_nits):
        green_blue_red_white = places[2:6] + places[:2] + places[6:]
        numbers = fixed_point(green_blue_red_white, _STEPS_A_CHROMATICITY, 16)
        numbers += fixed_point(nits[::-1], _STEPS_A_NIT, 32)
        yield _MASTERING_DISPLAY_SEI, struct.pack(">8H2I", *numbers)
    if metadata.light_levels_nits:
        yield _LIGHT_LEVELS_SEI, struct.pack(">2H", *metadata.light_levels_nits)


H264 = AnnexB(
    name="h264",
    title="H.264",
    suffixes=(".h264", ".264"),
    mp4_tag="avc1",
    max_qp=51,
    slice_headers=frozenset(byte for byte in range(128) if 1 <= byte & 0x1F <= 5),
    sei_header=b"\x06",
)
HEVC = AnnexB(
    name="hevc",
    title="HEVC",
    suffixes=(".hevc", ".h265", ".265"),
    mp4_tag="hvc1",  # the tag that Apple's players insist on
    max_qp=51,
    slice_headers=frozenset(range(32 << 1)),
    sei_header=b"\x4e\x01",
)
VVC = _Vvc(
    name="vvc",
    title="VVC",
    suffixes=(".266", ".vvc", ".h266"),
    mp4_tag="vvc1",
    max_qp=63,
    # A picture header counts, since it may stand in a unit of its own or inside a slice's.
    slice_headers=frozenset(byte for byte in range(256) if byte >> 3 <= 11 or byte >> 3 == 19),
    header_place=1,
    sei_header=b"\x00\xb9",
)
AVS = AnnexB(
    name="cavs",
    title="AVS",
    suffixes=(".avs", ".cavs"),
    containers=(),
    max_qp=63,
    qp_per_doubling=8,
    slice_headers=frozenset(range(0xB0)),  # a slice's start code is its row of macroblocks
)
