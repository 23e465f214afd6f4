"""Writes two wrong models, against which a classifier's worth in real encodes can be measured.

`swapped` is the shipped model with edge and texture exchanged. `random` gives each block one of the
three classes by the low digits of its features, so the same block always gets the same.
"""

import argparse
import json
from pathlib import Path

import onnx
from onnx import TensorProto, compose, parser

from mdvsvm import MdvFeatures, load_model

HEADER = '<ir_version: {ir_version}, opset_import: ["": {opset}]>'
SWAP = """swap (int64[n] shipped) => (int64[n] swapped) <int64[3] classes = {0, 2, 1}> {
    swapped = Gather(classes, shipped)
}"""
DRAW = """draw (float[n, COLUMNS] features) => (int64[n] drawn)
        <double scale = {1e6}, int64 three = {3}, int64[1] axes = {1}> {
    wide = Cast<to = DOUBLE>(features)
    total = ReduceSum<keepdims = 0>(wide, axes)
    scaled = Mul(total, scale)
    digits = Cast<to = INT64>(scaled)
    drawn = Mod(digits, three)
}"""

arguments = argparse.ArgumentParser(description=__doc__)
arguments.add_argument("output", type=Path)
output, shipped = arguments.parse_args().output, load_model()
features = shipped.info["feature_set"]
draw = DRAW.replace("COLUMNS", str(len(MdvFeatures(features).get_feature_names_out())))
draw = draw.replace("DOUBLE", str(TensorProto.DOUBLE)).replace("INT64", str(TensorProto.INT64))

for name in ("swapped", "random"):
    (output / name).mkdir(parents=True, exist_ok=True)
    (output / name / "model.json").write_text(json.dumps({"feature_set": features}))
    for file in shipped.folder.glob("*.onnx"):
        graph = onnx.load(file)
        header = HEADER.format(ir_version=graph.ir_version, opset=graph.opset_import[0].version)
        if name == "swapped":
            swap = parser.parse_model(header + SWAP)
            graph = compose.merge_models(graph, swap, [("label", "shipped")], outputs=["swapped"])
        else:
            graph = parser.parse_model(header + draw)
        onnx.save(graph, output / name / file.name)
