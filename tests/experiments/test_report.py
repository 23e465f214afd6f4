"""`report`: tables and figures for print, from stored results."""

import csv
import shutil
import subprocess
import xml.dom.minidom

import numpy as np
import pytest
from scipy import stats

from mdvsvm import MdvsvmError
from mdvsvm.experiments import SequenceFile, Setup, evaluate, load_results, report, sweep
from support import ROOT, run
from support.experiments import make_clips, psnr_bd_rate

SETUP = Setup(preset="ultrafast")
ODD_NAMES = ("R&D_50% café.y4m", "Straße--{#1}$^~\\ Łódź", '[東京] *<x>|"q"')


def records(folder, **where):
    rows = csv.DictReader((folder / "tables.csv").read_text(encoding="utf-8-sig").splitlines())
    return [row for row in rows if all(row[key] == value for key, value in where.items())]


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    named = zip(make_clips(folder, 3, frames=1), ODD_NAMES, ("A_1", "A_1", "B"), strict=True)
    inputs = [SequenceFile(*each) for each in named]
    outcome = evaluate(inputs, folder / "out", profiles=["paper", "contrast"], setup=SETUP)
    for each in inputs:
        each.path.unlink()  # so nothing can be encoded
    run("report", folder / "out", "-o", folder / "tables")
    return folder, outcome.summary["bd_rate_percent"]["ai"]


def test_the_tables_hold_evaluates_figures_by_sequence_class_and_overall(reported):
    folder, found = reported
    rows = {
        (r["scope"], r["clip"] or r["class"]): r
        for r in records(folder / "tables", profile="paper")
    }
    means = [found["by_clip"]["paper"][name]["mean"] for name in ODD_NAMES]
    assert [float(rows["sequence", name]["mean"]) for name in ODD_NAMES] == pytest.approx(means)
    assert float(rows["class", "A_1"]["mean"]) == pytest.approx(np.mean(means[:2]))
    assert float(rows["classes", ""]["mean"]) == pytest.approx((np.mean(means[:2]) + means[2]) / 2)
    overall, interval = rows["overall", ""], stats.ttest_1samp(means, 0).confidence_interval()
    assert float(overall["mean"]) == pytest.approx(found["average"]["paper"]["mean"])
    assert [float(overall["mean_low"]), float(overall["mean_high"])] == pytest.approx(interval)
    assert found["interval_95"]["paper"]["mean"] == pytest.approx(interval)
    assert (rows["class", "A_1"]["mean_low"], overall["model"]) == ("", "default")

    table = load_results(folder / "out").query("qp in [22, 27, 32, 37]")
    seconds = table.groupby(["profile", "clip"]).encoder_seconds.sum()
    assert float(overall["time_ratio"]) == pytest.approx(
        stats.gmean(seconds["paper"] / seconds["none"])
    )
    assert f"{np.mean(means):+.2f}".replace("-", "−") in (folder / "tables/report.md").read_text()


def test_figures_come_as_svg_and_pdf(reported):
    figures = reported[0] / "tables" / "figures"
    assert len(list(figures.glob("curves-*.svg"))) == 3
    for svg in figures.glob("*.svg"):
        assert xml.dom.minidom.parse(str(svg)).documentElement.tagName == "svg"
        assert svg.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
    assert (figures / "energies.svg").exists()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_shows_the_names(reported, tmp_path):
    folder = shutil.copytree(reported[0] / "tables", tmp_path / "tables")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "report.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull \\hbox" not in done.stdout
    assert r"R\&D\_50\% café.y4m" in (folder / "tables" / "1-ai-profile-1.tex").read_text()


def test_any_stored_profile_can_be_the_anchor_and_stale_tables_go(reported, tmp_path):
    folder, _ = reported
    out = shutil.copytree(folder / "tables", tmp_path / "tables")
    (out / "tables" / "mine.tex").touch()
    (out / "report.tex").write_text((out / "report.tex").read_text() + r"\input{tables/stale}")
    (out / "tables" / "stale.tex").touch()
    report(folder / "out", out, anchor="contrast")
    assert {row["profile"] for row in records(out)} == {"none", "paper"}
    [row] = records(out, profile="none", clip=ODD_NAMES[0])
    wanted = psnr_bd_rate(folder / "out", ODD_NAMES[0], "contrast", "none")
    assert float(row["psnr"]) == pytest.approx(wanted)
    assert [(out / "tables" / f"{name}.tex").exists() for name in ("mine", "stale")] == [
        True,
        False,
    ]
    with pytest.raises(MdvsvmError, match="anchor aq2: it has curves of contrast, none, paper"):
        report(folder / "out", out, anchor="aq2")


def test_a_clip_that_has_changed_is_never_compared_with_its_former_self(tmp_path):
    [clip] = make_clips(tmp_path, 1, frames=1)
    evaluate([clip], tmp_path / "out", profiles=["paper"], setup=SETUP)
    clip.write_bytes(clip.read_bytes()[:-1] + b"\0")
    evaluate([clip], tmp_path / "out", profiles=["contrast"], setup=SETUP)
    report(tmp_path / "out", tmp_path / "tables")
    assert {row["profile"] for row in records(tmp_path / "tables")} == {"contrast"}


def test_a_sweep_gets_its_curves_and_none_of_its_trials(tmp_path):
    grid = {"cells": ["edge:32"], "percentiles": (0, 50), "max_qsteps": (2, 2.5)}
    sweep(make_clips(tmp_path, 1, 1), tmp_path / "out", setup=SETUP, **grid)
    text = report(tmp_path / "out", tmp_path / "tables").read_text()
    assert {row["profile"] for row in records(tmp_path / "tables")} == {
        "swept",
        "contrast",
        "paper",
    }
    assert "figures/sweep.svg" in text and "the sweep's labelled blocks" in text


@pytest.mark.filterwarnings("ignore::mdvsvm.MdvsvmWarning")
@pytest.mark.parametrize(
    ("release", "psnr_by_gop"), [("v1", {"ai": 18.65}), ("3a6dc1a", {"ai": 9.39, "ld": 22.53})]
)
def test_the_results_of_both_releases_are_reported_with_the_model_unknown(
    tmp_path, release, psnr_by_gop
):
    stored = ROOT / "tests" / "stored" / release
    before = (stored / "results.sqlite").read_bytes()
    text = report(stored, tmp_path / "tables").read_text()
    rows = records(tmp_path / "tables", scope="overall")
    assert {row["gop"]: float(row["psnr"]) for row in rows} == pytest.approx(psnr_by_gop, abs=0.01)
    assert {row["model"] for row in rows} == set(load_results(stored).model) == {"unknown"}
    assert "Model: unknown" in text
    assert (stored / "results.sqlite").read_bytes() == before
