"""How near two passes come to the bit rate asked for."""

import argparse
import itertools
import tempfile
from pathlib import Path

from mdvsvm.encoding import EncoderSettings, encode, open_encoder

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("clips", nargs="+", type=Path)
parser.add_argument("--encoder", default="x265")
parser.add_argument("--profile", default="tuned")
parser.add_argument("--bitrate", nargs="+", type=int, default=[400, 1200])
arguments = parser.parse_args()

print("clip, kbit/s asked, miss in %")
with tempfile.TemporaryDirectory() as scratch:
    stream = Path(scratch, f"stream{open_encoder(arguments.encoder).codec.suffixes[-1]}")
    for clip, asked in itertools.product(arguments.clips, arguments.bitrate):
        settings = EncoderSettings(bitrate_kbps=asked, passes=2)
        summary = encode(
            clip, stream, settings, profile=arguments.profile, encoder=arguments.encoder, threads=1
        )
        miss_percent = 100 * (summary.kilobits_per_second / asked - 1)
        print(f"{clip.stem}, {asked}, {miss_percent:+.1f}", flush=True)
