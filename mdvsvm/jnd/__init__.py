"""Just-noticeable distortion: thresholds, and an encoder's uses of them."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.jnd._clips import MODELS, JndSettings, filter_identity, with_filtered, with_noise
    from mdvsvm.jnd._models import dct, namm, wei
    from mdvsvm.jnd._tools import (
        distortion,
        equivalent_qp,
        hard_threshold,
        integer_thresholds,
        soft_threshold,
    )
    from mdvsvm.jnd._write import ChangeSummary, write_changed, write_thresholds
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "dct",
    "distortion",
    "equivalent_qp",
    "hard_threshold",
    "integer_thresholds",
    "namm",
    "soft_threshold",
    "wei",
]
