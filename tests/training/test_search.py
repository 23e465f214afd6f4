from collections import Counter

import numpy as np
import pytest

from mdvsvm.model import KERNELS
from mdvsvm.training import _search
from mdvsvm.training._classifier import Hyperparameters, fit_bounded, leads, predict
from mdvsvm.training._examples import Examples
from mdvsvm.training._held_out import Answers
from mdvsvm.training._mistakes import worst_mistakes
from mdvsvm.training._search import Score, SearchSpace, _ranked, _score, search_and_fit

CENTRES = np.array([[0, 0], [3, 0], [0, 3]])


def clouds(*counts):
    random, classes = np.random.default_rng(0), np.repeat(range(3), counts)
    features = (CENTRES[classes] + random.normal(size=(len(classes), 2))).astype(np.float32)
    groups = random.integers(12, size=len(classes))
    return Examples(features, classes, groups, np.ones(len(classes), bool))


def svm(kernel, box_constraint=1, kernel_scale=1):
    return Hyperparameters(kernel, "ovo", box_constraint, kernel_scale)


def winner(scores):
    return _ranked({settings: Score(score, 0.01) for settings, score in scores.items()})[0]


def test_a_linear_kernel_wins_only_within_noise():
    assert winner({svm("linear"): 0.89, svm("gaussian"): 0.90}).kernel == "linear"
    assert winner({svm("linear"): 0.86, svm("gaussian"): 0.90}).kernel == "gaussian"


def test_a_tie_goes_to_the_most_regularised():
    scores = {svm("linear", 90): 0.900, svm("linear", 2): 0.898, svm("linear", 0.1): 0.88}
    assert winner(scores) == svm("linear", 2)
    assert winner({svm("gaussian", 5, 1): 0.9, svm("gaussian", 5, 4): 0.898}).kernel_scale == 4


def test_the_classes_count_alike():
    score = _score(np.array([900.0, 5, 0]), np.array([900.0, 10, 10]))
    assert score.balanced_accuracy == 0.5


def test_the_search_is_bounded_and_stops_weak_trials(monkeypatch):
    fits = []

    def fit(settings, examples, seed):
        fits.append((settings, len(examples)))
        return fit_bounded(settings, examples, seed)

    monkeypatch.setattr(_search, "fit_bounded", fit)
    monkeypatch.setattr(_search, "MOST_SEARCH_BLOCKS", 600)
    chosen, *_ = search_and_fit(clouds(2000, 2000, 2000), SearchSpace(12, 0, KERNELS, ("ovo",)))
    assert (chosen.kernel, fits.pop()) == ("linear", (chosen, 6000))
    assert max(count for _, count in fits) < 600
    folds_run = Counter(settings for settings, _ in fits)
    assert folds_run[chosen] == 3
    assert min(folds_run[each] for each in folds_run if each.kernel == "gaussian") < 3


def test_a_sample_keeps_a_rare_class():
    sample = clouds(20_000, 20_000, 6).at_most(500, 0)
    assert (len(sample), np.bincount(sample.classes)[2]) == (500, 6)


@pytest.mark.parametrize("multiclass", ["ovo", "ovr"])
def test_the_worst_mistake_lies_deepest_in_another_class(multiclass):
    pipeline = fit_bounded(Hyperparameters("linear", multiclass, 1), clouds(99, 99, 99), 0)
    features = np.array([[2, 0], [0, 0], [7, 0], [0, 4], [-2, -2]], np.float32)
    classes = np.array([0, 0, 0, 0, -1])
    answers = Answers(predict(pipeline, features), leads(pipeline, features, classes))
    assert worst_mistakes(classes, answers).tolist() == [2, 3, 0]


def test_trials_are_kept_with_their_states(monkeypatch):
    monkeypatch.setattr(_search, "has_converged", lambda pipeline: next(converges, True))
    converges = iter([False])
    found = search_and_fit(clouds(200, 200, 200), SearchSpace(12, 0, KERNELS, ("ovo",)))
    failed, *others = found.trials
    assert (failed.state.name, failed.value) == ("FAIL", None)
    assert {trial.state.name for trial in others} == {"COMPLETE", "PRUNED"}
    assert (
        found.trials[found.chosen_trial].params["box_constraint"] == found.settings.box_constraint
    )
