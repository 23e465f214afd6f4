"""Other packages' metrics and encoders. The one that works is the manual's, installed by pip."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mdvsvm.experiments import load_results, load_study
from mdvsvm.media import open_clip
from mdvsvm.metrics import METRICS
from mdvsvm.metrics._registry import _TAKEN_NAMES
from support import run
from support.docs import code_block
from support.experiments import make_clips

PAGE = "guides/plug-ins.md"
TOY = ("--encoder", "toy", "--jobs", 1)
EVALUATE = (*TOY, "--profile", "contrast", "--also", "close")


def having(*sites):
    return {"env": os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sites))}}


def add_package(site, name, source, version="1.0", is_editable=False, **groups):
    """What pip would leave, for a package of one module."""
    (info := site / f"{name}-{version}.dist-info").mkdir(parents=True)
    (site / f"{name}.py").write_text(source)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
    (info / "direct_url.json").write_text(json.dumps({"dir_info": {"editable": is_editable}}))
    (info / "entry_points.txt").write_text(
        "".join(f"[mdvsvm.{group}]\n" + "\n".join([*lines, ""]) for group, lines in groups.items())
    )
    return site


def in_python(code, *arguments, site):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **having(site))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    (source / "pyproject.toml").write_text(code_block(PAGE, "toml"))
    (source / "my_lab.py").write_text(code_block(PAGE, "python"))
    offline = ["--no-index", "--no-build-isolation", "--disable-pip-version-check", "--quiet"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", target, source]
    subprocess.run(pip, check=True)
    return target


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory, site):
    """The same package at 1.1, whose metric has a wider margin."""
    source = (site / "my_lab.py").read_text().replace("errors <= 2", "errors <= 3")
    points = {"metrics": ["close = my_lab:Closeness"], "encoders": ["toy = my_lab:Toy"]}
    return add_package(tmp_path_factory.mktemp("upgraded"), "my_lab", source, "1.1", **points)


@pytest.fixture(scope="module")
def clips(tmp_path_factory):
    return make_clips(tmp_path_factory.mktemp("clips"))


@pytest.fixture(scope="module")
def evaluated(tmp_path_factory, site, clips):
    folder = tmp_path_factory.mktemp("results")
    run("evaluate", clips[0], "-o", folder, *EVALUATE, **having(site))
    return folder


def usual_rows(folder):
    rows = load_results(folder)
    return rows[rows.qp.isin([22, 27, 32, 37])]


def test_the_commands_take_both(tmp_path, site, clips, evaluated):
    rows = usual_rows(evaluated)
    assert rows.encoder.str.fullmatch(r"x264 in PyAV [\d.]+, my-lab 1\.0").all()
    assert rows.stream_bytes.nunique() == len(rows) == 8
    assert 0 < abs(pd.read_csv(evaluated / "bdrate.csv").close.item()) < 50
    assert "<th>close</th>" in (evaluated / "report.html").read_text()

    coded = tmp_path / "a.mp4"
    run("encode", clips[0], "-o", coded, "--encoder", "toy", "--qp", 27, **having(site))
    with open_clip(clips[0]) as source, open_clip(coded) as decoded:
        errors = [a.luma.astype(int) - b.luma for a, b in zip(source, decoded, strict=True)]
    scores = run("metrics", clips[0], coded, "--also", "Close", "--json", **having(site)).stdout
    stored = rows.query("profile == 'contrast' and qp == 27").close.item()
    assert (
        stored == json.loads(scores)["close"] == pytest.approx(100 * np.mean(np.abs(errors) <= 2))
    )


def test_tune_aims_at_the_metric_in_the_encoder(tmp_path, site, clips):
    search = ["--metric", "close", "--start", "contrast", "--trials", 2, "--crop", 64, "--json"]
    done = run("tune", *clips, "-o", tmp_path, *TOY, *search, "--frames", 1, **having(site))
    assert "than the start in close" in json.loads(done.stdout)["verdict"]
    rows, trials = load_results(tmp_path).set_index("key"), load_study(tmp_path).trials
    assert len({trial.user_attrs["ai/close"] for trial in trials[:3]}) == 3
    for trial in trials:
        own = rows.loc[trial.user_attrs["encodes"]]
        assert own.close.count() == own.encoder.str.endswith("my-lab 1.0").sum() == 4


def test_sweep_aims_at_the_metric_and_its_maps_reach_the_encoder(tmp_path, site, clips):
    mapped = ["mapped = mdvsvm.encoding._backends._x265:X265"]
    both = having(site, add_package(tmp_path / "site", "maps", "", encoders=mapped))
    grid = ("--cell", "edge:32", "--percentiles", "25,75", "--max-qsteps", "1.5,2.5")
    choice = ("--encoder", "mapped", "--metric", "close", "--preset", "ultrafast", "--jobs", 1)
    run("sweep", clips[0], "-o", tmp_path / "out", *grid, *choice, **both)
    percents = pd.read_csv(tmp_path / "out" / "sets.csv")["close"].dropna()
    assert percents.nunique() == len(percents) == 2
    assert load_results(tmp_path / "out").encoder.str.endswith(", maps 1.0").all()


def test_no_plug_in_can_take_a_columns_name(evaluated):
    columns = {*load_results(evaluated), *pd.read_csv(evaluated / "encodes.csv")}
    assert columns - {*_TAKEN_NAMES, *METRICS} == {"close"}


def test_another_version_reuses_no_result(tmp_path, site, upgraded, clips):
    code = """if True:
    import json, sys
    from mdvsvm.experiments import Setup, evaluate, load_results

    clip, folder, runs = *sys.argv[1:], []
    for encoder, also in (("toy", []), ("x264", []), ("x264", ["close"]), ("x264", ["close"])):
        setup = Setup(encoder=encoder, jobs=1)
        done = evaluate([clip], folder, profiles=["contrast"], also=also, setup=setup)
        runs.append(done.encodes_run > 0)
    print(json.dumps([runs, load_results(folder).close.mean()]))
    """
    first, then = (in_python(code, clips[0], tmp_path, site=each) for each in (site, upgraded))
    assert (first[0], then[0]) == ([True, True, True, False], [True, False, True, False])
    assert then[1] > first[1] + 3


def test_an_editable_packages_source_is_part_of_its_version(tmp_path):
    add_package(tmp_path, "mine", "raise ImportError", is_editable=True, metrics=["own = mine:A"])
    code = "import json, mdvsvm; print(json.dumps(mdvsvm.metrics.score_editions()['own']))"
    before = in_python(code, site=tmp_path)
    (tmp_path / "mine.py").write_text("raise ImportError()")
    assert in_python(code, site=tmp_path) != before
    assert before.startswith("mine 1.0, source ")


def test_dask_workers_use_it_and_refuse_another_version(tmp_path, site, upgraded, clips, evaluated):
    from distributed import LocalCluster

    shutil.copytree(site, theirs := tmp_path / "site")
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=50,
        preload=[f"import sys; sys.path.insert(0, {str(theirs)!r})"],
    ) as cluster:
        arguments = ("evaluate", clips[0], *EVALUATE, "--scheduler", cluster.scheduler_address)
        run(*arguments, "-o", tmp_path / "same", **having(site))
        errors = run(*arguments, "-o", tmp_path / "other", expect=1, **having(upgraded)).stderr
    assert "the encoder toy needs my_lab 1.1, but this worker has my-lab 1.0" in errors
    columns = ["key", "stream_bytes", "close"]
    assert load_results(tmp_path / "same")[columns].equals(load_results(evaluated)[columns])


FAULTY = """
from my_lab import Closeness, Toy

class Raises(Closeness):
    def score(self, reference, distorted):
        return 1 / 0

class Writes(Closeness):
    def score(self, reference, distorted):
        reference.luma[:] = 0

class Greedy(Closeness):
    def score(self, reference, distorted):
        return {"Greedy-2": 1, "psnr": 0}

class Idle(Toy):
    def encode(self, task, frames, stream):
        pass

class Crashes(Toy):
    def encode(self, task, frames, stream):
        raise KeyError("qp")

class Unable(Toy):
    abilities = None
"""
FAULTS = {
    "metric gone": "the metric gone of faulty 1.0 cannot be loaded: ModuleNotFoundError: No module",
    "metric exits": "the metric exits of leaving 1.0 cannot be loaded: ImportError: it calls sys.e",
    "metric wrong": "the metric wrong of faulty 1.0 cannot be used: faulty:Toy is no Meter class",
    "metric raises": "the metric raises of faulty 1.0 failed: ZeroDivisionError: division by zero",
    "metric writes": "the metric writes of faulty 1.0 failed: ValueError: assignment destination",
    "metric misnamed": "the metric misnamed of faulty 1.0 gave no score named 'misnamed', only ['c",
    "metric qp": "the metric qp of faulty 1.0 cannot be used: mdvsvm has its own use for that name",
    "metric twice": "the metric twice of faulty 1.0 and the metric Twice of leaving 1.0 cannot be",
    "metric other": "'other' is not a metric: use ssim, ",
    "encoder gone": "the encoder gone of faulty 1.0 cannot be loaded: AttributeError: module 'faul",
    "encoder toy:here": "the encoder toy of my-lab 1.0 cannot be opened: TypeError: ",
    "encoder wrong": "the encoder wrong of faulty 1.0 cannot be used: builtins:dict must derive fr",
    "encoder unable": "the encoder unable of faulty 1.0 cannot be used: faulty:Unable must state i",
    "encoder idle": "the encoder idle of faulty 1.0 wrote no stream",
    "encoder crashes": "the encoder crashes of faulty 1.0 failed: KeyError: 'qp'",
}


@pytest.fixture(scope="module")
def crowded(tmp_path_factory, site):
    """The package that works, among some that do not."""
    shutil.copytree(site, folder := tmp_path_factory.mktemp("crowded") / "site")
    metrics = """gone=nowhere:A wrong=faulty:Toy raises=faulty:Raises writes=faulty:Writes
        misnamed=faulty:Closeness Greedy-2=faulty:Greedy qp=faulty:Raises twice=faulty:Closeness
        PSNR=faulty:Raises"""
    encoders = """gone=faulty:Gone wrong=builtins:dict unable=faulty:Unable idle=faulty:Idle
        crashes=faulty:Crashes x264=faulty:Crashes"""
    add_package(folder, "faulty", FAULTY, metrics=metrics.split(), encoders=encoders.split())
    leaving = ["exits = leaving:A", "Twice = leaving:A"]
    add_package(folder, "leaving", "raise SystemExit(3)", metrics=leaving)
    return add_package(folder, "garbled", "", metrics=["no equals sign"])


def test_a_fault_is_named_and_the_rest_works(tmp_path, crowded, clips):
    code = """if True:
    import json, sys, warnings
    from mdvsvm import MdvsvmError, encoding, metrics

    clip, coded, *wishes = sys.argv[1:]
    def attempt(kind, name):
        try:
            if kind == "metric":
                return metrics.compare(clip, clip, vmaf=False, also=name)
            settings = encoding.EncoderSettings(qp=30)
            return encoding.encode(clip, coded, settings, encoder=name, profile="none").frames
        except MdvsvmError as error:
            return str(error)

    with warnings.catch_warnings(record=True) as caught:
        answers = {wish: attempt(*wish.split()) for wish in wishes}
    print(json.dumps([answers, [str(each.message) for each in caught]]))
    """
    wishes = [*FAULTS, "metric close,greedy-2", "encoder toy", "encoder x264"]
    answers, warned = in_python(code, clips[0], tmp_path / "a.mp4", *wishes, site=crowded)
    assert {wish: answers[wish][: len(start)] for wish, start in FAULTS.items()} == FAULTS
    scores = answers["metric close,greedy-2"]
    assert (scores["close"], scores["greedy_2"], scores["psnr"]) == (100, 1, 100)
    assert answers["encoder toy"] == answers["encoder x264"] == 2
    assert set(warned) >= {
        "the metric PSNR of faulty 1.0 cannot be used: mdvsvm has its own use for that name",
        "the encoder x264 of faulty 1.0 cannot be used: mdvsvm has its own use for that name",
        "the entry points of garbled cannot be read: install it again",
    }


def test_help_lists_them_and_imports_none(crowded):
    command = [sys.executable, "-X", "importtime", "-m", "mdvsvm", "evaluate", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **having(crowded))
    words = " ".join(done.stdout.split())
    assert "toy (from my" in words
    assert "close" in words.partition("Further metrics:")[2].partition("--")[0]
    assert not any(name in done.stderr for name in ("my_lab", "faulty", "numpy", "warning:"))
