"""`MdvFeatures` and a loaded model, under scikit-learn's own checks and scorers."""

import numpy as np
import pytest
from sklearn.metrics import f1_score, get_scorer
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import check_estimator

import mdvsvm
from mdvsvm._transformer import INAPPLICABLE_CHECKS
from support import photo


class OnAnyTable(mdvsvm.MdvFeatures):
    """Makes a block of each row of a check's data, so that the checks which need blocks apply."""

    def transform(self, X):
        rows = np.asarray(X, float)
        return super().transform(np.rint(rows * 20)[:, np.arange(64) % rows.shape[1]] % 256)


def failures_of(estimator):
    results = check_estimator(estimator, on_fail=None, on_skip=None)
    assert len(results) > 40
    return {each["check_name"] for each in results if each["status"] == "failed"}


def test_the_transformer_passes_every_check_but_those_declared():
    assert failures_of(mdvsvm.MdvFeatures()) == set(INAPPLICABLE_CHECKS)


@pytest.mark.filterwarnings("ignore:invalid value encountered in remainder")
def test_given_blocks_it_passes_those_too():
    for_want_of_blocks = {
        name for name, cause in INAPPLICABLE_CHECKS.items() if "blocks of" in cause
    }
    assert len(for_want_of_blocks) == len(INAPPLICABLE_CHECKS) - 1
    assert not failures_of(OnAnyTable()) & for_want_of_blocks


@pytest.mark.parametrize("shape", [(-1, 16, 16), (-1, 256)])
def test_a_loaded_model_works_in_scorers(shape):
    blocks = photo().reshape(32, 16, 32, 16).swapaxes(1, 2).reshape(shape)
    model, labels = mdvsvm.load_model(), mdvsvm.load_model("v1").predict(blocks)
    predicted = model.predict(blocks)
    accuracy = np.mean(predicted == labels)
    assert 0.5 < get_scorer("accuracy")(model, blocks, labels) == accuracy < 1
    assert get_scorer("f1_macro")(model, blocks, labels) == f1_score(
        labels, predicted, average="macro"
    )
    assert get_scorer("top_k_accuracy")(model, blocks, labels) > accuracy
    assert cross_val_score(model, blocks, labels, cv=4).mean() == pytest.approx(accuracy)
