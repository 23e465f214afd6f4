"""Perceptual QP maps for video encoders, from a plain/edge/texture block classifier."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm._plots import plot_analysis, plot_classes, plot_mdv
    from mdvsvm._transformer import MdvFeatures
    from mdvsvm.analysis import Analysis, analyze
    from mdvsvm.errors import MdvsvmError, MdvsvmWarning
    from mdvsvm.features import block_energy, mdv
    from mdvsvm.model import Model, load_model
    from mdvsvm.profile import Profile, load_profile
    from mdvsvm.training import save_model

__all__ = [
    "Analysis",
    "MdvFeatures",
    "MdvsvmError",
    "MdvsvmWarning",
    "Model",
    "Profile",
    "analyze",
    "block_energy",
    "load_model",
    "load_profile",
    "mdv",
    "plot_analysis",
    "plot_classes",
    "plot_mdv",
    "save_model",
]

# ONNX Runtime's wheels send telemetry unless this is set before they are imported. Set here, it
# comes before every import of ours or of a library, and worker processes inherit it.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

_fetch, __dir__ = lazy_door(__name__)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name.isalpha() and name.islower() and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    return _fetch(name)
