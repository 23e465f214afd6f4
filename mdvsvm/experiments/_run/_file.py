"""Reading an experiment file."""

import glob
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_type_hints

from mdvsvm._base import StrPath, shipped_path
from mdvsvm._text import Section, check_format_version, column_key, read_toml
from mdvsvm.encoding import parse_options
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    EXPERIMENT_VERSION,
    PATH_KEYS,
    Estimate,
    Outcome,
    SequenceFile,
    Setup,
)
from mdvsvm.experiments._evaluate import evaluate
from mdvsvm.experiments._run._values import typed
from mdvsvm.experiments._sweep import sweep
from mdvsvm.experiments._tune import tune
from mdvsvm.media import is_numbered, parse_read_options
from mdvsvm.profile import shipped_profiles

COMMANDS: dict[str, Callable[..., Any]] = {"evaluate": evaluate, "sweep": sweep, "tune": tune}
_READ_KEYS = ("frames", "size", "pix_fmt", "fps")
_SEQUENCE_KEYS = ("path", "name", "class", "holdout", *_READ_KEYS)
_OWN_KEYS = (
    *("format_version", "command", "output", "sequences", "sequence_folder"),
    *("encoder", "encoders", "encoder_options", *_READ_KEYS),
)
_NOT_KEYS = ("inputs", "holdout", "setup", "return", "dry_run", "read_options", "x265_options")


@dataclass(frozen=True)
class Experiment:
    command: Callable[..., Outcome | Estimate]
    output: Path | None
    encoders: list[str | None]
    sequences: list[SequenceFile]
    missing: list[str]  # the sequences that were not found, each with where it was looked for
    setup: dict[str, Any]  # Setup's arguments, but for the encoder
    arguments: dict[str, Any]  # the command's own


def read_experiment(source: StrPath, sequence_folder: StrPath | None) -> Experiment:
    path = _located(source)
    content, folder = read_toml(path), path.parent
    first = {column_key(key): value for key, value in content.items()}
    check_format_version(first.get("format_version", 1), EXPERIMENT_VERSION, "experiment", path)
    name = Section({"command": first.get("command")}, ["command"], str(path)).choice(
        "command", COMMANDS, "evaluate"
    )
    for_setup, for_command = (
        {
            key: hint
            for key, hint in get_type_hints(each).items()
            if key not in (*_NOT_KEYS, *_OWN_KEYS)
        }
        for each in (Setup, COMMANDS[name])
    )
    top = Section(content, [*_OWN_KEYS, *for_setup, *for_command], str(path))
    setup, arguments = (
        {key: _with_paths(key, typed(top, key, hints[key]), folder) for key in hints if key in top}
        for hints in (for_setup, for_command)
    )
    setup |= {"encoder_options": _encoder_options(top), "read_options": _read_options(top)}
    found, missing = _sequences(
        top, str(path), Path(sequence_folder or folder / top.text("sequence_folder", "."))
    )
    if held := [one for one, is_held in found if is_held]:
        if name == "evaluate":
            raise top.error("sequences", "are held out only by sweep and tune")
        arguments["holdout"] = held
    if "encoder" in top and "encoders" in top:
        raise top.error("encoders", "cannot stand beside encoder")
    encoders = [
        one for key in ("encoder", "encoders") if key in top for one in typed(top, key, list[str])
    ]
    return Experiment(
        COMMANDS[name],
        folder / top.text("output") if "output" in top else None,
        [_encoder_at(each, folder) for each in encoders] or [None],
        [one for one, is_held in found if not is_held],
        missing,
        setup,
        arguments,
    )


def _located(source: StrPath) -> Path:
    shipped = {each.stem: each for each in shipped_path("data/experiments").glob("*.toml")}
    if not Path(source).is_file() and str(source) not in shipped:
        raise MdvsvmError(
            f"{source} is neither a file nor a shipped experiment ({', '.join(shipped)})"
        )
    return Path(source) if Path(source).is_file() else shipped[str(source)]


def _with_paths(key: str, value: Any, folder: Path) -> Any:
    """A path starts from the file's folder. What is no path there stays a name."""
    if isinstance(value, tuple):
        return tuple(_with_paths(key, each, folder) for each in value)
    if key == "space" and isinstance(value, str):
        return folder / value
    if key not in PATH_KEYS or value in shipped_profiles():
        return value
    return folder / value if (folder / value).exists() or Path(value).name != value else value


def _encoder_at(choice: str, folder: Path) -> str:
    kind, colon, path = choice.partition(":")
    if choice.lower().endswith(".toml"):
        return str(folder / choice)
    return (
        f"{kind}:{(folder / os.path.expanduser(path)).absolute()}"
        if colon and os.path.dirname(path)
        else choice
    )


def _encoder_options(top: Section) -> tuple[tuple[str, str], ...]:
    given = top.value("encoder_options", "")
    if isinstance(given, str):
        return parse_options([given])
    if not isinstance(given, dict) or any(
        type(value) not in (str, int, float, bool) for value in given.values()
    ):
        raise top.error("encoder_options", 'must be a table, like { sao = 0, me = "star" }')
    return tuple(
        (parse_options([name])[0][0], str(int(value) if isinstance(value, bool) else value))
        for name, value in given.items()
        if name.strip("-: ")
    )


def _read_options(section: Section) -> Any:
    frames = section.integer("frames", 1, 10**9) if "frames" in section else None
    texts = (str(section.value(key)) if key in section else None for key in _READ_KEYS[1:])
    try:
        return parse_read_options(frames, *texts)
    except MdvsvmError as error:
        raise section.error("", f"is not understood: {str(error).removeprefix('--')}") from None


def _sequences(
    top: Section, source: str, folder: Path
) -> tuple[list[tuple[SequenceFile, bool]], list[str]]:
    """Those that are there, each with whether it is held out; and those that are not."""
    entries = top.value("sequences")
    if not isinstance(entries, list) or not entries:
        raise top.error("sequences", "must be a list of paths, or of [[sequences]] tables")
    found, missing = [], []
    for number, entry in enumerate(entries, 1):
        table = {"path": entry} if isinstance(entry, str) else entry
        own = Section(table, _SEQUENCE_KEYS, source, place=f"sequence {number}")
        name, class_name = (
            str(typed(own, key, str | int)) if key in own else None for key in ("name", "class")
        )
        is_held = "holdout" in own and typed(own, "holdout", bool)
        options, paths = _read_options(own), _matches(folder, own.text("path"))
        if name and len(paths) > 1:
            raise own.error(
                "path", f"names one sequence, but matches {' and '.join(map(str, paths[:2]))}"
            )
        found += [(SequenceFile(path, name, class_name, options), is_held) for path in paths]
        if not paths:
            missing.append(f"{name} ({own.text('path')})" if name else own.text("path"))
    return found, missing


def _matches(folder: Path, pattern: str) -> list[Path]:
    path = folder / os.path.expanduser(pattern)
    if path.exists() or (is_numbered(path) and path.parent.is_dir()):
        return [path]
    return sorted(folder / each for each in glob.glob(pattern, root_dir=folder, recursive=True))
