"""A frame's side data, through libavutil itself.

PyAV cannot set any, and its `side_data` frees an ICC profile's name twice, which ends the process.
"""

import ctypes
import ctypes.util
from functools import cache
from pathlib import Path

import av
from av.sidedata.sidedata import Type

from mdvsvm.errors import MdvsvmError
from mdvsvm.media._libav import structure, unknown_layout, wrapped_pointer

_Frame = structure(
    planes=ctypes.c_void_p * 8,
    line_sizes=ctypes.c_int * 8,
    more_planes=ctypes.c_void_p,
    size=ctypes.c_int * 2,
)
_SideData = structure(type=ctypes.c_int, data=ctypes.c_void_p, size=ctypes.c_size_t)


@cache
def libavutil() -> ctypes.CDLL:
    package = Path(av.__file__).parent
    bundled = [*package.parent.glob("av.libs/*avutil*"), *package.glob(".dylibs/*avutil*")]
    name = str(bundled[0]) if bundled else ctypes.util.find_library("avutil")
    if name is None:
        raise MdvsvmError("PyAV's libavutil was not found: install PyAV's wheel from PyPI")
    library = ctypes.CDLL(name)
    library.av_frame_new_side_data.restype = ctypes.POINTER(_SideData)
    library.av_frame_new_side_data.argtypes = (ctypes.c_void_p, ctypes.c_int, ctypes.c_size_t)
    library.av_frame_get_side_data.restype = ctypes.POINTER(_SideData)
    library.av_frame_get_side_data.argtypes = (ctypes.c_void_p, ctypes.c_int)
    return library


def _pointer(frame: av.VideoFrame) -> int:
    pointer = wrapped_pointer(frame)
    if tuple(_Frame.from_address(pointer).size) != (frame.width, frame.height):
        raise unknown_layout()
    return pointer


def side_data(frame: av.VideoFrame, kind: Type) -> bytes | None:
    found = libavutil().av_frame_get_side_data(_pointer(frame), kind.value)
    return ctypes.string_at(found.contents.data, found.contents.size) if found else None


def add_side_data(frame: av.VideoFrame, kind: Type, data: bytes) -> None:
    added = libavutil().av_frame_new_side_data(_pointer(frame), kind.value, len(data))
    if not added:
        raise MemoryError
    ctypes.memmove(added.contents.data, data, len(data))
