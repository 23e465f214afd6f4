"""xavs, the open AVS1 encoder, built with `mdvsvm integrate xavs`."""

import os
import re
from pathlib import Path

from mdvsvm.encoding._backends._annex_b import AVS
from mdvsvm.encoding._backends._integrated import IntegratedEncoder
from mdvsvm.encoding._encoder import Abilities, Task
from mdvsvm.errors import MdvsvmError

# Random access is the AVS paper's: IBBP, with an I frame in every 30. Left to itself, xavs looks
# too few frames ahead to place the second B frame.
_GOPS = {
    "ai": {"keyint": "1", "bframes": "0"},
    "ra": {"keyint": "30", "bframes": "2", "rc-lookahead": "3"},
    "ld": {"keyint": "1000000", "bframes": "0"},  # at 2^30, xavs hangs
}
_FIXED_QP_AND_GOP = {"ipratio": "1", "pbratio": "1", "b-adapt": "0", "scenecut": "-1"}
_OURS = ("qp", "crf", "bitrate", "fps", "frames", "seek", "output")
_REFUSED = {
    **dict.fromkeys(_OURS, "is set by mdvsvm"),
    "threads": "gives streams that do not decode to xavs's own reconstruction",
}
_NAMING_A_FILE = ("dump-yuv", "cqmfile", "qpfile", "stats")


class Xavs(IntegratedEncoder):
    kind, input_suffix, codec, litters = "xavs", ".yuv", AVS, True
    abilities = Abilities(options=True, bit_depths=(8,), suppression=True, equivalent_qp=True)

    def __init__(self, path: str) -> None:
        super().__init__(path)
        self.version()
        if "unknown option" in self.answer_to("--b-adapt=0", "--version"):
            raise MdvsvmError(
                f"{self.program} cannot keep to a fixed GOP: run `mdvsvm integrate xavs` on its "
                "source, and build it again"
            )

    def version(self) -> str:
        if not (found := re.match(r"xavs \S+", self.answer_to("--version"))):
            raise MdvsvmError(f"{self.program} does not say that it is xavs")
        return found[0]

    def options(self, task: Task) -> list[str]:
        video, settings = task.video, task.settings
        if video.chroma != "420":
            raise MdvsvmError(f"xavs codes only 4:2:0, and the input is {video.pix_fmt}")
        if settings.gop_name not in _GOPS:
            raise MdvsvmError(f"xavs has no GOP {settings.gop_name}: use {', '.join(_GOPS)}")
        if settings.qp == 0:
            raise MdvsvmError("xavs takes QP 0 for lossless, which AVS lacks: use 1 or more")
        values = {
            "qp": str(settings.qp),
            "fps": f"{video.frame_rate.numerator}/{video.frame_rate.denominator}",
            **_FIXED_QP_AND_GOP,
            **_GOPS[settings.gop_name],
        }
        own = (self._spelt(name, value) for name, value in settings.options.items())
        return [*(f"--{name}={value}" for name, value in values.items()), *own]

    def command(self, task: Task, source: Path, frame_count: int, stream: Path) -> list[str]:
        files = ["-o", str(stream), str(source), f"{task.video.width}x{task.video.height}"]
        return [str(self.program), "--no-progress", *self.options(task), *files]

    def _spelt(self, name: str, value: str) -> str:
        for refused, cause in _REFUSED.items():
            if refused.startswith(name):  # xavs takes abbreviations
                raise MdvsvmError(f"the xavs option {refused} {cause}")
        if name in _NAMING_A_FILE:  # xavs is not run in the user's folder
            return f"--{name}={os.path.abspath(value)}"
        is_switch = "allow an argument" in self.answer_to(f"--{name}=1", "--version")
        if is_switch and value != "1":
            raise MdvsvmError(f"the xavs option {name} takes no value")
        return f"--{name}" if is_switch else f"--{name}={value}"
