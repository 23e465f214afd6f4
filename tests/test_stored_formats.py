"""What a release stored must open whole in later ones. Never rewrite a sample: add a folder."""

import shutil
import tarfile

import numpy as np
import pytest

import mdvsvm
from mdvsvm.dataset import open_dataset, read_labels
from mdvsvm.encoding import open_encoder
from mdvsvm.encoding._backends import _x264, _x265
from mdvsvm.experiments import Setup, evaluate, load_results
from mdvsvm.export import HOSTS, integrate
from mdvsvm.viewing import dmos, load_votes, site_of
from support import ROOT, STAND_INS, moving_frames, run

STORED = ROOT / "tests" / "stored" / "v1"
SECOND = ROOT / "tests" / "stored" / "3a6dc1a"


def test_a_data_set_and_a_model():
    dataset, model = open_dataset(STORED / "dataset"), mdvsvm.load_model(STORED / "model")
    labels, blocks = read_labels(dataset.folder), dataset.blocks.values()
    assert [block.size for block in blocks] == [8, 8, 16, 16, 32, 32]
    assert labels.kinds == {"model-pass-1": "model", "model-pass-2": "model"}
    assert [labels.verdict(block.id).class_index for block in blocks] == [0, 0, 0, 2, 0, 0]
    assert [model.predict([dataset.pixels(block)])[0] for block in blocks] == [0, 0, 0, 2, 0, 0]


def test_a_profile():
    profile = mdvsvm.load_profile(STORED / "profile.json")
    qp_map = mdvsvm.analyze(moving_frames(64, 64, 1)[0][0], STORED / "model", profile).qp_map
    assert qp_map.tolist() == [[0, 1, 1, 0], [0, 1, -1, -1], [2, 2, 1, 2], [1, 1, -1, 1]]
    shaped = profile.lists.build()[16, "intra", "luma"]
    assert (shaped.rows[0], shaped.dc) == ((14, 15, 17, 19, 22, 25, 28, 32), 12)


def test_a_profile_of_version_2():
    profile = mdvsvm.load_profile(STORED.parent / "v2" / "profile.json")
    assert profile.offsets_by_coding_unit
    assert profile.suppression == ("wei", "hard", 0.5, 40, 3, "plain", "equivalent_qp")
    assert (profile.lists_for["screen"], profile.lists_for["small"].base) == (None, "default")
    assert profile.in_loop == {
        "i": (0.7, 1.1, 1.2, 1.5),
        "p": (0.6, 1, 2, 1),
        "b": (0.5, 0.9, 0, 1),
    }


def test_results_are_found_again_under_their_keys(tmp_path, monkeypatch):
    monkeypatch.setattr(_x265, "x265_version", lambda: "x265 4.3+1-e9b8812, PyAV 18.1.1")
    shutil.copy(STORED / "results.sqlite", tmp_path)
    profiles, setup = [STORED / "profile.json"], Setup(model=STORED / "model")
    outcome = evaluate([STORED / "clip.y4m"], tmp_path, profiles=profiles, setup=setup)
    assert outcome.encodes_run == 0
    average = outcome.summary["bd_rate_percent"]["ai"]["average"]["v1"]
    assert average["psnr"] == pytest.approx(18.65, abs=0.01)


def test_the_second_releases_data_set_and_model():
    dataset, model = open_dataset(SECOND / "dataset"), mdvsvm.load_model(SECOND / "model")
    labels, blocks = read_labels(dataset.folder), dataset.blocks.values()
    assert (dataset.set_aside, dataset.unsure) == ({"video-cafe.y4m"}, {"b81b4377738d6669"})
    assert [labels.verdict(block.id).class_index for block in blocks] == [0, 0, 2, 0, 1, 1]
    assert [model.predict([dataset.pixels(block)])[0] for block in blocks] == [0, 0, 2, 0, 1, 1]


def test_the_second_releases_map_is_made_again(tmp_path):
    masks = ["--model", SECOND / "model", "--profile", STORED / "profile.json"]
    run("qpmap", STORED / "clip.y4m", "-o", tmp_path / "map.npz", *masks)
    stored, now = np.load(SECOND / "map.npz"), np.load(tmp_path / "map.npz")
    assert stored["qp_map"].any()
    assert [name for name in stored if not np.array_equal(stored[name], now[name])] == []


def test_the_second_releases_profile_and_template():
    profile = mdvsvm.load_profile(SECOND / "in-loop.json")
    assert (profile.in_loop["b"], profile.suppression.strength) == ((1.091, 1.31, 1.039, 1.72), 0.5)
    assert profile == mdvsvm.load_profile(SECOND / "load" / "profile.json")
    template = open_encoder(SECOND / "template.toml")
    assert (template.codec.name, template.gop_arguments) == ("hevc", {"ai": ("--keyint", "1")})


@pytest.mark.parametrize(
    ("changes", "gop", "psnr_percent"),
    [({}, "ai", 9.39), ({"encoder": "x264", "crf": True}, "ld", 22.53)],
)
@pytest.mark.filterwarnings("ignore:.*an earlier release computed ssimulacra2 otherwise")
def test_the_second_releases_results_are_found_again(
    tmp_path, monkeypatch, changes, gop, psnr_percent
):
    monkeypatch.setattr(_x265, "x265_version", lambda: "x265 4.3+1-e9b8812, PyAV 18.1.1")
    monkeypatch.setattr(_x264, "_x264_version", lambda: "x264 core 165, PyAV 18.1.1")
    shutil.copy(SECOND / "results.sqlite", tmp_path)
    assert set(load_results(tmp_path).profile) == {"none", "tuned"}
    outcome = evaluate(
        [STORED / "clip.y4m"],
        tmp_path,
        profiles=[SECOND / "tuned.json"],
        gops=[gop],
        setup=Setup(model=SECOND / "model", **changes),
    )
    assert outcome.encodes_run == 0
    average = outcome.summary["bd_rate_percent"][gop]["average"]["tuned"]
    assert average["psnr"] == pytest.approx(psnr_percent, abs=0.01)


@pytest.mark.parametrize("is_renewed", [False, True])
def test_a_tree_that_the_second_release_integrated_is_undone(tmp_path, is_renewed):
    with tarfile.open(SECOND / "integrated-x265.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    tree = tmp_path / "x265"

    def files_that_name_us():
        files = [path for path in tree.rglob("*") if path.is_file()]
        assert len(files) >= 8
        return [
            path for path in files if b"mdvsvm" in bytes(path.relative_to(tree)) + path.read_bytes()
        ]

    assert len(files_that_name_us()) == 87
    if is_renewed:
        old_kit = (tree / "source" / "mdvsvm" / "include" / "mdvsvm.h").read_bytes()
        assert b"MDVSVM_API_VERSION 2" in old_kit
        # A real tree has more files and includes than that release needed in its stand-in.
        for name in HOSTS["x265"].edits:
            if not (tree / name).exists():
                shutil.copy(STAND_INS / "x265" / name, tree / name)
        with (tree / "source" / "encoder" / "api.cpp").open("a") as source:
            source.write('#include "param.h"\n')
        integrate("x265", tree)
        assert not (tree / "source" / "mdvsvm" / "encoders" / "masks.h").exists()
        renewed = (tree / "source" / "mdvsvm" / "include" / "mdvsvm.h").read_bytes()
        assert renewed == (ROOT / "cpp" / "include" / "mdvsvm.h").read_bytes()
    integrate("x265", tree, undo=True)
    assert files_that_name_us() == []


def test_a_viewing_test_and_its_votes(tmp_path):
    folder = shutil.copytree(STORED.parent / "viewing-v1", tmp_path / "test")
    assert dmos(load_votes(folder))[["condition", "dmos"]].to_numpy().tolist() == [
        ["none", 25],
        ["tuned", 20],
    ]
    calls, who = site_of(folder, None, "model").calls, {"observer": "script"}
    assert [trial["answer"] for trial in calls["join"](who)["trials"][-2:]] == ["60 80", "none"]
    shown = calls["frames"](who | {"trial": 5, "part": "a", "first": 0})
    assert shown == np.load(folder / "pixels" / "1-2.npy").tobytes()
