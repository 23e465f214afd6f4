"""The registry of metrics. Options, help, columns, reports and BD-rate's axes follow from it."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from mdvsvm._base import Plugin, Plugins
from mdvsvm.errors import MdvsvmError


@dataclass(frozen=True)
class Metric:
    """Higher is better. A row travels with its job, so a worker needs no registry of its own."""

    key: str
    title: str
    scale: Literal["decibels", "similarity", "score"]  # BD-rate takes a similarity in dB
    meter: str  # `module:name` of its Meter, which may serve several rows
    is_costly: bool = True  # and so measured only when it is wanted
    is_reported: bool = False  # in every table of BD-rates; the others need --also
    spellings: tuple[str, ...] = ()  # other headings for it in users' tables
    plugin: Plugin | None = None  # of another package


_SSIM, _HVS, _PSNR = (f"mdvsvm.metrics._planes:{name}Meter" for name in ("Ssim", "Hvs", "Psnr"))
_VMAF = "mdvsvm.metrics._vmaf:VmafMeter"
# PSNR, chroma and VMAF-NEG are reported so that the price of a gain is never out of sight.
_ROWS = (
    Metric("ssim", "SSIM", "similarity", _SSIM, False, True, ("ssim_y", "y_ssim")),
    Metric("ms_ssim", "MS-SSIM", "similarity", _SSIM, False, True, ("msssim", "ms_ssim_y")),
    Metric("psnr_hvs_m", "PSNR-HVS-M", "decibels", _HVS, False, True, ("psnr_hvsm", "psnrhvsm")),
    Metric(
        "psnr", "PSNR", "decibels", _PSNR, False, True, ("psnr_y", "y_psnr", "ypsnr", "luma_psnr")
    ),
    Metric("psnr_chroma", "chroma PSNR", "decibels", _PSNR, False, True, ("chroma_psnr",)),
    Metric("psnr_cb", "Cb PSNR", "decibels", _PSNR, False, False, ("psnr_u", "u_psnr", "cb_psnr")),
    Metric("psnr_cr", "Cr PSNR", "decibels", _PSNR, False, False, ("psnr_v", "v_psnr", "cr_psnr")),
    Metric("vmaf_neg", "VMAF-NEG", "score", _VMAF, is_reported=True, spellings=("vmafneg",)),
    Metric("vmaf", "VMAF", "score", _VMAF),
    Metric("xpsnr", "XPSNR", "decibels", "mdvsvm.metrics._xpsnr:XpsnrMeter"),
    Metric("ssimulacra2", "SSIMULACRA2", "score", "mdvsvm.metrics._ssimulacra2:Ssimulacra2Meter"),
)
# The other columns of results and of users' tables, which no plug-in may be named after.
_TAKEN_NAMES = """
    bitrate_kbps class clip command encoder encoder_seconds frames goal gop kbps key mean
    model model_sha256 profile psnr_edge psnr_hvs psnr_plain psnr_texture psnr_yuv qp
    quality rate rate_control recipe slice_bytes slice_size ssim_all stream_bytes
    stream_size total_seconds version
""".split()  # noqa: SIM905
_PLUGINS = Plugins(
    "metric", {*_TAKEN_NAMES, *(name for row in _ROWS for name in (row.key, *row.spellings))}
)
METRICS: dict[str, Metric] = {metric.key: metric for metric in _ROWS} | {
    key: Metric(key, each.name, "score", each.target, plugin=each)
    for key, each in _PLUGINS.usable.items()
}

MEAN = "mean"  # stands among the keys for the mean of these three metrics' BD-rates
PERCEPTUAL = ("ssim", "ms_ssim", "psnr_hvs_m")
VMAF_KEYS = tuple(metric.key for metric in _ROWS if metric.meter == _VMAF)


def is_4k(width: int, height: int) -> bool:
    """Whether VMAF takes its 4K model: also for a cropped or upright frame of 2160p."""
    return max(width, height) >= 3840 or min(width, height) >= 2160


def score_editions(width: int = 0, height: int = 0) -> dict[str, str]:
    """For plug-ins, and for what an earlier release computed otherwise, at this size or at any.

    A stored score counts only if it bears its metric's edition.
    """
    own = {"ssimulacra2": "reference"} | dict.fromkeys(VMAF_KEYS * is_4k(width, height), "4k")
    return own | {key: plugin.edition for key, plugin in _PLUGINS.usable.items()}


def metric_title(key: str) -> str:
    return METRICS[key].title if key in METRICS else key


def metric_keys(names: str | Iterable[str]) -> list[str]:
    """From what users write, such as `xpsnr,SSIMULACRA2`. A broken plug-in fails here."""
    texts = [names] if isinstance(names, str) else names
    words = (word.strip() for text in texts for word in text.split(","))
    keys = {word.lower().replace("-", "_"): word for word in words if word}
    _PLUGINS.tell_faults([key for key in keys if key not in METRICS])
    for key, word in keys.items():
        if key not in METRICS:
            raise MdvsvmError(f"{word!r} is not a metric: use {', '.join(METRICS)}")
        if plugin := METRICS[key].plugin:
            from mdvsvm.metrics._plugin import meter_class

            meter_class(plugin)
    return list(keys)


def metric_key(name: str) -> str:
    """From what users write: a metric, or the mean."""
    if (key := str(name).strip().lower().replace("-", "_")) == MEAN:
        return key
    try:
        if metric_keys([key]) != [key]:
            raise MdvsvmError(f"{name!r} is not the name of one metric")
    except MdvsvmError as error:
        close = difflib.get_close_matches(key, {*METRICS, MEAN} - {key}, n=1)
        raise MdvsvmError(f"{error}. Did you mean {close[0]!r}?" if close else str(error)) from None
    return key


def reported_keys(also: Iterable[str] = ()) -> list[str]:
    """The columns of a table of BD-rates."""
    usual = (key for key, metric in METRICS.items() if metric.is_reported)
    return list(dict.fromkeys([*PERCEPTUAL, MEAN, *usual, *also]))


def measured_metrics(wanted: Iterable[str]) -> tuple[Metric, ...]:
    """All that cost next to nothing, and those of the others that are wanted."""
    keys = set(wanted)
    return tuple(metric for key, metric in METRICS.items() if key in keys or not metric.is_costly)
