"""Another package's encoder, whose results are keyed by that package's version."""

import hashlib
import json
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from mdvsvm._base import Plugin
from mdvsvm.encoding._codec import Codec
from mdvsvm.encoding._encoder import Abilities, Encoder, MappedFrames, Rival, Task
from mdvsvm.errors import MdvsvmError
from mdvsvm.profile import changed_settings


@dataclass(frozen=True)
class PluginEncoder:
    """An Encoder. A worker makes the plug-in's own anew, so that need not be picklable."""

    plugin: Plugin
    arguments: tuple[str, ...]  # the PATH of `name:PATH`, if any

    @cached_property
    def _own(self) -> Encoder:
        maker = self.plugin.load()
        with self.plugin.blamed("cannot be opened"):
            own: Encoder = maker(*self.arguments)
        for is_right, need in (
            (Encoder in type(own).__mro__, "derive from mdvsvm.encoding.Encoder"),
            (isinstance(getattr(own, "codec", None), Codec), "have a Codec as its codec"),
            (isinstance(getattr(own, "abilities", None), Abilities), "state its Abilities"),
            (getattr(type(own), "encode", None) is not Encoder.encode, "define encode"),
        ):
            if not is_right:
                raise MdvsvmError(f"{self.plugin} cannot be used: {self.plugin.target} must {need}")
        return own

    def __reduce__(self) -> tuple[Any, ...]:
        return PluginEncoder, (self.plugin, self.arguments)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # Dask and pickle look for hooks, also where the package is not
            raise AttributeError(name)
        return getattr(self._own, name)

    @property
    def name(self) -> str:
        return ":".join((self.plugin.name, *self.arguments))

    def identity(self) -> str:
        with self.plugin.blamed():
            return f"{self._own.identity() or self.name}, {self.plugin.edition}"

    def recipe(self, task: Task) -> dict[str, object]:
        """With all of the task that may matter, lest a plug-in forget some and reuse a result."""
        can, settings, profile = self._own.abilities, task.settings, task.profile
        with self.plugin.blamed():
            own = json.loads(json.dumps(self._own.recipe(task)))
        taken: list[object] = [profile.lists and list(profile.lists.build().values())]
        if can.in_loop or can.suppression or can.coding_units:  # it analyses the frames itself
            taken += [changed_settings(profile), task.model and task.model.sha256]
        return {
            "settings": {
                each.name: value
                for each in fields(settings)
                if (value := getattr(settings, each.name))
                != each.default  # a new one changes no key
            },
            "group_size": task.group_size,
            "profile_sha256": hashlib.sha256(json.dumps(taken).encode()).hexdigest(),
            "plugin": [self.plugin.name, own],
        }

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        with self.plugin.blamed():
            self._own.encode(task, frames, stream)
        if task.pass_number != 1 and not (stream.is_file() and stream.stat().st_size):
            raise MdvsvmError(f"{self.plugin} wrote no stream")

    def check(self, task: Task) -> None:
        with self.plugin.blamed():
            self._own.check(task)

    def rivals(self, preset: str) -> dict[str, Rival]:
        with self.plugin.blamed():
            return self._own.rivals(preset)
