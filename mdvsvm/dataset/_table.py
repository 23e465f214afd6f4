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
    """Read a data set as a DataFrame, with its features.

    Parameters
    ----------
    folder : path, optional
        The data set's folder. Default: the shipped one.
    features : {"paper", "log", "multiscale", "structure"}, default="multiscale"
        The feature set.

    Returns
    -------
    DataFrame
        A row for each block. The columns are the fields of `Block`; `verdict`, the consensus label
        ("plain", "edge" or "texture", and missing for a tie or no label), and `is_agreed`; the
        features, as `MdvFeatures.get_feature_names_out` names them; `energy`; `is_random` (not
        drawn where a model was unsure); and `is_set_aside`.

    Examples
    --------
    >>> from mdvsvm.dataset import load_table
    >>> load_table().groupby("verdict", observed=True)["energy"].median().idxmin()
    'plain'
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
