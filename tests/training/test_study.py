import shutil

import pytest

import mdvsvm
from mdvsvm.training import load_study
from support import ROOT, run


@pytest.mark.parametrize("size", [8, 16, 32])
def test_the_chosen_trial_is_the_exported_svm(trained, size):
    for model in (trained("gaussian", "ovo"), mdvsvm.load_model()):
        study, svm = load_study(model.folder, size), model.info["sizes"][str(size)]
        assert len(study.trials) == model.info["search"]["trials"]
        chosen = study.trials[study.user_attrs["chosen_trial"]]
        assert {"kernel_scale": 1.0} | chosen.params == svm["hyperparameters"]
        assert 0.6 < chosen.value == chosen.intermediate_values[2] < 1
        assert "Which parameters mattered" in (model.folder / "report.html").read_text()


def test_a_folder_without_its_own_study_is_explained(tmp_path, trained):
    run("export", "--load", tmp_path / "load")
    for folder in (ROOT / "tests/stored/3a6dc1a/model", "v1", tmp_path / "load"):
        with pytest.raises(mdvsvm.MdvsvmError, match=r"has no study\.jsonl: .* train again"):
            load_study(folder, 8)
    shutil.copy(trained("gaussian", "ovo").folder / "study.jsonl", tmp_path / "load")
    with pytest.raises(mdvsvm.MdvsvmError, match="left from another model"):
        load_study(tmp_path / "load", 8)
    with pytest.raises(mdvsvm.MdvsvmError, match="4 is not a block size"):
        load_study(None, 4)
