"""A profile's settings. Each one's name, type, default, meaning and range stand here alone, or for
the scaling lists in _lists.py. After a change, run `make schema`."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm import _core
from mdvsvm.errors import MdvsvmWarning
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.profile._lists import ListRecipe
from mdvsvm.profile._named import changed_settings
from mdvsvm.profile._schema import Part, Place, Rule

GROUP_SIZES = (8, 16, 32, 64)
MAX_QSTEP = 16
ORIGIN_KEYS = ("version", "command", "model", "model_sha256", "encoder")
SLICE_TYPES = ("b", "p", "i")  # in the order of their codes


class Cell(NamedTuple):
    block_class: str
    size: int

    def __str__(self) -> str:
        return f"{self.block_class}:{self.size}"


_CELLS = {
    Cell(name, size): Place(f"{name}.{size}", (size_index, class_index))
    for size_index, size in enumerate(BLOCK_SIZES)
    for class_index, name in enumerate(CLASS_NAMES)
}
_SLICES = {kind: Place(kind, (code,)) for code, kind in enumerate(SLICE_TYPES)}


class Elevation(NamedTuple):
    min_energy: Annotated[float, Rule("MinE: the step rises from this energy", 0, 1e9)]
    max_energy: Annotated[float, Rule("MaxE: the step stops rising here", 0, 1e9)]
    max_qstep: Annotated[float, Rule("MaxQStep: the largest factor; 1 is off", 1, MAX_QSTEP)]


NO_ELEVATION = Elevation(0, 1, 1)
LEAST_ENERGY_SPAN = 1e-6  # from min_energy to max_energy


def _term(formula: str) -> Rule:
    return Rule(f"adds this times {formula} to the QP", -1000, 1000)


class Weights(NamedTuple):
    """The terms of the learned offset, which cpp/core/kernels/offsets.h computes."""

    constant: Annotated[float, _term("1")] = 0
    mean_mdv: Annotated[float, _term("ln(1 + mean MDV / mdv_knee)")] = 0
    min_mdv: Annotated[float, _term("ln(1 + minimum MDV / mdv_knee)")] = 0
    fine_variance: Annotated[float, _term("ln(1 + mean variance of 4x4 parts / mdv_knee)")] = 0
    energy: Annotated[float, _term("ln(1 + energy / (16 N^2))")] = 0
    brightness: Annotated[float, _term("(mean luma / 128 - 1)")] = 0
    brightness_squared: Annotated[float, _term("(mean luma / 128 - 1)^2")] = 0


TERMS = Weights._fields


class SliceSettings(NamedTuple):
    power: Annotated[float, Rule("a list entry of e weighs (16 / e)^(2 power)", 0, 2)] = 1.0
    scale: Annotated[float, Rule("multiplies luma's distortion", 0.25, 4)] = 1.0
    rdoq: Annotated[float, Rule("multiplies luma's weights in RDOQ; 0 means no RDOQ", 0, 8)] = 1.0
    chroma_rdoq: Annotated[float, Rule("chroma's weight in RDOQ", 0.25, 8)] = 1.0


InLoop = dict[str, SliceSettings]  # by slice type


class Suppression(NamedTuple):
    model: Annotated[
        str,
        Rule(
            "the JND model; transform skip takes namm",
            among=("dct", "wei"),
        ),
    ] = "dct"
    rule: Annotated[
        str,
        Rule(
            "hard zeroes what is below its threshold; soft shrinks too",
            among=("soft", "hard"),
        ),
    ] = "soft"
    strength: Annotated[float, Rule("multiplies every threshold", 0, 4)] = 1.0
    pixels_per_degree: Annotated[
        float, Rule("pixels in one degree of the viewer's sight", 1, 1000)
    ] = _core.JND_USUAL_PIXELS_PER_DEGREE
    viewing_distance: Annotated[
        float, Rule("in picture heights; if given, it sets the pixels per degree", 0.1, 100)
    ] = 0.0
    distortion: Annotated[
        str,
        Rule("with jnd, decisions ignore error below the thresholds", among=("plain", "jnd")),
    ] = "plain"
    lambda_from: Annotated[
        str,
        Rule(
            "in xavs, the QP that gives lambda",
            among=("qp", "equivalent_qp"),
        ),
    ] = "qp"

    @property
    def has_equivalent_qp(self) -> bool:
        return self.lambda_from == "equivalent_qp"


_OPTIONS = Rule("its options, as name=value:name=value")


class EncoderOptions(NamedTuple):
    x264: Annotated[str, _OPTIONS] = ""
    x265: Annotated[str, _OPTIONS] = ""
    svtav1: Annotated[str, _OPTIONS] = ""

    def of(self, encoder: str) -> dict[str, str]:
        """By name, as cpp/host/options.cpp reads them. Any other encoder has none."""
        parts = (part.partition("=") for part in self._asdict().get(encoder, "").split(":"))
        return {name.strip(): value.strip() or "1" for name, _, value in parts if name.strip()}


_NO_OPTIONS = EncoderOptions()


@dataclass(frozen=True)
class Profile:
    """Rules for QP offsets, with scaling lists and in-loop settings. Get one from `load_profile`.

    `dataclasses.replace` makes a changed copy. The manual's page on settings has each range and
    formula.

    Parameters
    ----------
    name : str
        What results and messages call it.
    description : str
        Any text.
    lists : ListRecipe or None
        The scaling lists. None means flat quantisation.
    group_size : {8, 16, 32, 64}
        The side of a group of the QP map, in pixels.
    elevation : dict
        The paper's offsets: (min_energy, max_energy, max_qstep) for each (class name, block size).
    floor_elevation : bool
        Whether each block's elevation is rounded down to an integer QP.
    weights : dict
        The learned offsets: for each (class name, block size), the QP per unit of each of seven
        terms.
    mdv_knee : float
        Where the terms' logarithms bend, in squared 8-bit levels.
    centring : float
        The fraction of a frame's mean offset that is subtracted, from 0 to 1.
    max_offset : int
        Integer offsets are clipped to plus or minus this many QP.
    jnd_strength : float
        How far offsets follow just-noticeable distortion: 0 not at all, and 1 in full.
    in_loop : dict or None
        The weights of an integrated encoder's decisions, for the slice types "i", "p" and "b".
    offsets_by_coding_unit : bool
        Whether each coding unit gets an offset for its own size, in place of each group.
    lists_for : dict of str to ListRecipe or None
        Other lists for "screen", "small" and "intra" content. None means no lists.
    suppression : tuple or None
        The settings of JND suppression in an integrated encoder.
    encoder_options : tuple
        The options for x264, x265 and SVT-AV1 that hold unless the user gives others.
    origin : dict of str to str
        What a search fitted it with: version, command, model, model_sha256 and encoder.
    """

    name: str = field(default="", compare=False)
    description: str = field(default="", compare=False)
    lists: ListRecipe | None = None
    group_size: Annotated[
        int, Rule("the side of the QP map's groups, in pixels", among=GROUP_SIZES)
    ] = 32
    elevation: Annotated[
        dict[Cell, Elevation],
        Part("the paper's QP offset, by class and size", NO_ELEVATION, _CELLS),
    ] = field(default_factory=dict)
    floor_elevation: Annotated[
        bool,
        Rule("the rounding of each block's elevation", among=("none", "floor"), key="rounding"),
    ] = True
    weights: Annotated[
        dict[Cell, tuple[float, ...]],
        Part("the learned QP offset, by class and size", Weights(), _CELLS),
    ] = field(default_factory=dict)
    mdv_knee: Annotated[
        float, Rule("the activity below which the weights' MDV terms level off", 1e-3, 1e6)
    ] = 1.0
    centring: Annotated[
        float, Rule("the fraction of a frame's mean offset that is subtracted", 0, 1)
    ] = 0.0
    max_offset: Annotated[int, Rule("integer offsets are clipped to plus or minus this", 0, 24)] = (
        24
    )
    jnd_strength: Annotated[
        float, Rule("at 1, a block's step is proportional to its JND thresholds", 0, 4)
    ] = 0.0
    in_loop: Annotated[
        InLoop | None,
        Part(
            "the weighting of an integrated encoder's decisions, by slice type",
            SliceSettings(),
            _SLICES,
        ),
    ] = None
    offsets_by_coding_unit: Annotated[
        bool,
        Rule(
            "what an offset applies to",
            among=("group", "coding_unit"),
            key="offsets_by",
        ),
    ] = False
    lists_for: dict[str, ListRecipe | None] = field(default_factory=dict)
    suppression: Annotated[
        Suppression | None,
        Part("JND suppression in an integrated encoder", Suppression(), key="jnd_suppression"),
    ] = None
    encoder_options: Annotated[
        EncoderOptions,
        Part("what each encoder is given, where the user gives no other value", _NO_OPTIONS),
    ] = _NO_OPTIONS
    origin: dict[str, str] = field(default_factory=dict, compare=False)

    def _warn_of_another_model(self, name: str, sha256: str) -> None:
        if self.has_map and self.origin.get("model_sha256", sha256) != sha256:
            # From one place, so that Python says it once.
            warnings.warn(
                f"{self.name} was fitted with the model {self.origin.get('model', '')} "
                f"({self.origin['model_sha256'][:8]}), and is used with {name} ({sha256[:8]}): its "
                "offsets may suit that less. `mdvsvm tune --model` fits them again",
                MdvsvmWarning,
                stacklevel=1,
            )

    @property
    def has_map(self) -> bool:
        """Whether it gives any QP offsets."""
        is_elevated = any(cell.max_qstep > 1 for cell in self.elevation.values())
        is_weighted = any(any(weights) for weights in self.weights.values())
        return is_elevated or is_weighted or self.jnd_strength > 0

    def without_map(self) -> "Profile":
        """Take the QP offsets out.

        Returns
        -------
        Profile
            A copy with only the scaling lists, the in-loop settings and JND suppression.
        """
        blank = Profile()
        return replace(self, **{name: getattr(blank, name) for name in _OF_THE_MAP})

    def _map_settings(self) -> list[object]:
        """All that its map depends on."""
        plain = (
            name for name in _OF_THE_MAP if name not in ("description", "elevation", "weights")
        )
        cells = (self.elevation_array().tolist(), self.weight_array().tolist())
        return [*(getattr(self, name) for name in plain), *cells]

    def for_content(self, kinds: Iterable[str]) -> "Profile":
        """Choose among `lists` and `lists_for`.

        Parameters
        ----------
        kinds : iterable of {"screen", "small", "intra"}
            What holds for the content, in order of precedence.

        Returns
        -------
        Profile
            A copy whose `lists` are those of the first kind that has any, and without `lists_for`.
        """
        own = (self.lists_for[kind] for kind in kinds if kind in self.lists_for)
        return replace(self, lists=next(own, self.lists), lists_for={})

    def elevation_array(self) -> NDArray[np.float64]:
        """Lay `elevation` out as the C structure mdvsvm_profile does.

        Returns
        -------
        ndarray of shape (3, 3, 3)
            By block size and class: min_energy, max_energy and max_qstep.
        """
        return _by_size_and_class([self.elevation.get(cell, NO_ELEVATION) for cell in _CELLS])

    def weight_array(self) -> NDArray[np.float64]:
        """Lay `weights` out as the C structure mdvsvm_profile does.

        Returns
        -------
        ndarray of shape (3, 3, 7)
            By block size and class: the QP per unit of constant, mean_mdv, min_mdv, fine_variance,
            energy, brightness and brightness_squared.
        """
        return _by_size_and_class([Weights(*self.weights.get(cell, ())) for cell in _CELLS])

    def _to_core(self) -> _core.Settings:
        settings = changed_settings(self)
        settings.pop("group_size", None)  # each call for a map names its own, up to 128
        return _core.Settings(settings)


def _by_size_and_class(cells: list[tuple[float, ...]]) -> NDArray[np.float64]:
    return np.array(cells, float).reshape(len(BLOCK_SIZES), len(CLASS_NAMES), -1)


_OF_THE_MAP = (
    *("description", "group_size", "elevation", "floor_elevation", "weights", "mdv_knee"),
    *("centring", "max_offset", "jnd_strength", "offsets_by_coding_unit"),
)
