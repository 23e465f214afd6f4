"""An integrated encoder's processor time with a profile, over the stock time at the same bit rate.

All run on one thread, in turns. The stock time is interpolated between the two CRF values whose
streams lie around the masked one in size.
"""

import argparse
import resource
import statistics
import tempfile
from pathlib import Path

import numpy as np

from mdvsvm import Profile, load_profile
from mdvsvm.encoding import (
    DEFAULT_PRESET,
    EncoderSettings,
    Task,
    coded_format,
    open_encoder,
    to_coded,
    with_profile_options,
)
from mdvsvm.media import ReadOptions, open_clip

CRF_STEP = 3

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("encoder", help="x264:PATH, x265:PATH or svtav1:PATH")
parser.add_argument("clips", nargs="+")
parser.add_argument("--profile", help="by default the encoder's own in-loop profile")
parser.add_argument("--against", help="a rival; by default the encoder's own defaults")
parser.add_argument("--preset", default=DEFAULT_PRESET)
parser.add_argument("--crf", type=int, default=26)
parser.add_argument("--frames", type=int, default=33)
parser.add_argument("--rounds", type=int, default=3)
arguments = parser.parse_args()
encoder, kind = open_encoder(arguments.encoder), arguments.encoder.partition(":")[0]
profile = load_profile(arguments.profile or f"in-loop-{kind}".removesuffix("-x265"))
rivals = encoder.rivals(arguments.preset)
rival = rivals[arguments.against] if arguments.against else rivals.get(f"{kind}-default")
stock = (Profile(lists=rival.lists), rival.options) if rival else (Profile(), ())


def run(video, frames, crf, own_profile, options=()):
    """The logarithm of the stream's size, and the program's seconds."""
    settings = EncoderSettings(crf=crf, preset=arguments.preset, encoder_options=options)
    settings = with_profile_options(settings, own_profile, encoder)
    with tempfile.TemporaryDirectory() as scratch:
        stream = Path(scratch, f"stream{encoder.codec.suffixes[0]}")
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        encoder.encode(Task(video, settings, own_profile, len(frames)), frames, stream)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return np.log(stream.stat().st_size), seconds


def crfs_around(video, frames):
    """Of the stock encoder: the one with the smaller stream first."""
    wanted, crf = run(video, frames, arguments.crf, profile)[0], arguments.crf
    step = CRF_STEP if run(video, frames, crf, *stock)[0] > wanted else -CRF_STEP
    while (run(video, frames, crf + step, *stock)[0] > wanted) == (step > 0):
        crf += step
    return sorted([crf, crf + step], reverse=True)


for name in arguments.clips:
    with open_clip(name, ReadOptions(frames=arguments.frames)) as clip:
        video = coded_format(clip.format, encoder)
        frames = [(to_coded(frame, clip.format, video), None) for frame in clip]
    crfs, ratios = crfs_around(video, frames), []
    for _ in range(arguments.rounds):
        size, seconds = run(video, frames, arguments.crf, profile)
        sizes, times = zip(*(run(video, frames, crf, *stock) for crf in crfs), strict=True)
        ratios.append(seconds / np.interp(size, sizes, times))
    print(f"{Path(name).name}: {statistics.median(ratios):.2f} times the stock time")
