"""Running a command, and watching its time, memory and scratch space from outside."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from PIL import Image

SAMPLES = Path(__file__).parents[1] / "data" / "samples"


class Usage(NamedTuple):
    wall_seconds: float
    processor_seconds: float  # with its workers'
    memory_mb: float  # the peak of it and its workers together
    scratch_mb: float  # the peak


def watch(*arguments):
    """Of one mdvsvm command."""
    command, peaks = [sys.executable, "-m", "mdvsvm", *map(str, arguments)], np.zeros(2)
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as log:
        start, before = time.perf_counter(), os.times()
        process = psutil.Popen(
            command, stdout=log, stderr=log, env=os.environ | {"TMPDIR": scratch}
        )
        while process.poll() is None:
            with suppress(psutil.Error, OSError):  # what is looked at may go meanwhile
                memory = sum(each.memory_info().rss for each in (process, *process.children(True)))
                files = sum(each.stat().st_size for each in Path(scratch).rglob("*"))
                peaks = np.maximum(peaks, (memory / 1e6, files / 1e6))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
        if process.wait():
            log.seek(0)
            raise subprocess.SubprocessError(log.read().decode())
    after = os.times()
    return Usage(time.perf_counter() - start, sum(after[2:4]) - sum(before[2:4]), *peaks)


def write_pan(path, width, height, frames, top=0):
    """A Y4M clip that pans over a photograph."""
    picture = np.asarray(Image.open(SAMPLES / "astronaut.png").convert("YCbCr"))
    with path.open("wb") as stream:
        stream.write(f"YUV4MPEG2 W{width} H{height} F30:1 C420jpeg\n".encode())
        for number in range(frames):
            crop = np.roll(picture[top : top + height], number, 1)[:, :width]
            planes = (crop[..., 0], crop[::2, ::2, 1], crop[::2, ::2, 2])
            stream.write(b"FRAME\n" + b"".join(plane.tobytes() for plane in planes))
    return path
