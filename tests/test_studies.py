import math

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from mdvsvm import MdvsvmError
from mdvsvm._reporting import (
    STUDY_FILE,
    Report,
    add_importances,
    new_study,
    open_study,
    save_studies,
)
from mdvsvm._reporting._importances import importances

RANGES = {
    "a": FloatDistribution(-100, 100),
    "b": FloatDistribution(0, 1),
    "c": FloatDistribution(1e-3, 1e3, log=True),
    "kind": CategoricalDistribution(["x", "y"]),
}


def study_of(score, count=60, name="one"):
    """`score` gets a trial's parameters, and may remove some. It gives the trial's other fields."""
    random, trials = np.random.default_rng(0), []
    for number in range(count):
        a, b, c = random.random(3).tolist()
        params = {"a": a, "b": b, "c": 10 ** (6 * c - 3), "kind": "xy"[number % 2]}
        fields = score(params)
        ranges = {key: RANGES[key] for key in params}
        trials.append(optuna.create_trial(params=params, distributions=ranges, **fields))
    return new_study(name, "minimize", trials)


def linear(params):
    return {"value": 2 * params["a"] + params["b"], "user_attrs": {"keys": ["k1", "k2"]}}


def test_optuna_reads_the_file_and_it_holds_no_time(tmp_path):
    for name in "ab":
        studies = [study_of(linear), study_of(linear, 3, "two")]
        studies[0].set_user_attr("metric", "ssim")
        save_studies(tmp_path / name, studies)
    assert (tmp_path / "a" / STUDY_FILE).read_bytes() == (tmp_path / "b" / STUDY_FILE).read_bytes()
    storage = JournalStorage(JournalFileBackend(str(tmp_path / "a" / STUDY_FILE)))
    assert optuna.get_all_study_names(storage) == ["one", "two"]
    for read in (
        optuna.load_study(study_name="one", storage=storage),
        open_study(tmp_path / "a", "one", ""),
    ):
        assert read.user_attrs == {"metric": "ssim"}
        assert [(t.params, t.value, t.user_attrs) for t in read.trials] == [
            (t.params, t.value, t.user_attrs) for t in studies[0].trials
        ]


def test_more_trials_on_an_opened_study_change_no_file(tmp_path):
    save_studies(tmp_path, [study_of(linear, 3)])
    before, study = (tmp_path / STUDY_FILE).read_bytes(), open_study(tmp_path, "one", "")
    study.optimize(lambda trial: trial.suggest_float("b", 0, 1), n_trials=2)
    assert (len(study.trials), (tmp_path / STUDY_FILE).read_bytes()) == (5, before)


def test_a_missing_or_damaged_study_is_named(tmp_path):
    with pytest.raises(MdvsvmError, match=r"has no study\.jsonl: run it again"):
        open_study(tmp_path, "one", "run it again")
    save_studies(tmp_path, [study_of(linear, 3)])
    with pytest.raises(MdvsvmError, match="no study 'two'; it has one"):
        open_study(tmp_path, "two", "")
    for damaged in ((tmp_path / STUDY_FILE).read_bytes()[:-20], b"[]", b'{"op_code": 99}', b"\xff"):
        (tmp_path / STUDY_FILE).write_bytes(damaged)
        with pytest.raises(MdvsvmError, match="is damaged"):
            open_study(tmp_path, "one", "")


def test_importances_are_the_shares_of_variance_within_what_was_tried():
    shares = importances(study_of(linear, 200), 0)
    assert shares == pytest.approx({"a": 0.8, "b": 0.2, "c": 0, "kind": 0}, abs=0.1)
    assert importances(study_of(linear, 20), 1) == importances(study_of(linear, 20), 1)


def test_a_logarithmic_parameter_counts_on_its_own_scale():
    study = study_of(lambda params: {"value": 2 * (math.log10(params["c"]) < 0) + params["b"]})
    assert importances(study, 0)["c"] == pytest.approx(12 / 13, abs=0.06)


def test_pruned_trials_and_conditional_parameters_count():
    def score(params):
        if params["kind"] == "x":
            del params["b"]
            return {"value": 0.5}
        return {"state": TrialState.PRUNED, "intermediate_values": {0: params["b"]}}

    assert next(iter(importances(study_of(score), 0))) == "b"


def test_a_seed_gives_one_report(tmp_path):
    for name in "ab":
        add_importances(
            report := Report(""), {"$": study_of(linear, 10), "b": study_of(linear, 2)}, 0
        )
        report.save(tmp_path / name)
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()
    assert 'alt="Parameter importances"' in (tmp_path / "a").read_text()


@pytest.mark.parametrize("study", [study_of(linear, 9), study_of(lambda _: {"value": 1})])
def test_a_report_says_when_the_trials_cannot_tell(tmp_path, study):
    add_importances(report := Report(""), {"": study}, 0)
    report.save(tmp_path / "report.html")
    assert "cannot be told" in (tmp_path / "report.html").read_text()
