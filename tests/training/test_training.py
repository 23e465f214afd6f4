import json
import shutil
from dataclasses import replace

import numpy as np
import onnx
import pytest

import mdvsvm
from mdvsvm.dataset import load_table, open_dataset, read_labels
from mdvsvm.dataset._labelled import TIE, labelled_blocks
from mdvsvm.dataset._labels import append_entries, read_entries
from mdvsvm.dataset._store import Patch, add_patches
from mdvsvm.features._measure import measure_blocks
from mdvsvm.model._onnx_file import read_svm
from mdvsvm.model._svm import KERNELS
from mdvsvm.training import _classifier, _held_out, _search, _train, train
from mdvsvm.training._classifier import Hyperparameters, fit_classifier, has_converged
from mdvsvm.training._onnx import export_onnx
from mdvsvm.training._proof import check_export
from mdvsvm.training._search import search_and_fit
from support import reference, run
from support.datasets import SHIPPED, thinned


@pytest.fixture(scope="module")
def rows_and_classes():
    labelled = labelled_blocks(open_dataset(SHIPPED), read_labels(SHIPPED), 16)
    keep = (labelled.classes != TIE) & (np.arange(len(labelled.classes)) % 2 == 0)
    return measure_blocks(labelled.pixels_16_bit, 16, "log").features[keep], labelled.classes[keep]


def copy_with(folder, entries):
    shutil.copytree(SHIPPED, folder, ignore=shutil.ignore_patterns("labels"))
    append_entries(folder, entries)
    return folder


@pytest.mark.parametrize("multiclass", ["ovo", "ovr"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_onnx_runtime_and_the_core_give_scikit_learns_scores(
    tmp_path, rows_and_classes, kernel, multiclass
):
    rows, classes = rows_and_classes
    pipeline = fit_classifier(Hyperparameters(kernel, multiclass, 5.0, 2.0), rows, classes)
    path = tmp_path / "block16.onnx"
    export_onnx(pipeline, path, {})
    expected = pipeline.decision_function(rows.astype(float))
    model = replace(mdvsvm.load_model(), folder=tmp_path)
    for labels, scores in (reference.onnx_outputs(model, 16, rows), read_svm(path).classify(rows)):
        np.testing.assert_array_equal(labels, pipeline.predict(rows.astype(float)))
        np.testing.assert_allclose(scores, expected, rtol=1e-5, atol=1e-5)
        assert (labels == classes).mean() > 0.75
    graph = onnx.load(path).graph
    assert [(v.name, v.type.tensor_type.elem_type) for v in (*graph.input, *graph.output)] == [
        ("features", onnx.TensorProto.FLOAT),
        ("label", onnx.TensorProto.INT64),
        ("scores", onnx.TensorProto.FLOAT),
    ]
    assert {node.domain for node in graph.node} == {""}


def test_the_export_check_catches_a_slightly_wrong_file(tmp_path, rows_and_classes):
    right, wrong = (
        fit_classifier(Hyperparameters("linear", "ovr", box), *rows_and_classes)
        for box in (1, 1.05)
    )
    export_onnx(wrong, tmp_path / "a.onnx", {})
    assert check_export(wrong, tmp_path / "a.onnx", rows_and_classes[0], 0)["rows"] > 100_000
    with pytest.raises(mdvsvm.MdvsvmError, match="disagrees with scikit-learn"):
        check_export(right, tmp_path / "a.onnx", rows_and_classes[0], 0)


def test_a_hopeless_fit_stops_by_itself(rows_and_classes):
    rows, classes = rows_and_classes
    shuffled = np.random.default_rng(0).permutation(classes[:300])
    assert not has_converged(
        fit_classifier(Hyperparameters("cubic", "ovr", 1e3, 0.3), rows[:300], shuffled)
    )


def test_training_is_repeatable_on_any_number_of_processors(tmp_path, small_dataset):
    for jobs in (1, 2):
        options = ("--features", "structure", "--trials", 6, "--jobs", jobs)
        done = run("train", small_dataset, "-o", tmp_path / str(jobs), *options, cold=jobs == 2)
        assert "sample" not in done.stderr
    first, second = ({p.name: p.read_bytes() for p in (tmp_path / n).iterdir()} for n in "12")
    assert {"model.json", "block8.onnx", "study.jsonl"} < set(first)
    assert [name for name in first if first[name] != second[name]] == []
    info = json.loads((tmp_path / "1" / "model.json").read_text())
    for scores in info["sizes"].values():
        assert scores["accuracy_on_agreed"] >= 0.85
        first, *_, last = scores["learning_curve"]
        assert first["trained_on"] < last["trained_on"] < info["dataset"]["sources"]
        assert first["accuracy"] < last["accuracy"] == pytest.approx(scores["accuracy"], abs=1e-4)
    report = (tmp_path / "1" / "report.html").read_text()
    assert '<a href="http://127.0.0.1:8765/?view=review&amp;block=b' in report
    assert report.count("<img") == 5 + report.count("<figcaption>") == 5 + 3 * 16
    assert "Model-labelled" in report


def test_the_search_never_sees_the_pictures_that_it_is_scored_on(
    tmp_path, monkeypatch, small_dataset
):
    searched, scored = [], []

    def search(examples, space):
        searched.append(set(examples.groups))
        return search_and_fit(examples, space)

    def fold(examples, is_test, space):
        result = _held_out.run_fold(examples, is_test, space)
        scored.append((searched[-1], set(examples.groups[is_test])))
        return result

    monkeypatch.setattr(_held_out, "search_and_fit", search)
    monkeypatch.setattr(_train, "run_fold", fold)
    info = train(small_dataset, tmp_path, trials=1, jobs=1).info
    assert {scores["held_out"] for scores in info["sizes"].values()} == {"pictures"}
    assert len(scored) == 12
    assert all(seen.isdisjoint(unseen) for seen, unseen in scored)


def test_pictures_set_aside_change_nothing_and_unsure_blocks_are_not_scored(tmp_path, trained):
    without = thinned(tmp_path / "d", 4, keeps_set_aside=False)
    model = train(without, tmp_path / "m", trials=1, jobs=1, kernel="linear", multiclass="ovo")
    assert model.sha256 == trained("linear", "ovo").sha256
    assert model.info["sizes"] == trained("linear", "ovo").info["sizes"]
    counts = load_table(without).groupby(["size", "is_random"]).size()
    for size, scores in model.info["sizes"].items():
        assert np.sum(scores["confusion"]) == scores["blocks"] == counts[int(size), True]
        assert scores["unsure_blocks"] == counts[int(size), False] > 0
        assert scores["fitted_on"] == counts[int(size)].sum()


def test_sampling_is_said(tmp_path, monkeypatch, capsys, small_dataset):
    for module in (_search, _train):
        monkeypatch.setattr(module, "MOST_SEARCH_BLOCKS", 200)
    monkeypatch.setattr(_classifier, "MOST_KERNEL_BLOCKS", 100)
    train(small_dataset, tmp_path, trials=1, jobs=1, kernel="quadratic")
    assert len(read_svm(tmp_path / "block8.onnx").vectors) <= 100
    for text in (capsys.readouterr().err, (tmp_path / "report.html").read_text()):
        assert "At 8x8 the search used a sample: 200 of" in text
        assert "fit used a sample: 100 of" in text


def test_a_set_of_unsure_blocks_alone_cannot_be_scored(tmp_path):
    folder = thinned(tmp_path / "d", 20)
    add_patches(folder, [], unsure=open_dataset(folder).blocks)
    with pytest.raises(mdvsvm.MdvsvmError, match="none can be scored"):
        train(folder, tmp_path / "m")


def test_one_source_trains_with_a_warning(tmp_path):
    shipped = open_dataset(SHIPPED)
    blocks = list(shipped.blocks.values())[::12]
    add_patches(
        tmp_path / "d", [Patch(b._replace(source="a"), shipped.patch(b).pixels) for b in blocks]
    )
    append_entries(tmp_path / "d", read_entries(SHIPPED))
    with pytest.warns(mdvsvm.MdvsvmWarning, match="will be optimistic"):
        model = train(tmp_path / "d", tmp_path / "m", trials=1, jobs=1)
    assert model.info["sizes"]["8"]["held_out"] == "regions"


@pytest.mark.parametrize(
    ("choose", "message"),
    [
        (lambda entries: entries[:9], "too few labels at 8x8|is missing at 8x8"),
        (lambda entries: [], "too few labels at 8x8"),
        (lambda entries: [e for e in entries if e.label != "edge"], "the class edge is missing"),
    ],
)
def test_too_few_labels_are_explained_and_nothing_is_written(tmp_path, choose, message):
    dataset = copy_with(tmp_path / "d", choose(read_entries(SHIPPED)))
    with pytest.raises(mdvsvm.MdvsvmError, match=message):
        train(dataset, tmp_path / "m")
    assert [path.name for path in tmp_path.iterdir()] == ["d"]


def test_a_folder_of_other_files_is_not_trained_into(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    assert "already holds other files" in run("train", "-o", tmp_path, expect=1).stderr
