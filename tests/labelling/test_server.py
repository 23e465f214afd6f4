import json
import shutil
import signal
from itertools import pairwise

import numpy as np
import pytest

import mdvsvm
from mdvsvm._web._access import choose_token
from mdvsvm.dataset import open_dataset, read_labels, sample_blocks
from mdvsvm.dataset._journal import Change, Journal
from mdvsvm.labelling._desk import Desk, DeskSettings, Sent
from mdvsvm.labelling._review import review
from support import ROOT, SAMPLES, reference, run
from support.server import Server

TOKEN = "a-token-for-these-tests"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server") / "d"
    sample_blocks([SAMPLES / "camera.png"], folder, per_size=10)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with Server(folder, "--kind", "model") as server:
        yield server


def saving(server, folder, name, **change):
    block = next(iter(open_dataset(folder).blocks))
    return {
        "dataset": json.loads(server.request("api/session", {})[1])["dataset"],
        "labeller": name,
        "changes": [{"block": block, "label": "edge", "role": "label", "labeller": name} | change],
    }


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "other.example:80", "Origin": "http://other.example:80"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Content-Type": "text/plain"},
    ],
)
def test_other_sites_can_neither_read_nor_write(server, folder, headers):
    assert server.request("api/session", {}, headers)[0] == 403
    assert server.request("api/save", saving(server, folder, "site"), headers)[0] == 403
    assert "site" not in read_labels(folder).kinds


def test_a_saved_label_is_on_disk_and_counted_once(server, folder):
    own_page = {"Host": "localhost:9", "Origin": "http://localhost:9"}
    for _ in range(2):
        status, reply = server.request("api/save", saving(server, folder, "own"), own_page)
        assert status == 200
        assert [size["labelled"] for size in json.loads(reply)["progress"]] == [1, 0, 0]
        assert read_labels(folder).kinds["own"] == "model"


def test_faulty_requests_are_refused_and_write_nothing(server, folder):
    faults = [{"label": "blue"}, {"role": "x"}, {"label": "skip", "role": "decision"}]
    for change in [*faults, {"labeller": "a\nb"}, {"labeller": "\ud800"}, {"block": 1}]:
        assert server.request("api/save", saving(server, folder, "bad", **change))[0] == 400
    for body in (b"{", b"[]", b"\xff"):
        assert server.request("api/save", body)[0] == 400
    assert server.request("api/save", saving(server, folder, "bad") | {"dataset": "x"})[0] == 409
    reply = server.request("api/save", saving(server, folder, "bad", block="=1"))[1]
    assert json.loads(reply)["unknownBlocks"] == 1
    assert "bad" not in read_labels(folder).kinds
    assert server.request("..%2Fpyproject.toml")[0] == 404


def test_a_token_guards_the_data_and_ctrl_c_stops_quietly(folder):
    with Server(folder, "--token", TOKEN) as server:
        assert server.link.endswith(f"#token={TOKEN}")
        for offered, status in (("", 403), ("Bearer é", 403), (f"Bearer {TOKEN}", 200)):
            headers = {"Authorization": offered, "Host": "lab.example"}
            assert server.request("api/session", {}, headers)[0] == status
        server.process.send_signal(signal.SIGINT)
        assert "Traceback" not in server.process.communicate()[1]
        assert server.process.returncode == 0


def test_beyond_loopback_there_is_always_a_token():
    assert [choose_token(host, None) for host in ("127.0.0.1", "::1", "localhost")] == [None] * 3
    tokens = {choose_token(host, None) for host in ("0.0.0.0", "::", "", "lab.example")}
    assert [len(token) for token in tokens] == [32] * 4
    with pytest.raises(mdvsvm.MdvsvmError, match="16 or more"):
        choose_token("0.0.0.0", "")


def test_what_cannot_start_says_why(server, folder):
    busy = run("label", folder, "--no-browser", "--port", server.port, expect=1)
    assert "is in use" in busy.stderr
    for settings, cause in (
        (DeskSettings(labeller=" "), "cannot be a labeller's name"),
        (DeskSettings(kind="robot"), "use person or model"),
        (DeskSettings(model=folder), "not a model folder"),
    ):
        with pytest.raises(mdvsvm.MdvsvmError, match=cause):
            Desk(folder, settings)


def test_the_order_is_seeded_and_the_queue_tells_nothing_but_pixels(folder):
    first, same, other = (
        Desk(folder, DeskSettings(seed=seed)).queue("new", 0, "none", [])["blocks"]
        for seed in (1, 1, 2)
    )
    assert first == same != other
    assert {block["id"] for block in first} == set(open_dataset(folder).blocks)
    assert set(first[0]) == {"id", "size", "margin", "pixels", "label"}


def test_unsure_first_brings_the_models_errors_forward(tmp_path):
    shutil.copytree(ROOT / "data" / "blocks", tmp_path / "d")
    desk = Desk(tmp_path / "d", DeskSettings(unsure_first=True))
    verdicts = [desk.labels.verdict(block.id) for block in desk.blocks]
    pairs = zip(verdicts, desk.scores.argmax(axis=1), strict=True)
    is_wrong = [verdict.class_index != predicted for verdict, predicted in pairs if verdict]
    assert np.mean(is_wrong[:200]) > 3 * np.mean(is_wrong[200:])


def test_review_lists_follow_labels_that_another_process_adds(tmp_path):
    sample_blocks([SAMPLES / "camera.png"], tmp_path / "d", per_size=1)
    desk = Desk(tmp_path / "d", DeskSettings())
    pixels = [desk.dataset.pixels(block)[None] for block in desk.blocks]
    predicted = [mdvsvm.load_model().predict(block)[0] for block in pixels]
    right, wrong = ([reference.CLASSES[p - shift] for p in predicted] for shift in (0, 1))
    ids = [block.id for block in desk.blocks]
    given = [(0, right, "a"), (1, wrong, "a"), (2, right, "a"), (2, wrong, "b")]
    changes = [Change(ids[row], labels[row], "label", name) for row, labels, name in given]
    Journal(tmp_path / "d").write(changes, {"a": "model", "b": "model"})
    desk.refresh()
    [disputed], [doubted] = (review(desk, name, 0)["blocks"] for name in ("disputed", "model"))
    assert (disputed["id"], doubted["id"], doubted["prediction"]) == (ids[2], ids[1], right[1])
    np.testing.assert_allclose(doubted["mdv"], reference.mdv(pixels[1])[0], rtol=1e-4)
    desk.save([Sent(Change(ids[1], wrong[1], "decision", "a"))])
    assert review(desk, "model", 0)["counts"] == {"disputed": 1, "model": 0, "decided": 1}


def test_changes_that_are_sent_again_count_once_and_are_no_conflict(tmp_path):
    sample_blocks([SAMPLES / "camera.png"], tmp_path / "d", per_size=1)
    desk = Desk(tmp_path / "d", DeskSettings(kind="model"))
    block, labels = desk.blocks[0].id, ["none", "plain", "edge", "texture"]
    sent = [Sent(Change(block, new, "label", "a"), old) for old, new in pairwise(labels)]
    desk.save(sent[:2])
    assert [each["label"] for each in desk.save(sent[:2])["conflicts"]] == ["edge"]
    again = [each._replace(was_sent=True) for each in sent[:2]]
    assert desk.save([*again, sent[2]])["conflicts"] == []
    recent = desk.resume("a")["recent"]
    assert [(each["previous"], each["label"]) for each in recent] == list(pairwise(labels))
