"""Hearing what an encoder has to say, and passing its warnings on."""

import os
import re
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from mdvsvm.encoding._encoder import EncoderWarning

_WARNING = re.compile(r"(?:\[warn(?:ing)?\]|^\W*warning\b)[:\s]*(.*)", re.IGNORECASE)
_ERROR = re.compile(r"\[(?:error|fatal)\][:\s]*(.*)")
_OF_ONE_FRAME = re.compile(r"poc:\d+, | \((frame \d+, )?-?\d+ bits\)")
# These follow from the machine, the preset or our own options, and are nothing to act on.
_CHATTER = re.compile(
    r"No thread pool allocated|disabling lookahead-slices|--wpp disabled|NUMA|thread priority"
    r"|Screen-content detection and|input q value is ignored|needed Lookahead|TPL is disabled"
    r"|SEIDecodedPictureHash|valid Level value"
)
_STANDARD_ERROR = 2
_one_listener = threading.Lock()


def warnings_in(lines: Iterable[str]) -> list[str]:
    return [found[1].strip() for found in map(_WARNING.search, lines) if found]


def errors_in(lines: Iterable[str]) -> list[str]:
    return [found[1].strip() for found in map(_ERROR.search, lines) if found]


def pass_on(encoder_name: str, texts: Iterable[str]) -> None:
    """Each as a warning, and once, though it may be said of every frame."""
    for text in dict.fromkeys(_OF_ONE_FRAME.sub("", text) for text in texts):
        if text and not _CHATTER.search(text):
            warnings.warn(f"{encoder_name} says: {text}", EncoderWarning, stacklevel=1)


@contextmanager
def printed_lines(mark: str) -> Iterator[list[str]]:
    """A list that holds, once the block has ended, the lines that a library printed in it.

    They are known by the `mark` that they begin with. Any others go on to standard error.
    """
    lines: list[str] = []
    with _one_listener, tempfile.TemporaryFile() as heard:
        try:
            with _standard_error_into(heard):
                yield lines
        finally:
            heard.seek(0)
            for line in heard.read().decode(errors="replace").splitlines(keepends=True):
                if line.startswith(mark):
                    lines.append(line.strip())
                elif line.strip():
                    sys.stderr.write(line)


if sys.platform == "win32":
    import ctypes

    class _CFile(ctypes.Structure):
        _fields_ = (
            *(("next", ctypes.c_void_p), ("count", ctypes.c_int), ("base", ctypes.c_void_p)),
            *(("flags", ctypes.c_int), ("descriptor", ctypes.c_int), ("rest", ctypes.c_int * 4)),
        )

    @contextmanager
    def _standard_error_into(file: IO[bytes]) -> Iterator[None]:
        """PyAV's encoders print through msvcrt.dll, whose descriptors are not Python's."""
        runtime = ctypes.CDLL("msvcrt")
        stream = (_CFile * 3).in_dll(runtime, "_iob")[_STANDARD_ERROR]
        own = runtime._wopen(file.name, os.O_WRONLY | os.O_BINARY | os.O_TEMPORARY)
        runtime.fflush(ctypes.byref(stream))
        usual, stream.descriptor = stream.descriptor, own
        try:
            yield
        finally:
            runtime.fflush(ctypes.byref(stream))
            stream.descriptor = usual
            runtime._close(own)

else:

    @contextmanager
    def _standard_error_into(file: IO[bytes]) -> Iterator[None]:
        usual = os.dup(_STANDARD_ERROR)
        os.dup2(file.fileno(), _STANDARD_ERROR)
        try:
            yield
        finally:
            os.dup2(usual, _STANDARD_ERROR)
            os.close(usual)
