"""Profiles as JSON files."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath, shipped_path
from mdvsvm._text import Section, check_format_version, read_json, write_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES, standard_class_name
from mdvsvm.profile._content import CONTENT_KINDS
from mdvsvm.profile._lists import LIST_KEYS, MAX_ENTRY, MIN_ENTRY, ListKey, ListRecipe, ListShape
from mdvsvm.profile._profile import (
    LEAST_ENERGY_SPAN,
    ORIGIN_KEYS,
    SLICE_TYPES,
    Cell,
    Elevation,
    EncoderOptions,
    InLoop,
    Profile,
    SliceSettings,
    Suppression,
    Weights,
)
from mdvsvm.profile._schema import keys, read_rows, written_rows
from mdvsvm.profile._shipped import DEFAULT_PROFILE, shipped_profiles

FORMAT_VERSION = 2
# A later key needs no new version: a release that lacks it refuses it by name.
_KEYS_OF_VERSION_2 = ("in_loop", "offsets_by", "lists_for", "jnd_suppression", "encoder_options")
_OPTION_NAME = re.compile(r"\d?[a-z][a-z\d-]*")
_NO_LISTS = "none"
_LIST_FAMILIES = ("intra_luma", "inter_luma", "intra_chroma", "inter_chroma")


class UnknownProfileError(MdvsvmError):
    """No shipped profile and no file has the name."""


def load_profile(source: "StrPath | Profile | None" = None) -> Profile:
    """Open a profile's JSON file, or a shipped profile.

    Parameters
    ----------
    source : path, str or Profile, optional
        A JSON file, a shipped profile's name, or a loaded profile. Default: "tuned".

    Returns
    -------
    Profile
        The profile, with every setting checked.

    Examples
    --------
    >>> from mdvsvm import load_profile
    >>> load_profile("paper").has_map, load_profile("contrast").has_map
    (True, False)
    """
    if isinstance(source, Profile):
        return source
    source = DEFAULT_PROFILE if source is None else source
    if isinstance(source, str) and (shipped := _shipped_profile(source)):
        return shipped
    path = Path(source)
    if not path.exists():
        raise UnknownProfileError(
            f"{source} is neither a file nor a shipped profile ({', '.join(shipped_profiles())})"
        )
    # Sweeps all write profile.json, so the folder tells them apart.
    name = path.resolve().parent.name if path.stem == "profile" else path.stem
    return parse_profile(read_json(path), name, str(path))


@cache
def _shipped_profile(name: str) -> Profile | None:
    if name not in shipped_profiles():
        return None
    return parse_profile(read_json(shipped_path(f"models/profiles/{name}.json")), name, name)


def parse_profile(content: dict[str, Any], name: str, source: str) -> Profile:
    # Before the keys are checked: a newer format may well have more of them.
    check_format_version(content.get("format_version", 1), FORMAT_VERSION, "profile", source)
    known = (
        "format_version",
        "description",
        "origin",
        "scaling_lists",
        "lists_for",
        *keys(Profile),
    )
    top = Section(content, known, source)
    check_format_version(top.value("format_version", 1), FORMAT_VERSION, "profile", source)
    by_kind, origin = top.section("lists_for", CONTENT_KINDS), top.section("origin", ORIGIN_KEYS)
    return Profile(
        name=name,
        description=top.text("description", ""),
        origin={key: origin.text(key) for key in origin},
        lists=_parse_lists(top, "scaling_lists"),
        lists_for={kind: _parse_lists(by_kind, kind) for kind in by_kind},
        elevation={
            cell: _parse_elevation(section) for cell, section in _cells(top, "elevation", Elevation)
        },
        weights={
            cell: tuple(read_rows(section, Weights).values())
            for cell, section in _cells(top, "weights", Weights)
        },
        in_loop=_parse_in_loop(top) if "in_loop" in top else None,
        suppression=_parse_suppression(top) if "jnd_suppression" in top else None,
        encoder_options=_parse_options(top.section("encoder_options", keys(EncoderOptions))),
        **read_rows(top, Profile),
    )


def _cells(top: Section, key: str, record: type) -> Iterator[tuple[Cell, Section]]:
    classes = top.section(key, CLASS_NAMES, standard_class_name)
    for name in classes:
        sizes = classes.section(name, [str(size) for size in BLOCK_SIZES])
        for size in sizes:
            yield Cell(name, int(size)), sizes.section(size, keys(record))


def _parse_elevation(section: Section) -> Elevation:
    elevation = Elevation(**read_rows(section, Elevation))
    if elevation.max_energy - elevation.min_energy < LEAST_ENERGY_SPAN:
        raise section.error("max_energy", "must be above min_energy")
    return elevation


def _parse_in_loop(top: Section) -> InLoop:
    by_type = top.section("in_loop", SLICE_TYPES)
    return {
        kind: SliceSettings(**read_rows(by_type.section(kind, keys(SliceSettings)), SliceSettings))
        for kind in reversed(SLICE_TYPES)
    }


def _parse_suppression(top: Section) -> Suppression:
    section = top.section("jnd_suppression", keys(Suppression))
    suppression = Suppression(**read_rows(section, Suppression))
    if suppression.distortion == "jnd" and "in_loop" in top:
        raise section.error("distortion", "must be plain beside in_loop, which has its own")
    if "viewing_distance" in section and "pixels_per_degree" in section:
        raise section.error("viewing_distance", "cannot stand beside pixels_per_degree")
    return suppression


def _parse_options(section: Section) -> EncoderOptions:
    options = EncoderOptions(**read_rows(section, EncoderOptions))
    for encoder, text in options._asdict().items():
        names = [part.partition("=")[0].strip() for part in text.split(":") if part.strip()]
        if not text.isprintable() or not all(map(_OPTION_NAME.fullmatch, names)):
            raise section.error(
                encoder,
                "must be name=value:name=value, with names in small letters and hyphens, and no "
                f"colon in a value, not {text!r}",
            )
        if "mdvsvm" in names or len(set(names)) < len(names):
            raise section.error(encoder, f"may name an option only once, and not mdvsvm: {text!r}")
    return options


def _parse_lists(top: Section, place: str) -> ListRecipe | None:
    if str(top.value(place, _NO_LISTS)).strip().lower() == _NO_LISTS:
        return None
    section = top.section(place, (*keys(ListRecipe), *_LIST_FAMILIES))
    shapes = {}
    for family in _LIST_FAMILIES:
        by_size = {str(key.size): key for key in LIST_KEYS if _family(key) == family}
        sizes = section.section(family, by_size)
        for size in sizes:
            shape = sizes.section(size, ("values", *keys(ListShape)))
            shapes[by_size[size]] = _parse_shape(shape, min(int(size), 8))
    return ListRecipe(**read_rows(section, ListRecipe), shapes=shapes)


def _family(key: ListKey) -> str:
    return f"{key.mode}_{key.component}"


def _parse_shape(section: Section, side: int) -> ListShape:
    if "values" in section and "strength" in section:
        raise section.error("values", "cannot stand beside strength")
    if "curvature" in section and "strength" not in section:
        raise section.error("curvature", "needs a strength beside it")
    values = _parse_values(section, side) if "values" in section else None
    return ListShape(values, **read_rows(section, ListShape))


def _parse_values(section: Section, side: int) -> tuple[tuple[int, ...], ...]:
    rows = section.value("values")
    if not (
        isinstance(rows, list)
        and len(rows) == side
        and all(isinstance(row, list) and len(row) == side for row in rows)
        and all(type(n) is int and MIN_ENTRY <= n <= MAX_ENTRY for row in rows for n in row)
    ):
        raise section.error(
            "values", f"must be {side} rows of {side} whole numbers, {MIN_ENTRY} to {MAX_ENTRY}"
        )
    return tuple(map(tuple, rows))


def profile_content(profile: Profile) -> dict[str, Any]:
    content: dict[str, Any] = {
        "description": profile.description,
        "scaling_lists": profile.lists and _lists_content(profile.lists),
        "group_size": profile.group_size,
        "elevation": _by_cell({cell: written_rows(e) for cell, e in profile.elevation.items()}),
    }
    weights = {
        cell: written_rows(Weights(*row), only_changed=True)
        for cell, row in profile.weights.items()
    }
    by_kind = {k: _lists_content(own) if own else _NO_LISTS for k, own in profile.lists_for.items()}
    further = {
        "origin": profile.origin,
        "lists_for": by_kind,
        "weights": _by_cell(weights),
        "in_loop": {kind: written_rows(each) for kind, each in (profile.in_loop or {}).items()},
        "jnd_suppression": profile.suppression and _suppression_content(profile.suppression),
        "encoder_options": written_rows(profile.encoder_options, only_changed=True),
    }
    content |= written_rows(profile, only_changed=True)
    content |= {key: value for key, value in further.items() if value}
    # The lowest version that holds it, so that an earlier mdvsvm opens what it can.
    return {"format_version": 2 if content.keys() & _KEYS_OF_VERSION_2 else 1, **content}


def _by_cell(values: dict[Cell, Any]) -> dict[str, dict[str, Any]]:
    nested: dict[str, dict[str, Any]] = {}
    for cell, value in values.items():
        nested.setdefault(cell.block_class, {})[str(cell.size)] = value
    return nested


def _suppression_content(suppression: Suppression) -> dict[str, Any]:
    content = written_rows(suppression)
    del content["pixels_per_degree" if suppression.viewing_distance else "viewing_distance"]
    return content


def _lists_content(recipe: ListRecipe) -> dict[str, Any]:
    content = written_rows(recipe)
    for key, shape in recipe.shapes.items():
        values = {} if shape.values is None else {"values": shape.values}
        stated = values | written_rows(shape, only_changed=True)
        content.setdefault(_family(key), {})[str(key.size)] = stated
    return content


def save_profile(profile: Profile, path: StrPath) -> None:
    """Write a profile as a JSON file, which `load_profile` and `--profile` take.

    Parameters
    ----------
    profile : Profile
        The profile to write.
    path : path
        The file, which is replaced if it exists.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from mdvsvm.profile import load_profile, save_profile
    >>> save_profile(replace(load_profile("tuned"), max_offset=4), "gentle.json")
    >>> load_profile("gentle.json").max_offset
    4
    """
    write_json(path, profile_content(profile))
