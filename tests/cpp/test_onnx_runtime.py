"""A kit that is built with ONNX Runtime runs any model, and gives Python's maps."""

import shutil
from pathlib import Path

import onnx
import onnxruntime
import pytest
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from mdvsvm.export import export_kit, export_load
from mdvsvm.maps import write_maps
from support import moving_frames, write_y4m
from support.classifiers import fitted, labelled, stock_folder
from support.kit import call, configure

FOREST = RandomForestClassifier(10, random_state=0)
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def qpmap(tmp_path_factory):
    kit = export_kit(tmp_path_factory.mktemp("runtime") / "kit")
    configure(kit, kit / "build", "", f"-DMDVSVM_ONNXRUNTIME={Path(onnxruntime.__file__).parent}")
    call("cmake", "--build", kit / "build", "--parallel", 2, "--target", "mdvsvm-qpmap")
    return kit / "build" / "mdvsvm-qpmap"


def with_only_scores(folder):
    for path in stock_folder(folder, fitted(FOREST), options={"zipmap": False}).glob("*.onnx"):
        graph = onnx.load(path)
        del graph.graph.output[0]
        onnx.save(graph, path)
    return folder


def by_name():
    return make_pipeline(make_column_transformer(("passthrough", [*labelled(8)[0]][::-2])), FOREST)


MODELS = {
    "names": lambda folder: stock_folder(folder, fitted(FOREST)),
    "numbers from doubles": lambda folder: stock_folder(
        folder,
        fitted(LogisticRegression(), labels=[0, 1, 2]),
        example=labelled(8)[0].to_numpy(float)[:1],
        options={"zipmap": False},
    ),
    "an input for each feature": lambda folder: stock_folder(
        folder, fitted(by_name(), as_frame=True), example=labelled(8)[0][:1]
    ),
    "only scores": with_only_scores,
}


@pytest.mark.parametrize("kind", MODELS)
def test_any_model_gives_pythons_maps(qpmap, tmp_path, kind):
    model = MODELS[kind](tmp_path / "model")
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(360, 440, 2))  # more rows than one batch
    write_maps(clip, tmp_path / "python.txt", model=model, profile="paper")
    write_maps(clip, tmp_path / "shipped.txt", profile="paper")
    call(
        qpmap, clip, tmp_path / "kit.txt", "--load", export_load(tmp_path / "load", model, "paper")
    )
    maps = [(tmp_path / f"{name}.txt").read_text() for name in ("kit", "python", "shipped")]
    assert maps[0] == maps[1] != maps[2]


def test_a_graph_that_cannot_run_is_refused_by_name_when_it_is_loaded(qpmap, tmp_path):
    folder = export_load(tmp_path / "load", MODELS["names"](tmp_path / "model"), "paper")
    graph = onnx.load(folder / "block16.onnx")
    graph.graph.node[0].op_type = "Magic"
    onnx.save(graph, folder / "block16.onnx")
    said = call(qpmap, "--help", "--load", folder, expect=1)
    assert "block16.onnx cannot be run by ONNX Runtime" in said and "Magic" in said


def test_a_folder_without_the_library_stops_the_build(qpmap, tmp_path):
    kit = shutil.copytree(
        qpmap.parents[1], tmp_path / "kit", ignore=shutil.ignore_patterns("build")
    )
    said = call("cmake", "-S", kit, "-B", kit / "build", f"-DMDVSVM_ONNXRUNTIME={kit}", expect=1)
    assert "holds no ONNX Runtime library" in " ".join(said.split())
