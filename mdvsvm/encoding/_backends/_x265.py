"""The x265 in PyAV."""

import hashlib
import re
from functools import cache
from pathlib import Path

import av

from mdvsvm.encoding._backends import _x26x
from mdvsvm.encoding._backends._annex_b import HEVC
from mdvsvm.encoding._backends._library import LibraryEncoder, probe_stream
from mdvsvm.encoding._backends._x265_faults import layer_parameters, refuse_slanted_map
from mdvsvm.encoding._encoder import Rival, Task
from mdvsvm.encoding._settings import EncoderSettings
from mdvsvm.profile import ListRecipe, list_file_text

_GOPS = {
    "ai": {"keyint": "1"},
    "ra": {"keyint": "32", "bframes": "7"},
    "ld": {"keyint": "-1", "bframes": "0"},
    "auto": {},
}
# info=0: else a text SEI with all the options counts as rate. The psy options trade fidelity for
# energy, against what the masks do.
_ALWAYS = {"info": "0", "log-level": "error", "psy-rd": "0", "psy-rdoq": "0"}
# x265 ignores a map under its own qp=. This holds the slice QP just as still, and applies it.
_FIXED_QP = {"qcomp": "1", "cutree": "0", "scenecut": "0", "b-adapt": "0"}
_PRESETS_WITHOUT_AQ_STRENGTH = ("ultrafast", "superfast")
_PRESETS_WITH_PSY_RDOQ = _x26x.PRESETS[_x26x.PRESETS.index("slow") :]


class X265(LibraryEncoder):
    name, codec, log_mark, abilities = "x265", HEVC, "x265 [", _x26x.ABILITIES

    def identity(self) -> str:
        return x265_version()

    def recipe(self, task: Task) -> dict[str, object]:
        text = _list_text(task, quiet=True)
        return {
            "group_size": task.group_size,
            "lists_sha256": text and hashlib.sha256(text.encode()).hexdigest(),
            "options": self.parameters(task) | {"preset": task.settings.preset},
        }

    def parameters(self, task: Task) -> dict[str, str]:
        refuse_slanted_map(task)
        return x265_parameters(task)

    def start(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        parameters = self.parameters(task) | x265_run_parameters(task, stream)
        if text := _list_text(task):
            (lists := stream.with_name("lists.txt")).write_text(text)
            parameters["scaling-list"] = str(lists)
        self._open_with(context, task.settings.preset, parameters, early=["tune"])

    def rivals(self, preset: str) -> dict[str, Rival]:
        return x265_rivals(preset)


def x265_parameters(task: Task) -> dict[str, str]:
    _x26x.refuse_conflicts(task, "x265", "scaling-list")
    settings = task.settings
    parameters = {**_x26x.rate_parameters(task), **_ALWAYS, **_GOPS[settings.gop_name]}
    if task.threads == 1:
        parameters |= {"pools": "none", "frame-threads": "1"}
    elif task.threads:
        parameters["pools"] = str(task.threads)
    if settings.gop_name == "ra" and settings.preset == "ultrafast":
        parameters["rc-lookahead"] = "8"  # the preset's 5 cannot see past seven B frames
    if settings.qp is not None:
        parameters |= _FIXED_QP
    if task.group_size is not None:
        parameters["qg-size"] = str(task.group_size)
    parameters |= layer_parameters(task, parameters)
    return parameters | _x26x.aq_parameters(task) | settings.options


def x265_run_parameters(task: Task, stream: Path) -> dict[str, str]:
    """They follow `x265_parameters`, and are no part of the keys of stored results."""
    level = {} if "log-level" in task.settings.options else {"log-level": "warning"}
    return level | _x26x.pass_parameters(task, stream)


def x265_rivals(preset: str) -> dict[str, Rival]:
    aq2 = (("aq-mode", "2"),)
    # x265's own defaults keep the preset's strength, even where that is none.
    strength = (("aq-strength", "1"),) if preset in _PRESETS_WITHOUT_AQ_STRENGTH else ()
    psy_rdoq = (("psy-rdoq", "1"),) if preset in _PRESETS_WITH_PSY_RDOQ else ()
    return {
        **{f"aq{mode}": Rival((("aq-mode", str(mode)), *strength)) for mode in range(1, 5)},
        "hevc-lists": Rival(lists=ListRecipe("default")),
        "contrast+aq2": Rival((*aq2, *strength), ListRecipe("csf"), is_strongest=True),
        "x265-default": Rival((*aq2, ("psy-rd", "2"), *psy_rdoq), needs_crf=True),
        "x265-ssim": Rival((*aq2, ("tune", "ssim")), needs_crf=True),
    }


def _list_text(task: Task, *, quiet: bool = False) -> str | None:
    lists = task.profile.lists
    return list_file_text(lists, intra_only=task.is_intra_only, quiet=quiet) if lists else None


@cache
def x265_version() -> str:
    """As x265 itself writes it into a stream."""
    settings = EncoderSettings(qp=51, preset="ultrafast", encoder_options=(("info", "1"),))
    found = re.search(rb"x265 \(build \d+\) - ([^:\s]+)", probe_stream(X265(), settings))
    return f"x265 {found[1].decode() if found else 'of unknown version'}, PyAV {av.__version__}"
