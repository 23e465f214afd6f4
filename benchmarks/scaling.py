"""Time, peak memory and scratch space of the commands at a usual size and at ten times that.

Targets: ten times the frames take at most 11 times as long and 1.5 times the memory, and scratch
space stays under its limit. Also the time that `mdvsvm --help` takes; target 0.3 s.
"""

import argparse
import contextlib
import statistics
import tempfile
from pathlib import Path

from _watching import watch, write_pan

FRAMES, BLOCKS_PER_SIZE = 24, 400
CLIPS, FRAMES_OF_A_SET, SIDE, SCRATCH_LIMIT_MB = 24, 50, 64, 5


def commands(scale):
    write_pan(Path("clip.y4m"), 416, 240, FRAMES * scale)
    Path("set").mkdir(exist_ok=True)
    for number in range(CLIPS):
        write_pan(Path(f"set/{number}.y4m"), SIDE, SIDE, FRAMES_OF_A_SET * scale, 16 * number)
    shared = ["set", "--preset", "ultrafast", "--scratch-limit", SCRATCH_LIMIT_MB]
    return {
        "qpmap": ["qpmap", "clip.y4m", "-o", "map.npz"],
        "encode": ["encode", "clip.y4m", "-o", "a.mp4", "--crf", 28, "--preset", "ultrafast"],
        "metrics": ["metrics", "clip.y4m", "a.mp4"],
        "sample": ["sample", "clip.y4m", "-o", scale, "--per-size", BLOCKS_PER_SIZE * scale],
        "dataset": ["dataset", "info", scale],
        "evaluate": ["evaluate", *shared, "-o", f"evaluate-{scale}"],
        "sweep": ["sweep", *shared, "-o", f"sweep-{scale}", "--cell", "edge:32"],
        "tune": ["tune", *shared, "-o", f"tune-{scale}", "--trials", 2, "--share", 0.1],
    }


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help="only these commands")
names = parser.parse_args().names
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    results = {}
    for scale in (1, 10):
        for name, arguments in commands(scale).items():
            if name in names or not names:
                results.setdefault(name, []).append(watch(*arguments))
    for name, (usual, long) in results.items():
        print(
            f"{name:9} CPU time {usual.processor_seconds:5.1f} s, "
            f"x{long.processor_seconds / usual.processor_seconds:4.1f}   "
            f"memory {usual.memory_mb:4.0f} MB, x{long.memory_mb / usual.memory_mb:.2f}   "
            f"scratch {long.scratch_mb:.1f} MB at most"
        )
    print(f"--help: {statistics.median(watch('--help').processor_seconds for _ in range(9)):.2f} s")
