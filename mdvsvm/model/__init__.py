"""Trained classifiers: a folder of ONNX files, run by the C++ core or by ONNX Runtime."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.model._graph import INPUT, OPSET, Op, graph_outputs
    from mdvsvm.model._model import (
        FORMAT_VERSION,
        MANIFEST,
        Model,
        load_model,
        load_models,
        onnx_metadata,
        onnx_name,
        shipped_models,
    )
    from mdvsvm.model._onnx_file import class_named, read_onnx, read_svm
    from mdvsvm.model._runtime import Session
    from mdvsvm.model._svm import KERNELS, MULTICLASS_METHODS, TIE_METHODS, Svm
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["Model", "load_model"]
