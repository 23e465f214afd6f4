"""Timing for ratios. Contestants take turns, so that a busy machine slows them alike."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from mdvsvm.encoding import EncoderSettings, Task, open_encoder
from mdvsvm.media import ReadOptions, open_clip


def clip_from_arguments(description, frames=20, parser=None):
    parser = parser or argparse.ArgumentParser()
    parser.description = description
    parser.add_argument("clip", help="a 1080p video")
    parser.add_argument("--frames", type=int, default=frames)
    arguments = parser.parse_args()
    with open_clip(arguments.clip, ReadOptions(frames=arguments.frames)) as clip:
        return clip.format, list(clip)


def x265_encode(video_format, frames, preset):
    """One thread, with x265's own rate control at its default CRF."""
    task = Task(video_format, EncoderSettings(crf=28, preset=preset), threads=1)
    with tempfile.TemporaryDirectory() as folder:
        open_encoder("x265").encode(task, ((frame, None) for frame in frames), Path(folder, "a"))


def milliseconds_by_round(contestants, frame_count, rounds, clock=time.perf_counter):
    """For each of {name: function that handles all the frames}, its time a frame in each round."""
    times = {name: [] for name in contestants}
    for _ in range(rounds):
        for name, function in contestants.items():
            start = clock()
            function()
            times[name].append(1000 * (clock() - start) / frame_count)
    return times


def milliseconds_per_frame(contestants, frame_count, rounds=5, clock=time.perf_counter):
    times = milliseconds_by_round(contestants, frame_count, rounds, clock)
    return {name: statistics.median(values) for name, values in times.items()}
