"""x265's own program, built with `mdvsvm integrate x265`."""

import re
from dataclasses import replace
from pathlib import Path

from mdvsvm.encoding._backends._integrated import IntegratedEncoder
from mdvsvm.encoding._backends._x265 import X265, x265_parameters, x265_rivals, x265_run_parameters
from mdvsvm.encoding._encoder import Rival, Task
from mdvsvm.encoding._settings import is_off
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import ColourTags
from mdvsvm.profile import EncoderOptions


class X265Program(IntegratedEncoder):
    kind, input_suffix = "x265", ".y4m"

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.version()
        build = re.search(r"build info .*", self.answer_to("--version"))
        depths = sorted(map(int, re.findall(r"\b(8|10|12)bit", build[0] if build else "8bit")))
        self.abilities = replace(
            X265.abilities, in_loop=True, suppression=True, bit_depths=tuple(depths)
        )

    def version(self) -> str:
        if not (found := re.search(r"HEVC encoder version (\S+)", self.answer_to("--version"))):
            raise MdvsvmError(f"{self.program} does not say that it is x265")
        return f"x265 {found[1]}"

    def own_files(self) -> list[Path]:
        return self.libraries_named("libx265")

    def recipe(self, task: Task) -> dict[str, object]:
        """The profile's options are among the task's, and count only there."""
        bare = replace(task.profile, encoder_options=EncoderOptions())
        return super().recipe(replace(task, profile=bare))

    def options(self, task: Task) -> list[str]:
        if "mdvsvm" in task.settings.options:
            raise MdvsvmError(f"{self.name} is given its masks by --profile, not by mdvsvm=")
        if task.profile.has_map and "aq-mode" in task.settings.options:
            raise MdvsvmError(f"in {self.name} the profile's map takes the place of aq-mode")
        parameters = {"preset": task.settings.preset, "output-depth": str(task.video.bit_depth)}
        parameters |= _colour_parameters(task.video.colour) | x265_parameters(task)
        # The library takes any option as name=value, but the program's switches take no value.
        # Its help shows deblock as one, though it takes offsets. To the library, 0 is one too.
        switches = re.findall(r"--(?:\[no-\])?([\w-]+)(?= {2}|\s*\n| [A-Z])", self._help())
        if re.search(r"\d", parameters.get("deblock", "")):
            switches = [name for name in switches if name != "deblock"]
        return [
            _switch(name, value) if name.removeprefix("no-") in switches else f"--{name}={value}"
            for name, value in parameters.items()
        ]

    def command(self, task: Task, source: Path, frame_count: int, stream: Path) -> list[str]:
        files = ["--input", str(source), "--output", str(stream), "--no-progress"]
        last = (f"--{name}={value}" for name, value in x265_run_parameters(task, stream).items())
        return [str(self.program), *files, *self.options(task), *last]

    def rivals(self, preset: str) -> dict[str, Rival]:
        """In-loop settings turn RDOQ on, so the strongest rival is also offered with it."""
        rivals = x265_rivals(preset)
        strongest = rivals["contrast+aq2"]
        with_rdoq = Rival((*strongest.options, ("rdoq-level", "2")), strongest.lists)
        return rivals | {"contrast+aq2+rdoq": with_rdoq}

    def _help(self) -> str:
        return self.answer_to("--log-level", "full", "--fullhelp")


def _switch(name: str, value: str) -> str:
    is_on = is_off(value) == name.startswith("no-")
    return f"--{'' if is_on else 'no-'}{name.removeprefix('no-')}"


def _colour_parameters(colour: ColourTags) -> dict[str, str]:
    untagged = ColourTags()
    codes = {
        "colorprim": (colour.primaries, untagged.primaries),
        "transfer": (colour.transfer, untagged.transfer),
        "colormatrix": (colour.matrix, untagged.matrix),
    }
    parameters = {name: str(code) for name, (code, unknown) in codes.items() if code != unknown}
    if colour.full_range is not None:
        parameters["range"] = "full" if colour.full_range else "limited"
    return parameters
