"""Any program that takes a map file and a list file, driven by a TOML template."""

import hashlib
import os
import string
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mdvsvm._base import StrPath
from mdvsvm._text import Section, check_format_version, column_key, read_toml
from mdvsvm.analysis import Analysis, QpMap
from mdvsvm.encoding._backends._codecs import CODECS
from mdvsvm.encoding._backends._program import file_digest, find_program, run_program, write_input
from mdvsvm.encoding._codec import Codec
from mdvsvm.encoding._encoder import Abilities, Encoder, MappedFrames, Rival, Task
from mdvsvm.encoding._settings import GOPS
from mdvsvm.errors import MdvsvmError
from mdvsvm.maps import MAP_FORMATS
from mdvsvm.media import Frame
from mdvsvm.profile import DEFAULT_PROFILE, FLAT_LISTS, GROUP_SIZES, ListRecipe, list_file_text

FORMAT_VERSION = 1
PLACEHOLDERS = (
    *("input", "output", "map", "lists", "qp", "gop", "group_size"),
    *("width", "height", "frames", "fps", "bit_depth", "chroma"),
    *("crf", "bitrate", "pass", "stats", "max_bitrate", "buffer"),
)
_KEYS = (
    *("format_version", "command", "map_arguments", "list_arguments", "gop_arguments"),
    *("input_format", "map_format", "codec", "version", "max_qp", "rate_arguments", "rivals"),
)
# The keys of rate_arguments, each with the placeholder that it cannot do without.
_RATE_PLACEHOLDERS = {
    "qp": "qp",
    "crf": "crf",
    "bitrate": "bitrate",
    "passes": "pass",
    "cap": "max_bitrate",
}
_RIVAL_OPTION = "rival"  # whose value names one of the template's rivals


@dataclass
class TemplateEncoder(Encoder):
    name: str
    codec: Codec
    abilities: Abilities
    folder: str  # the template's; the encoder runs there, so relative paths start from it
    command: tuple[str, ...]
    map_arguments: tuple[str, ...]
    list_arguments: tuple[str, ...]
    gop_arguments: dict[str, tuple[str, ...]]
    input_format: str
    map_format: str
    version: str
    rate_arguments: dict[str, tuple[str, ...]]
    rival_arguments: dict[str, tuple[str, ...]]
    default_profile: str

    def identity(self) -> str:
        """A hash of the program and of every file that an argument names, such as HM's .cfg."""
        digest = hashlib.sha256(f"{self.version},{self.input_format},{self.map_format}".encode())
        if (found := find_program(self.command[0], self.folder)) is None:
            raise MdvsvmError(f"the encoder {self.command[0]} was not found, or cannot be run")
        tables = (self.gop_arguments, self.rate_arguments, self.rival_arguments)
        by_case = [argument for table in tables for row in table.values() for argument in row]
        others = (*self.command[1:], *self.map_arguments, *self.list_arguments, *by_case)
        for name in (found, *(argument.split("=", 1)[-1] for argument in others)):
            if os.path.isfile(path := os.path.join(self.folder, name)):
                digest.update(file_digest(path))
        return f"{Path(self.command[0]).name} {self.version} {digest.hexdigest()[:16]}"

    def recipe(self, task: Task) -> dict[str, object]:
        text = self._list_text(task, quiet=True)
        recipe: dict[str, object] = {
            "group_size": task.profile.group_size,
            "lists_sha256": text and hashlib.sha256(text.encode()).hexdigest(),
            "options": [task.settings.qp, task.settings.gop_name, *self._arguments(task)],
        }
        if task.settings.qp is None:
            recipe["rate"] = _rate_values(task)
        if self._has_map(task) and not task.profile.has_map:
            zeros = _zero_map(task).tobytes() * (task.frame_count or 0)
            recipe["map_sha256"] = hashlib.sha256(zeros).hexdigest()
        return recipe

    def rivals(self, preset: str) -> dict[str, Rival]:
        own = {name: Rival(((_RIVAL_OPTION, name),)) for name in self.rival_arguments}
        takes_lists = "lists" in placeholders_in(self.command + self.list_arguments)
        return own | ({"hevc-lists": Rival(lists=ListRecipe("default"))} if takes_lists else {})

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        video, group_size = task.video, task.profile.group_size
        files = {
            "input": stream.with_name(f"input.{self.input_format}"),
            "output": stream,
            "map": stream.with_name("map.txt"),
            "lists": stream.with_name("lists.txt"),
            "stats": stream.with_name("first-pass.log"),
        }
        maps: list[QpMap] = []

        def keeping_maps() -> Iterator[Frame]:
            for frame, qp_map in frames:
                maps.append(_zero_map(task) if qp_map is None else qp_map)
                yield frame

        write_input(files["input"], video, keeping_maps())
        if self._has_map(task):
            with files["map"].open("wb") as file:
                analyses = (Analysis({}, {}, {}, qp_map, group_size) for qp_map in maps)
                MAP_FORMATS[self.map_format].write(file, analyses, video)
        if text := self._list_text(task):
            files["lists"].write_text(text)
        values = {
            **files,
            **_rate_values(task),
            "pass": task.pass_number,
            "gop": task.settings.gop_name,
            "group_size": group_size,
            "width": video.width,
            "height": video.height,
            "frames": len(maps),
            "fps": f"{float(video.frame_rate):.6g}",
            "bit_depth": video.bit_depth,
            "chroma": video.chroma,
        }
        arguments = [argument.format_map(values) for argument in self._arguments(task)]
        run_program(arguments, None if task.pass_number == 1 else stream, self.folder)

    def _has_map(self, task: Task) -> bool:
        return task.profile.has_map or "map" in placeholders_in(self.command)

    def _lists(self, task: Task) -> ListRecipe | None:
        is_always_given = "lists" in placeholders_in(self.command)
        return task.profile.lists or (FLAT_LISTS if is_always_given else None)

    def _list_text(self, task: Task, *, quiet: bool = False) -> str | None:
        lists = self._lists(task)
        return list_file_text(lists, quiet=quiet) if lists else None

    def _arguments(self, task: Task) -> tuple[str, ...]:
        """With their placeholders still in them."""
        gop, has_map, has_lists = task.settings.gop_name, self._has_map(task), self._lists(task)
        if self.gop_arguments and gop not in self.gop_arguments:
            raise MdvsvmError(f"the encoder template has no gop_arguments for {gop}")
        settings, by_rate = task.settings, self.rate_arguments
        arguments = self.command + by_rate.get(settings.rate_control, ())
        arguments += by_rate["passes"] if settings.passes == 2 else ()
        arguments += by_rate["cap"] if settings.max_bitrate_kbps else ()
        arguments += self.gop_arguments.get(gop, ())
        arguments += self.rival_arguments.get(settings.options.get(_RIVAL_OPTION, ""), ())
        if settings.qp is not None and "qp" not in placeholders_in(arguments):
            raise MdvsvmError(f"{self.name} has no rate_arguments for a fixed QP")
        arguments += self.map_arguments * has_map + self.list_arguments * bool(has_lists)
        for needed, name in ((has_map, "map"), (has_lists, "lists")):
            if needed and name not in placeholders_in(arguments):
                raise MdvsvmError(
                    f"the encoder template has no {{{name}}}, so it would ignore the profile's"
                )
        given = {name for name, value in _rate_values(task).items() if value is not None}
        given |= {"pass"} if settings.passes == 2 else set()
        if unset := placeholders_in(arguments) & {*_rate_values(task), "pass"} - given:
            raise MdvsvmError(f"{self.name} uses {{{min(unset)}}}, which this encode does not set")
        return arguments


def _rate_values(task: Task) -> dict[str, object]:
    settings = task.settings
    return {
        "qp": settings.qp,
        "crf": None if settings.crf is None else f"{settings.crf:g}",
        "bitrate": settings.bitrate_kbps,
        "max_bitrate": settings.max_bitrate_kbps,
        "buffer": settings.buffer_kbits,
    }


def _zero_map(task: Task) -> QpMap:
    sides, size = (task.video.height, task.video.width), task.profile.group_size
    return np.zeros([-(-side // size) for side in sides], np.int8)


def placeholders_in(arguments: Iterable[str]) -> set[str]:
    fields = (field for argument in arguments for field in string.Formatter().parse(argument))
    return {
        name + (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "")
        for _, name, spec, conversion in fields
        if name is not None
    }


def load_template(path: StrPath) -> TemplateEncoder:
    content = read_toml(path)
    check_format_version(content.get("format_version", 1), FORMAT_VERSION, "template", path)
    top = Section(content, _KEYS, str(path))
    command, by_rate = _arguments(top, "command"), _table(top, "rate_arguments", _RATE_PLACEHOLDERS)
    _check_rates(top, command, by_rate)
    map_format = top.choice("map_format", [name for name in MAP_FORMATS if name != "npz"], "text")
    own_grid, codec = (
        MAP_FORMATS[map_format].group_size,
        CODECS[top.choice("codec", CODECS, "hevc")],
    )
    for_map, for_lists = _arguments(top, "map_arguments"), _arguments(top, "list_arguments")
    takes_masks = {"map", "lists"} <= placeholders_in(command + for_map + for_lists)
    return TemplateEncoder(
        f"the template {Path(path).name}",
        replace(codec, max_qp=top.integer("max_qp", 1, 255, codec.max_qp)),
        Abilities(
            (own_grid,) if own_grid else GROUP_SIZES,
            lists=True,
            crf="crf" in by_rate,
            bitrate="bitrate" in by_rate,
            two_passes="passes" in by_rate,
            cap="cap" in by_rate,
        ),
        str(Path(path).resolve().parent),
        command,
        for_map,
        for_lists,
        _table(top, "gop_arguments", GOPS),
        top.choice("input_format", ("y4m", "yuv"), "y4m"),
        map_format,
        top.text("version", ""),
        by_rate,
        _rivals(top),
        DEFAULT_PROFILE if takes_masks else "none",
    )


def _check_rates(
    top: Section, command: tuple[str, ...], by_rate: dict[str, tuple[str, ...]]
) -> None:
    for name in ("input", "output", *(() if by_rate else ("qp",))):
        if name not in placeholders_in(command):
            raise top.error("command", f"needs the placeholder {{{name}}}")
    if "qp" in placeholders_in(command) and by_rate.keys() & {"crf", "bitrate"}:
        raise top.error("command", "has {qp}, which then belongs under rate_arguments.qp")
    for key, arguments in by_rate.items():
        if (name := _RATE_PLACEHOLDERS[key]) not in placeholders_in(arguments):
            raise top.error("rate_arguments", f"needs the placeholder {{{name}}} under {key}")


def _rivals(top: Section) -> dict[str, tuple[str, ...]]:
    """Under their names as the user wrote them."""
    table = top.value("rivals", {})
    keys = {name: column_key(name) for name in table} if isinstance(table, dict) else {}
    section = top.section("rivals", keys.values())
    return {name: _arguments(section, key) for name, key in keys.items()}


def _table(top: Section, key: str, keys: Iterable[str]) -> dict[str, tuple[str, ...]]:
    section = top.section(key, list(keys))
    return {name: _arguments(section, name) for name in section}


def _arguments(section: Section, key: str) -> tuple[str, ...]:
    value = section.value(key, [])
    if not isinstance(value, list) or not all(type(item) in (str, int, float) for item in value):
        raise section.error(key, 'must be a list of arguments, like ["x265", "--qp", "{qp}"]')
    arguments = tuple(map(str, value))
    try:
        unknown = placeholders_in(arguments) - set(PLACEHOLDERS)
    except ValueError:
        raise section.error(key, "has a stray brace: write {{ or }} for one") from None
    if unknown:
        known = ", ".join(PLACEHOLDERS)
        raise section.error(key, f"has the unknown placeholder {{{min(unknown)}}}: use {known}")
    return arguments
