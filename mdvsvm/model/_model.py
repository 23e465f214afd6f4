"""A model folder, opened."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm._base import StrPath, is_marked, shipped_path
from mdvsvm._text import check_format_version, read_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import (
    BLOCK_SIZES,
    CLASS_NAMES,
    FEATURE_SETS,
    FeatureSet,
    measure_blocks,
    unflattened,
)
from mdvsvm.model._onnx_file import OnnxFile, read_onnx
from mdvsvm.model._svm import Svm

if TYPE_CHECKING:
    from mdvsvm.model._runtime import Session

FORMAT_VERSION = 1
MANIFEST = "model.json"
RUNTIMES = ("auto", "onnx")


def onnx_name(size: int) -> str:
    return f"block{size}.onnx"


@dataclass(frozen=True, eq=False)
class Model:
    """One block classifier for each block size. Get one from `load_model`.

    It holds its files' contents, so a pickled one works where the folder is not. scikit-learn's
    scorers take it for a fitted classifier of 8-bit blocks.

    Attributes
    ----------
    folder : Path
        Where it was read from.
    info : dict
        The contents of model.json: the feature set and, after `train`, the scores.
    runtime : {"auto", "onnx"}
        As given to `load_model`.
    """

    folder: Path
    info: dict[str, Any]
    _feature_set: FeatureSet
    _manifest: bytes
    _graphs: dict[int, OnnxFile]
    runtime: str = "auto"

    @cached_property
    def name(self) -> str:
        """The name of its folder, by which results know it."""
        return self.folder.resolve().name

    @property
    def runs_in_core(self) -> bool:
        """Whether the C++ core classifies by itself. Otherwise ONNX Runtime does."""
        return self.runtime == "auto" and all(graph.svm for graph in self._graphs.values())

    @cached_property
    def sha256(self) -> str:
        """The SHA-256 of the three ONNX files, one after another, in hexadecimal."""
        return hashlib.sha256(b"".join(g.content for g in self._graphs.values())).hexdigest()

    def predict(self, blocks: ArrayLike, bit_depth: int = 8) -> NDArray[np.int64]:
        """Classify blocks.

        Parameters
        ----------
        blocks : array-like of shape (n, N, N) or (n, N * N)
            Integer luma samples. N is 8, 16 or 32.
        bit_depth : int, default=8
            Bits per sample, from 8 to 16.

        Returns
        -------
        ndarray of shape (n,)
            0 for plain, 1 for edge and 2 for texture.
        """
        return self._classify(blocks, bit_depth)[0].astype(np.int64)

    def scores(self, blocks: ArrayLike, bit_depth: int = 8) -> NDArray[np.float32]:
        """Score blocks for each class. `decision_function` is another name for this.

        Parameters
        ----------
        blocks : array-like of shape (n, N, N) or (n, N * N)
            Integer luma samples. N is 8, 16 or 32.
        bit_depth : int, default=8
            Bits per sample, from 8 to 16.

        Returns
        -------
        ndarray of shape (n, 3)
            The scores for plain, edge and texture. The highest wins; they need not be
            probabilities.
        """
        return self._classify(blocks, bit_depth)[1]

    # With these, scikit-learn's scorers take it for a fitted classifier of 8-bit blocks.
    decision_function = scores

    @property
    def classes_(self) -> NDArray[np.int64]:
        """0, 1 and 2, for plain, edge and texture."""
        return np.arange(len(CLASS_NAMES))

    def score(self, blocks: ArrayLike, classes: ArrayLike) -> float:
        """Measure its accuracy on labelled blocks.

        Parameters
        ----------
        blocks : array-like of shape (n, N, N) or (n, N * N)
            8-bit luma samples.
        classes : array-like of shape (n,)
            The true classes, as 0, 1 and 2.

        Returns
        -------
        float
            The fraction that it classifies correctly.
        """
        return float(np.mean(self.predict(blocks) == np.asarray(classes)))

    def fit(self, X: object = None, y: object = None) -> "Model":
        """Change nothing, like scikit-learn's FrozenEstimator. `mdvsvm.training.train` trains.

        Parameters
        ----------
        X, y : object, optional
            Ignored.

        Returns
        -------
        Model
            This model.
        """
        return self

    def __sklearn_clone__(self) -> "Model":
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return True

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags, InputTags, Tags, TargetTags

        return Tags(
            "classifier",
            TargetTags(required=False),
            classifier_tags=ClassifierTags(),
            input_tags=InputTags(three_d_array=True),
        )

    def _classify(
        self, blocks: ArrayLike, bit_depth: int
    ) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
        blocks = unflattened(blocks)
        features = measure_blocks(blocks, bit_depth, self._feature_set.name).features
        classifiers = self._svms if self.runs_in_core else self._sessions
        return classifiers[blocks.shape[1]].classify(features)

    @property
    def _files(self) -> dict[str, bytes]:
        graphs = {onnx_name(size): graph.content for size, graph in self._graphs.items()}
        return {MANIFEST: self._manifest, **graphs}

    @property
    def _svms(self) -> dict[int, Svm]:
        return {size: graph.core_svm() for size, graph in self._graphs.items()}

    @cached_property
    def _core_model(self) -> _core.Model:
        return _core.Model(self._feature_set.code, [svm.to_core() for svm in self._svms.values()])

    @cached_property
    def _sessions(self) -> dict[int, "Session"]:
        from mdvsvm.model._runtime import Session

        return {size: Session(graph) for size, graph in self._graphs.items()}

    def __getstate__(self) -> dict[str, Any]:
        unpicklable = ("_core_model", "_sessions")
        return {name: value for name, value in vars(self).items() if name not in unpicklable}

    def __repr__(self) -> str:
        return f"Model({str(self.folder)!r}, features={self._feature_set.name!r})"


def load_model(path: "StrPath | Model | None" = None, runtime: str | None = None) -> Model:
    """Open a model folder, or a shipped model.

    Parameters
    ----------
    path : path, str or Model, optional
        A model folder, a shipped model's name ("default" or "v1"), or a loaded model. Default: the
        shipped model.
    runtime : {"auto", "onnx"}, optional
        With "auto", the C++ core runs the SVMs that it can, and ONNX Runtime all else. "onnx" gives
        every graph to ONNX Runtime. Default: "auto", or the one that a loaded model has.

    Returns
    -------
    Model
        The classifiers for 8×8, 16×16 and 32×32 blocks.

    Examples
    --------
    >>> import numpy as np
    >>> from mdvsvm import load_model
    >>> flat, edge = np.full((16, 16), 128), np.tile(np.repeat([40, 200], 8), (16, 1))
    >>> load_model().predict([flat, edge]).tolist()
    [0, 1]
    """
    if runtime is not None and runtime not in RUNTIMES:
        raise MdvsvmError(f"{runtime!r} is not a runtime: use {' or '.join(RUNTIMES)}")
    if isinstance(path, Model):
        model = path
    elif path is None:
        model = _shipped_model("default")
    elif not Path(path).exists() and str(path) in shipped_models():
        model = _shipped_model(str(path))
    else:
        model = _read_model(Path(path))
    return model if runtime in (None, model.runtime) else replace(model, runtime=str(runtime))


def load_models(paths: "Iterable[StrPath | Model]") -> dict[str, Model]:
    """By name, in their order. Namesakes are told apart by their hashes."""
    models = list({model.folder.resolve(): model for model in map(load_model, paths)}.values())
    if not models:
        raise MdvsvmError("give at least one model")
    names = [model.name for model in models]
    return {
        model.name + (f"-{model.sha256[:6]}" if names.count(model.name) > 1 else ""): model
        for model in models
    }


def shipped_models() -> list[str]:
    return sorted(path.parent.name for path in shipped_path("models").glob(f"*/{MANIFEST}"))


@cache
def _shipped_model(name: str) -> Model:
    return _read_model(shipped_path(f"models/{name}"))


def _read_model(folder: Path) -> Model:
    if not is_marked(folder, MANIFEST):
        others = "" if folder.exists() else f". Shipped models: {', '.join(shipped_models())}"
        raise MdvsvmError(f"{folder} is not a model folder: it has no {MANIFEST}{others}")
    info = read_json(folder / MANIFEST)
    # One that is written by hand need only name the feature set.
    check_format_version(info.get("format_version", 1), FORMAT_VERSION, "model", folder)
    features = _feature_set_in(info, folder)
    graphs = {size: read_onnx(folder / onnx_name(size), features, size) for size in BLOCK_SIZES}
    model = Model(folder, info, features, (folder / MANIFEST).read_bytes(), graphs)
    if not model.runs_in_core:  # so that a graph which cannot run fails now, and not in mid-clip
        for session in model._sessions.values():
            session.classify(np.ones((2, len(features.columns)), np.float32))
    return model


def _feature_set_in(info: dict[str, Any], folder: Path) -> FeatureSet:
    name, version = info.get("feature_set"), info.get("feature_set_version", 1)
    if name is None:
        raise MdvsvmError(
            f'{folder / MANIFEST} has no "feature_set": give one of {", ".join(FEATURE_SETS)}'
        )
    features = FEATURE_SETS.get(str(name).strip().lower())
    if features is None or str(version).strip().removesuffix(".0") != str(features.version):
        known = ", ".join(f"{s.name} (version {s.version})" for s in FEATURE_SETS.values())
        raise MdvsvmError(
            f"{folder} wants the feature set {name!r}, version {version!r}, but this mdvsvm has "
            f"{known}: upgrade mdvsvm or retrain"
        )
    return features


def onnx_metadata(features: FeatureSet, size: int) -> dict[str, str]:
    """What our ONNX files say of themselves. The reader holds it against their folder."""
    return {
        "feature_set": features.name,
        "feature_set_version": str(features.version),
        "feature_names": ",".join(features.columns),
        "block_size": str(size),
    }
