"""Driving an FFmpeg filter that compares two videos and writes its scores to a file."""

import contextlib
import errno
import gc
import os
import sys
import tempfile
import weakref
from fractions import Fraction
from pathlib import Path

import av
import av.filter
from av.filter.context import FilterContext

from mdvsvm._base import is_full
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import VideoFormat

_LOG_NAME = "scores"
_TIME_BASE = Fraction(1, 25)  # time stamps only pair the frames


def _free(graphs: list[av.filter.Graph]) -> None:
    """PyAV's graph and its filters are a cycle. Cutting it spares a collection, which takes longer
    than scoring a picture, and does nothing while another thread is collecting."""
    graph = weakref.ref(graphs[0])
    for filters in gc.get_referents(graphs[0]):
        if isinstance(filters, dict | list):
            filters.clear()
    graphs.clear()
    if graph() is not None:
        gc.collect()


def _log_path(folder: str) -> str:
    if sys.platform == "win32" and not folder.isascii():
        import ctypes

        # libvmaf takes the UTF-8 for a code page. A short name is the same in both.
        short = ctypes.create_unicode_buffer(1 << 15)
        ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short))
        if not (short.value and short.value.isascii()):
            raise MdvsvmError(
                f"FFmpeg cannot write to {folder}: set TMP to a folder named in ASCII"
            )
        folder = short.value
    return os.path.join(folder, _LOG_NAME)


def _close(
    graphs: list[av.filter.Graph],
    inputs: list[FilterContext],
    folder: tempfile.TemporaryDirectory[str],
) -> str | None:
    """The log, unless the disk has filled up: a filter then cuts it short without a word."""
    inputs.clear()
    _free(graphs)  # only then does a filter end its log
    with folder:
        log = Path(folder.name) / _LOG_NAME
        if is_full(log):
            return None
        return log.read_text() if log.exists() else ""


class FilterPair:
    """`log_option` is the filter's option that names the file; `finish` gives the file's text."""

    def __init__(
        self, name: str, video_format: VideoFormat, log_option: str, **options: str
    ) -> None:
        if name not in av.filter.filters_available:
            raise MdvsvmError(f"this PyAV was built without {name}: install PyAV's wheel from PyPI")
        self._count = 0
        folder = tempfile.TemporaryDirectory()
        graph = av.filter.Graph()
        self._inputs = [
            graph.add(
                "buffer",
                video_size=f"{video_format.width}x{video_format.height}",
                pix_fmt=video_format.pix_fmt,
                time_base=str(_TIME_BASE),
                frame_rate=str(video_format.frame_rate),
                pixel_aspect="1/1",
            )
            for _ in range(2)
        ]
        meter = graph.add(name, None, **options, **{log_option: _log_path(folder.name)})
        for pad, source in enumerate(self._inputs):
            source.link_to(meter, 0, pad)
        meter.link_to(graph.add("buffersink"))
        graph.configure()
        self._graphs = [graph]
        # Also for a pair that is abandoned: libvmaf complains if its log's folder goes first.
        self._close = weakref.finalize(self, _close, self._graphs, self._inputs, folder)

    def push(self, first: av.VideoFrame, second: av.VideoFrame) -> None:
        """In the order of the filter's pads."""
        for frame in (first, second):
            frame.pts, frame.time_base = self._count, _TIME_BASE
        self._count += 1
        self._feed(first, second)

    def _feed(self, *frames: av.VideoFrame | None) -> None:
        for source, frame in zip(self._inputs, frames, strict=True):
            source.push(frame)
        with contextlib.suppress(BlockingIOError, EOFError):
            while True:
                self._graphs[0].pull()

    def finish(self) -> str:
        if not self._count:
            raise MdvsvmError("there are no frames to score")
        self._feed(None, None)
        if (log := self._close()) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), tempfile.gettempdir())
        return str(log)
