"""VMAF and VMAF-NEG, through the libvmaf filter in PyAV."""

import json
from collections.abc import Collection

import av
import numpy as np

from mdvsvm.media import Frame, Plane, VideoFormat, pad_plane, to_av
from mdvsvm.metrics._filter_pair import FilterPair
from mdvsvm.metrics._registry import is_4k

_VERSIONS = {"vmaf": "v0.6.1", "vmaf_neg": "v0.6.1neg"}
_LEAST_SIDE = 64  # libvmaf reads out of bounds on tiny frames


class VmafMeter:
    """`finish` gives the mean over frames of each model that `keys` names."""

    def __init__(
        self, reference: VideoFormat, distorted: VideoFormat, keys: Collection[str]
    ) -> None:
        depth = next(depth for depth in (8, 10, 12, 16) if depth >= reference.bit_depth)
        width, height = max(reference.width, _LEAST_SIDE), max(reference.height, _LEAST_SIDE)
        self._format = VideoFormat(width, height, depth)
        self._shift = depth - reference.bit_depth
        self._keys = [key for key in _VERSIONS if key in keys]
        # The models look at luma alone.
        self._chroma = tuple(np.zeros(s, self._format.dtype) for s in self._format.plane_shapes[1:])
        family = "vmaf_4k" if is_4k(reference.width, reference.height) else "vmaf"
        models = "|".join(f"version={family}_{_VERSIONS[key]}:name={key}" for key in self._keys)
        self._filter = FilterPair("libvmaf", self._format, "log_path", model=models, log_fmt="json")

    def _to_av(self, luma: Plane) -> av.VideoFrame:
        padded = pad_plane(luma, self._format.height, self._format.width)
        shifted = padded << self._shift if self._shift else padded
        return to_av(Frame(shifted, self._chroma), self._format)

    def add(self, reference: Frame, distorted: Frame) -> None:
        self._filter.push(self._to_av(distorted.luma), self._to_av(reference.luma))

    def finish(self) -> dict[str, float]:
        pooled = json.loads(self._filter.finish())["pooled_metrics"]
        return {key: float(pooled[key]["mean"]) for key in self._keys}
