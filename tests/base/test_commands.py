"""Each command that writes, under kills, races and a full disk."""

import os
import random
import resource
import shutil

import pytest
from PIL import Image

from mdvsvm.dataset import import_labels, open_dataset, read_labels, sample_blocks
from support import STAND_INS, moving_frames, photo, run, write_y4m
from support.datasets import thinned
from support.kills import PROCESSES, as_read, changes_made, command, leftovers

TRAIN = "train ../labelled -o out --trials 1 -j 1 --kernel linear --multiclass ovo"
SAMPLE = "sample ../a.png -o out --per-size 5"
# What wrote the earlier output, if anything did, and what is then killed.
CASES = {
    "sample": (None, SAMPLE),
    "sample more": (SAMPLE, "sample ../b.png -o out --per-size 5 --unsure"),
    "import": ("dataset import ../a.csv -o out", "dataset import ../b.csv -o out --labeller a"),
    "merge": (SAMPLE, "dataset merge ../labelled -o out"),
    "set-aside": ("dataset merge ../labelled -o out", "dataset set-aside out --share 0.5"),
    "dataset export": (None, "dataset export ../few -o out"),
    "sheets": (None, "dataset sheets ../few -o out"),
    "train": ("export --load out", TRAIN),
    "load": ("export --load out --profile paper", "export --load out --profile none --model v1"),
    "kit": ("export --cpp out --profile paper", "export --cpp out --profile none --model v1"),
    "integrate": (None, "integrate x265 x265"),
    "undo": ("integrate x265 x265", "integrate x265 x265 --undo"),
    "qpmap": ("qpmap ../a.png -o map.txt", "qpmap ../b.png -o map.txt"),
    "scaling-list": ("scaling-list -o lists.txt", "scaling-list -o lists.txt --profile paper"),
    "encode": ("encode ../a.y4m -o a.mp4 --qp 40 -j 1", "encode ../a.y4m -o a.mp4 --qp 30 -j 1"),
    "jnd": (None, "jnd filter ../a.y4m -o out.y4m"),
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for name, top in (("a", 100), ("b", 300)):
        Image.fromarray(photo()[top : top + 96, 150:246]).save(folder / f"{name}.png")
        rows = "".join(f"{name}.png,{x},8,8,edge\n" for x in range(0, 80, 8))
        (folder / f"{name}.csv").write_text("image,x,y,size,label\n" + rows)
    write_y4m(folder / "a.y4m", moving_frames())
    thinned(folder / "labelled", 40)
    thinned(folder / "few", 1000)
    return folder


def at_most(file_bytes):
    """To a command, this limit is a full disk under another name."""
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes, file_bytes))


def prepared(inputs, name, case):
    folder = inputs / f"{name} {case}"
    shutil.copytree(STAND_INS / "x265", folder / "x265")
    if earlier := CASES[case][0]:
        changes_made(command, folder, *earlier.split())
    return folder


@pytest.mark.parametrize("case", CASES)
def test_a_kill_leaves_the_earlier_output_or_the_new_one(inputs, case):
    start, arguments = prepared(inputs, "killed", case), CASES[case][1].split()
    finished = shutil.copytree(start, f"{start} finished")
    count = changes_made(command, finished, *arguments)
    earlier, new = as_read(start), as_read(inputs / finished)
    assert earlier != new
    lots, parts = random.Random(case), 2 if case == "train" else 4
    for part in range(parts):
        point = int((part + lots.random()) * count / parts)
        folder = inputs / shutil.copytree(start, f"{start} {part}")
        changes_made(command, folder, *arguments, kill_before=point)
        assert as_read(folder) in (earlier, new)
        if as_read(folder) == earlier and case != "train":
            changes_made(command, folder, *arguments)
            assert (as_read(folder), leftovers(folder)) == (new, [])


@pytest.mark.parametrize("case", ["sample more", "merge", "load", "kit", "integrate", "encode"])
def test_a_write_that_fails_names_the_output_and_keeps_the_earlier_one(inputs, case):
    folder = prepared(inputs, "full", case)
    earlier = as_read(folder)
    done = run(*CASES[case][1].split(), cwd=folder, expect=1, preexec_fn=at_most(500))
    output = {"integrate": "x265", "encode": "a.mp4"}.get(case, "out")
    assert f"error: {output}: File too large" in done.stderr
    assert (as_read(folder), leftovers(folder)) == (earlier, [])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        # Of an experiment's temporary files, only the streams are needed.
        (
            "evaluate a.y4m -o results -j 1 --qp 1,2,3,4 --preset ultrafast --frames 8",
            "failed 3 times: [Errno 27] File too large: '{}/",
        ),
        ("qpmap a.y4m -o map.npz", "error: {}: File too large"),
    ],
    ids=["evaluate", "qpmap"],
)
def test_a_full_temporary_folder_is_named(tmp_path, line, message):
    write_y4m(tmp_path / "a.y4m", moving_frames(224, 288, 70))
    (temporary := tmp_path / "temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    done = run(*line.split(), cwd=tmp_path, env=environment, expect=1, preexec_fn=at_most(60_000))
    assert message.format(temporary) in done.stderr


@pytest.mark.parametrize("add, suffix", [(import_labels, "csv"), (sample_blocks, "png")])
def test_two_commands_that_start_one_data_set_both_land(inputs, tmp_path, add, suffix):
    options = {"per_size": 3} if add is sample_blocks else {}
    for number in range(5):
        folder = tmp_path / str(number)
        both = [
            PROCESSES.Process(
                target=add, args=([inputs / f"{name}.{suffix}"], folder), kwargs=options
            )
            for name in "ab"
        ]
        for step in ("start", "join"):
            for process in both:
                getattr(process, step)()
        assert [process.exitcode for process in both] == [0, 0]
        counts = len(open_dataset(folder).blocks), len(read_labels(folder).by_block)
        assert counts == ((18, 0) if options else (20, 20))
