"""One outer fold: a search and fits that see nothing of its test blocks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvsvm.dataset import TIE
from mdvsvm.features import CLASS_NAMES
from mdvsvm.training._classifier import Hyperparameters, fit_bounded, leads, predict
from mdvsvm.training._examples import Examples
from mdvsvm.training._search import SearchSpace, search_and_fit

_CURVE_SHARES = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
_CURVE_REPEATS = 3


class CurveFit(NamedTuple):
    share: float  # of the fold's training groups
    groups: int
    correct: int
    scored: int


class Answers(NamedTuple):
    predicted: NDArray[np.int64]
    leads: NDArray[np.float64]  # of the predicted class over the labelled one


class FoldResult(NamedTuple):
    answers: Answers  # for the test blocks
    curve: list[CurveFit]


def run_fold(examples: Examples, is_test: NDArray[np.bool_], space: SearchSpace) -> FoldResult:
    has_class = examples.classes != TIE
    seen, scored = (
        examples[~is_test & has_class],
        examples[is_test & has_class & examples.is_random],
    )
    settings, pipeline, *_ = search_and_fit(seen, space)
    test = examples[is_test]
    answers = Answers(
        predict(pipeline, test.features), leads(pipeline, test.features, test.classes)
    )
    if not len(scored):
        return FoldResult(answers, [])
    correct = int((predict(pipeline, scored.features) == scored.classes).sum())
    whole = CurveFit(1, len(np.unique(seen.groups)), correct, len(scored))
    return FoldResult(answers, [*_smaller_fits(settings, seen, scored, space.seed), whole])


def _smaller_fits(
    settings: Hyperparameters, seen: Examples, scored: Examples, seed: int
) -> list[CurveFit]:
    random, fits = np.random.default_rng(seed), []
    for _ in range(_CURVE_REPEATS):
        order = random.permutation(np.unique(seen.groups))
        for share in _CURVE_SHARES:
            count = int(share * len(order))
            part = seen[np.isin(seen.groups, order[:count])]
            if len(np.unique(part.classes)) == len(CLASS_NAMES):
                answers = predict(fit_bounded(settings, part, seed), scored.features)
                fits.append(
                    CurveFit(share, count, int((answers == scored.classes).sum()), len(scored))
                )
    return fits


def joined_answers(folds: list[FoldResult], test_masks: list[NDArray[np.bool_]]) -> Answers:
    joined = Answers(np.empty(len(test_masks[0]), np.int64), np.empty(len(test_masks[0])))
    for fold, mask in zip(folds, test_masks, strict=True):
        joined.predicted[mask], joined.leads[mask] = fold.answers
    return joined


def learning_curve(folds: list[FoldResult]) -> list[dict[str, float]]:
    """Accuracy by the mean number of groups trained on, at each share that all folds fitted."""
    curves = [fold.curve for fold in folds if fold.curve]
    points = []
    for share in (*_CURVE_SHARES, 1):
        by_fold = [[fit[1:] for fit in curve if fit.share == share] for curve in curves]
        if all(by_fold):
            groups, correct, scored = np.mean([np.mean(fits, axis=0) for fits in by_fold], axis=0)
            points.append(
                {
                    "trained_on": round(float(groups), 1),
                    "accuracy": round(float(correct / scored), 4),
                }
            )
    return points
