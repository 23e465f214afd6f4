"""SVT-AV1's own program, built with `mdvsvm integrate svtav1`."""

import re
from dataclasses import replace
from pathlib import Path

from mdvsvm.encoding._backends._av1 import AV1
from mdvsvm.encoding._backends._integrated import IntegratedEncoder
from mdvsvm.encoding._backends._svtav1 import (
    SvtAv1,
    announce_unused_buffer,
    statistics_file,
    svtav1_parameters,
    svtav1_preset,
    svtav1_rivals,
)
from mdvsvm.encoding._encoder import Rival, Task
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import ColourTags
from mdvsvm.profile import GROUP_SIZES


class SvtAv1Program(IntegratedEncoder):
    kind, codec, input_suffix = "svtav1", AV1, ".y4m"
    default_profile = in_loop_profile = "in-loop-svtav1"
    abilities = replace(
        SvtAv1.abilities, map_groups=GROUP_SIZES, lists=True, in_loop=True, weighs_by_place=True
    )

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.version()

    def version(self) -> str:
        if not (found := re.search(r"SVT-AV1 (v\S+)", self.answer_to("--version"))):
            raise MdvsvmError(f"{self.program} does not say that it is SVT-AV1")
        return f"SVT-AV1 {found[1]}"

    def own_files(self) -> list[Path]:
        return self.libraries_named("libSvtAv1Enc")

    def options(self, task: Task) -> list[str]:
        parameters = {"preset": svtav1_preset(task)} | _colour_parameters(task.video.colour)
        parameters |= svtav1_parameters(task)
        return [word for name, value in parameters.items() for word in (f"--{name}", value)]

    def check(self, task: Task) -> None:
        super().check(task)
        announce_unused_buffer(task)

    def command(self, task: Task, source: Path, frame_count: int, stream: Path) -> list[str]:
        files = ["-i", str(source), "-b", str(stream), "--progress", "0"]
        if task.pass_number:
            files += ["--pass", str(task.pass_number), "--stats", str(statistics_file(stream))]
        return [str(self.program), *files, *self.options(task)]

    def rivals(self, preset: str) -> dict[str, Rival]:
        return svtav1_rivals()


def _colour_parameters(colour: ColourTags) -> dict[str, str]:
    codes = {
        "color-primaries": colour.primaries,
        "transfer-characteristics": colour.transfer,
        "matrix-coefficients": colour.matrix,
        "color-range": int(bool(colour.full_range)),
    }
    return {name: str(code) for name, code in codes.items()}
