"""Folders that stock skl2onnx wrote, held against the scikit-learn classifiers behind them."""

import json
import pickle
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import mdvsvm
from mdvsvm.analysis import Analyzer
from support import SAMPLES, moving_frames, photo, run, write_y4m
from support.classifiers import NAMES, SIZES, blocks_of, fitted, labelled, stock_folder
from support.experiments import encodes_at_usual_qps

LUMA = photo()[:480, 32:]
FOREST = RandomForestClassifier(11, random_state=0)
MLP = make_pipeline(StandardScaler(), MLPClassifier((8,), max_iter=60, random_state=0))
BY_COLUMN = make_pipeline(
    make_column_transformer((StandardScaler(), ["log_range", "log_min_mdv"])), LogisticRegression()
)


@pytest.fixture(scope="module")
def forest(tmp_path_factory):
    classifiers = fitted(FOREST)
    return stock_folder(tmp_path_factory.mktemp("stock") / "forest", classifiers), classifiers


def assert_scikit_learns_answers(folder, classifiers, labels=NAMES):
    model, found = mdvsvm.load_model(folder), mdvsvm.analyze(LUMA, folder)
    for size, classifier in classifiers.items():
        blocks, features = blocks_of(LUMA, size), mdvsvm.MdvFeatures("multiscale")
        rows = features.transform(blocks)
        if hasattr(classifier, "feature_names_in_"):
            rows = pd.DataFrame(rows, columns=features.get_feature_names_out())
        order = [list(classifier.classes_).index(label) for label in labels]
        expected = classifier.predict_proba(rows)[:, order]
        is_clear = np.diff(np.sort(expected))[:, -1] > 1e-5
        assert is_clear.mean() > 0.95 and len(set(expected.argmax(axis=1))) == 3
        for classes in (found.classes[size].ravel(), model.predict(blocks)):
            np.testing.assert_array_equal(classes[is_clear], expected.argmax(axis=1)[is_clear])
        np.testing.assert_allclose(model.scores(blocks), expected, atol=1e-5)


def test_a_stock_forest_gives_scikit_learns_classes(forest):
    assert b"ZipMap" in (forest[0] / "block8.onnx").read_bytes()
    assert_scikit_learns_answers(*forest)


@pytest.mark.parametrize(
    ("classifier", "labels", "example", "options"),
    [
        (FOREST, [0, 1, 2], None, None),
        (FOREST, ["plain", "Edge", "TEXTURE"], None, {"zipmap": False}),
        (MLP, NAMES, np.zeros((1, 9)), {"zipmap": False}),
        (BY_COLUMN, NAMES, labelled(8)[0][:1], None),
    ],
    ids=["numbers", "letter case", "doubles", "an input for each column"],
)
def test_other_stock_forms(tmp_path, classifier, labels, example, options):
    classifiers = fitted(classifier, labels=labels, as_frame=classifier is BY_COLUMN)
    folder = stock_folder(tmp_path / "m", classifiers, example=example, options=options)
    assert_scikit_learns_answers(folder, classifiers, labels)


def test_the_label_decides_where_the_scores_are_not_by_class(tmp_path):
    classifiers = fitted(SVC(decision_function_shape="ovo"))
    model, blocks = (
        mdvsvm.load_model(stock_folder(tmp_path / "m", classifiers)),
        blocks_of(LUMA, 32),
    )
    expected = classifiers[32].predict(mdvsvm.MdvFeatures("multiscale").transform(blocks))
    np.testing.assert_array_equal(NAMES[model.scores(blocks).argmax(axis=1)], expected)


def test_a_pickled_model_needs_no_folder(forest, tmp_path):
    model = mdvsvm.load_model(shutil.copytree(forest[0], tmp_path / "m"), "onnx")
    before, pickled = mdvsvm.analyze(LUMA, model, threads=1), pickle.dumps(model)
    shutil.rmtree(tmp_path / "m")
    copy = pickle.loads(pickled)
    assert (copy.runtime, copy.sha256) == ("onnx", model.sha256)
    assert copy.sha256 != mdvsvm.load_model().sha256
    np.testing.assert_array_equal(
        mdvsvm.analyze(LUMA, copy, threads=3).offsets[8], before.offsets[8]
    )


def test_qpmap_and_evaluate_run_a_stock_forest(forest, tmp_path):
    picture, model = SAMPLES / "camera.png", ["--model", forest[0]]
    run("qpmap", picture, "-o", tmp_path / "map.txt", *model)
    written = np.loadtxt(tmp_path / "map.txt", skiprows=1)
    np.testing.assert_array_equal(written, mdvsvm.analyze(photo("camera"), forest[0]).qp_map)
    assert (written != mdvsvm.analyze(photo("camera")).qp_map).any()

    clip = write_y4m(tmp_path / "in.y4m", moving_frames(192, 128, 1))
    command = ["evaluate", clip, "-o", tmp_path / "e", "--profile", "paper", "--json"]
    summary = json.loads(run(*command, *model).stdout)
    assert np.isfinite(summary["bd_rate_percent"]["ai"]["average"]["paper"]["psnr"])
    # Under the shipped model the maps are others, so only the anchor's encodes are found again.
    assert encodes_at_usual_qps(tmp_path / "e") == 8
    run(*command)
    assert encodes_at_usual_qps(tmp_path / "e") == 8 + 4


@pytest.mark.parametrize("profile", ["tuned", "paper", "jnd"])
def test_onnx_runtime_gives_the_cores_analysis_to_the_bit(profile, each_path):
    forced, luma = mdvsvm.load_model(runtime="onnx"), photo("chelsea")
    assert not forced.runs_in_core and mdvsvm.load_model().runs_in_core
    profile = replace(mdvsvm.load_profile(profile), group_size=16)
    analyzer = Analyzer(forced, profile, *luma.shape[::-1], 2)
    expected = mdvsvm.analyze(luma, None, profile)
    for found in (analyzer.analyze(luma, 8), analyzer.analysis_of(analyzer.measure(luma, 8))):
        np.testing.assert_array_equal(found.qp_map, expected.qp_map)
        for size in SIZES:
            np.testing.assert_array_equal(found.classes[size], expected.classes[size])
            np.testing.assert_array_equal(found.energy[size], expected.energy[size])
            np.testing.assert_array_equal(found.offsets[size], expected.offsets[size])


def test_the_option_runtime_brings_in_onnx_runtime(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    for runtime in ("auto", "onnx"):
        options = ["-o", tmp_path / f"{runtime}.txt", "--runtime", runtime, "--model", "default"]
        imports = run("qpmap", SAMPLES / "coffee.png", *options).stderr
        assert ("onnxruntime" in imports) == (runtime == "onnx")
        assert "sklearn" not in imports and "pandas" not in imports
    assert (tmp_path / "auto.txt").read_bytes() == (tmp_path / "onnx.txt").read_bytes()
    with pytest.raises(mdvsvm.MdvsvmError, match="'gpu' is not a runtime"):
        mdvsvm.load_model(runtime="gpu")
