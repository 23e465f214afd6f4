"""A profile's settings on their way to C: in the arrays of the C structures, or by name.

Built encoders read these arrays, and the keys of stored results are made of them, so their layout
never changes. A setting that has no place in them travels by name.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES
from mdvsvm.profile import (
    FLAT_LISTS,
    LIST_SIZES,
    MODES,
    SLICE_TYPES,
    ListKey,
    Profile,
    changed_settings,
    named_settings,
    stated_settings,
)


def _names(places: Iterable[str], keys: str) -> list[str]:
    return [f"{place}.{key}" for place in places for key in keys.split()]


_CELLS = [f"{name}.{size}" for size in BLOCK_SIZES for name in CLASS_NAMES]
PROFILE_FIELDS = {  # of mdvsvm_profile, in its order
    "elevation": _names((f"elevation.{c}" for c in _CELLS), "min_energy max_energy max_qstep"),
    "floor_elevation": ["rounding"],
    "weights": _names(
        (f"weights.{cell}" for cell in _CELLS),
        "constant mean_mdv min_mdv fine_variance energy brightness brightness_squared",
    ),
    **{n: [n] for n in ("mdv_knee", "centring", "max_offset", "group_size", "jnd_strength")},
}
ARRAYS = PROFILE_FIELDS | {
    "offsets_by_coding_unit": ["offsets_by"],
    "jnd_suppression": _names(
        ["jnd_suppression"],
        "model rule strength pixels_per_degree viewing_distance distortion lambda_from",
    ),
    "loop_slices": _names((f"in_loop.{t}" for t in SLICE_TYPES), "power scale rdoq chroma_rdoq"),
}


def resolved_settings(profile: Profile) -> dict[str, list[Any]]:
    """All that an integrated encoder is told, but for the list file. Stored results hash it."""
    arrays = fixed_arrays(profile)
    return arrays | {name: [value] for name, value in later_settings(profile, arrays).items()}


def fixed_arrays(profile: Profile) -> dict[str, list[Any]]:
    """What mdvsvm_bundle_numbers gives. Whether a number is an int counts for the hash."""
    settings, stated = named_settings(type(profile)), stated_settings(profile)

    def numbers(array: str) -> list[Any]:
        own = (settings[name] for name in ARRAYS[array])
        return [s.number(stated.get(s.name, s.row.written(s.row.default))) for s in own]

    arrays = {name: list(map(float, numbers(name))) for name in PROFILE_FIELDS}
    if profile.offsets_by_coding_unit:
        arrays["offsets_by_coding_unit"] = numbers("offsets_by_coding_unit")
    if profile.suppression:
        arrays["jnd_suppression"] = list(map(float, numbers("jnd_suppression")))
    if profile.in_loop:
        built = (profile.lists or FLAT_LISTS).build()
        lists = [built[ListKey(size, mode, "luma")] for mode in MODES for size in LIST_SIZES]
        entries = ([entry for row in each.rows for entry in row] for each in lists)
        arrays["loop_slices"] = numbers("loop_slices")
        arrays["loop_lists"] = [entry for each in entries for entry in [*each, *[0] * 64][:64]]
        arrays["loop_dc"] = [each.dc for each in lists]
    return arrays


def later_settings(profile: Profile, arrays: Iterable[str]) -> dict[str, Any]:
    """Those that differ from their defaults, and are in none of these arrays."""
    covered = {name for array in arrays for name in ARRAYS.get(array, ())}
    covered |= {name.partition(".")[0] for name in covered}  # a part's array turns it on
    return {name: value for name, value in changed_settings(profile).items() if name not in covered}


def setting_lines(settings: dict[str, Any]) -> Iterator[str]:
    """Python's repr is the shortest decimal that reads back as the same double."""
    for name, value in settings.items():
        yield f"{name} {one_line(value) if isinstance(value, str) else repr(float(value))}"


def one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f]", " ", text)
