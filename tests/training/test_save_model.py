import json

import numpy as np
import onnxruntime
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC
from sklearn.tree import DecisionTreeClassifier

import mdvsvm
from mdvsvm.training import _proof
from support import photo
from support.classifiers import NAMES, SIZES, blocks_of, fitted, labelled
from support.docs import code_blocks

TREE = DecisionTreeClassifier(max_depth=3, random_state=0)


@pytest.fixture(autouse=True)
def short_proof(monkeypatch):
    monkeypatch.setattr(_proof, "FURTHER_ROWS", 3000)


def scaled(*steps):
    return make_pipeline(StandardScaler(), *steps)


def assert_same_classes(model, classifiers, labels=NAMES):
    found, features = mdvsvm.analyze(photo(), model), mdvsvm.MdvFeatures("multiscale")
    for size, classifier in classifiers.items():
        rows = features.transform(blocks_of(photo(), size))
        if hasattr(classifier, "feature_names_in_"):
            table = pd.DataFrame(rows, columns=features.get_feature_names_out())
            rows = table[classifier.feature_names_in_]
        differs = np.array(labels)[found.classes[size].ravel()] != classifier.predict(rows)
        assert differs.sum() <= 1  # a numerical tie


CLASSIFIERS = {
    "svc": (SVC(), True),
    "polynomial": (make_pipeline(MinMaxScaler(), SVC(kernel="poly", coef0=0.5)), True),
    "broken ties": (scaled(MinMaxScaler(), SVC(kernel="linear", break_ties=True)), True),
    "linear svc": (make_pipeline(RobustScaler(), LinearSVC(random_state=0)), True),
    "one-vs-rest": (scaled(OneVsRestClassifier(SVC())), True),
    "search": (GridSearchCV(scaled(SVC()), {"svc__C": [1, 4]}, cv=2), True),
    "one-vs-rest after pca": (scaled(PCA(3), OneVsRestClassifier(SVC())), False),
    "one-vs-one of three gammas": (scaled(OneVsOneClassifier(SVC())), False),
    "linear svc after pca": (scaled(PCA(3), LinearSVC(random_state=0)), False),
    "forest": (RandomForestClassifier(5, random_state=0), False),
    "mlp": (scaled(MLPClassifier((8,), max_iter=40, random_state=0)), False),
}


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_a_saved_classifier_gives_its_classes(tmp_path, name):
    classifier, is_for_the_core = CLASSIFIERS[name]
    classifiers = fitted(classifier)
    model = mdvsvm.save_model(tmp_path, classifiers, features="multiscale")
    assert model.runs_in_core == is_for_the_core
    assert model.info["sizes"]["8"]["export_check"]["rows"] > 3000
    assert_same_classes(model, classifiers)
    labels = onnxruntime.InferenceSession(tmp_path / "block8.onnx").run(
        None, {"features": labelled(8)[0].to_numpy()}
    )[0]
    assert set(labels.flat) == {0, 1, 2}  # not the classifier's strings


@pytest.mark.parametrize("labels", [[0, 1, 2], NAMES, ["plain", "edge", "Texture"]], ids=str)
def test_a_three_way_tie_goes_to_the_svcs_first_class(tmp_path, labels):
    classifiers = fitted(scaled(SVC(kernel="linear", C=0.02)), labels=labels)
    model, pipeline = mdvsvm.save_model(tmp_path, classifiers), classifiers[16]
    rows = np.random.default_rng(0).uniform(0, 9, (20_000, 9)).astype(np.float32)
    rows = rows[pipeline.decision_function(rows).max(axis=1) < 1.5]  # one vote each
    assert len(rows) > 10
    for classifier in (model._svms[16], model._sessions[16]):
        assert set(np.array(labels)[classifier.classify(rows)[0]]) == set(pipeline.predict(rows))


def test_columns_are_taken_by_name(tmp_path):
    chosen = ["log_range", "log_mean_mdv"]
    by_name = make_column_transformer((StandardScaler(), chosen))
    for index, classifier in enumerate([SVC(), make_pipeline(by_name, LogisticRegression())]):
        rows, codes = labelled(16)
        classifiers = dict.fromkeys(SIZES, classifier.fit(rows[chosen], codes))
        model = mdvsvm.save_model(tmp_path / str(index), classifiers)
        assert_same_classes(model, classifiers, [0, 1, 2])


def test_a_pipeline_from_blocks_names_its_own_features(tmp_path):
    blocks = {size: blocks_of(photo("camera")[128:256], size) for size in SIZES}
    pipelines = {
        size: make_pipeline(mdvsvm.MdvFeatures("log"), SVC()).fit(
            blocks[size], mdvsvm.load_model().predict(blocks[size])
        )
        for size in SIZES
    }
    (tmp_path / "model.json").write_text("{}")
    (tmp_path / "report.html").write_text("of the model before")
    (tmp_path / "study.jsonl").write_text("likewise")
    model = mdvsvm.save_model(tmp_path, pipelines)
    assert json.loads((tmp_path / "model.json").read_text())["feature_set"] == "log"
    assert not (tmp_path / "report.html").exists()
    assert not (tmp_path / "study.jsonl").exists()
    np.testing.assert_array_equal(model.predict(blocks[8]), pipelines[8].predict(blocks[8]))
    with pytest.raises(mdvsvm.MdvsvmError, match="'log' and 'paper' are named"):
        mdvsvm.save_model(tmp_path, pipelines, features="paper")


def test_a_missing_class_gets_a_warning(tmp_path):
    classifiers = fitted(LogisticRegression(), labels=["plain", "texture", "texture"])
    with pytest.warns(mdvsvm.MdvsvmWarning, match="has never seen edge"):
        assert_same_classes(mdvsvm.save_model(tmp_path, classifiers), classifiers)


def test_an_export_that_differs_is_not_kept(tmp_path):
    classifiers = fitted(TREE)
    usual = classifiers[32].predict
    classifiers[32].predict = lambda rows: np.where(rows[:, 0] > 6, "plain", usual(rows))
    with pytest.raises(mdvsvm.MdvsvmError, match=r"32x32 .* disagrees with scikit-learn"):
        mdvsvm.save_model(tmp_path / "m", classifiers)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: {8: TREE}, "a classifier for each block size"),
        (lambda: dict.fromkeys(SIZES, TREE), "8x8 is not fitted"),
        (lambda: dict.fromkeys(SIZES, "svc"), "is no scikit-learn classifier"),
        (lambda: fitted(LinearRegression(), labels=[0, 1, 2]), "is no scikit-learn classifier"),
        (lambda: fitted(TREE, "log"), "takes 3 features, but the set 'multiscale' has 9"),
        (lambda: fitted(TREE, "paper", as_frame=True), "takes the column 'mean_mdv'"),
        (lambda: fitted(TREE, labels=["flat", "edge", "texture"]), "the unknown class 'flat'"),
        (lambda: fitted(make_pipeline(FunctionTransformer(np.sqrt), TREE)), "skl2onnx says"),
    ],
)
def test_what_cannot_be_saved_is_explained(tmp_path, make, message):
    with pytest.raises(mdvsvm.MdvsvmError, match=message):
        mdvsvm.save_model(tmp_path / "m", make())
    assert not list(tmp_path.iterdir())


def test_the_manuals_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in code_blocks("guides/own-classifier.md", "python"):
        exec(block, names)
    ours, stock = (mdvsvm.analyze(photo(), name).classes[16] for name in ("forest", "stock"))
    assert (ours == stock).mean() > 0.99
