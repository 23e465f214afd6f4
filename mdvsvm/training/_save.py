"""A user's own scikit-learn classifiers as a model folder."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from mdvsvm._base import StrPath, atomic_folder
from mdvsvm._reporting import STUDY_FILE
from mdvsvm._text import write_json
from mdvsvm._transformer import MdvFeatures
from mdvsvm.dataset import open_dataset
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import (
    BLOCK_SIZES,
    CLASS_NAMES,
    DEFAULT_FEATURE_SET,
    FeatureSet,
    feature_set,
    measure_blocks,
)
from mdvsvm.model import (
    FORMAT_VERSION,
    MANIFEST,
    Model,
    class_named,
    load_model,
    onnx_metadata,
    onnx_name,
)
from mdvsvm.training._core_svm import as_core_svm
from mdvsvm.training._onnx import svm_graph, write_graph
from mdvsvm.training._proof import check_export
from mdvsvm.training._seen_blocks import SEEN_BLOCKS_FILE
from mdvsvm.training._stock_onnx import stand_ins, stock_graph

_LIBRARIES = ("mdvsvm", "scikit-learn", "skl2onnx", "onnx", "onnxruntime")


def save_model(
    folder: StrPath, classifiers: Mapping[int, Any], features: str | None = None
) -> Model:
    """Write scikit-learn classifiers as a model folder, and check that it predicts as they do.

    Parameters
    ----------
    folder : path
        New, empty, or an earlier model.
    classifiers : mapping of int to classifier
        One for each of the block sizes 8, 16 and 32. Each is a classifier or pipeline that was
        fitted on the output of `MdvFeatures`, or a fitted pipeline that begins with it. Its classes
        are 0, 1 and 2, or "plain", "edge" and "texture".
    features : {"paper", "log", "multiscale", "structure"}, optional
        The feature set. Default: the one that the pipelines begin with, or else "multiscale".

    Returns
    -------
    Model
        The model as it was written.

    Examples
    --------
    >>> import mdvsvm
    >>> from sklearn.tree import DecisionTreeClassifier
    >>> blocks = mdvsvm.dataset.load_table(features="log").dropna()
    >>> columns = mdvsvm.MdvFeatures("log").get_feature_names_out()
    >>> trees = {
    ...     size: DecisionTreeClassifier(max_depth=3).fit(rows[columns], rows["verdict"])
    ...     for size, rows in blocks.groupby("size")
    ... }
    >>> mdvsvm.save_model("my-trees", trees, "log")
    Model('my-trees', features='log')
    """
    if not isinstance(classifiers, Mapping) or set(classifiers) != set(BLOCK_SIZES):
        raise MdvsvmError("give a classifier for each block size, as {8: a, 16: b, 32: c}")
    steps = {size: list(_steps(classifiers[size])) for size in BLOCK_SIZES}
    chosen_set = _feature_set(steps, features)
    checked = {size: _checked(steps[size], chosen_set, size) for size in BLOCK_SIZES}
    left_by_train = ["report.html", SEEN_BLOCKS_FILE, STUDY_FILE]
    with atomic_folder(folder, MANIFEST, obsolete=left_by_train) as staging:
        info = {
            "format_version": FORMAT_VERSION,
            "feature_set": chosen_set.name,
            "feature_set_version": chosen_set.version,
            "feature_names": chosen_set.columns,
            "sizes": {str(size): _export(checked[size], size, staging) for size in BLOCK_SIZES},
            "versions": {name: version(name) for name in _LIBRARIES},
        }
        write_json(staging / MANIFEST, info)
    return load_model(folder)


@dataclass(frozen=True)
class _Classifier:
    pipeline: Pipeline  # from features to labels
    features: FeatureSet
    columns: dict[str, int]  # the features that it takes, and their places in the set
    codes: list[int]  # of its classes_

    def as_input(self, rows: NDArray[np.floating]) -> Any:
        chosen = rows[:, list(self.columns.values())]
        if not hasattr(self.pipeline, "feature_names_in_"):
            return chosen
        import pandas as pd

        return pd.DataFrame(chosen, columns=list(self.columns))


def _steps(estimator: Any) -> Iterator[Any]:
    """Out of nested pipelines, and out of searches such as GridSearchCV."""
    if isinstance(estimator, Pipeline):
        for _, step in estimator.steps:
            if step not in (None, "passthrough"):
                yield from _steps(step)
    elif hasattr(estimator, "best_estimator_"):
        yield from _steps(estimator.best_estimator_)
    else:
        yield estimator


def _feature_set(steps: dict[int, list[Any]], asked: str | None) -> FeatureSet:
    names = {s.features for each in steps.values() for s in each[:1] if isinstance(s, MdvFeatures)}
    names |= set() if asked is None else {asked}
    if len(names) > 1:
        listed = " and ".join(map(repr, sorted(names)))
        raise MdvsvmError(f"a model has one feature set, but {listed} are named")
    return feature_set(names.pop() if names else DEFAULT_FEATURE_SET)


def _checked(steps: list[Any], features: FeatureSet, size: int) -> _Classifier:
    name = f"the classifier for {size}x{size}"
    steps = steps[1:] if steps and isinstance(steps[0], MdvFeatures) else steps
    try:
        check_is_fitted(steps[-1])
        labels = list(steps[-1].classes_)
    except NotFittedError:
        raise MdvsvmError(f"{name} is not fitted") from None
    except (AttributeError, IndexError, TypeError):
        raise MdvsvmError(f"{name} is no scikit-learn classifier") from None
    codes = [class_named(label, name) for label in labels]
    if len(set(codes)) < len(codes):
        raise MdvsvmError(f"{name} has a class twice: {', '.join(map(str, labels))}")
    if missing := [label for code, label in enumerate(CLASS_NAMES) if code not in codes]:
        warn(f"{name} has never seen {' or '.join(missing)}, and will not predict it")
    pipeline = Pipeline([(f"step{index}", step) for index, step in enumerate(steps)])
    return _Classifier(pipeline, features, _columns(pipeline, features, name), codes)


def _columns(pipeline: Pipeline, features: FeatureSet, name: str) -> dict[str, int]:
    """One that was fitted on a DataFrame may take any of the features, in any order."""
    columns = list(getattr(pipeline, "feature_names_in_", features.columns))
    if unknown := [column for column in columns if column not in features.columns]:
        raise MdvsvmError(
            f"{name} takes the column {unknown[0]!r}, but the set {features.name!r} has only "
            f"{', '.join(features.columns)}"
        )
    if (width := getattr(pipeline, "n_features_in_", len(columns))) != len(columns):
        raise MdvsvmError(
            f"{name} takes {width} features, but the set {features.name!r} has {len(columns)}"
        )
    return {column: features.columns.index(column) for column in columns}


def _export(classifier: _Classifier, size: int, folder: Path) -> dict[str, Any]:
    pipeline, features, path = classifier.pipeline, classifier.features, folder / onnx_name(size)
    rows, width = _real_rows(features, size), len(features.columns)
    steps = [step for _, step in pipeline.steps]

    def write_and_prove(graph: onnx.ModelProto) -> dict[str, Any]:
        write_graph(graph, path, onnx_metadata(features, size))
        proof = check_export(pipeline, path, rows, 0, classifier.as_input)
        return {"steps": [type(step).__name__ for step in steps], "export_check": proof}

    takes_all = tuple(classifier.columns) == features.columns
    if takes_all and (svm := as_core_svm(steps, classifier.codes, width)):
        return write_and_prove(svm_graph(svm))
    for stand_in in stand_ins(pipeline):
        try:
            graph = stock_graph(stand_in, classifier.codes, classifier.columns, width)
            return write_and_prove(graph)
        except MdvsvmError as error:
            cause = str(error).replace(str(path), path.name)
    raise MdvsvmError(f"the classifier for {size}x{size} cannot be exported: {cause}")


def _real_rows(features: FeatureSet, size: int) -> NDArray[np.float32]:
    """The shipped blocks stand in for the user's own, which a fitted classifier does not keep."""
    dataset = open_dataset(None)
    blocks = [block for block in dataset.blocks.values() if block.size == size]
    return measure_blocks(dataset.stack_16_bit(blocks, size), 16, features.name).features
