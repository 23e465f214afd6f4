"""The experiment file that every run leaves, with which `mdvsvm run` repeats it."""

import os
import re
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

import tomli_w

from mdvsvm._base import invocation, write_text
from mdvsvm.experiments._engine._sequences import SequenceFile
from mdvsvm.experiments._engine._setup import Setup
from mdvsvm.media import ReadOptions
from mdvsvm.model import Model, load_model, shipped_models
from mdvsvm.profile import Profile, load_profile, save_profile, shipped_profiles

EXPERIMENT_VERSION = 1
# They say where a run takes place, and not what it finds.
_OF_THE_MACHINE = ("jobs", "scheduler", "timeout_seconds", "scratch", "scratch_limit_mb")
_WRITTEN_APART = ("qps", "encoder", "model", "encoder_options", "x265_options", "read_options")
# Those of the commands' arguments that may name a file.
PATH_KEYS = ("models", "model", "profiles", "anchor", "base", "start", "dataset", "scratch")


def write_experiment(
    folder: Path,
    command: str,
    setup: Setup,
    sequences: Iterable[SequenceFile],
    holdout: Iterable[SequenceFile] = (),
    **arguments: Any,
) -> None:
    """`arguments` are the command's own, as its function takes them."""
    content: dict[str, Any] = {
        "format_version": EXPERIMENT_VERSION,
        "command": command,
        "output": ".",
    }
    content["encoder"] = setup.encoder and _encoder_entry(os.fspath(setup.encoder), folder)
    if not arguments.get("models"):
        arguments = {"model": load_model(setup.model)} | arguments
    for key, value in arguments.items():
        is_list = isinstance(value, list | tuple)
        entries = [
            _entry(one, folder) if key in PATH_KEYS else one
            for one in (value if is_list else [value])
        ]
        content[key] = entries if is_list else entries[0]
    content["qps"] = None if setup.bitrates_kbps else list(setup.qps)
    for each in fields(setup):
        value = getattr(setup, each.name)
        if each.name not in (*_OF_THE_MACHINE, *_WRITTEN_APART) and value != each.default:
            content[each.name] = value
    content["encoder_options"] = dict((*setup.x265_options, *setup.encoder_options))
    content["sequences"] = [
        _sequence_entry(one, setup.read_options, folder) | ({"holdout": True} if is_held else {})
        for group, is_held in ((sequences, False), (holdout, True))
        for one in group
    ]
    made_by = "# Written by mdvsvm {version}. Repeat the run with: mdvsvm run THIS-FILE\n"
    text = made_by.format_map(invocation()) + tomli_w.dumps(_stated(content))
    write_text(folder / f"repeat-{command}.toml", text)


def _stated(content: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in content.items() if value not in (None, [], (), {})}


def _relative(path: "os.PathLike[str] | str", folder: Path) -> str:
    try:
        return Path(os.path.relpath(os.path.abspath(path), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(path)


def _entry(value: Any, folder: Path) -> Any:
    """A shipped thing by its name, a file by its path, and a profile in memory by a copy."""
    if isinstance(value, Model):
        is_shipped = (
            value.name in shipped_models() and load_model(value.name).folder == value.folder
        )
        return value.name if is_shipped else _relative(value.folder, folder)
    if isinstance(value, Profile):
        if value.name in shipped_profiles() and load_profile(value.name) == value:
            return value.name
        stem = re.sub(r'[<>:"|?*]', "-", Path(value.name).name) or "profile"  # as Windows needs
        save_profile(value, copy := folder / "profiles" / f"{stem}.json")
        return _relative(copy, folder)
    is_name = value is None or value in shipped_profiles() or not os.path.exists(value)
    return value if is_name else _relative(value, folder)


def _encoder_entry(choice: str, folder: Path) -> str:
    kind, colon, path = choice.partition(":")
    if os.path.isfile(choice) and choice.lower().endswith(".toml"):
        return _relative(choice, folder)
    if not (colon and os.path.dirname(path)):
        return choice
    place = _relative(path, folder)
    return f"{kind}:{place}" if os.path.isabs(place) else f"{kind}:./{place}"


def _sequence_entry(one: SequenceFile, usual: ReadOptions, folder: Path) -> dict[str, Any]:
    options = one.read_options(usual)
    return _stated(
        {
            "path": _relative(one.path, folder),
            "name": one.name,
            "class": one.class_name,
            "frames": options.frames,
            "size": options.size and "{}x{}".format(*options.size),
            "pix_fmt": options.pix_fmt,
            "fps": options.frame_rate and str(options.frame_rate),
        }
    )
