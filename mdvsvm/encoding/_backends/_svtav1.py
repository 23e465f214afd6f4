"""The SVT-AV1 in PyAV. FFmpeg gives it no map, so it serves as a baseline."""

import re
from functools import cache
from pathlib import Path

import av

from mdvsvm.encoding._backends._av1 import AV1
from mdvsvm.encoding._backends._library import LibraryEncoder, probing
from mdvsvm.encoding._encoder import Abilities, Rival, Task
from mdvsvm.encoding._settings import DEFAULT_PRESET, EncoderSettings, Options
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import first_pass_statistics, given_statistics

_USUAL_PRESET = "8"
_GOPS = {
    "ai": {"keyint": "1"},
    "ra": {"keyint": "32"},
    "ld": {"pred-struct": "1", "keyint": "-1"},
    "auto": {},
}
_MOST_PARALLELISM = 6
_FLAGS_BY_OPTION = {
    **{name: f"--{name}" for name in ("qp", "crf", "preset")},
    "cqp": "--qp",
    "tbr": "--bitrate",
    "pass": "--passes",
    "passes": "--passes",
    "input-depth": "--bit-depth",
}
_FED = re.compile(r"w|h|width|height|color-format|fps.*")


class SvtAv1(LibraryEncoder):
    name, codec, log_mark, default_profile = "svtav1", AV1, "Svt", "none"
    abilities = Abilities(
        crf=True,
        bitrate=True,
        two_passes=True,
        cap=True,
        presets=tuple(map(str, range(14))),
        options=True,
        bit_depths=(8, 10),
        only_420=True,
    )

    def identity(self) -> str:
        return _svtav1_version()

    def recipe(self, task: Task) -> dict[str, object]:
        return {"options": self.parameters(task) | {"preset": svtav1_preset(task)}}

    def parameters(self, task: Task) -> dict[str, str]:
        return svtav1_parameters(task)

    def check(self, task: Task) -> None:
        super().check(task)
        announce_unused_buffer(task)

    def start(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        flags = {"flags": f"+pass{task.pass_number}"} if task.pass_number else {}
        statistics = statistics_file(stream).read_bytes() if task.pass_number == 2 else None
        with given_statistics(context, statistics):
            self._open_with(
                context, svtav1_preset(task), self.parameters(task) | flags, early=flags
            )

    def finish(self, context: av.VideoCodecContext, task: Task, stream: Path) -> None:
        if task.pass_number == 1:
            if not (statistics := first_pass_statistics(context)):
                raise MdvsvmError(
                    "the SVT-AV1 in this PyAV makes no first pass: leave out --passes"
                )
            statistics_file(stream).write_bytes(statistics)

    def rivals(self, preset: str) -> dict[str, Rival]:
        return svtav1_rivals()


def svtav1_preset(task: Task) -> str:
    return _USUAL_PRESET if task.settings.preset == DEFAULT_PRESET else task.settings.preset


def svtav1_parameters(task: Task) -> dict[str, str]:
    settings = task.settings
    for name, value in settings.options.items():
        if name in _FLAGS_BY_OPTION:
            cause = f"has an option of its own: use {_FLAGS_BY_OPTION[name]}"
        elif _FED.fullmatch(name):
            cause = "would contradict what is fed to SVT-AV1"
        else:
            continue
        raise MdvsvmError(f"the SVT-AV1 option {name}={value} {cause}")
    if settings.level < 1:
        raise MdvsvmError("SVT-AV1 takes QP and CRF from 1")
    if settings.bitrate_kbps and settings.is_intra_only:
        raise MdvsvmError("SVT-AV1 crashes on a --bitrate in all intra: use --crf or --qp")
    parameters = dict(_GOPS[settings.gop_name])
    if settings.qp is not None:
        parameters |= {"rc": "0", "aq-mode": "0", "qp": str(settings.qp)}
    elif settings.crf is not None:
        parameters["crf"] = f"{settings.crf:g}"
    elif settings.gop_name == "ld":  # which has only a constant bit rate, and needs key frames
        parameters |= {"rc": "2", "tbr": str(settings.bitrate_kbps), "keyint": "-2"}
    else:
        parameters |= {"rc": "1", "tbr": str(settings.bitrate_kbps)}
    if settings.max_bitrate_kbps:
        if settings.crf is None or settings.is_intra_only or settings.gop_name == "ld":
            raise MdvsvmError("SVT-AV1 takes --max-bitrate only with --crf, in --gop ra or auto")
        parameters["mbr"] = str(settings.max_bitrate_kbps)
    if task.threads:
        parameters["lp"] = str(min(task.threads, _MOST_PARALLELISM))
    return parameters | settings.options


def announce_unused_buffer(task: Task) -> None:
    if task.settings.buffer_kbits:
        warn("SVT-AV1 has no buffer under CRF: it holds the cap over a window of its own")


def svtav1_rivals() -> dict[str, Rival]:
    matrices: Options = (("enable-qm", "1"), ("qm-min", "4"), ("qm-max", "10"))
    ssim, boost = ("tune", "2"), ("enable-variance-boost", "1")
    not_for = ("bitrate", "ld")  # as both tunes for SSIM demand
    return {
        "tune-vq": Rival((("tune", "0"),)),
        "tune-ssim": Rival((ssim,), not_for=not_for),
        "tune-ms-ssim": Rival((("tune", "4"),), not_for=not_for),
        "matrices": Rival(matrices),
        "variance-boost": Rival((boost,)),
        "matrices+ssim+boost": Rival(
            (*matrices, ssim, boost, ("variance-boost-strength", "1")),
            is_strongest=True,
            not_for=not_for,
            bounds_chroma=True,
        ),
    }


def statistics_file(stream: Path) -> Path:
    return stream.with_name("first-pass.log")


@cache
def _svtav1_version() -> str:
    """As SVT-AV1 prints it when it is opened, unless the variable SVT_LOG silences it."""
    encoder = SvtAv1()
    with probing(EncoderSettings(qp=63, preset="13")) as (task, stream):
        context, printed = encoder.open(task, stream)
        context.encode(None)
    found = re.search(r"Encoder Lib (\S+)", "\n".join(printed))
    return f"SVT-AV1 {found[1] if found else 'of unknown version'}, PyAV {av.__version__}"
