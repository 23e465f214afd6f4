"""Sizes past which input is refused before anything is allocated."""

from mdvsvm.errors import MdvsvmError

MAX_SIDE_PIXELS = 32_768
MAX_FRAME_PIXELS = 1 << 28  # 16384 x 16384
MAX_HEADER_BYTES = 65_536
MAX_DATASET_BLOCKS = 5_000_000
MAX_TEXT_BYTES = 1 << 30
DEFAULT_SCRATCH_LIMIT_MB = 2000  # holds the analysis of 2,000 frames of 1080p
MAX_THREADS = 256


def check_frame_size(width: int, height: int, name: str) -> None:
    if width < 1 or height < 1:
        raise MdvsvmError(f"{name}: a frame of {width}x{height} has no pixels")
    if max(width, height) > MAX_SIDE_PIXELS or width * height > MAX_FRAME_PIXELS:
        raise MdvsvmError(
            f"{name}: {width}x{height} is past the limit of {MAX_SIDE_PIXELS:,} pixels a side "
            f"and {MAX_FRAME_PIXELS:,} a frame"
        )


def check_dataset_size(blocks: int, name: str) -> None:
    if blocks > MAX_DATASET_BLOCKS:
        raise MdvsvmError(
            f"{name}: {blocks:,} blocks is past the limit of {MAX_DATASET_BLOCKS:,} a data set"
        )
