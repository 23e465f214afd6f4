"""x264's own program, built with `mdvsvm integrate x264`."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

from mdvsvm.encoding._backends import _x26x
from mdvsvm.encoding._backends._annex_b import H264
from mdvsvm.encoding._backends._integrated import IntegratedEncoder
from mdvsvm.encoding._backends._x264 import X264, without_banner, x264_parameters
from mdvsvm.encoding._encoder import MappedFrames, Rival, Task
from mdvsvm.encoding._settings import is_off
from mdvsvm.errors import MdvsvmError

_BANNER_WITHIN_BYTES = 1 << 16


class X264Program(IntegratedEncoder):
    kind, input_suffix, codec = "x264", ".y4m", H264
    default_profile = in_loop_profile = "in-loop-x264"

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.version()
        found = re.search(r"Output bit depth: (\S+)", self._help())
        depths = tuple(map(int, re.findall(r"\d+", found[1]))) if found else (8,)
        self.abilities = replace(X264.abilities, in_loop=True, bit_depths=depths)

    def version(self) -> str:
        if not (found := re.match(r"x264 \d\S+", self.answer_to("--version"))):
            raise MdvsvmError(f"{self.program} does not say that it is x264")
        return found[0]

    def own_files(self) -> list[Path]:
        return self.libraries_named("libx264")

    def options(self, task: Task) -> list[str]:
        parameters = {
            "preset": task.settings.preset,
            "output-depth": str(task.video.bit_depth),
            "output-csp": f"i{task.video.chroma}",
            **x264_parameters(task),
        }
        del parameters["log"]  # the adapter announces itself at the usual level
        with_values = re.findall(r"--([\w-]+) <", self._help())
        return [
            f"--{name}={value}" if name in with_values else _switch(name, value)
            for name, value in parameters.items()
        ]

    def command(self, task: Task, source: Path, frame_count: int, stream: Path) -> list[str]:
        files = ["--demuxer=y4m", "--muxer=raw", "--no-progress", f"--output={stream}", str(source)]
        passes = [
            f"--{name}={value}" for name, value in _x26x.pass_parameters(task, stream).items()
        ]
        return [str(self.program), *self.options(task), *passes, "--slow-firstpass", *files]

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        whole = stream.with_name("with-banner.264")
        super().encode(task, frames, whole)
        with whole.open("rb") as given, stream.open("wb") as kept:
            kept.write(without_banner(given.read(_BANNER_WITHIN_BYTES)))
            shutil.copyfileobj(given, kept)
        whole.unlink()

    def rivals(self, preset: str) -> dict[str, Rival]:
        rivals = X264().rivals(preset).items()
        return {name: each._replace(bounds_chroma=each.is_strongest) for name, each in rivals}

    def _help(self) -> str:
        return self.answer_to("--fullhelp")


def _switch(name: str, value: str) -> str:
    """The library takes any option as name=value, but the program's switches take no value."""
    if not is_off(value) and value.lower() not in ("1", "true", "yes"):
        return f"--{name}={value}"
    is_on = is_off(value) == name.startswith("no-")
    return f"--{'' if is_on else 'no-'}{name.removeprefix('no-')}"
