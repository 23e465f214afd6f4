"""Training from end to end."""

from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib

from mdvsvm._base import (
    StrPath,
    atomic_folder,
    check_output_folder,
    processor_count,
    say,
    track,
)
from mdvsvm._text import write_json
from mdvsvm.dataset import (
    TIE,
    LabelledBlocks,
    content_hash,
    fitting_description,
    labelled_blocks,
    open_dataset,
    read_labels,
)
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.features import (
    BLOCK_SIZES,
    DEFAULT_FEATURE_SET,
    FeatureSet,
    feature_set,
    measure_blocks,
)
from mdvsvm.model import (
    FORMAT_VERSION,
    KERNELS,
    MANIFEST,
    MULTICLASS_METHODS,
    Model,
    load_model,
    onnx_metadata,
    onnx_name,
)
from mdvsvm.training._classifier import blocks_fitted, has_converged
from mdvsvm.training._examples import COSTS_BY_SIZE, Examples
from mdvsvm.training._held_out import Answers, joined_answers, learning_curve, run_fold
from mdvsvm.training._scoring import check_enough_labels, plan_holdout, summarise
from mdvsvm.training._search import MOST_SEARCH_BLOCKS, Found, SearchSpace, search_and_fit
from mdvsvm.training._seen_blocks import write_seen_blocks
from mdvsvm.training._summary import sampling_notes

_LIBRARIES = ("mdvsvm", "numpy", "scikit-learn", "optuna", "skl2onnx", "onnx", "onnxruntime")


def train(
    dataset: StrPath | None,
    output: StrPath,
    *,
    features: str = DEFAULT_FEATURE_SET,
    trials: int = 30,
    kernel: str | None = None,
    multiclass: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> Model:
    """Train one SVM for each block size, and write a model folder with its report.

    Pictures that are set aside take no part, and only blocks that were drawn at random are scored.

    Parameters
    ----------
    dataset : path or None
        A data set's folder. None and "shipped" mean the shipped one.
    output : path
        The model folder: new, empty, or an earlier model.
    features : {"paper", "log", "multiscale", "structure"}, default="multiscale"
        The feature set. The shipped model has "structure".
    trials : int, default=30
        The trials of each hyperparameter search. `load_study` gives them afterwards.
    kernel : {"linear", "quadratic", "cubic", "gaussian"}, optional
        Default: the search chooses.
    multiclass : {"ovo", "ovr"}, optional
        One against one, or one against the rest. Default: the search chooses.
    seed : int, default=0
        The same data set and seed give the same files.
    jobs : int, optional
        Worker processes, which never change the result. Default: all processors.

    Returns
    -------
    Model
        Its `info["sizes"]` has the cross-validated scores, under "8", "16" and "32".

    Examples
    --------
    >>> from mdvsvm.training import train
    >>> model = train("shipped", "my-model", trials=1, kernel="linear", jobs=1)
    >>> model.info["sizes"]["16"]["accuracy"] > 0.8
    True
    """
    from mdvsvm.training._studies import write_studies
    from mdvsvm.training._training_report import write_report

    chosen_set = feature_set(features)
    if trials < 1:
        raise MdvsvmError(f"--trials must be at least 1, not {trials}")
    space = SearchSpace(
        trials,
        seed,
        _narrowed(KERNELS, kernel, "kernel"),
        _narrowed(MULTICLASS_METHODS, multiclass, "multi-class method"),
    )
    check_output_folder(output, MANIFEST)
    opened = open_dataset(dataset)
    labels = read_labels(opened.folder)
    sets = [labelled_blocks(opened, labels, size) for size in BLOCK_SIZES]
    for labelled in sets:
        check_enough_labels(labelled, bool(opened.set_aside))

    with atomic_folder(output, MANIFEST) as staging:
        jobs = jobs or processor_count()
        sizes, answers, searches = _train_sizes(sets, chosen_set, space, staging, jobs)
        info = {
            "format_version": FORMAT_VERSION,
            "feature_set": chosen_set.name,
            "feature_set_version": chosen_set.version,
            "feature_names": chosen_set.columns,
            "sizes": sizes,
            "dataset": {
                "sha256": content_hash(sets),
                "description": fitting_description(opened.description, labels),
                "sources": len({block.source for labelled in sets for block in labelled.blocks}),
                "sources_set_aside": len(opened.set_aside),
                "labellers": dict(sorted(labels.kinds.items())),
            },
            "search": asdict(space),
            "versions": {name: version(name) for name in _LIBRARIES},
        }
        write_json(staging / MANIFEST, info)
        write_seen_blocks(staging, sets)
        studies = write_studies(staging, searches)
        write_report(staging / "report.html", info, sets, answers, studies)
    for note in sampling_notes(info):
        say(note)
    return load_model(output)


def _narrowed(choices: tuple[str, ...], wanted: str | None, what: str) -> tuple[str, ...]:
    if wanted is None:
        return choices
    name = wanted.lower().replace("rbf", "gaussian")
    if name not in choices:
        raise MdvsvmError(f"{wanted!r} is not a {what}: use {', '.join(choices)}")
    return (name,)


def _train_sizes(
    sets: list[LabelledBlocks], chosen_set: FeatureSet, space: SearchSpace, folder: Path, jobs: int
) -> tuple[dict[str, Any], list[Answers], dict[int, Found]]:
    """Each size's entry in the manifest, the answers for its held-out blocks, and its search.

    A size takes one whole search for the model, and one more for each held-out fold.
    """
    holdouts = [plan_holdout(labelled, space.seed) for labelled in sets]
    tasks: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
    for labelled, holdout in zip(sets, holdouts, strict=True):
        rows = measure_blocks(labelled.pixels_16_bit, 16, chosen_set.name).features
        costs = COSTS_BY_SIZE[labelled.size]
        examples = Examples(rows, labelled.classes, holdout.groups, labelled.is_random, costs)
        metadata = onnx_metadata(chosen_set, labelled.size)
        tasks.append(
            (_fit_and_export, (examples, space, folder / onnx_name(labelled.size), metadata))
        )
        tasks += [(run_fold, (examples, mask, space)) for mask in holdout.test_masks]
    running = joblib.Parallel(min(jobs, len(tasks)), return_as="generator", batch_size=1)(
        joblib.delayed(function)(*arguments) for function, arguments in tasks
    )
    results = iter(list(track(running, "Searching", len(tasks))))

    sizes, held_out, searches = {}, [], {}
    for labelled, holdout in zip(sets, holdouts, strict=True):
        fitted, searches[labelled.size] = next(results)
        folds = [next(results) for _ in holdout.test_masks]
        answers = joined_answers(folds, holdout.test_masks)
        if not fitted["converged"]:
            warn(f"no setting converged at size {labelled.size}: try more trials or other features")
        summary = summarise(labelled, holdout, answers.predicted, space.seed)
        sizes[str(labelled.size)] = fitted | summary | {"learning_curve": learning_curve(folds)}
        held_out.append(answers)
    return sizes, held_out, searches


def _fit_and_export(
    examples: Examples, space: SearchSpace, path: Path, metadata: dict[str, str]
) -> tuple[dict[str, Any], Found]:
    from mdvsvm.training._onnx import export_onnx
    from mdvsvm.training._proof import check_export

    seen = examples[examples.classes != TIE]
    settings, pipeline, *_ = found = search_and_fit(seen, space)
    export_onnx(pipeline, path, metadata)
    entry = {
        "hyperparameters": asdict(settings),
        "converged": has_converged(pipeline),
        "searched_on": min(len(seen), MOST_SEARCH_BLOCKS),
        "fitted_on": blocks_fitted(settings, len(seen)),
        "export_check": check_export(pipeline, path, examples.features, space.seed),
    }
    return entry, found
