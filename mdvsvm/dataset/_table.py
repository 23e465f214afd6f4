"""A data set as a DataFrame."""

import numpy as np
import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm.dataset._labels import read_labels
from mdvsvm.dataset._store import Block, open_dataset
from mdvsvm.features import (
    BLOCK_SIZES,
    CLASS_NAMES,
    DEFAULT_FEATURE_SET,
    feature_set,
    measure_blocks,
)


def load_table(folder: StrPath | None = None, features: str = DEFAULT_FEATURE_SET) -> pd.DataFrame:
    """Every block of a data set (None: the shipped one), one to a row.

    The columns are id, source, frame, x, y, size and bit_depth; verdict (plain, edge or texture,
    and missing for a tie or no label) and is_agreed; the features, named as by
    `MdvFeatures(features).get_feature_names_out()`; energy; and is_random (not drawn where a model
    was unsure) and is_set_aside.
    """
    names = list(feature_set(features).columns)
    dataset = open_dataset(folder)
    blocks, labels = list(dataset.blocks.values()), read_labels(dataset.folder)
    table = pd.DataFrame(blocks, columns=list(Block._fields))
    verdicts = [labels.verdict(block.id) for block in blocks]
    codes = [verdict.class_index if verdict else -1 for verdict in verdicts]
    table["verdict"] = pd.Categorical.from_codes(codes, pd.Index(CLASS_NAMES))
    table["is_agreed"] = [bool(verdict and verdict.is_agreed) for verdict in verdicts]
    values = np.empty((len(blocks), len(names) + 1), np.float32)
    for size in BLOCK_SIZES:
        pixels = dataset.stack_16_bit([block for block in blocks if block.size == size], size)
        measures = measure_blocks(pixels, 16, features)
        values[table["size"] == size] = np.column_stack([measures.features, measures.energy])
    table[[*names, "energy"]] = values
    table["is_random"] = ~table["id"].isin(dataset.unsure)
    table["is_set_aside"] = table["source"].isin(dataset.set_aside)
    return table
