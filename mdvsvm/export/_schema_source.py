"""The profile's settings as C++, for cpp/config/generated. `make schema` runs this module."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mdvsvm.export._settings import ARRAYS
from mdvsvm.profile import (
    LEAST_ENERGY_SPAN,
    MAX_ENTRY,
    MIN_ENTRY,
    TERMS,
    Profile,
    Row,
    named_settings,
    parts,
    rows,
)

_HEAD = "// Generated from mdvsvm/profile/_profile.py by `make schema`. Do not edit."


def schema_sources(profile_class: type = Profile) -> dict[str, str]:
    """The text of each file, by its name."""
    files = {
        # Apart, so that a new setting does not compile the kernels again.
        "terms.h": (["#pragma once"], _terms()),
        "settings.h": (["#pragma once", "#include <string>"], _structures(profile_class)),
        "slots.cpp": (['#include "config/config.h"'], _slots(profile_class)),
    }
    return {
        name: "\n".join([_HEAD, *top, "", "namespace mdvsvm {", "", *body, "", "}", ""])
        for name, (top, body) in files.items()
    }


def _terms() -> Iterator[str]:
    yield "enum {"
    yield from (f"  kTerm{term.title().replace('_', '')}," for term in TERMS)
    yield "  kTerms\n};"


def _structures(profile_class: type) -> Iterator[str]:
    yield f"constexpr int kSlotCount = {len(named_settings(profile_class))};"
    yield f"constexpr int kLeastListEntry = {MIN_ENTRY}, kMostListEntry = {MAX_ENTRY};"
    yield f"constexpr double kLeastEnergySpan = {LEAST_ENERGY_SPAN!r};\n"
    for each in parts(profile_class).values():
        record = type(each.part.blank)
        yield f"struct {record.__name__} {{"
        yield from (_member(row, getattr(each.part.blank, f)) for f, row in rows(record).items())
        yield "};\n"
    yield "constexpr double Weights::*kWeightOfTerm[] = {"
    yield from (f"    &Weights::{term}," for term in TERMS)
    yield "};\n\nstruct Settings {"
    yield from (_member(row, row.default) for row in rows(profile_class).values())
    for field, each in parts(profile_class).items():
        if each.is_optional:
            yield f"  int has_{field} = 0;"
        last = max((place.indices for place in (each.part.places or {}).values()), default=())
        shape = "".join(f"[{index + 1}]" for index in last)
        yield f"  {type(each.part.blank).__name__} {field}{shape};  // {each.part.meaning}"
    yield "};"


def _value(row: Row, value: Any) -> str:
    return str(row.words.index(row.written(value))) if row.words else json.dumps(value)


def _member(row: Row, default: Any) -> str:
    kind = "int" if row.words else {int: "int", float: "double", str: "std::string"}[row.kind]
    codes = ", ".join(f"{code} {word}" for code, word in enumerate(row.words))
    meaning = ": ".join(filter(None, (row.rule.meaning, codes)))
    return f"  {kind} {row.field} = {_value(row, default)};  // {meaning}"


def _slots(profile_class: type) -> Iterator[str]:
    places = {name: (array, i) for array, names in ARRAYS.items() for i, name in enumerate(names)}
    rules: dict[str, str] = {}
    slots = []
    for name, (_, row, member, switch) in named_settings(profile_class).items():
        usual = "0" if row.kind is str and not row.words else _value(row, row.default)
        among = ", ".join(json.dumps(str(each)) for each in row.rule.among)
        fields = [row.rule.low, row.rule.high, usual, str(bool(row.words)).lower(), f"{{{among}}}"]
        rule = f"{{{json.dumps(row.demand)}, {', '.join(map(str, fields))}}}"
        array, position = places.get(name, ("", 0))
        rule_name = rules.setdefault(rule, f"kRule{len(rules)}")
        part = f"&s.{switch}" if switch else "nullptr"
        slots.append(
            f'      {{"{name}", &s.{member}, {rule_name}, {part}, "{array}", {position}}},'
        )
    yield from (f"constexpr Rule {name} = {rule};" for rule, name in rules.items())
    yield "\nSlots slots_of(Settings& s) {\n  return {{"
    yield from slots
    yield "  }};\n}"


if __name__ == "__main__":
    for file_name, text in schema_sources().items():
        path = Path(sys.argv[1], file_name)
        if not path.is_file() or path.read_bytes() != text.encode():
            path.write_bytes(text.encode())
