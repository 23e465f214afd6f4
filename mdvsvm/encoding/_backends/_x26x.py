"""What x264 and x265 share, as libraries and as programs: their presets and their options."""

import re
from pathlib import Path

from mdvsvm.encoding._encoder import Abilities, Task
from mdvsvm.encoding._settings import is_off
from mdvsvm.errors import MdvsvmError

PRESETS = (
    *("ultrafast", "superfast", "veryfast", "faster", "fast"),
    *("medium", "slow", "slower", "veryslow", "placebo"),
)
# x264's macroblock is 16x16, and x265 can overrun a map of 8x8 groups.
ABILITIES = Abilities(
    (16, 32, 64),
    lists=True,
    crf=True,
    bitrate=True,
    two_passes=True,
    cap=True,
    presets=PRESETS,
    options=True,
    fixed_qp_options=("qcomp", "mbtree", "cutree", "scenecut", "b-adapt"),
)
# A map is applied only while adaptive quantisation is on, so it is on but has no strength.
_MAP_ONLY = {"aq-mode": "1", "aq-strength": "0.0001"}


def rate_parameters(task: Task) -> dict[str, str]:
    """A fixed QP goes through CRF too, since both ignore a map under their own `qp`."""
    settings = task.settings
    rate = settings.bitrate_kbps
    parameters = {"bitrate": str(rate)} if rate else {"crf": f"{settings.level:g}"}
    if settings.max_bitrate_kbps:
        parameters["vbv-maxrate"] = str(settings.max_bitrate_kbps)
        parameters["vbv-bufsize"] = str(settings.buffer_kbits)
    return parameters


def pass_parameters(task: Task, stream: Path) -> dict[str, str]:
    """The first pass is a full one: x264's fast one misses the rate three times as far."""
    if task.pass_number is None:
        return {}
    return {"pass": str(task.pass_number), "stats": str(stream.with_name("first-pass.log"))}


def aq_parameters(task: Task) -> dict[str, str]:
    """The encoder's own adaptive quantisation is off, unless the user or a rival asks for it."""
    if "aq-mode" in task.settings.options:
        return {}
    return _MAP_ONLY if task.profile.has_map else {"aq-mode": "0"}


def refuse_conflicts(task: Task, encoder_name: str, list_options: str) -> None:
    """Of the user's options with ours. `list_options` matches those that set scaling lists."""
    settings, has_map = task.settings, task.profile.has_map
    has_buffer = not is_off(settings.options.get("vbv-bufsize", str(settings.buffer_kbits or 0)))
    for name, value in settings.options.items():
        cause = None
        if name in ("crf", "preset") or (name == "qp" and not has_map):
            cause = f"has an option of its own: use --{name}"
        elif not (name + value).isprintable():
            name, value, cause = ascii(name), ascii(value), "is not plain text"
        elif name.removeprefix("no-") == "annexb" or name.startswith("input-"):
            cause = f"would contradict what is fed to {encoder_name}, or read from it"
        elif name == "bitrate" and settings.crf is None:
            cause = f"contradicts --{settings.rate_control}"
        elif name in ("pass", "stats") and settings.passes == 2:
            cause = "contradicts --passes"
        elif name == "vbv-maxrate" and not is_off(value) and not has_buffer:
            cause = "needs vbv-bufsize, or the cap is dropped: use --max-bitrate and --buffer"
        elif re.fullmatch(list_options, name) and task.profile.lists:
            cause = "would replace the profile's scaling lists"
        elif has_map and (
            name == "qp"
            or (name in ("hevc-aq", "lossless") and not is_off(value))
            or (name in ("aq-mode", "aq-strength") and is_off(value))
        ):
            cause = f"would make {encoder_name} ignore the QP map"
        elif has_map and name == "qg-size" and value.strip() == "8":
            cause = f"can make {encoder_name} read past the end of the QP map"
        if cause:
            raise MdvsvmError(f"the {encoder_name} option {name}={value} {cause}")
