"""What `tune` may change. A point is a set of steps away from the starting profile.

Steps are scaled so that one of each changes BD-rate about as much, which is what the search
assumes. Chroma lists are never touched, so no gain can come from making them coarser.
"""

import difflib
import itertools
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.profile import (
    FLAT_LISTS,
    LIST_SIZES,
    MAX_ENTRY,
    MIN_ENTRY,
    MODES,
    SLICE_TYPES,
    TERMS,
    Cell,
    ListKey,
    ListRecipe,
    ListShape,
    Profile,
    ScalingList,
    SliceSettings,
    Suppression,
    rows,
)

Steps = Mapping[str, float]
_CELLS = [Cell(*pair) for pair in itertools.product(CLASS_NAMES, BLOCK_SIZES)]

# Luma lists, in natural logarithms. Knots lie along u + v, which is 1 at the far corner.
_KNOTS = (0.0, 0.14, 0.28, 0.5, 1.0)
_LIST_PARTS = ("all", "inter", 4, 16, 32)
_LIST_STEPS = {
    **{f"lists/knot{i}": step for i, step in enumerate((0.06, 0.05, 0.06, 0.08, 0.2))},
    **{f"lists/{part}/level": 0.05 for part in _LIST_PARTS},
    **{f"lists/{part}/slope": 0.2 for part in _LIST_PARTS},
    "lists/dc": 0.1,
}
_STEPS_OF_8X8_LISTS = [name for name in _LIST_STEPS if "knot" in name or "inter" in name]
# For encodes in which every frame is intra, on top of those.
_INTRA_ONLY_STEPS = {"lists/ai/level": 0.05, "lists/ai/slope": 0.2, "lists/ai/knot0": 0.06}
# Offsets, in QP for each unit of a term, for one size, one class, or all blocks. The activity terms
# rise together, so one step sets their common strength and the others trade one against another.
# Energy is left out: it adds a tenth of a point, and its DCTs are the dearest part of analysis.
_OFFSET_STEPS = {
    "activity": {"8/fine_variance": 0.2, "8/min_mdv": 0.2, "32/mean_mdv": 0.2, "32/min_mdv": 0.2},
    "coarse": {"32/fine_variance": 1.0, "8/fine_variance": -1.0},
    "middle": {"16/fine_variance": 1.0, "8/fine_variance": -1.0},
    **{f"{n}/direction": {f"{n}/min_mdv": 1.2, f"{n}/mean_mdv": -1.0} for n in BLOCK_SIZES},
    **{f"{n}/fineness": {f"{n}/fine_variance": 1.2, f"{n}/mean_mdv": -1.0} for n in BLOCK_SIZES},
    "brightness": {"all/brightness": 0.5},
    "extremes": {"all/brightness_squared": 0.8},
}
_CLASS_STEPS = {
    "edge/level": {"edge/constant": 0.6},
    "texture/level": {"texture/constant": 0.6},
    "edge/slope": {"edge/mean_mdv": 0.4, "edge/constant": -1.0},
    "texture/slope": {"texture/mean_mdv": 0.4, "texture/constant": -1.0},
}
_SHARE_IN_ENCODES = 0.3  # of those steps, which all move at once where encodes decide them
_FIRST_KNEE = 32.0
_STRENGTH_STEP = 0.12  # of all the weights together, in natural logarithms
# In-loop settings, in natural logarithms, for all slice types or for one.
_LOOP_STEPS = {
    f"loop/{part}/{name}": step
    for part in ("all", "i", "b")
    for name, step in (("power", 0.1), ("scale", 0.1), ("rdoq", 0.12))
} | {"loop/all/chroma_rdoq": 0.15, "loop/i/chroma_rdoq": 0.15}
_FIRST_SLICE_SETTINGS = SliceSettings(power=0.8, scale=1.15, rdoq=1.2, chroma_rdoq=1.2)
_SUPPRESSION_STEP = 0.15  # added to its strength, so that a search can turn it off
# All that the tables above may name.
_LIST_PLACES = {"lists/dc", *(f"lists/knot{i}" for i in range(len(_KNOTS)))} | {
    f"lists/{part}/{name}"
    for part in ("all", "ai", *MODES, *LIST_SIZES)
    for name in ("level", "slope", *(f"knot{i}" for i in range(len(_KNOTS)) if part == "ai"))
}
_WEIGHT_PLACES = {f"{p}/{term}" for p in ("all", *BLOCK_SIZES, *CLASS_NAMES) for term in TERMS}
_LOOP_PLACES = {f"loop/{p}/{name}" for p in ("all", *SLICE_TYPES) for name in rows(SliceSettings)}


def dimensions(
    *,
    in_loop: bool = False,
    suppression: bool = False,
    intra_only: bool = False,
    weighs_by_place: bool = False,
    offsets: bool = False,
    use_classes: bool = True,
) -> list[str]:
    """Those that real encodes decide. With `offsets`, their terms are not left to the table."""
    check_names(_LIST_STEPS | _INTRA_ONLY_STEPS | _LOOP_STEPS, _LIST_PLACES | _LOOP_PLACES)
    return [
        *(_STEPS_OF_8X8_LISTS if weighs_by_place else _LIST_STEPS),
        "strength",
        *(f"offsets/{name}" for name in offset_dimensions(use_classes) if offsets),
        *(_INTRA_ONLY_STEPS if intra_only else ()),
        *(_LOOP_STEPS if in_loop else ()),
        *(["suppression"] if suppression else ()),
    ]


def every_dimension() -> list[str]:
    return dimensions(in_loop=True, suppression=True, intra_only=True, offsets=True)


def step_size(name: str) -> tuple[float, bool]:
    """What a step adds, and whether that is to the logarithm of a factor on the start's values."""
    factors = _LIST_STEPS | _INTRA_ONLY_STEPS | _LOOP_STEPS | {"strength": _STRENGTH_STEP}
    added = _SUPPRESSION_STEP if name == "suppression" else _SHARE_IN_ENCODES
    return factors.get(name, added), name in factors


def offset_dimensions(use_classes: bool) -> list[str]:
    """Those that the table decides."""
    return [*_OFFSET_STEPS, *(_CLASS_STEPS if use_classes else ())]


def moved(start: Profile, steps: Steps) -> Profile:
    """Values are rounded as they will be stored, so that the file is what was measured."""
    check_names(steps, every_dimension())
    if not any(steps.values()):
        return start
    recipe = start.lists or ListRecipe("default")
    lists_for = dict(start.lists_for)
    if steps.keys() & _INTRA_ONLY_STEPS:
        lists_for["intra"] = _moved_lists(lists_for.get("intra") or recipe, steps, ("all", "ai"))
    moves_lists = any(name.startswith("lists/") for name in steps.keys() - _INTRA_ONLY_STEPS)
    strength = float(np.exp(_STRENGTH_STEP * steps.get("strength", 0)))
    return replace(
        start,
        lists=_moved_lists(recipe, steps, ("all",)) if moves_lists else start.lists,
        lists_for=lists_for,
        weights={
            cell: tuple(round(strength * weight, 3) for weight in weights)
            for cell, weights in _moved_weights(start, steps).items()
        },
        in_loop=start.in_loop and {k: _moved_slice(k, s, steps) for k, s in start.in_loop.items()},
        suppression=_moved_suppression(start.suppression, steps),
    )


def with_offsets(profile: Profile, knee: float, steps: Steps) -> Profile:
    """With these weights in place of its own."""
    check_names(steps, offset_dimensions(use_classes=True))
    weights = {cell: _weights(cell, steps) for cell in _CELLS}
    # Uncentred, a step in any weight would shift the whole frame's QP, and the curves apart.
    return replace(profile, weights=weights, mdv_knee=knee, centring=1.0)


def with_first_offsets(profile: Profile, group_size: int) -> Profile:
    """Some to begin with, where no table fits them."""
    return with_offsets(replace(profile, group_size=group_size), _FIRST_KNEE, {"activity": 4})


def with_loop_settings(profile: Profile) -> Profile:
    """Some to begin with. RDOQ costs chroma, and flat lists win that back for the least rate."""
    recipe = profile.lists or ListRecipe("default")
    flat = {key: shape for key, shape in FLAT_LISTS.shapes.items() if key.component == "chroma"}
    return replace(
        profile,
        lists=replace(recipe, shapes=recipe.shapes | flat),
        in_loop=dict.fromkeys(reversed(SLICE_TYPES), _FIRST_SLICE_SETTINGS),
    )


def check_names(names: Iterable[str], known: Collection[str]) -> None:
    """A name that nothing reads would be a step that silently stays 0."""
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"
            raise MdvsvmError(f"tune's space has no {name!r}: {hint}")


def _moved_lists(recipe: ListRecipe, steps: Steps, parts: tuple[str, ...]) -> ListRecipe:
    shapes = {
        key: _moved_list(key, entry, steps, parts)
        for key, entry in recipe.build().items()
        if key.component == "luma" and (key.mode == "intra" or "ai" not in parts)
    }
    return replace(recipe, shapes=recipe.shapes | shapes)


def _moved_list(
    key: ListKey, entry: ScalingList, steps: Steps, parts: tuple[str, ...]
) -> ListShape:
    """Level along each diagonal. Lists are coded as differences in that order, so such a list
    takes a third of the bytes, and it gains as much as a round one."""

    def change(name: str) -> float:
        return steps.get(f"lists/{name}", 0) * (_LIST_STEPS | _INTRA_ONLY_STEPS).get(
            f"lists/{name}", 0
        )

    diagonals = np.indices(np.shape(entry.rows)).sum(axis=0)
    sums = np.bincount(diagonals.ravel(), np.log(entry.rows).ravel())
    levels, frequency = np.exp(sums / np.bincount(diagonals.ravel())), diagonals / diagonals.max()
    knots = [
        change(f"knot{i}") + sum(change(f"{part}/knot{i}") for part in parts)
        for i in range(len(_KNOTS))
    ]
    exponent = np.interp(frequency, _KNOTS, knots)
    for part in (*parts, key.mode, key.size):
        exponent += change(f"{part}/level") + change(f"{part}/slope") * frequency
    entries = np.rint(levels[diagonals] * np.exp(exponent))
    values = np.clip(entries, MIN_ENTRY, MAX_ENTRY).astype(int)
    dc = int(
        np.clip(np.rint(entry.dc * np.exp(exponent[0, 0] + change("dc"))), MIN_ENTRY, MAX_ENTRY)
    )
    if key.size < 16:
        values[0, 0] = dc
    return ListShape(tuple(map(tuple, values.tolist())), dc=dc if key.size >= 16 else None)


def _moved_weights(start: Profile, steps: Steps) -> dict[Cell, tuple[float, ...]]:
    own = {
        name.removeprefix("offsets/"): _SHARE_IN_ENCODES * step
        for name, step in steps.items()
        if name.startswith("offsets/")
    }
    if not own:
        return start.weights
    blank = (0.0,) * len(TERMS)
    return {
        cell: tuple(np.add(start.weights.get(cell, blank), _weights(cell, own)).tolist())
        for cell in _CELLS
    }


def _weights(cell: Cell, steps: Steps) -> tuple[float, ...]:
    weights = dict.fromkeys(TERMS, 0.0)
    for name, changes in (_OFFSET_STEPS | _CLASS_STEPS).items():
        check_names(changes, _WEIGHT_PLACES)
        for place, change in changes.items():
            part, term = place.split("/")
            if part in ("all", str(cell.size), cell.block_class):
                weights[term] += change * steps.get(name, 0)
    return tuple(round(weight, 3) for weight in weights.values())


def _moved_suppression(start: Suppression | None, steps: Steps) -> Suppression | None:
    if start is None:
        return None
    strength = start.strength + _SUPPRESSION_STEP * steps.get("suppression", 0)
    return start._replace(strength=round(rows(Suppression)["strength"].clipped(strength), 3))


def _moved_slice(kind: str, start: SliceSettings, steps: Steps) -> SliceSettings:
    values = {}
    for name, value in start._asdict().items():
        keys = (f"loop/{part}/{name}" for part in ("all", kind))
        factor = np.exp(sum(steps.get(key, 0) * _LOOP_STEPS.get(key, 0) for key in keys))
        values[name] = round(rows(SliceSettings)[name].clipped(value * factor), 3)
    return SliceSettings(**values)
