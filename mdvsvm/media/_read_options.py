"""How to read an input, as users write it on the command line and in experiment files."""

import re
from fractions import Fraction

from mdvsvm.errors import MdvsvmError
from mdvsvm.media._frames import ReadOptions


def parse_read_options(
    frames: int | None, size: str | None, pix_fmt: str | None, fps: str | None
) -> ReadOptions:
    sides = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", size or "")
    if size is not None and sides is None:
        raise MdvsvmError(f"--size {size} is not a size such as 1920x1080")
    is_rate = re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,4}|/[1-9][0-9]{0,5})?", fps or "")
    if fps is not None and not (is_rate and Fraction(fps)):
        raise MdvsvmError(f"--fps {fps} is not a frame rate such as 50 or 30000/1001")
    return ReadOptions(
        frames, sides and (int(sides[1]), int(sides[2])), pix_fmt, Fraction(fps) if fps else None
    )
