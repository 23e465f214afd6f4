"""The x264 in PyAV."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import av

from mdvsvm.encoding._backends import _x26x
from mdvsvm.encoding._backends._annex_b import H264
from mdvsvm.encoding._backends._library import LibraryEncoder, probe_stream
from mdvsvm.encoding._encoder import MappedFrames, Rival, Task
from mdvsvm.encoding._settings import EncoderSettings
from mdvsvm.errors import MdvsvmError
from mdvsvm.profile import ListKey, ListRecipe

_GOPS = {
    "ai": {"keyint": "1"},
    "ra": {"keyint": "32", "bframes": "7"},
    "ld": {"keyint": "infinite", "bframes": "0"},
    "auto": {},
}
# psy trades fidelity for energy, against what the masks do. PyAV would ask for sliced threads,
# which cost bits.
_ALWAYS = {"log": "0", "psy": "0", "sliced-threads": "0"}
_LOG_WARNINGS = "1"
# x264 ignores a map under its own qp=. This holds the slice QP just as still, and applies it.
_FIXED_QP = {"qcomp": "1", "mbtree": "0", "scenecut": "0", "b-adapt": "0"}
_MATRICES = {
    "cqm4iy": ListKey(4, "intra", "luma"),
    "cqm4ic": ListKey(4, "intra", "chroma"),
    "cqm8i": ListKey(8, "intra", "luma"),
    "cqm4py": ListKey(4, "inter", "luma"),
    "cqm4pc": ListKey(4, "inter", "chroma"),
    "cqm8p": ListKey(8, "inter", "luma"),
}
# The SEI in which x264 spells out its options: 600 bytes that would count as rate.
_BANNER = re.compile(
    rb"\x00{2,3}\x01\x06\x05\xff*.{17}x264 - core (\d+[^-]*)[^\x00]*\x00\x80", re.DOTALL
)


class X264(LibraryEncoder):
    name, codec, log_mark = "x264", H264, "x264 ["
    abilities = replace(_x26x.ABILITIES, bit_depths=(8, 10))

    def identity(self) -> str:
        return _x264_version()

    def recipe(self, task: Task) -> dict[str, object]:
        return {
            "group_size": task.group_size,
            "options": self.parameters(task) | _matrices(task) | {"preset": task.settings.preset},
        }

    def parameters(self, task: Task) -> dict[str, str]:
        return x264_parameters(task)

    def start(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        parameters = self.parameters(task) | _matrices(task) | _x26x.pass_parameters(task, stream)
        if "log" not in task.settings.options:  # apart from `_ALWAYS`, which is in results' keys
            parameters["log"] = _LOG_WARNINGS
        self._open_with(context, task.settings.preset, parameters, early=["tune"])

    def encode(self, task: Task, frames: MappedFrames, stream: Path) -> None:
        with stream.open("wb") as file:
            packets = self.packets(task, frames, stream)
            file.write(without_banner(next(packets)))
            file.writelines(packets)

    def rivals(self, preset: str) -> dict[str, Rival]:
        aq2 = (("aq-mode", "2"),)
        usual_aq = ("aq-mode", "0" if preset == "ultrafast" else "1")
        return {
            **{f"aq{mode}": Rival((("aq-mode", str(mode)),)) for mode in range(1, 4)},
            "h264-lists": Rival((("cqm", "jvt"),)),
            "contrast+aq2": Rival(aq2, ListRecipe("csf"), is_strongest=True),
            "x264-default": Rival((usual_aq, ("psy", "1")), needs_crf=True),
            "x264-ssim": Rival((*aq2, ("tune", "ssim")), needs_crf=True),
        }


def x264_parameters(task: Task) -> dict[str, str]:
    _x26x.refuse_conflicts(task, "x264", "cqm.*")
    settings = task.settings
    if settings.level < 1 and (task.profile.has_map or task.profile.lists):
        raise MdvsvmError(
            "x264 is lossless below QP or CRF 1, where it ignores QP maps and scaling lists"
        )
    parameters = {**_x26x.rate_parameters(task), **_ALWAYS, **_GOPS[settings.gop_name]}
    parameters["threads"] = str(task.threads or "auto")
    if settings.qp is not None:
        parameters |= _FIXED_QP
    return parameters | _x26x.aq_parameters(task) | settings.options


def _matrices(task: Task) -> dict[str, str]:
    """By rows. Unused inter matrices are left out, since they cost header bytes."""
    if task.profile.lists is None:
        return {}
    lists = task.profile.lists.build()
    return {
        option: ",".join(str(entry) for row in lists[key].rows for entry in row)
        for option, key in _MATRICES.items()
        if key.mode == "intra" or not task.is_intra_only
    }


def without_banner(start_of_stream: bytes) -> bytes:
    return _BANNER.sub(b"", start_of_stream, count=1)


@cache
def _x264_version() -> str:
    """As x264 itself writes it into a stream."""
    found = _BANNER.search(probe_stream(X264(), EncoderSettings(qp=51, preset="ultrafast")))
    version = f"core {found[1].decode().strip()}" if found else "of unknown version"
    return f"x264 {version}, PyAV {av.__version__}"
