"""An experiment file's values, checked against the annotations of what takes them."""

import os
import types
from collections.abc import Iterable, Mapping
from typing import Any, Union, get_args, get_origin

from mdvsvm._text import Section

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def typed(section: Section, key: str, annotation: Any) -> Any:
    """Where a list is expected, one value stands for a list of one."""
    value, choices = section.value(key), _alternatives(annotation)
    if isinstance(value, dict) and any(get_origin(each) is Mapping for each in choices):
        return value
    lists = [each for each in choices if _is_list(each)]
    allowed = _alternatives(get_args(lists[0])[0]) if lists else choices
    kinds = [kind for kind in _KINDS if kind in allowed]
    entries = value if lists and isinstance(value, list) else [value]
    for entry in entries:
        if type(entry) not in kinds and not (type(entry) is int and float in kinds):
            wanted = " or ".join(map(_KINDS.__getitem__, kinds)) + ", or a list of such" * bool(
                lists
            )
            raise section.error(key, f"must be {wanted}, not {entry!r}")
    return tuple(entries) if lists else value


def _alternatives(annotation: Any) -> list[Any]:
    is_union = get_origin(annotation) in (Union, types.UnionType)
    return list(get_args(annotation)) if is_union else [annotation]


def _is_list(annotation: Any) -> bool:
    origin = get_origin(annotation)
    return origin not in (None, os.PathLike, Mapping) and issubclass(origin, Iterable)
