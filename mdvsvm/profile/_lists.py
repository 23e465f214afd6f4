"""HEVC scaling lists: from the contrast sensitivity function, or shaped by a profile."""

import math
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.profile._schema import Rule

LIST_SIZES = (4, 8, 16, 32)
MODES = ("intra", "inter")
COMPONENTS = ("luma", "chroma")
# HEVC allows 1, but below 7 x265's 32-bit product of coefficient and quantiser can overflow.
MIN_ENTRY, MAX_ENTRY = 8, 255
FLAT = 16

_CSF_TOP = {"intra": 115, "inter": 91}
# ITU-T H.265, Table 7-6, by rows.
_DEFAULT_INTRA = np.array(
    [
        [16, 16, 16, 16, 17, 18, 21, 24],
        [16, 16, 16, 16, 17, 19, 22, 25],
        [16, 16, 17, 18, 20, 22, 25, 29],
        [16, 16, 18, 21, 24, 27, 31, 36],
        [17, 17, 20, 24, 30, 35, 41, 47],
        [18, 19, 22, 27, 35, 44, 54, 65],
        [21, 22, 25, 31, 41, 54, 70, 88],
        [24, 25, 29, 36, 47, 65, 88, 115],
    ]
)
_DEFAULT_INTER_DIAGONALS = np.array([16, 16, 16, 16, 17, 18, 20, 24, 25, 28, 33, 41, 54, 71, 91])


class ListKey(NamedTuple):
    """Which scaling list is meant. A plain tuple of the three serves as well.

    Attributes
    ----------
    size : {4, 8, 16, 32}
        The side of the transform.
    mode : {"intra", "inter"}
        The kind of prediction.
    component : {"luma", "chroma"}
        Size 32 has only luma.
    """

    size: int
    mode: str
    component: str


class ScalingList(NamedTuple):
    """One scaling list. An entry of 16 leaves the quantiser's step as it is.

    Attributes
    ----------
    rows : tuple of tuples of int
        4 rows of 4 entries for size 4, and otherwise 8 rows of 8, from 8 to 255.
    dc : int
        The entry for DC, which HEVC signals apart at sizes 16 and 32.
    """

    rows: tuple[tuple[int, ...], ...]
    dc: int


# In the order of the list file and of the bitstream. Size 32 has no chroma lists.
LIST_KEYS = [
    ListKey(size, mode, component)
    for size in LIST_SIZES
    for mode in MODES
    for component in (COMPONENTS if size < 32 else COMPONENTS[:1])
]


@dataclass(frozen=True)
class ListShape:
    """One list: `scale` times the given `values`, else a radial ramp, else the base list.

    The ramp is 16 (1 + strength r^curvature), where r runs from 0 at DC to 1 at the far corner.
    """

    values: tuple[tuple[int, ...], ...] | None = None
    strength: Annotated[
        float | None,
        Rule("the list is 16 (1 + strength r^curvature), with r from 0 at DC to 1", -0.5, 100),
    ] = None
    curvature: Annotated[float, Rule("the exponent of that ramp", 0.1, 20)] = 2.0
    scale: Annotated[float, Rule("multiplies every entry", 0.1, 16)] = 1.0
    dc: Annotated[int | None, Rule("the entry for DC", MIN_ENTRY, MAX_ENTRY)] = None


@dataclass(frozen=True)
class ListRecipe:
    """How a profile's scaling lists are made.

    Parameters
    ----------
    base : {"csf", "default"}
        The 4×4 lists follow the contrast sensitivity function, or are HEVC's default, which is
        flat. The larger ones are HEVC's defaults.
    viewing_distance_inches, pixels_per_inch : float
        The viewing conditions for the contrast sensitivity function.
    shapes : dict
        By `ListKey`, the lists that a profile's file replaces with a ramp or with values.

    Examples
    --------
    >>> from mdvsvm.profile import ListRecipe
    >>> ListRecipe("default").build()[8, "intra", "luma"].rows[0]
    (16, 16, 16, 16, 17, 18, 21, 24)
    """

    base: Annotated[
        str,
        Rule(
            "HEVC's default lists; csf takes those of 4x4 from contrast sensitivity",
            among=("csf", "default"),
        ),
    ] = "csf"
    viewing_distance_inches: Annotated[
        float, Rule("the viewing distance, for csf", 0.1, 10_000)
    ] = 12.23
    pixels_per_inch: Annotated[float, Rule("the display's density, for csf", 1, 10_000)] = 600.0
    shapes: dict[ListKey, ListShape] = field(default_factory=dict)

    def seen_from(
        self, distance_inches: float | None, pixels_per_inch: float | None
    ) -> "ListRecipe":
        """Change the viewing conditions.

        Parameters
        ----------
        distance_inches, pixels_per_inch : float or None
            The viewing distance and the display's density. None keeps the present value.

        Returns
        -------
        ListRecipe
            The same recipe under those conditions.
        """
        if distance_inches is None and pixels_per_inch is None:
            return self
        if not any(self._follows_csf(key) for key in LIST_KEYS if key.component == "luma"):
            warn("no luma list of this profile follows the viewing conditions")
        if not math.isfinite((distance_inches or 1) * (pixels_per_inch or 1)):
            raise MdvsvmError("viewing distance and pixel density must be numbers")
        return replace(
            self,
            viewing_distance_inches=distance_inches or self.viewing_distance_inches,
            pixels_per_inch=pixels_per_inch or self.pixels_per_inch,
        )

    def _follows_csf(self, key: ListKey) -> bool:
        shape = self.shapes.get(key, ListShape())
        is_shaped = shape.values is not None or shape.strength is not None
        return key.size == 4 and self.base == "csf" and not is_shaped

    def build(self) -> dict[ListKey, ScalingList]:
        """Compute the lists.

        Returns
        -------
        dict of ListKey to ScalingList
            All 14, in the order of HEVC's bitstream.
        """
        return {key: self._build_one(key) for key in LIST_KEYS}

    def _build_one(self, key: ListKey) -> ScalingList:
        shape, side = self.shapes.get(key, ListShape()), min(key.size, 8)
        if shape.values is not None:
            entries = np.array(shape.values, float)
        elif shape.strength is not None:
            radius = _radii(side) / _radii(side).max()
            entries = FLAT * (1 + shape.strength * radius**shape.curvature)
        elif self._follows_csf(key):
            entries = csf_list(key.mode, self.viewing_distance_inches, self.pixels_per_inch)
        else:
            entries = np.array(default_list(key).rows, float)
        whole = np.clip(np.floor(entries * shape.scale + 0.5), MIN_ENTRY, MAX_ENTRY).astype(int)
        dc = int(whole[0, 0]) if shape.dc is None else shape.dc
        if key.size < 16:
            whole[0, 0] = dc
        return ScalingList(tuple(map(tuple, whole.tolist())), dc)


# What an encoder does without lists, for one that insists on a list file.
FLAT_LISTS = ListRecipe(shapes={key: ListShape(strength=0) for key in LIST_KEYS})


def _radii(side: int) -> NDArray[np.float64]:
    return np.asarray(np.hypot(*np.indices((side, side))))


def default_list(key: ListKey) -> ScalingList:
    if key.size == 4:
        entries = np.full((4, 4), FLAT)
    elif key.mode == "intra":
        entries = _DEFAULT_INTRA
    else:
        entries = _DEFAULT_INTER_DIAGONALS[np.indices((8, 8)).sum(axis=0)]
    return ScalingList(tuple(map(tuple, entries.tolist())), FLAT)


def _log_sensitivity(cycles_per_degree: NDArray[np.float64]) -> NDArray[np.float64]:
    """Daly's H(f), less its constant factor. As a logarithm, it does not underflow far away."""
    return np.log(0.192 + 0.114 * cycles_per_degree) - (0.114 * cycles_per_degree) ** 1.1


@cache
def _peak_frequency() -> float:
    candidates = np.linspace(0, 20, 20_001)
    return float(candidates[_log_sensitivity(candidates).argmax()])


def csf_list(mode: str, distance_inches: float, pixels_per_inch: float) -> NDArray[np.float64]:
    """1/H, held level below H's peak, and mapped linearly onto 16..115 (intra) or 16..91."""
    highest_frequency = distance_inches * math.tan(math.radians(1)) * pixels_per_inch / 2
    frequencies = np.maximum(highest_frequency * _radii(4) / (4 * math.sqrt(2)), _peak_frequency())
    log_sensitivity = _log_sensitivity(frequencies)
    thresholds = np.exp(log_sensitivity.min() - log_sensitivity)
    if thresholds.min() == 1:  # so near, or so coarse, that the eye resolves every frequency
        return np.full((4, 4), float(FLAT))
    position = (thresholds - thresholds.min()) / (1 - thresholds.min())
    return np.asarray(FLAT + (_CSF_TOP[mode] - FLAT) * position)
