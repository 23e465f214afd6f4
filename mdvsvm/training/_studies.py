"""The searches behind a model, as Optuna studies in its folder."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

import optuna

from mdvsvm._base import StrPath
from mdvsvm._reporting import STUDY_FILE, new_study, open_study, save_studies
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.model import Model, load_model, onnx_name
from mdvsvm.training._search import Found


def _name(size: int) -> str:
    return f"{size}x{size}"


def write_studies(folder: Path, searches: Mapping[int, Found]) -> list[optuna.Study]:
    """Each study is tied to its ONNX file, which must be in `folder` already."""
    studies = []
    for size, found in searches.items():
        studies.append(study := new_study(_name(size), "maximize", found.trials))
        study.set_user_attr("chosen_trial", found.chosen_trial)
        graph = (folder / onnx_name(size)).read_bytes()
        study.set_user_attr("onnx_sha256", hashlib.sha256(graph).hexdigest())
    save_studies(folder, studies)
    return studies


def load_study(folder: StrPath | Model | None, size: int) -> optuna.Study:
    """Open the hyperparameter search that `train` ran for one block size.

    Parameters
    ----------
    folder : path, Model or None
        A model folder, a shipped model's name, or a loaded model. None is the shipped model.
    size : {8, 16, 32}
        The side of the blocks, in pixels.

    Returns
    -------
    optuna.Study
        A copy in memory, so further trials change no file. A trial's value is its balanced
        accuracy in cross-validation, from 0 to 1. A trial is pruned if it fell behind, and failed
        if its SVM did not converge. ``user_attrs["chosen_trial"]`` is the number of the trial that
        was exported, or None if none converged. That need not be ``best_trial``, because a simpler
        SVM wins a tie. The trials' times are constants.

    Examples
    --------
    >>> from mdvsvm.training import load_study
    >>> study = load_study("default", 16)
    >>> len(study.trials)
    30
    >>> study.trials[study.user_attrs["chosen_trial"]].params["kernel"]
    'linear'
    """
    if size not in BLOCK_SIZES:
        raise MdvsvmError(f"{size!r} is not a block size: use {', '.join(map(str, BLOCK_SIZES))}")
    size, model = int(size), load_model(folder)
    remedy = (
        "mdvsvm 0.1.0 kept no trials, and export copies none. Use the folder that train wrote, or "
        "train again"
        if "search" in model.info
        else "only a model that train made has trials"
    )
    study = open_study(model.folder, _name(size), remedy)
    graph = model._files[onnx_name(size)]
    if study.user_attrs.get("onnx_sha256") != hashlib.sha256(graph).hexdigest():
        raise MdvsvmError(
            f"{model.folder / STUDY_FILE} is left from another model than the one in "
            f"{onnx_name(size)}: train again"
        )
    return study
