"""Reading `--space`: the user's ranges, constraints and options of the encoder."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from mdvsvm._base import StrPath
from mdvsvm._text import Section, check_format_version, read_toml
from mdvsvm.encoding import parse_options
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._tune._dimensions import OPTION, Choice, Dimension, Range, Space, Value
from mdvsvm.experiments._tune._guards import PSNR_WEIGHT, REFERENCES, Guard, own_guard
from mdvsvm.experiments._tune._space import check_names, every_dimension, step_size
from mdvsvm.metrics import metric_key
from mdvsvm.profile import EncoderOptions, Profile, parse_profile

FORMAT_VERSION = 1
_KEYS = ("format_version", "ranges", "constraints", "encoder_options", "psnr_weight")
_SYNONYMS = {"guards": "constraints", "options": "encoder_options"}
_RANGE_KEYS = ("low", "high", "step")
_STEPS_ACROSS_A_RANGE = 8
_MOST_VALUE, _LEAST_FACTOR, _MOST_FACTOR, _MOST_POINTS = 1e6, 1e-3, 1e3, 1e3


@dataclass(frozen=True)
class SpaceFile:
    content: dict[str, Any]
    source: str
    top: Section

    @property
    def psnr_weight(self) -> float:
        return self.top.number("psnr_weight", 0, 10, PSNR_WEIGHT)

    @property
    def names_offsets(self) -> bool:
        return any(self._range_of(name) for name in every_dimension() if "offsets/" in name)

    def holds(self, prefix: str) -> bool:
        """Whether all such dimensions stay as the start has them."""
        entries = (self._range_of(name) for name in every_dimension() if name.startswith(prefix))
        return all(entry and entry[1] is False for entry in entries)

    def guards(self, usual: dict[str, Guard]) -> dict[str, Guard]:
        own: dict[str, Guard | None] = {}
        for name, given, place in self._entries("constraints"):
            try:
                key = metric_key(name)
            except MdvsvmError as error:
                raise self.top.error("constraints:", str(error)) from None
            if key in own:
                raise self.top.error(place, "stands twice")
            own[key] = None if given is False else self._guard(key, given, place)
        return {key: guard for key, guard in (usual | own).items() if guard}

    def space(self, names: list[str], start: Profile, encoder_kind: str) -> Space:
        """`names` are the dimensions that this search has, unless they are held."""
        for pattern, _, place in self._entries("ranges"):
            if not any(fnmatchcase(name, pattern) for name in names):
                if any(fnmatchcase(name, pattern) for name in every_dimension()):
                    raise self.top.error(place, f"is not in this search: use {', '.join(names)}")
                try:
                    check_names([pattern], names)
                except MdvsvmError as error:
                    raise MdvsvmError(f"{self.source}: {error}") from None
        ranges = [each for name in names if (each := self._range(name))]
        options = self._options(start, encoder_kind)
        searched: list[Dimension] = [each for each in ranges if each.low < each.high]
        searched += [each for each in options.values() if isinstance(each, Range | Choice)]
        if not searched:
            raise self.top.error("", "holds every dimension, and so leaves nothing to search")
        return Space(
            searched,
            encoder_kind,
            {each.name: each.first for each in ranges if each.low == each.high and each.first},
            {name: each for name, each in options.items() if isinstance(each, int | float | str)},
        )

    def _entries(self, key: str) -> Iterator[tuple[str, Any, str]]:
        """Name, value and place. They are sorted, so that their order changes no search."""
        table = self.top.value(key, {})
        if not isinstance(table, dict):
            raise self.top.error(key, f"must be a table of keys and values, not {table!r}")
        written = {str(name).strip().lower(): name for name in table}
        if twice := [name for name in table if name not in written.values()]:
            raise self.top.error(f"{key}.{twice[0]}", "stands twice")
        for name, own in sorted(written.items()):
            yield name, table[own], f"{key}.{own}"

    def _guard(self, key: str, given: Any, place: str) -> Guard:
        table = given if isinstance(given, dict) else {"max": given}
        own = Section(table, ("max", "against", "margin"), self.source, place=place)
        return own_guard(
            key,
            own.choice("against", REFERENCES, "none"),
            own.number("max", -_MOST_POINTS, _MOST_POINTS),
            own.number("margin", 0, _MOST_POINTS, 0),
        )

    def _range_of(self, name: str) -> tuple[str, Any, str] | None:
        """The entry that names it, or else the longest pattern that matches."""
        matches = (entry for entry in self._entries("ranges") if fnmatchcase(name, entry[0]))
        return max(matches, key=lambda entry: (entry[0] == name, len(entry[0])), default=None)

    def _range(self, name: str) -> Range | None:
        per_step, is_factor = step_size(name)
        usual = Range(name, per_step, is_factor=is_factor)
        if (entry := self._range_of(name)) is None:
            return usual
        _, given, place = entry
        if given is False:
            return None
        own = self._numbers(given, place, _RANGE_KEYS[:2])
        ends = (_LEAST_FACTOR, _MOST_FACTOR) if is_factor else (-_MOST_FACTOR, _MOST_FACTOR)
        low, high = _ends(own, *ends)
        return replace(usual, low=low, high=high)

    def _numbers(self, given: Any, place: str, keys: tuple[str, ...]) -> Section:
        if isinstance(given, list):
            hint = "{ low = …, high = … }" + " or { choices = [ … ] }" * ("choices" in keys)
            raise self.top.error(place, f"must be one value, or {hint}, not a list")
        table = given if isinstance(given, dict) else {"low": given, "high": given}
        return Section(table, keys, self.source, place=place)

    def _options(self, start: Profile, encoder_kind: str) -> dict[str, Dimension | Value]:
        options: dict[str, Dimension | Value] = {}
        for written, given, place in self._entries("encoder_options"):
            if encoder_kind not in EncoderOptions._fields:
                kinds = ", ".join(EncoderOptions._fields)
                raise self.top.error(
                    "encoder_options", f"can be carried only for {kinds}, not for {encoder_kind}"
                )
            name = written.lstrip("-").replace("_", "-")
            if name.removeprefix("no-") in (each.removeprefix("no-") for each in options):
                raise self.top.error(place, "stands twice")
            self._option_value(name, 1, place)
            if isinstance(given, dict | list):
                own = self._numbers(given, place, (*_RANGE_KEYS, "choices", "start"))
                carried = start.encoder_options.of(encoder_kind).get(name)
                read = self._choice if "choices" in own else _option_range
                options[name] = read(name, own, carried)
            else:
                options[name] = self._option_value(name, given, place)
        return dict(sorted(options.items()))

    def _choice(self, name: str, own: Section, carried: str | None) -> Choice | Value:
        if beside := [key for key in _RANGE_KEYS if key in own]:
            raise own.error(beside[0], "cannot stand beside choices")
        given, place = own.value("choices"), f"encoder_options.{name}"
        if not isinstance(given, list) or not given:
            raise own.error("choices", f"must be a list of values, not {given!r}")
        choices = tuple(self._option_value(name, each, place) for each in given)
        if len(set(texts := list(map(str, choices)))) < len(texts) or len(set(choices)) < len(
            texts
        ):
            raise own.error("choices", "holds a value twice")
        first = carried if carried in texts else texts[0]
        if "start" in own:
            first = str(self._option_value(name, own.value("start"), place))
        if first not in texts:
            raise own.error("start", f"must be one of the choices, not {first!r}")
        return Choice(OPTION + name, choices, texts.index(first)) if choices[1:] else choices[0]

    def _option_value(self, name: str, given: Any, place: str) -> Value:
        """As a profile can carry it."""
        if not isinstance(given, int | float | str) or not str(given).strip():
            raise self.top.error(place, f"takes numbers, text, true or false, not {given!r}")
        if ":" in str(given):
            raise self.top.error(place, f"can hold no colon: write a comma in {given!r}")
        value = given.strip() if isinstance(given, str) else given + 0  # true is 1
        try:
            parse_profile({"encoder_options": {"x265": f"{name}={value}"}}, "", "")
            ((parsed, _),) = parse_options([f"{name}={value}"])
        except (MdvsvmError, ValueError):
            parsed = None
        if parsed != name:
            raise self.top.error(place, "is not an option that a profile can carry")
        return value


def read_space(space: StrPath | Mapping[str, Any] | None) -> SpaceFile:
    if space is None or isinstance(space, Mapping):
        content, source = _plain(space or {}), "the space"
    else:
        content, source = read_toml(space), str(space)
        if not content:
            warn(f"{source} is empty, so the search is the usual one")
    top = Section(content, _KEYS, source, rename=lambda key: _SYNONYMS.get(key, key))
    check_format_version(top.value("format_version", 1), FORMAT_VERSION, "space", source)
    return SpaceFile(content, source, top)


def _plain(value: Any) -> Any:
    """As TOML would have given it."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple | range):
        return list(map(_plain, value))
    return value.item() if hasattr(value, "item") else value


def _ends(own: Section, least: float, most: float) -> tuple[float, float]:
    low = own.number("low", least, most)
    return low, own.number("high", low, most)


def _option_range(name: str, own: Section, carried: str | None) -> Range | Value:
    low, high = _ends(own, -_MOST_VALUE, _MOST_VALUE)
    if low == high:
        return low
    is_whole = all(isinstance(own.value(key, 0), int) for key in (*_RANGE_KEYS, "start"))
    usual_step, first = (high - low) / _STEPS_ACROSS_A_RANGE, (low + high) / 2
    if is_whole:
        usual_step, first = math.ceil(usual_step), math.ceil(first)
    with suppress(ValueError):
        first = min(max((int if is_whole else float)(carried or ""), low), high)
    step = own.number("step", (high - low) / 1000, high - low, usual_step)
    return Range(
        OPTION + name, step, own.number("start", low, high, first), low, high, False, is_whole
    )
