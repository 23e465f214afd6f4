"""What an encoder's first pass hands to its second, in two fields that PyAV does not expose."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager

import av

from mdvsvm.media._libav import structure, unknown_layout, wrapped_pointer
from mdvsvm.media._side_data import libavutil

_Option = structure(name=ctypes.c_char_p, help=ctypes.c_char_p, offset=ctypes.c_int)
_Fields = structure(made=ctypes.c_char_p, given=ctypes.c_char_p)  # stats_out and stats_in


def _fields(context: av.VideoCodecContext) -> ctypes.Structure:
    """They lie between two that are options, and so have known places."""
    find, pointer = libavutil().av_opt_find, wrapped_pointer(context)
    find.restype = ctypes.POINTER(_Option)
    find.argtypes = (ctypes.c_void_p, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_int)
    before, after = (find(pointer, name, None, 0, 0) for name in (b"trellis", b"bug"))
    if not (before and after):
        raise unknown_layout()
    start = after.contents.offset - ctypes.sizeof(_Fields)
    if not 0 < start - before.contents.offset <= ctypes.sizeof(ctypes.c_void_p):
        raise unknown_layout()
    fields: ctypes.Structure = _Fields.from_address(pointer + start)
    return fields


def first_pass_statistics(context: av.VideoCodecContext) -> bytes | None:
    made: bytes | None = _fields(context).made
    return made


@contextmanager
def given_statistics(context: av.VideoCodecContext, statistics: bytes | None) -> Iterator[None]:
    """Open the encoder within this block."""
    fields = _fields(context)
    fields.given = statistics
    try:
        yield
    finally:
        fields.given = None
