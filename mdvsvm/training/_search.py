"""The hyperparameter search, on folds that keep each picture whole."""

import math
import warnings
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
import optuna
from numpy.typing import NDArray
from optuna.trial import FrozenTrial, TrialState
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import Pipeline

from mdvsvm._reporting import quiet_optuna
from mdvsvm.features import CLASS_NAMES
from mdvsvm.training._classifier import Hyperparameters, fit_bounded, has_converged, predict
from mdvsvm.training._examples import Examples

Indices = NDArray[np.intp]
_SEARCH_FOLDS = 3
_FAILED = -1.0
MOST_SEARCH_BLOCKS = 2500
# In standard errors of the score.
_LINEAR_HEAD_START = 1.96  # since the other kernels are many times slower in `analyze`
_TIE = 0.25
_HOPELESS = 1.0


@dataclass(frozen=True)
class SearchSpace:
    trials: int
    seed: int
    kernels: tuple[str, ...]
    multiclass_methods: tuple[str, ...]


class Score(NamedTuple):
    balanced_accuracy: float  # the mean over the classes of the share found
    standard_error: float


class Found(NamedTuple):
    settings: Hyperparameters
    pipeline: Pipeline  # fitted with them
    trials: list[FrozenTrial]
    chosen_trial: int | None  # None if no trial converged


def grouped_folds(
    classes: NDArray[np.int64], groups: NDArray[np.intp], count: int, seed: int
) -> list[tuple[Indices, Indices]]:
    """(train, test) indices, or nothing if the groups cannot leave every class in every train."""
    count = min(count, len(np.unique(groups)), int(np.bincount(classes).max()))
    if count < 2:
        return []
    splitter = StratifiedGroupKFold(count, shuffle=True, random_state=seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The least populated class")
        folds = [fold for fold in splitter.split(classes, classes, groups) if len(fold[1])]
    is_whole = all(len(np.unique(classes[train])) == len(CLASS_NAMES) for train, _ in folds)
    return folds if is_whole else []


def search_and_fit(examples: Examples, space: SearchSpace) -> Found:
    scale = math.sqrt(examples.features.shape[1])
    race = _Race(examples.at_most(MOST_SEARCH_BLOCKS, space.seed), space)
    with quiet_optuna():
        trials = _search(race, space, scale)
    scores = {settings: by_fold[-1] for settings, by_fold in race.finished.items()}
    kernel = space.kernels[0]
    fallback = Hyperparameters(
        kernel, space.multiclass_methods[0], 1.0, 1.0 if kernel == "linear" else scale
    )
    for settings in [*_ranked(scores), fallback]:
        pipeline = fit_bounded(settings, examples, space.seed)
        if has_converged(pipeline):
            break
    chosen = race.tried.index(settings) if settings in scores else None
    return Found(settings, pipeline, list(map(_as_fitted, trials, race.tried)), chosen)


def _as_fitted(trial: FrozenTrial, settings: Hyperparameters) -> FrozenTrial:
    """With the rounded values that were fitted, and without the score that stands for a failure."""
    has_failed = trial.value == _FAILED
    return optuna.create_trial(
        state=TrialState.FAIL if has_failed else trial.state,
        value=None if has_failed else trial.value,
        params={name: value for name, value in asdict(settings).items() if name in trial.params},
        distributions=trial.distributions,
        intermediate_values=trial.intermediate_values,
    )


def _search(race: "_Race", space: SearchSpace, scale: float) -> list[FrozenTrial]:
    study = optuna.create_study(
        direction="maximize", sampler=optuna.samplers.TPESampler(seed=space.seed)
    )
    # Start with the simplest kernel, so that it has a fair entry however the search wanders.
    kernel = space.kernels[0]
    for box_constraint in (1.0, 10.0):
        for multiclass in space.multiclass_methods:
            start = {"kernel": kernel, "multiclass": multiclass, "box_constraint": box_constraint}
            study.enqueue_trial(start | ({} if kernel == "linear" else {"kernel_scale": scale}))
    study.optimize(race.run, n_trials=space.trials)
    return study.trials[: space.trials]


class _Race:
    """Scores a trial fold by fold, and stops it once it is well behind the leader."""

    def __init__(self, examples: Examples, space: SearchSpace) -> None:
        classes, seed = examples.classes, space.seed
        # Folds of single blocks only choose settings here; no reported score comes from them.
        folds = grouped_folds(classes, examples.groups, _SEARCH_FOLDS, seed) or grouped_folds(
            classes, np.arange(len(classes)), _SEARCH_FOLDS, seed
        )
        is_scored = examples.is_random | ~examples.is_random.any()
        self._folds = [
            (examples[train], examples[test[is_scored[test]]])
            for train, test in folds
            if is_scored[test].any()
        ]
        self._space = space
        self.tried: list[Hyperparameters] = []  # by the trial's number
        self.finished: dict[Hyperparameters, list[Score]] = {}  # the score after each fold

    def run(self, trial: optuna.Trial) -> float:
        self.tried.append(settings := _suggest(trial, self._space))
        found, totals = np.zeros((2, len(CLASS_NAMES)))
        scores: list[Score] = []
        for step, (train, test) in enumerate(self._folds):
            if scores and self._is_hopeless(settings, scores):
                raise optuna.TrialPruned
            pipeline = fit_bounded(settings, train, self._space.seed)
            if not has_converged(pipeline):
                return _FAILED
            is_correct = predict(pipeline, test.features) == test.classes
            found += np.bincount(test.classes, is_correct, len(CLASS_NAMES))
            totals += np.bincount(test.classes, minlength=len(CLASS_NAMES))
            scores.append(_score(found, totals))
            trial.report(scores[-1].balanced_accuracy, step)
        if not scores:
            return _FAILED
        self.finished[settings] = scores
        return scores[-1].balanced_accuracy

    def _is_hopeless(self, settings: Hyperparameters, scores: list[Score]) -> bool:
        if not self.finished:
            return False
        last = {each: by_fold[-1] for each, by_fold in self.finished.items()}
        leader = _leader(last)
        so_far = self.finished[leader][len(scores) - 1]
        head_start = _head_start(settings, last) - _head_start(leader, last)
        behind = so_far.balanced_accuracy - scores[-1].balanced_accuracy - head_start
        return behind > _HOPELESS * so_far.standard_error


def _score(found: NDArray[np.float64], totals: NDArray[np.float64]) -> Score:
    counts = totals[totals > 0]
    shares = found[totals > 0] / counts
    return Score(
        float(shares.mean()), math.sqrt((shares * (1 - shares) / counts).sum()) / len(counts)
    )


def _suggest(trial: optuna.Trial, space: SearchSpace) -> Hyperparameters:
    def number(name: str, low: float, high: float) -> float:
        # Rounded, since its last bit differs between processors.
        return float(f"{trial.suggest_float(name, low, high, log=True):.4g}")

    kernel = trial.suggest_categorical("kernel", space.kernels)
    return Hyperparameters(
        kernel,
        trial.suggest_categorical("multiclass", space.multiclass_methods),
        number("box_constraint", 1e-2, 1e3),
        1.0 if kernel == "linear" else number("kernel_scale", 0.3, 30),
    )


def _head_start(settings: Hyperparameters, scores: dict[Hyperparameters, Score]) -> float:
    return _LINEAR_HEAD_START * max(scores.values()).standard_error * (settings.kernel == "linear")


def _leader(scores: dict[Hyperparameters, Score]) -> Hyperparameters:
    return max(scores, key=lambda each: scores[each].balanced_accuracy + _head_start(each, scores))


def _ranked(scores: dict[Hyperparameters, Score]) -> list[Hyperparameters]:
    """First those of the leader's kernel that tie with it, from the most regularised on."""
    if not scores:
        return []
    leader = _leader(scores)
    least = scores[leader].balanced_accuracy - _TIE * scores[leader].standard_error
    best_first = sorted(scores, key=lambda each: -scores[each].balanced_accuracy)
    tied = [
        each
        for each in best_first
        if each.kernel == leader.kernel and scores[each].balanced_accuracy >= least
    ]
    tied.sort(key=lambda each: each.flexibility)
    return [*tied, *(each for each in best_first if each not in tied)]
