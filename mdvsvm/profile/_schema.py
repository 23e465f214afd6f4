"""How a setting is declared: as a field of a record, annotated with its Rule."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, get_args, get_type_hints

import msgspec

from mdvsvm._text import Section

REQUIRED = inspect.Parameter.empty
_Result = TypeVar("_Result")


def cached_for_each_class(function: Callable[[type], _Result]) -> Callable[[type], _Result]:
    """functools.cache, to whose annotations a class is not hashable."""
    return cache(function)


@dataclass(frozen=True)
class Rule:
    """A number from `low` to `high`, or one `among` several values, or else any line of text.

    A bool is among two words, for False and True.
    """

    meaning: str
    low: float = 0
    high: float = 0
    among: tuple[str, ...] | tuple[int, ...] = ()
    key: str = ""  # its name in files, where that is not the field's


class Place(NamedTuple):
    path: str  # in a setting's name
    indices: tuple[int, ...]  # in C


@dataclass(frozen=True, eq=False)
class Part:
    """A field that holds a record of further settings, or one at each of `places`.

    Where its default is None, it is on or off as a whole.
    """

    meaning: str
    blank: Any  # the record at a place that has none
    places: Mapping[Any, Place] | None = None
    key: str = ""


@dataclass(frozen=True)
class Row:
    field: str
    kind: type  # float, int, bool or str
    default: Any
    rule: Rule

    @property
    def key(self) -> str:
        return self.rule.key or self.field

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word for word in self.rule.among if isinstance(word, str))

    def written(self, value: Any) -> Any:
        """As files hold it."""
        return self.words[bool(value)] if self.kind is bool else value

    def clipped(self, value: float) -> float:
        return float(min(max(value, self.rule.low), self.rule.high))

    def read(self, section: Section) -> Any:
        if self.key not in section and self.default is not REQUIRED:
            return self.default
        given = section.value(self.key)
        value = str(given).strip().lower() if self.words else given
        if self.kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            # Its result would turn 1 into 1.0, and so change the keys of stored results.
            msgspec.convert(value, self._type)
        except msgspec.ValidationError:
            raise section.error(self.key, f"must be {self.demand}, not {given!r}") from None
        return value == self.words[1] if self.kind is bool else value

    @property
    def demand(self) -> str:
        """What a message says that the value must be, in Python and in C."""
        if self.words:
            return f"one of {', '.join(self.words)}"
        if self.rule.among:
            return f"{', '.join(map(str, self.rule.among[:-1]))} or {self.rule.among[-1]}"
        if self.kind is str:
            return "text"
        whole = "whole " * (self.kind is int)
        return f"a {whole}number from {self.rule.low:g} to {self.rule.high:g}"

    @cached_property
    def _type(self) -> Any:
        if self.rule.among:
            return Literal[self.rule.among]
        if self.kind is str:
            return str
        return Annotated[self.kind, msgspec.Meta(ge=self.rule.low, le=self.rule.high)]


class PartRow(NamedTuple):
    field: str
    is_optional: bool
    part: Part

    @property
    def key(self) -> str:
        return self.part.key or self.field


def _annotated(record: type, marker: type) -> Iterator[tuple[str, Any, Any, Any]]:
    parameters = inspect.signature(record).parameters
    for field, hint in get_type_hints(record, include_extras=True).items():
        for mark in getattr(hint, "__metadata__", ()):
            if isinstance(mark, marker):
                yield field, hint.__origin__, parameters[field].default, mark


@cached_for_each_class
def rows(record: type) -> dict[str, Row]:
    """The single settings of a dataclass or a named tuple, by field."""
    return {
        field: Row(field, (*get_args(kind), kind)[0], default, rule)  # of `float | None`, float
        for field, kind, default, rule in _annotated(record, Rule)
    }


@cached_for_each_class
def parts(record: type) -> dict[str, PartRow]:
    return {
        field: PartRow(field, default is None, part)
        for field, _, default, part in _annotated(record, Part)
    }


def keys(record: type) -> list[str]:
    return [each.key for each in rows(record).values()] + [p.key for p in parts(record).values()]


def read_rows(section: Section, record: type) -> dict[str, Any]:
    return {field: row.read(section) for field, row in rows(record).items()}


def written_rows(values: object, *, only_changed: bool = False) -> dict[str, Any]:
    return {
        row.key: row.written(value)
        for field, row in rows(type(values)).items()
        if (value := getattr(values, field)) != row.default or not only_changed
    }
