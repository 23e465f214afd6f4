"""One block size's ONNX file, as the core's reader (cpp/load) finds it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mdvsvm import _core
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import FeatureSet
from mdvsvm.model._svm import CORE_METHODS, KERNELS, Svm

_LARGEST_BYTES = 2**31 - 1  # Protocol Buffers' own limit


class GraphInput(NamedTuple):
    name: str
    is_double: bool
    column: int  # the one feature that it takes, or -1 for all


@dataclass(frozen=True, eq=False)
class OnnxFile:
    path: Path  # for messages: a worker on another machine has only the content
    content: bytes
    inputs: tuple[GraphInput, ...]
    label_output: str  # one of the two may be empty
    scores_output: str
    classes: tuple[int, ...]  # of the scores' columns; empty where the file does not tell
    svm: Svm | None  # if the core can run the graph

    def core_svm(self) -> Svm:
        if self.svm is None:
            raise MdvsvmError(
                f"{self.path} holds a graph that the C++ core cannot run, so it cannot be compiled "
                "in: use `mdvsvm export --load`, and build the kit with MDVSVM_ONNXRUNTIME"
            )
        return self.svm


def read_onnx(path: Path, features: FeatureSet | None = None, size: int = 0) -> OnnxFile:
    """Given `features`, the file must suit them and the block size."""
    if not path.is_file():
        raise MdvsvmError(f"{path} is missing from the model")
    if path.stat().st_size > _LARGEST_BYTES:
        raise MdvsvmError(f"{path} is past the limit of {_LARGEST_BYTES:,} bytes")
    content = path.read_bytes()
    try:
        inputs, label, scores, classes, svm = _core.read_graph(
            content, features.code if features else -1, size
        )
    except _core.BadFile as error:
        raise MdvsvmError(f"{path} {error}") from None
    return OnnxFile(
        path,
        content,
        tuple(GraphInput(_text(name), is_double, column) for name, is_double, column in inputs),
        _text(label),
        _text(scores),
        tuple(classes),
        None if svm is None else _svm(svm),
    )


def read_svm(path: Path) -> Svm:
    return read_onnx(path).core_svm()


def class_named(label: object, owner: object = "the classifier") -> int:
    """0, 1 or 2, for that number or for the class's name in any letter case."""
    try:
        return _core.class_named(str(label).removesuffix(".0"))
    except _core.BadFile as error:
        raise MdvsvmError(f"{owner} {error}") from None


def _text(name: bytes) -> str:
    return name.decode(errors="replace")


def _svm(fields: "_core._SvmFields") -> Svm:
    kernel, method, mean, inverse_scale, gamma, vectors, coefficients, bias = fields
    return Svm(
        KERNELS[kernel],
        CORE_METHODS[method],
        mean,
        inverse_scale,
        gamma,
        vectors.reshape(-1, mean.size),
        coefficients.reshape(-1, 3),
        bias,
    )
