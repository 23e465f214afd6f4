"""What FFmpeg knows of a file and PyAV does not pass on, reached through ctypes.

The structures are the first fields of FFmpeg's public ones, as they have been since version 7.
"""

import ctypes
from ctypes import POINTER, c_int, c_int64, c_uint, c_void_p
from fractions import Fraction
from typing import Any, NamedTuple

import av
from av.packet import packet_sidedata_type_to_literal
from av.stream import Disposition, Stream

from mdvsvm.errors import MdvsvmError

_TILE_GRID = 3  # AV_STREAM_GROUP_PARAMS_TILE_GRID


def structure(**fields: Any) -> Any:
    return type("Structure", (ctypes.Structure,), {"_fields_": list(fields.items())})


_SideData = structure(data=c_void_p, size=ctypes.c_size_t, type=c_int)
_CodecParameters = structure(
    type_and_tags=c_int * 3,
    extradata=c_void_p,
    extradata_size=c_int,
    side_data=POINTER(_SideData),
    side_data_count=c_int,
    format=c_int,
    bit_rate=c_int64,
    bits_profile_and_level=c_int * 4,
    width=c_int,
    height=c_int,
    pixel_aspect=c_int * 2,
    rate_fields_and_colour=c_int * 7,
    chroma_location=c_int,
    video_delay=c_int,
    channel_layout=c_int64 * 3,
    sample_rate=c_int,
    block_and_frame_size=c_int * 2,
    initial_padding=c_int,
)
_Stream = structure(
    av_class=c_void_p,
    index=c_int,
    id=c_int,
    codec=POINTER(_CodecParameters),
    private=c_void_p,
    time_base=c_int * 2,
    start_duration_and_frames=c_int64 * 3,
    disposition_and_discard=c_int * 2,
    pixel_aspect=c_int * 2,
)
_Tile = structure(stream=c_uint, left=c_int, top=c_int)
_TileGrid = structure(
    av_class=c_void_p,
    tile_count=c_uint,
    coded_size=c_int * 2,
    tiles=POINTER(_Tile),
    background=ctypes.c_uint8 * 4,
    window=c_int * 4,
    side_data=POINTER(_SideData),
    side_data_count=c_int,
)
_Group = structure(
    private=c_void_p * 2,
    index=c_uint,
    id=c_int64,
    type=c_int,
    grid=POINTER(_TileGrid),
    metadata=c_void_p,
    stream_count=c_uint,
    streams=POINTER(POINTER(_Stream)),
    disposition=c_int,
)
_Container = structure(
    private=c_void_p * 5,
    flags=c_int,
    stream_count=c_uint,
    streams=POINTER(POINTER(_Stream)),
    group_count=c_uint,
    groups=POINTER(POINTER(_Group)),
)


class TileGrid(NamedTuple):
    """A picture that is stored in tiles, each a stream of one frame."""

    is_primary: bool
    tiles: list[tuple[int, int, int]]  # the stream's index, left and top
    window: tuple[int, int, int, int]  # what is shown: left, top, width and height
    side_data: dict[str, bytes]


def wrapped_pointer(wrapper: av.container.Container | av.VideoFrame | av.CodecContext) -> int:
    # After the object's header come Cython's method table, and then FFmpeg's pointer.
    slot = id(wrapper) + object.__basicsize__ + ctypes.sizeof(c_void_p)
    if not (pointer := c_void_p.from_address(slot).value):
        raise unknown_layout()
    return pointer


def _wrapped(container: av.container.Container) -> Any:
    whole = _Container.from_address(wrapped_pointer(container))
    if whole.stream_count < len(container.streams):
        raise unknown_layout()
    return whole


def unknown_layout() -> MdvsvmError:
    return MdvsvmError(f"PyAV {av.__version__} lays out objects in a way mdvsvm does not know")


def _parameters(stream: Stream) -> Any:
    found = _wrapped(stream.container).streams[stream.index].contents
    if (found.index, found.id) != (stream.index, stream.id):
        raise unknown_layout()
    return found.codec.contents


def _side_data(owner: Any) -> dict[str, bytes]:
    return {
        packet_sidedata_type_to_literal(entry.type): ctypes.string_at(entry.data, entry.size)
        for entry in owner.side_data[: owner.side_data_count]
    }


def stream_side_data(stream: Stream) -> dict[str, bytes]:
    """What the container says of the whole stream, under PyAV's names for a packet's."""
    return _side_data(_parameters(stream))


def chroma_location(stream: av.VideoStream) -> int | None:
    """As H.264 and HEVC count it: 0 is left, 1 centre, 2 top left, and so on to 5."""
    code: int = _parameters(stream).chroma_location
    return code - 1 if 1 <= code <= 6 else None


def set_lead_in(stream: av.AudioStream, samples: int) -> None:
    """Have a copy of this input stream ask players to drop its first samples."""
    parameters = _parameters(stream)
    if parameters.sample_rate != stream.sample_rate:
        raise unknown_layout()
    parameters.initial_padding = samples


def set_pixel_aspect(stream: av.VideoStream, aspect: Fraction) -> None:
    """Of an output stream, whose time base is set."""
    found = _wrapped(stream.container).streams[stream.index].contents
    if not found.time_base[1] or Fraction(*found.time_base) != stream.time_base:
        raise unknown_layout()
    stream.codec_context.sample_aspect_ratio = aspect
    found.pixel_aspect[:] = found.codec.contents.pixel_aspect[:] = aspect.as_integer_ratio()


def tile_grids(container: av.container.InputContainer) -> list[TileGrid]:
    whole = _wrapped(container)
    groups = (pointer.contents for pointer in whole.groups[: whole.group_count])
    return [
        TileGrid(
            bool(group.disposition & Disposition.default),
            [
                (group.streams[tile.stream].contents.index, tile.left, tile.top)
                for tile in group.grid.contents.tiles[: group.grid.contents.tile_count]
            ],
            tuple(group.grid.contents.window),
            _side_data(group.grid.contents),
        )
        for group in groups
        if group.type == _TILE_GRID and group.stream_count
    ]
