"""Small real experiments, and ways to watch them from outside."""

import contextlib
import csv
import json
import sqlite3
import time

import bjontegaard
import pandas as pd

from mdvsvm.experiments import Setup, evaluate, load_results
from support import moving_frames, write_y4m

FAST = ["--preset", "ultrafast"]
SMALL_GRID = ["--cell", "edge:32", "--percentiles", "0,50,100", "--max-qsteps", "1.1,1.6,2,2.5"]


def make_clips(folder, count=2, frames=2):
    names = ("astronaut", "coffee", "chelsea")[:count]
    return [
        write_y4m(folder / f"{name}.y4m", moving_frames(160, 128, frames, name=name))
        for name in names
    ]


def sets_of(folder):
    return list(csv.DictReader((folder / "sets.csv").read_text().splitlines()))


def stored_encodes(folder):
    if not (folder / "results.sqlite").exists():
        return 0
    with contextlib.closing(sqlite3.connect(folder / "results.sqlite", 30)) as table:
        try:
            return table.execute("SELECT count(*) FROM encodes").fetchone()[0]
        except sqlite3.OperationalError:  # not made yet
            return 0


def encodes_at_usual_qps(folder):
    """Those that are stored, but for the further QPs of curves that overlap poorly."""
    return int(load_results(folder).qp.isin(Setup.qps).sum()) if stored_encodes(folder) else 0


def evaluated_anew(inputs, folder, **options):
    """The outcome of `evaluate`, and how many of the encodes that it ran were at the usual QPs."""
    before, usual_before = stored_encodes(folder), encodes_at_usual_qps(folder)
    outcome = evaluate(inputs, folder, **options)
    usual = encodes_at_usual_qps(folder) - usual_before
    assert outcome.encodes_run == stored_encodes(folder) - before
    assert usual or not outcome.encodes_run
    return outcome, usual


def psnr_bd_rate(folder, clip, anchor, profile):
    """From the rows of the last evaluation, at the usual QPs."""
    rows = pd.read_csv(folder / "encodes.csv").sort_values("qp", ascending=False)
    own = rows[(rows["clip"] == clip) & rows.qp.isin(Setup.qps)]
    curves = (
        own[own.profile == n][key] for n in (anchor, profile) for key in ("stream_size", "psnr")
    )
    return bjontegaard.bd_rate(*curves, "pchip", min_overlap=0)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def findings(folder):
    """All that a sweep concludes."""
    summary = json.loads((folder / "sweep.json").read_text())
    del summary["search_encoder_seconds"], summary["command"]
    profile = json.loads((folder / "profile.json").read_text())
    del profile["origin"]["command"]
    return summary, profile, (folder / "sets.csv").read_text()
