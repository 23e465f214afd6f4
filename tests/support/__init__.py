"""Inputs for the tests, made without the product's own writers."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from support import warm

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "data" / "samples"
STAND_INS = ROOT / "tests" / "support" / "stand_ins"
COMMAND = [sys.executable, "-m", "mdvsvm"]


def photo(name="astronaut"):
    """A shipped picture's luma."""
    return np.asarray(Image.open(SAMPLES / f"{name}.png").convert("L"))


def lettering():
    page = Image.new("L", (320, 192), "white")
    lines = (" ".join(f"{n * (row + 3) * 7919 % 99991:x}" for n in range(12)) for row in range(14))
    ImageDraw.Draw(page).text((4, 4), "\n".join(lines), "black", ImageFont.load_default_imagefont())
    return np.array(page)


def moving_frames(width=96, height=64, count=3, bit_depth=8, name="astronaut"):
    """4:2:0 frames, as lists of planes, that pan over a photograph."""
    picture = np.asarray(Image.open(SAMPLES / f"{name}.png").convert("YCbCr"))
    frames = []
    for index in range(count):
        crop = picture[60 + index :, 150 + 2 * index :][:height, :width]
        planes = [crop[..., 0], crop[::2, ::2, 1], crop[::2, ::2, 2]]
        frames.append([p.astype("<u2") << (bit_depth - 8) if bit_depth > 8 else p for p in planes])
    return frames


def write_y4m(path, frames, tags="F30:1 C420jpeg", frame_line=b"FRAME\n"):
    height, width = frames[0][0].shape
    body = b"".join(frame_line + b"".join(p.tobytes() for p in planes) for planes in frames)
    path.write_bytes(f"YUV4MPEG2 W{width} H{height} {tags}".strip().encode() + b"\n" + body)
    return path


def run(*arguments, expect=0, cold=False, **options):
    """Run the command line. Whatever happens, the user must not see a traceback.

    A `cold` run starts a new Python, with its own seed for hashes and no library loaded.
    """
    options.setdefault("text", True)
    arguments = list(map(str, arguments))
    if not cold and set(options) <= {"cwd", "text"} and warm.is_possible():
        done = warm.run(arguments, **options)
    else:
        done = subprocess.run([*COMMAND, *arguments], capture_output=True, **options)
    assert "Traceback" not in str(done.stderr), done.stderr
    assert done.returncode == expect, done.stderr
    return done


def without_progress(stderr):
    """Its lines, but for those that a command adds when the machine is slow."""
    progress = re.compile(r"[A-Z][^:]*: \d+(/\d+)?(, about .* left)?")
    return [line for line in stderr.splitlines() if not progress.fullmatch(line)]
