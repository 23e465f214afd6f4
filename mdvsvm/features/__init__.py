"""What is measured on a block: mean directional variance, energy and the feature sets."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.features._blocks import (
        BLOCK_SIZES,
        CLASS_COLOURS,
        CLASS_NAMES,
        check_block_size,
        class_index,
        standard_class_name,
    )
    from mdvsvm.features._measure import (
        STEPS,
        BlockMeasures,
        block_energy,
        mdv,
        measure_blocks,
        unflattened,
    )
    from mdvsvm.features._sets import DEFAULT_FEATURE_SET, FEATURE_SETS, FeatureSet, feature_set
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["block_energy", "mdv"]
