"""What the experiments cost beside their encoders, and what a second Dask worker brings.

Targets: before its first encode, `sweep` takes at most 0.3 of x265 ultrafast for each 1080p frame;
`evaluate` at most 1.35 times its encoders' own time; two workers are 1.7 times as fast as one.
"""

import argparse
import json
import os
import sqlite3
import tempfile
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

from _timing import milliseconds_per_frame, x265_encode
from _watching import watch

from mdvsvm.experiments import Setup, load_results, sweep
from mdvsvm.experiments._engine._queue import Queue
from mdvsvm.media import ReadOptions, open_clip, write_y4m


class Reached(Exception):
    pass


def preparation(arguments, folder):
    """Each further frame's cost, in CPU time, so that what is paid once does not count."""
    with open_clip(arguments.inputs[0], ReadOptions(frames=40)) as clip:
        video, frames = clip.format, list(clip)
    write_y4m(source := folder / "clip.y4m", video, frames)

    def stop(*_):
        raise Reached

    def until(step, count):
        """Runs a sweep up to that step of its queue."""
        setup = Setup(preset="ultrafast", read_options=ReadOptions(frames=count))
        usual = {name: getattr(Queue, name) for name in ("_start", "attend", step)}
        Queue._start = Queue.attend = lambda *_: None
        if step == "_start":
            Queue.attend = usual["attend"]
        setattr(Queue, step, stop)
        with suppress(Reached):
            sweep([source], tempfile.mkdtemp(dir=folder), setup=setup)
        for name, method in usual.items():
            setattr(Queue, name, method)

    steps = {"before the first encode": "_start", "with all 900 sets' maps compared": "finish"}
    runs = {"x265": lambda: x265_encode(video, frames[1:], "ultrafast")}
    runs |= {(s, n): lambda s=s, n=n: until(s, n) for s in steps.values() for n in (1, len(frames))}
    times = milliseconds_per_frame(runs, len(frames) - 1, 3, time.process_time)
    for title, step in steps.items():
        own = times[step, len(frames)] - times[step, 1]
        print(f"{title}: {own:.1f} ms a frame, {own / times['x265']:.2f} of x265 ultrafast")


def evaluation(arguments, folder):
    """The whole command, with its start, its workers and its report."""
    usage = watch("evaluate", *arguments.inputs, "-o", folder)
    with closing(sqlite3.connect(folder / "results.sqlite")) as results:
        query = "SELECT sum(encoder_seconds), sum(total_seconds) FROM encodes"
        encoders, jobs = results.execute(query).fetchone()
    print(
        f"evaluate: {usage.processor_seconds / encoders:.2f} times its scored encodes' "
        f"{encoders:.1f} s; with decoding and metrics, those take {jobs / encoders:.2f}"
    )


def cluster(arguments, folder):
    from distributed import LocalCluster

    def run(workers, kill_after_seconds=None):
        output = Path(tempfile.mkdtemp(dir=folder))
        settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=workers, silence_logs=50, **settings) as made:
            if kill_after_seconds:
                threading.Timer(kill_after_seconds, os.kill, (made.workers[0].pid, 9)).start()
            options = ["--cell", "texture:32", "--scheduler", made.scheduler_address]
            seconds = watch("sweep", *arguments.inputs, "-o", output, *options).wall_seconds
        encodes = load_results(output).sort_values("key")[["key", "stream_bytes", "ms_ssim"]]
        found = json.loads((output / "sweep.json").read_text())
        return seconds, (encodes.to_csv(index=False), found["cells"], found["bd_rate_percent"])

    (one, wanted), (two, found) = run(1), run(2)
    print(f"one worker {one:.0f} s, two {two:.0f} s: {one / two:.2f} times as fast")
    print("the same results, also with a worker killed:", wanted == found == run(2, two / 2)[1])


if __name__ == "__main__":
    parts = {"sweep": preparation, "evaluate": evaluation, "dask": cluster}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("inputs", nargs="+", help="for sweep, one 1080p video")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[arguments.part](arguments, Path(folder))
