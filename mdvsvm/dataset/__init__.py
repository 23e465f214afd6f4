"""Block data sets: drawing blocks, storing them, and their labels."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.dataset._description import fitting_description
    from mdvsvm.dataset._entries import LABELS, SKIP, WITHDRAWN
    from mdvsvm.dataset._export import export_dataset
    from mdvsvm.dataset._import import ImportCounts, import_labels
    from mdvsvm.dataset._info import describe
    from mdvsvm.dataset._journal import Change, Journal
    from mdvsvm.dataset._labelled import TIE, LabelledBlocks, content_hash, labelled_blocks
    from mdvsvm.dataset._labels import (
        Labels,
        Verdict,
        check_labeller,
        read_labels,
    )
    from mdvsvm.dataset._merge import Merged, merge_datasets
    from mdvsvm.dataset._sampling import sample_blocks
    from mdvsvm.dataset._set_aside import set_pictures_aside
    from mdvsvm.dataset._sheets import write_sheets
    from mdvsvm.dataset._store import (
        MARGIN_PIXELS,
        Block,
        Dataset,
        Patch,
        add_patches,
        cut_patch,
        open_dataset,
    )
    from mdvsvm.dataset._table import load_table
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "Block",
    "Dataset",
    "ImportCounts",
    "Labels",
    "Merged",
    "Patch",
    "Verdict",
    "import_labels",
    "load_table",
    "merge_datasets",
    "open_dataset",
    "read_labels",
    "sample_blocks",
]
