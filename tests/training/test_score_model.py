import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import confusion_matrix
from sklearn.tree import DecisionTreeClassifier

import mdvsvm
from mdvsvm.dataset import content_hash, labelled_blocks, load_table, open_dataset, read_labels
from mdvsvm.training import score_model
from support import ROOT, run
from support.classifiers import NAMES, SIZES, fitted, stock_folder
from support.datasets import thinned

STORED = ROOT / "tests" / "stored" / "v1" / "dataset"


@pytest.mark.parametrize("set_aside", [False, True])
def test_the_scores_are_scikit_learns_on_the_random_blocks(tmp_path, small_dataset, set_aside):
    trees = fitted(DecisionTreeClassifier(max_depth=3, random_state=0))
    folder, table = stock_folder(tmp_path / "m", trees), load_table(small_dataset)
    table = table[table["is_random"] & (table["is_set_aside"] == set_aside)]
    options = ["--model", folder, "--json", *["--set-aside"] * set_aside]
    scores = json.loads(run("dataset", "score", small_dataset, *options).stdout)
    columns, hits = mdvsvm.MdvFeatures("multiscale").get_feature_names_out(), 0
    for size in SIZES:
        rows, found = table[table["size"] == size], scores["sizes"][str(size)]
        predicted = trees[size].predict(rows[columns].to_numpy())
        expected = confusion_matrix(rows["verdict"], predicted, labels=NAMES)
        assert found["confusion"] == expected.tolist()
        is_right = (rows["verdict"].astype(str) == predicted)[rows["is_agreed"]]
        assert found["accuracy_on_agreed"] == pytest.approx(is_right.mean(), abs=1e-4)
        edges = is_right[rows["verdict"] == "edge"]
        assert found["found_on_agreed"]["edge"] == pytest.approx(edges.mean(), abs=1e-4)
        hits += expected.trace()
    assert scores["accuracy"] == pytest.approx(hits / len(table), abs=1e-4)


def test_no_picture_set_aside_is_no_final_score():
    with pytest.raises(mdvsvm.MdvsvmError, match="sets no picture aside"):
        score_model(STORED, set_aside=True)


def test_the_table_and_a_choice_of_blocks():
    text = run("dataset", "score", STORED, "--model", STORED.parent / "model").stdout
    assert "All 100.0 % 6 0" in " ".join(text.split())
    assert "model-pass-1 (model)" in text
    with pytest.warns(mdvsvm.MdvsvmWarning, match="2 of the 2 scored"):
        scores = score_model(STORED, only=lambda block: block.size == 16)
    assert [each["blocks"] for each in scores["sizes"].values()] == [0, 2, 0]


def test_a_model_is_not_scored_on_its_own_blocks_without_a_word():
    dataset, labels = open_dataset(STORED), read_labels(STORED)
    digest = content_hash([labelled_blocks(dataset, labels, size) for size in SIZES])
    model = replace(mdvsvm.load_model(), info={"dataset": {"sha256": digest}})
    with pytest.warns(mdvsvm.MdvsvmWarning, match="trained on this data set"):
        score_model(STORED, model)


@pytest.mark.filterwarnings("error::mdvsvm.MdvsvmWarning")
def test_training_blocks_are_known_again_in_another_data_set(tmp_path, trained, small_dataset):
    model, others = trained("linear", "ovo"), thinned(tmp_path / "others", 6)
    table = load_table(others).query("is_random and not is_set_aside")
    pixels, own = open_dataset(others), open_dataset(small_dataset).blocks
    seen = [key for key in pixels.blocks if key in own and key in set(table["id"])]
    seen = [key for key in seen if np.ptp(pixels.pixels(pixels.blocks[key]))]
    with pytest.warns(mdvsvm.MdvsvmWarning, match=f"{len(seen)} of the {len(table)} scored"):
        score_model(others, model)
    score_model(others, model, only=lambda block: block.id not in own)
    score_model(others, model, set_aside=True)


def test_a_model_without_a_record_of_its_blocks_is_doubted(small_dataset):
    for model in ("v1", replace(mdvsvm.load_model(), info={})):
        with pytest.warns(mdvsvm.MdvsvmWarning, match="does not record which blocks"):
            score_model(small_dataset, model)


def test_a_set_without_labels_is_refused(tmp_path):
    shutil.copytree(STORED, tmp_path / "d", ignore=shutil.ignore_patterns("labels"))
    with pytest.raises(mdvsvm.MdvsvmError, match="no block with a consensus label"):
        score_model(tmp_path / "d")
