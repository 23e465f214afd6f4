"""Input that can be read only once, and how its first bytes tell what it is."""

import io
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath
from typing import IO, Any, Literal

from mdvsvm._base import scratch_folder

if sys.platform == "win32":
    from pathlib import WindowsPath as NativePath
else:
    from pathlib import PosixPath as NativePath

HEAD_BYTES = 4096
_CHUNK_BYTES = 1 << 20
_TS_PACKET_BYTES = (188, 192, 204)
_DESCRIPTORS = "/proc/self/fd"

Kind = Literal["picture", "indexed", "streamed"]
_SIGNATURES: dict[Kind, bytes] = {
    "picture": rb"\x89PNG|\xff\xd8\xff[\xc0-\xfe]|II[*+]\0|MM\0[*+]|RIFF....WEBP|BM....\0{4}"
    rb"|P[1-6]\s+(#|[0-9]+\s)",
    # A fragmented MP4 says so before its frames. Any other may have its index at its end.
    "streamed": rb"\x1a\x45\xdf\xa3|nut/multimedia|DKIF|FLV\x01|OggS|\0\0\x01[\xb3\xba]"
    rb"|\0\0\0\x01([\x27\x47\x67\x09]|[\x40\x46]\x01)|....ftyp(?!avi|hei|m[is]f).*mvex",
    "indexed": rb"....(ftyp|moov|mdat|wide)|RIFF....AVI |\x06\x0e\x2b\x34"
    rb"|\x30\x26\xb2\x75|GIF8[79]a",
}


def kind_of(head: bytes) -> Kind | None:
    """By signatures that raw samples are most unlikely to spell."""
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            return kind
    # A capture of a transport stream may begin within a packet, and a flat picture be all 0x47.
    syncs = (head[start::step] for step in _TS_PACKET_BYTES for start in range(step))
    is_ts = head.count(b"G") < len(head) / 16 and any(
        len(s) > 2 and set(s) == {0x47} for s in syncs
    )
    return "streamed" if is_ts else None


class PipeCopy(NativePath):
    """A temporary file, which messages call by the name of the pipe that filled it."""

    title = ""

    def __fspath__(self) -> str:
        return PurePath.__str__(self)

    def __str__(self) -> str:
        return self.title or self.__fspath__()


class Pipe(io.RawIOBase):
    """Gives the bytes of `stream` from its start, whatever has been looked at before."""

    def __init__(self, stream: io.BufferedIOBase, name: str) -> None:
        self._stream, self.name, self._unread = stream, name, b""

    def head(self, count: int) -> bytes:
        self._unread += self._stream.read(max(0, count - len(self._unread)))
        return self._unread

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._unread:
            return self._stream.readinto1(buffer)
        count = min(len(buffer), len(self._unread))
        buffer[:count], self._unread = self._unread[:count], self._unread[count:]
        return count


@contextmanager
def _file_to_open_again() -> Iterator[tuple[IO[bytes], PipeCopy]]:
    if sys.platform == "linux" and os.path.isdir(_DESCRIPTORS):
        # Where a file needs no name, not even a kill leaves it behind.
        with tempfile.TemporaryFile(buffering=0) as nameless:
            yield nameless, PipeCopy(_DESCRIPTORS, str(nameless.fileno()))
    else:  # not a NamedTemporaryFile, which Windows lets nobody else open
        with scratch_folder() as scratch, (scratch / "copy").open("wb", buffering=0) as named:
            yield named, PipeCopy(scratch, "copy")


class Recording:
    """Reads a pipe for FFmpeg, and copies what passes to a file that can be opened again."""

    def __init__(self, pipe: Pipe, cleanup: ExitStack) -> None:
        self._pipe, self.name, self.is_on = pipe, pipe.name, True
        self._failure: BaseException | None = None
        self._file, self.path = cleanup.enter_context(_file_to_open_again())
        self.path.title = pipe.name

    def read(self, count: int) -> bytes:
        try:
            data = b"" if self._failure else self._pipe.read(count) or b""
            if self.is_on:
                self._keep(data)
            return data
        except BaseException as failure:  # PyAV would take Ctrl-C for the end of the film
            self._failure = failure
            return b""

    def _keep(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None

    @contextmanager
    def failures_raised(self) -> Iterator[None]:
        """What ended the reading early is raised in place of whatever came of that."""
        try:
            yield
        finally:
            if self._failure:
                raise self._failure from None

    def whole(self) -> PipeCopy:
        with self.failures_raised():
            while self.read(_CHUNK_BYTES):
                pass
        return self.path
