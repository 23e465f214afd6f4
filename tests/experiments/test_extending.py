"""An encoder or a metric is one new file and one row."""

import csv
import json

import numpy as np
import pytest

from mdvsvm import MdvsvmError
from mdvsvm.encoding import ENCODERS, EncoderKind, EncoderSettings, encode
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.media import open_clip
from mdvsvm.metrics import METRICS, Metric, compare
from support.experiments import make_clips


@pytest.fixture(autouse=True)
def rows(monkeypatch):
    monkeypatch.setitem(ENCODERS, "toy", EncoderKind("a toy", "support.toys:Toy"))
    monkeypatch.setitem(
        METRICS, "close", Metric("close", "Close", "score", "support.toys:Closeness")
    )


def test_evaluate_runs_a_new_encoder_and_a_new_metric(tmp_path):
    [clip], out = make_clips(tmp_path, 1), tmp_path / "out"
    setup = Setup(encoder="toy")
    outcome = evaluate([clip], out, profiles=["sharp"], also=["close"], setup=setup)
    assert (outcome.encodes_run, outcome.summary["encoder"]) == (8, "toy 1")
    [row] = csv.DictReader((out / "bdrate.csv").read_text().splitlines())
    assert float(row["close"]) != 0
    assert "<th>Close</th>" in outcome.report.read_text()
    assert (
        "close"
        in json.loads((out / "evaluation.json").read_text())["bd_rate_percent"]["ra"]["average"][
            "sharp"
        ]
    )

    encode(clip, tmp_path / "a.mp4", EncoderSettings(qp=27), profile="none", encoder="toy")
    with open_clip(clip) as source, open_clip(tmp_path / "a.mp4") as decoded:
        errors = [a.luma.astype(int) - b.luma for a, b in zip(source, decoded, strict=True)]
    expected = 100 * np.mean(np.abs(errors) <= 2)
    [stored] = load_results(out).query("profile == 'none' and qp == 27")["close"]
    assert (
        stored
        == pytest.approx(expected)
        == compare(clip, tmp_path / "a.mp4", also="close")["close"]
    )


@pytest.mark.parametrize(
    ("changes", "profile", "message"),
    [
        ({}, "paper", "toy takes no QP map, which paper needs"),
        ({}, "contrast", "toy takes no scaling lists, which contrast needs"),
        ({"crf": True}, "sharp", "toy takes no --crf"),
        ({"preset": "slow"}, "sharp", "toy takes no --preset"),
        ({}, "aq2", r"nor a baseline \(sharp,"),
    ],
)
def test_what_an_encoder_cannot_take_is_refused(tmp_path, changes, profile, message):
    setup = Setup(encoder="toy", **changes)
    with pytest.raises(MdvsvmError, match=message):
        evaluate(make_clips(tmp_path, 1), tmp_path / "out", profiles=[profile], setup=setup)
