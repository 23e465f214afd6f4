"""Builds and runs tests/cpp/fuzz/load_fuzzer.cpp. `make fuzz` runs this module for ten minutes."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
from sklearn.linear_model import RidgeClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.tree import DecisionTreeClassifier

from mdvsvm.export import export_load
from mdvsvm.features import feature_set
from mdvsvm.model import KERNELS, Svm, onnx_metadata
from mdvsvm.training._onnx import svm_graph, write_graph
from support import ROOT
from support.classifiers import fitted, labelled, stock_folder

_READERS = ["classifier", "lists", "onnx", "settings", "svm_graph"]
_CHECKS = ["core/rules", "core/status", "config/config", "config/generated/slots"]
_LIMITS = ["-timeout=10", "-max_len=8192"]


def build(program):
    sources = [ROOT / "tests/cpp/fuzz/load_fuzzer.cpp"]
    sources += [ROOT / "cpp" / f"{name}.cpp" for name in _CHECKS]
    sources += [ROOT / "cpp/load" / f"{name}.cpp" for name in _READERS]
    flags = ["-std=c++17", "-O1", "-gline-tables-only", "-D_GLIBCXX_ASSERTIONS"]
    flags += ["-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
    flags += [f"-I{ROOT / 'cpp'}", f"-I{ROOT / 'cpp/include'}"]
    # As one unit, the standard library's headers are compiled once.
    unit = "".join(f'#include "{source}"\n' for source in sources)
    subprocess.run(
        ["clang++", *flags, "-xc++", "-", "-o", program], input=unit.encode(), check=True
    )


def write_seeds(corpus):
    """Small files of every kind that the readers take."""
    corpus.mkdir(parents=True)
    shutil.copy(ROOT / "tests/stored/v2/load/mdvsvm-load.txt", corpus)
    shutil.copy(ROOT / "tests/stored/v2/load/scaling_lists.txt", corpus)
    by_name = export_load(corpus.parent / "by-name", profile="jnd-avs-paper")
    shutil.copy(by_name / "mdvsvm-load.txt", corpus / "by-name.txt")
    random, metadata = np.random.default_rng(0), onnx_metadata(feature_set("log"), 16)
    for kernel, method in zip(KERNELS, ["ovr", "ovo", "ties_to_edge", "ovr"], strict=True):
        mean, scale, bias = random.random((3, 3))
        vectors, weights = random.random((2, 3, 3))
        svm = Svm(kernel, method, mean, scale, 0.5, vectors, weights, bias)
        write_graph(svm_graph(svm), corpus / f"{kernel}.onnx", metadata)
    stock = {
        "tree": fitted(DecisionTreeClassifier(max_depth=1, random_state=0), "log"),
        "bayes": fitted(GaussianNB(), "log", [0, 1, 2]),
        "columns": fitted(RidgeClassifier(), "log"),
    }
    for name, classifiers in stock.items():
        folder = stock_folder(corpus.parent / name, classifiers, "log")
        shutil.copy(folder / "block16.onnx", corpus / f"{name}.onnx")
    _add_rare_parts(corpus / "columns.onnx")


def _add_rare_parts(path):
    """An input for each feature, and a subgraph, which mutation alone would hardly reach."""
    model, helper = onnx.load(path), onnx.helper
    del model.graph.input[:]
    for name in labelled(16, "log")[0].columns:
        model.graph.input.append(helper.make_tensor_value_info(name, 1, [None, 1]))
    constant = helper.make_node("Constant", [], ["c"], value=helper.make_tensor("c", 1, [], [1]))
    branch = helper.make_graph([constant], "branch", [], [])
    model.graph.node.append(helper.make_node("If", ["a"], ["b"], then_branch=branch))
    onnx.save(model, path)


def fuzz(folder, *options, **run_options):
    write_seeds(folder / "corpus")
    build(folder / "load_fuzzer")
    command = [folder / "load_fuzzer", "corpus", *_LIMITS, "-print_final_stats=1", *options]
    return subprocess.run(command, cwd=folder, **run_options)


if __name__ == "__main__":
    sys.exit(fuzz(Path(sys.argv[1]).resolve(), *sys.argv[2:]).returncode)
