"""SSIMULACRA2, Jon Sneyers's metric, as Cloudinary's reference program of version 2.1 has it."""

import functools
import math
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm._base import check_frame_size, path_code
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import Frame, RgbFrame, VideoFormat, as_samples, rgb_of
from mdvsvm.metrics._meter import FrameMeanMeter

_MOST_SCALES, _LEAST_SIDE = 6, 8
# SSIMULACRA2's weights, a row for each scale: the 1-norms of dissimilarity, added detail and lost
# detail, then their 4-norms.
_WEIGHTS = np.array(
    [
        # X
        (0, 0.00073766067, 0, 0, 0.00077934817, 0),
        (0, 0.00043711557, 0, 1.1041726, 0.00066284834, 0.00015231633),
        (0, 0.0016406437, 0, 1.8422456, 11.441173, 0),
        (0.00079891094, 0.00017681644, 0, 1.8787595, 10.94907, 0),
        (0.0007289347, 0.96779371, 0, 0.00014003424, 0.9981767, 0.00031949756),
        (0.00045509921, 0, 0, 0.0013648766, 0, 0),
        # Y
        (0, 0, 0, 7.4668903, 0, 17.445834),
        (0.00062356016, 0, 0, 6.6836781, 0.00037724408, 1.0278899),
        (225.20515, 0, 0, 19.213238, 0.0011401525, 0.0012377556),
        (176.39318, 0, 0, 24.43301, 0.28520803, 0.00044854369),
        (0, 0, 0, 34.779063, 44.835625, 0),
        (0, 0, 0, 0, 0, 0),
        # B
        (0, 0.00086805566, 0, 0, 0, 0),
        (0, 0.00053131919, 0, 0.00016533814, 0, 0),
        (0, 0, 0, 0.00041791718, 0.0017290828, 0),
        (0.0020827006, 0, 0, 8.8269828, 23.192433, 0),
        (95.10805, 0.9863978, 0.98343828, 0.0012286405, 171.26673, 0.98078589),
        (0, 0, 0, 0.00051300646, 0, 0.00010854058),
    ]
)


@functools.cache
def _to_linear(bit_depth: int) -> NDArray[np.float32]:
    """The light of each sRGB sample, for every value that the samples' type can hold."""
    coded = np.arange(1 << (16 if bit_depth > 8 else 8)) / ((1 << bit_depth) - 1)
    light = np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
    return light.astype(np.float32)


def _weights_for(shorter_side: int) -> NDArray[np.float64]:
    """By scale, channel, norm and kind of error, for the scales that are large enough."""
    # A scale counts if the one before it is large enough.
    halvings = (max(scale - 1, 0) for scale in range(_MOST_SCALES))
    scales = sum(-(-shorter_side // 2**count) >= _LEAST_SIDE for count in halvings)
    # With fewer scales the rows are still taken in order, and so slip from channel to channel.
    return _WEIGHTS[: 3 * scales].reshape(3, scales, 2, 3).swapaxes(0, 1)


def _as_picture(values: ArrayLike, bit_depth: int, name: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.ndim != 3 or array.shape[2] != 3:
        raise MdvsvmError(f"{name} must be RGB of the shape (height, width, 3), not {array.shape}")
    check_frame_size(array.shape[1], array.shape[0], name)
    return np.require(as_samples(array, bit_depth, name), requirements="A")


def _score(
    reference: ArrayLike, reference_depth: int, distorted: ArrayLike, distorted_depth: int
) -> float:
    first = _as_picture(reference, reference_depth, "the reference")
    second = _as_picture(distorted, distorted_depth, "the distorted picture")
    if first.shape != second.shape:
        raise MdvsvmError(f"the pictures differ in shape: {first.shape} and {second.shape}")
    first_table, second_table = _to_linear(int(reference_depth)), _to_linear(int(distorted_depth))
    weights = _weights_for(min(first.shape[:2]))
    wants_dissimilarity = [[any(channel) for channel in scale] for scale in weights[..., 0]]
    norms = _core.ssimulacra2_norms(
        first, first_table, second, second_table, wants_dissimilarity, path_code()
    )
    error = 0.9562382616834844 * math.fsum((norms * weights).flat)
    error *= 2.326765642916932 + error * (-0.020884521182843837 + error * 6.248496625763138e-05)
    return 100 - 10 * math.pow(error, 0.6276336467831387)


def ssimulacra2(reference: ArrayLike, distorted: ArrayLike, bit_depth: int = 8) -> float:
    """Compute SSIMULACRA2 for two pictures.

    Parameters
    ----------
    reference, distorted : array-like of shape (height, width, 3)
        Integer sRGB samples.
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.

    Returns
    -------
    float
        100 for identical pictures, with no lower bound. Below 8 pixels a side there is no scale to
        measure, and any pair scores 100.
    """
    return _score(reference, bit_depth, distorted, bit_depth)


def _rgb_and_depth(frame: Frame, video_format: VideoFormat) -> tuple[NDArray[Any], int]:
    rgb = frame.rgb if isinstance(frame, RgbFrame) else rgb_of(frame, video_format)
    return rgb[: video_format.height, : video_format.width], 8 * rgb.itemsize


class Ssimulacra2Meter(FrameMeanMeter):
    """The mean over frames, each in its own RGB if it has any, and always taken for sRGB."""

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, keys: Collection[str]
    ) -> None:
        if min(reference.width, reference.height) < _LEAST_SIDE:
            warn(f"SSIMULACRA2 is always 100 below {_LEAST_SIDE} pixels a side")
        super().__init__(reference, distorted, keys)

    def score(self, reference: Frame, distorted: Frame) -> dict[str, float]:
        first = _rgb_and_depth(reference, self.reference_format)
        return {"ssimulacra2": _score(*first, *_rgb_and_depth(distorted, self.distorted_format))}
