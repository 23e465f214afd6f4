from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

_Doubles: TypeAlias = NDArray[np.float64]
_Floats: TypeAlias = NDArray[np.float32]
_Plane: TypeAlias = NDArray[Any]
_Integers: TypeAlias = NDArray[np.int32]
_Transform: TypeAlias = tuple[int, int, int]  # kind, size, bit depth
_SvmFields: TypeAlias = tuple[int, int, _Doubles, _Doubles, float, _Doubles, _Doubles, _Doubles]

JND_MOTION_BLOCK: int
JND_USUAL_PIXELS_PER_DEGREE: int

class BadFile(Exception): ...

class Svm:
    def __init__(
        self,
        kernel: int,
        multiclass: int,
        mean: _Doubles,
        inverse_scale: _Doubles,
        gamma: float,
        vectors: _Doubles,
        coefficients: _Doubles,
        bias: Sequence[float],
        /,
    ) -> None: ...
    def classify(self, features: _Floats, path: int, /) -> tuple[NDArray[np.uint8], _Floats]: ...

class Model:
    def __init__(self, feature_set: int, svms: Sequence[Svm], /) -> None: ...

class Settings:
    def __init__(self, by_name: dict[str, float | str], /) -> None: ...

class Analyzer:
    @overload
    def __init__(
        self,
        feature_set: int,
        classify: Callable[[int, _Floats], NDArray[np.uint8]],
        settings: Settings,
        width: int,
        height: int,
        threads: int,
        path: int,
        /,
    ) -> None: ...
    @overload
    def __init__(
        self, model: Model, settings: Settings, width: int, height: int, threads: int, path: int, /
    ) -> None: ...
    def analyze(self, luma: _Plane, bit_depth: int, /) -> None: ...
    def analyze_and_copy(self, luma: _Plane, bit_depth: int, /) -> NDArray[np.uint8]: ...
    def skip_unused_energies(self) -> bool: ...
    def measure(self, luma: _Plane, bit_depth: int, /) -> _Floats: ...
    def apply_profile(self, measures: _Floats, /) -> None: ...
    def blocks(self, size: int, /) -> tuple[NDArray[np.uint8], _Floats, _Floats]: ...
    def map(self, group_size: int, /) -> NDArray[np.int8]: ...

def read_graph(
    content: bytes, feature_set: int, block_size: int, /
) -> tuple[list[tuple[bytes, bool, int]], bytes, bytes, list[int], _SvmFields | None]: ...
def class_named(label: str, /) -> int: ...
def feature_sets() -> list[tuple[str, int, str]]: ...
def path_is_available(path: int, /) -> bool: ...
def describe_blocks(
    luma: _Plane, bit_depth: int, size: int, feature_set: int, path: int, /
) -> tuple[_Floats, _Floats, _Floats]: ...
def picture_area(luma: _Plane, bit_depth: int, /) -> tuple[int, int, int, int]: ...
def ssim_scales(
    reference: _Plane, distorted: _Plane, bit_depth: int, most_scales: int, path: int, /
) -> list[tuple[float, float]]: ...
def ssim_losses(
    reference: _Plane, distorted: _Plane, bit_depth: int, most_scales: int, path: int, /
) -> list[_Floats]: ...
def hvs_m_losses(reference: _Plane, distorted: _Plane, bit_depth: int, path: int, /) -> _Floats: ...
def hvs_m_error(reference: _Plane, distorted: _Plane, bit_depth: int, path: int, /) -> float: ...
def squared_error(reference: _Plane, distorted: _Plane, bit_depth: int, path: int, /) -> float: ...
def ssimulacra2_norms(
    reference: NDArray[Any],
    reference_to_linear: _Floats,
    distorted: NDArray[Any],
    distorted_to_linear: _Floats,
    wants_dissimilarity: Sequence[Sequence[bool]],
    path: int,
    /,
) -> _Doubles: ...
def rgb_planes(
    planes: Sequence[_Plane], bit_depth: int, to_rgb: _Floats, path: int, /
) -> NDArray[np.uint16]: ...
def jnd_edges(luma: _Plane, bit_depth: int, /) -> NDArray[np.uint8]: ...
def jnd_motion(luma: _Plane, other: _Plane, bit_depth: int, /) -> _Floats: ...
def jnd_namm(luma: _Plane, bit_depth: int, edges: NDArray[np.uint8], path: int, /) -> _Floats: ...
def jnd_blocks(
    luma: _Plane,
    bit_depth: int,
    edges: NDArray[np.uint8],
    model: int,
    size: int,
    pixels_per_degree: float,
    motion: _Floats | None,
    frame_rate: float,
    path: int,
    /,
) -> _Floats: ...
def jnd_suppress(rule: int, values: _Doubles, thresholds: _Doubles, /) -> None: ...
def jnd_suppress_whole(rule: int, values: _Integers, thresholds: _Floats, /) -> None: ...
def jnd_integer_thresholds(
    transform: _Transform, thresholds: _Floats, shift: int, /
) -> _Floats: ...
def jnd_distortion(
    transform: _Transform, errors: _Integers, thresholds: _Floats, /
) -> _Doubles: ...
def jnd_equivalent_qp(
    transform: _Transform, residuals: _Integers, thresholds: _Floats, qp: int, /
) -> int: ...
