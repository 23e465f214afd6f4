"""TIFF, through tifffile: Pillow and FFmpeg each misread some ordinary layouts without a word."""

import struct
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from mdvsvm._base import check_frame_size
from mdvsvm.errors import MdvsvmError
from mdvsvm.media._appearance import check_icc_profile, warn_of_pages, warn_of_transparency
from mdvsvm.media._colour import picture_clip, whole_samples
from mdvsvm.media._frames import Clip, Plane
from mdvsvm.media._geometry import exif_orientation, upright

_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_MOST_SAMPLES_A_PIXEL = 8
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
_FAX_AND_OLD_JPEG = (2, 3, 4, 6)  # codes of compression
# tifffile and its decompressors have no error of their own in common.
_DAMAGE = (
    tifffile.TiffFileError,
    ValueError,
    RuntimeError,
    LookupError,
    TypeError,
    ArithmeticError,
    struct.error,
)


def read_tiff(path: Path) -> Clip | None:
    """None for faxes, YCbCr and Lab, which Pillow converts."""
    try:
        with path.open("rb") as stream, tifffile.TiffFile(stream) as file:
            every = [page.aspage() for page in file.pages]
            pages = [page for page in every if not (page.is_reduced or page.is_mask)] or every
            page = pages[0]
            check_frame_size(page.imagewidth, page.imagelength, str(path))
            warn_of_pages(str(path), len(pages))
            if page.photometric not in _CHANNELS or page.compression in _FAX_AND_OLD_JPEG:
                return None
            return _clip(page, path)
    except MdvsvmError:
        raise
    except _DAMAGE as error:
        raise MdvsvmError(f"{path} cannot be read as a picture: {error}") from None


def _clip(page: tifffile.TiffPage, path: Path) -> Clip:
    channels, bits = _CHANNELS[PHOTOMETRIC(page.photometric)], page.bitspersample
    if page.imagedepth > 1 or not channels <= page.samplesperpixel <= _MOST_SAMPLES_A_PIXEL:
        raise MdvsvmError(f"{path} is a volume, or has bands that are neither grey nor colour")
    if not isinstance(bits, int):
        raise MdvsvmError(f"{path} has channels of unequal depth: save it with 8 or 16 bits")
    ends = np.add(page.dataoffsets, page.databytecounts)
    if ends.max() > path.stat().st_size:
        raise MdvsvmError(f"{path} cannot be read as a picture: it is cut off")
    # The axes are planes, depth, rows, columns and interleaved samples.
    stored = page.asarray(squeeze=False, maxworkers=1)[:, 0]
    samples = np.moveaxis(stored, 0, -1).reshape(page.imagelength, page.imagewidth, -1)
    if bits > 8 or samples.dtype.kind == "i":
        samples = whole_samples(samples, str(path))
    bits = min(bits, 16)
    colour = _without_alpha(samples, channels, page, 2**bits - 1, path)
    colour, bits = _as_grey_or_rgb(colour, bits, page)
    check_icc_profile(page.tags.valueof("InterColorProfile"), str(path))
    orientation = exif_orientation(page.tags.valueof("Orientation"))
    if bits < 16 or page.photometric != PHOTOMETRIC.RGB:
        return picture_clip(str(path), orientation.apply(colour), bits)
    # As FFmpeg reads 16-bit colour in the other formats: with its aspect, and turned as 4:2:0.
    clip = picture_clip(str(path), colour, bits)
    video = replace(clip.format, pixel_aspect=_pixel_aspect(page))
    return upright(replace(clip, format=video), orientation)


def _pixel_aspect(page: tifffile.TiffPage) -> Fraction | None:
    across, down = (page.tags.valueof(f"{axis}Resolution", (0, 0)) for axis in "XY")
    return Fraction(*down) / Fraction(*across) if all((*across, *down)) else None


def _without_alpha(
    samples: Plane, channels: int, page: tifffile.TiffPage, opaque: int, path: Path
) -> Plane:
    colour = samples[..., :channels]
    # Writers that leave the extra samples unexplained mean the first as alpha.
    kinds = page.extrasamples or [EXTRASAMPLE.UNASSALPHA]
    for index, kind in zip(range(channels, samples.shape[2]), kinds, strict=False):
        alpha = samples[..., index : index + 1]
        if kind in _ALPHAS and alpha.min() < opaque:
            warn_of_transparency(str(path))
            if kind == EXTRASAMPLE.ASSOCALPHA:
                plain = colour.astype(np.uint32) * opaque // np.maximum(alpha, 1)
                return np.asarray(np.minimum(plain, opaque), samples.dtype)
            break
    return colour


def _as_grey_or_rgb(samples: Plane, bits: int, page: tifffile.TiffPage) -> tuple[Plane, int]:
    white = 2**bits - 1
    if page.photometric == PHOTOMETRIC.PALETTE:
        table = np.asarray(page.colormap).T
        # Some writers fill the table's 16 bits with 8-bit values.
        table = table >> 8 if table.max() > 255 else table
        return table.astype(np.uint8)[samples[..., 0].astype(np.uint16)], 8
    if bits < 8:
        samples, bits, white = np.rint(samples * (255 / white)).astype(np.uint8), 8, 255
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        samples = white - samples
    elif page.photometric == PHOTOMETRIC.SEPARATED and bits == 8:
        inks = Image.frombytes("CMYK", (page.imagewidth, page.imagelength), samples.tobytes())
        samples = np.asarray(inks.convert("RGB"))
    elif page.photometric == PHOTOMETRIC.SEPARATED:
        light = (white - samples).astype(np.uint32)
        samples = ((light[..., :3] * light[..., 3:] + white // 2) // white).astype(np.uint16)
    return (samples[..., 0] if samples.shape[2] == 1 else samples), bits
