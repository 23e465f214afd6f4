"""How near two passes come to the bit rate asked for, with a profile and without.

Usage: bit_rates.py CLIP... [--encoder E] [--profile P] [--bitrate KBPS ...]
"""

import argparse
import tempfile
from pathlib import Path

from mdvsvm.encoding import EncoderSettings, encode, open_encoder

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("clips", nargs="+", type=Path)
parser.add_argument("--encoder", default="x265")
parser.add_argument("--profile", default="tuned")
parser.add_argument("--bitrate", nargs="+", type=int, default=[400, 1200])
arguments = parser.parse_args()

profiles = dict.fromkeys([arguments.profile, "none"])
print("clip, kbit/s asked, then the miss in % for", ", ".join(profiles))
with tempfile.TemporaryDirectory() as scratch:
    stream = Path(scratch, f"stream{open_encoder(arguments.encoder).codec.suffixes[-1]}")
    for clip in arguments.clips:
        for asked in arguments.bitrate:
            settings = EncoderSettings(bitrate_kbps=asked, passes=2)
            summaries = (
                encode(clip, stream, settings, profile=one, encoder=arguments.encoder, threads=1)
                for one in profiles
            )
            misses = (f"{100 * (each.kilobits_per_second / asked - 1):+.1f}" for each in summaries)
            print(clip.stem, asked, *misses, sep=", ", flush=True)
