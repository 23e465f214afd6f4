"""The judges beside x265 at preset medium."""

import numpy as np
from _timing import clip_from_arguments, milliseconds_per_frame, x265_encode

from mdvsvm.media import Frame, rgb_of
from mdvsvm.metrics import Ssimulacra2Meter, VmafMeter, XpsnrMeter

JUDGES = {"ssimulacra2": Ssimulacra2Meter, "xpsnr": XpsnrMeter, "vmaf_neg": VmafMeter}

video_format, frames = clip_from_arguments(__doc__)
pairs = [(f, Frame(f.luma & ~np.array(7, f.luma.dtype), f.chroma)) for f in frames]


def judge(key):
    meter = JUDGES[key](video_format, video_format, [key])
    for pair in pairs:
        meter.add(*pair)
    return meter.finish()


def convert():
    for pair in pairs:
        for frame in pair:
            rgb_of(frame, video_format)


contestants = {"x265": lambda: x265_encode(video_format, frames, "medium"), "RGB": convert}
contestants |= {key: lambda key=key: judge(key) for key in JUDGES}
times = milliseconds_per_frame(contestants, len(frames), 3)
print(f"x265 medium {times['x265']:.1f} ms a frame")
for key in JUDGES:
    print(f"{key} {times[key]:.1f} ms a frame, share of x265's: {times[key] / times['x265']:.2f}")
print(f"conversion's share of ssimulacra2's time: {times['RGB'] / times['ssimulacra2']:.2f}")
