"""From the page's calls to the votes on disk, and from those to the report."""

import json

import numpy as np
import pandas as pd
import pytest

from mdvsvm import MdvsvmError, MdvsvmWarning
from mdvsvm.viewing import dmos, find, load_votes, scale, site_of, write_report
from mdvsvm.viewing._test import open_test
from support import run
from support.docs import code_block
from support.viewing import choices, marks


def take_test(folder, answer_of, names, kind="model"):
    calls, test = site_of(folder, None, kind).calls, open_test(folder)
    for name in names:
        order = len(list(folder.glob("votes/*")))
        calls["join"]({"observer": name})
        changes = [
            {"observer": name, "trial": number, "answer": answer_of(trial), "previous": "none"}
            for number, trial in enumerate(test.orders[order], 1)
        ]
        assert calls["save"]({"changes": changes}) == {"conflicts": []}


def test_no_reply_gives_a_condition_away(prepared):
    calls, who = site_of(prepared("dscqs"), None, "model").calls, {"observer": "x"}
    replies = json.dumps([calls[name](who) for name in ("session", "resume", "join")])
    assert not [
        word for word in ("tuned", "source", "cup", "pan.", "repeat", "warm") if word in replies
    ]
    a, b = (calls["frames"](who | {"trial": 1, "part": part, "first": 0}) for part in "ab")
    assert a != b and len(a) == len(b)
    for change in ({"part": "source"}, {"trial": 0}, {"first": 6}, {"observer": "y"}):
        with pytest.raises(MdvsvmError):
            calls["frames"](who | {"trial": 1, "part": "a", "first": 0} | change)
    assert calls["resume"]({"observer": "X"})["namesake"] == "x"


def test_a_vote_is_kept_once_and_outlasts_a_torn_line_and_a_second_server(prepared, inputs):
    folder = prepared("pairs")
    first, second = (site_of(folder, None, "model").calls for _ in range(2))
    first["join"]({"observer": "=x"})

    def save(calls, answer, previous="none", **more):
        change = {"observer": "=x", "trial": 1, "answer": answer, "previous": previous} | more
        return [
            conflict["answer"] for conflict in calls["save"]({"changes": [change]})["conflicts"]
        ]

    assert save(first, "a") == save(first, "a", wasSent=True) == []
    assert save(second, "b") == save(second, "a") == save(second, "none", "b") == ["a"]
    for fault in ({"answer": "50 50"}, {"answer": "a", "trial": 99}, {"answer": "joined"}):
        with pytest.raises(MdvsvmError, match="not a valid vote"):
            save(first, **fault)
    [file] = (folder / "votes").iterdir()
    with file.open("a") as stream:
        stream.write("'=x,model,1,3,a,0,,2026-01-01T00:0")
    with pytest.warns(MdvsvmWarning, match="torn"):
        save(second, "b", trial=2)
        assert load_votes(folder, everything=True)["trial"].tolist() == [1, 2]
    assert "holds votes" in run("viewing", "prepare", inputs, "-o", folder, expect=1).stderr


def test_a_report_on_pairs_and_the_same_from_its_csv(prepared):
    folder = prepared("pairs")
    with pytest.raises(MdvsvmError, match="no votes that count yet"):
        find(folder, None, screen=True, keep_late=False)
    take_test(folder, lambda trial: "a" if trial.a == "tuned" else "b", "pqrst")
    assert set(load_votes(folder)["chosen"]) == {"tuned"}
    assert scale(load_votes(folder), "none").query("condition == 'tuned'")["jod"].min() > 1
    text = run("viewing", "report", folder).stdout
    assert "tuned looked better than none, at the same size: +" in text
    assert "no test with people" in text
    summary = json.loads((folder / "report" / "findings.json").read_text())
    assert {(each["votes"], each["repeats"]) for each in summary["observers"]} == {(2, 1)}
    encodes = [clip.encodes for clip in open_test(folder).clips]
    assert {"ssim", "psnr", "vmaf", "ssimulacra2"} < {each["metric"] for each in summary["metrics"]}
    for row in summary["metrics"]:
        key = row["metric"]
        both = [each for each in encodes if key in each["none"].scores]
        assert row["agreed"] == sum(e["tuned"].scores[key] > e["none"].scores[key] for e in both)
    again = find(folder / "report" / "votes.csv", None, screen=True, keep_late=False)
    assert again.comparison.scores.to_dict("records") == summary["scores"]


def test_a_report_on_marks(prepared, tmp_path, monkeypatch):
    folder, random = prepared("dscqs"), np.random.default_rng(0)
    quality = {"source": 85, "none": 60, "tuned": 45}

    def answer_of(trial):
        return " ".join(str(quality[side] + random.integers(-5, 6)) for side in trial[3:])

    take_test(folder, answer_of, "pqrstu")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my-test").symlink_to(folder)
    exec(code_block("guides/viewing.md", "python"), manual := {})
    table = manual["scores"]
    np.testing.assert_allclose(table["dmos"], 85 - table["condition"].map(quality), atol=5)
    summary = write_report(find(folder, None, screen=True, keep_late=False), tmp_path / "r")
    assert summary["verdicts"][0].startswith("tuned looked worse than none, at the same size: -1")
    assert "<img" in (tmp_path / "r" / "report.html").read_text()


def test_votes_from_a_spreadsheet(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "votes.csv"
    votes = marks({("c", "none"): 20, ("c", "1"): 20}, 16, random).round(1)
    renamed = votes.rename(columns={"observer": "Subject", "test_score": "Test score"})
    renamed.to_csv(path, sep=";", decimal=",", index=False, encoding="utf-16")
    pd.testing.assert_frame_equal(dmos(load_votes(path)), dmos(votes))
    [verdict, *_] = find(path, None, screen=True, keep_late=False).verdicts
    assert verdict.startswith("No difference was shown between 1 and none")

    votes = choices({"a": 0, "b": 1}, 4, random)
    votes.assign(kind=["person"] * 3 + ["model"]).to_csv(path, index=False)
    assert len(load_votes(path)) == 3
    for text, cause in (
        ("observer,clip,chosen,other\nx,c,a,A\n", "line 2: 'a' stands on both sides"),
        ("observer,clip,chosen,other\nx,c,a,b\n,c,a,b\n", "line 3: observer is empty"),
        ("observer,clip,condition,reference_score,test_score\nx,c,a,80,700\n", "0 to 100"),
        ("observer,clip,condition,test_score\n", "reference_score is missing"),
    ):
        path.write_text(text)
        with pytest.raises(MdvsvmError, match=cause):
            load_votes(path)
