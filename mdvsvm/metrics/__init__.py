"""Picture quality. Definitions and edge cases are in docs/reference/metrics.md."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.metrics._clips import Scorer, compare
    from mdvsvm.metrics._likeness import Likeness
    from mdvsvm.metrics._losses import LOSS_KEYS, clip_scores, group_losses
    from mdvsvm.metrics._meter import FrameMeanMeter, Meter
    from mdvsvm.metrics._planes import MAX_DECIBELS, decibels, ms_ssim, psnr, psnr_hvs_m, ssim
    from mdvsvm.metrics._registry import (
        MEAN,
        METRICS,
        PERCEPTUAL,
        Metric,
        measured_metrics,
        metric_key,
        metric_keys,
        metric_title,
        reported_keys,
        score_editions,
    )
    from mdvsvm.metrics._ssimulacra2 import Ssimulacra2Meter, ssimulacra2
    from mdvsvm.metrics._vmaf import VmafMeter
    from mdvsvm.metrics._xpsnr import XpsnrMeter
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "FrameMeanMeter",
    "Meter",
    "compare",
    "ms_ssim",
    "psnr",
    "psnr_hvs_m",
    "ssim",
    "ssimulacra2",
]
