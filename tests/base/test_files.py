"""The one way to write: locks, kills, full disks and what is left behind."""

import errno
import os
import shutil
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from mdvsvm import MdvsvmError
from mdvsvm._base import (
    _blame,
    _locks,
    _swap,
    atomic_file,
    atomic_folder,
    check_output_folder,
    is_marked,
    locked_folder,
    scratch_folder,
    write_text,
)
from mdvsvm.media import Frame, VideoFormat
from mdvsvm.metrics import _filter_pair
from mdvsvm.metrics._vmaf import VmafMeter
from support import moving_frames
from support.kills import as_read, changes_made, leftovers, write_folder

OLD = {"marker": "same", "a": "old", "gone": "old", "inner/b": "old"}
NEW = {"marker": "same", "a": "new", "inner/b": "new", "more/c": "new"}


@pytest.fixture(autouse=True)
def without_syncing(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)


def texts(folder):
    return {name: (folder / name).read_text() for name in as_read(folder)}


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("earlier", [None, {}, OLD], ids=["new", "empty", "written"])
def test_a_kill_at_any_point_leaves_one_side_whole(tmp_path, earlier, has_links):
    folder, mine = tmp_path / "out", {"mine": "notes"} if earlier else {}

    def start():
        shutil.rmtree(folder, ignore_errors=True)
        if earlier is not None:
            write_folder(folder, earlier | mine)

    start()
    sides = [(earlier or {}) | mine, NEW | mine]
    found = []
    for point in range(changes_made(write_folder, folder, NEW, has_links)):
        start()
        changes_made(write_folder, folder, NEW, has_links, kill_before=point)
        if has_links or (folder / "marker").exists():
            assert texts(folder) in sides
        is_marked(folder, "marker")  # as a reader does
        found.append(sides.index(texts(folder)))
        check_output_folder(folder, "marker")
        write_folder(folder, NEW)
        assert (texts(folder), leftovers(tmp_path)) == (sides[1], [])
    assert found == sorted(found) and set(found) == {0, 1}


@pytest.mark.parametrize("has_links", [True, False])
def test_a_failure_between_two_files_puts_the_earlier_folder_back(tmp_path, monkeypatch, has_links):
    write_folder(tmp_path, OLD)
    move, failures = _swap._move, [OSError(errno.ENOSPC, "full")]

    def failing_move(source, destination):
        if destination.name == "b" and failures:
            raise failures.pop()
        move(source, destination)

    monkeypatch.setattr(_swap, "_move", failing_move)
    monkeypatch.setattr(_swap, "_can_link", _swap._can_link if has_links else lambda *_: False)
    with pytest.raises(OSError, match=f"No space left on device: '{tmp_path}'"):
        write_folder(tmp_path, NEW)
    assert (texts(tmp_path), leftovers(tmp_path)) == (OLD, [])
    assert not (tmp_path / "more").exists()


def test_a_folder_stays_itself_and_its_parent_is_not_written_to(tmp_path):
    """So it may be a mount under a read-only parent."""
    folder = tmp_path / "mount"
    (folder / "lost+found").mkdir(parents=True)
    os.utime(tmp_path, (0, 0))
    inode = folder.stat().st_ino
    write_folder(folder, OLD)
    os.utime(folder / "marker", (0, 0))
    (folder / "a").chmod(0o640)
    write_folder(folder, NEW)
    assert (texts(folder), folder.stat().st_ino, tmp_path.stat().st_mtime) == (NEW, inode, 0)
    assert ((folder / "marker").stat().st_mtime, (folder / "a").stat().st_mode & 0o777) == (
        0,
        0o640,
    )


def test_a_subfolder_may_be_a_link_to_another_disk(tmp_path):
    write_folder(tmp_path / "out", OLD)
    with tempfile.TemporaryDirectory(dir="/dev/shm" if os.path.isdir("/dev/shm") else None) as disk:
        (tmp_path / "out" / "inner").symlink_to(shutil.move(tmp_path / "out" / "inner", disk))
        write_folder(tmp_path / "out", NEW)
        assert os.listdir(f"{disk}/inner") == ["b"]
        assert (tmp_path / "out" / "inner" / "b").read_text() == "new"


def test_writers_take_turns_from_before_the_folder_exists(tmp_path):
    folder, gate = tmp_path / "out", threading.Barrier(4)

    def count_up(_):
        gate.wait()
        with atomic_folder(folder, "marker") as staging:
            so_far = (folder / "marker").read_text() if folder.exists() else ""
            time.sleep(0.002)
            (staging / "marker").write_text(so_far + "x")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count_up, range(20)))
    assert ((folder / "marker").read_text(), leftovers(tmp_path)) == ("x" * 20, [])


def test_only_abandoned_work_is_removed(tmp_path):
    abandoned = [".partial-0123456789ab-01234567.mp4", ".partial-0123abcd.mp4"]
    kept = [".partial-4567abcd.mp4", ".partial-notes.txt"]
    for name in abandoned + kept:
        (tmp_path / name).touch()
    for name in (abandoned[1], kept[1]):
        os.utime(tmp_path / name, (0, 0))
    with atomic_file(tmp_path / "a") as staging, scratch_folder(tmp_path / "a") as scratch:
        staging.write_text("a")
        changes_made(write_text, tmp_path / "b", "b")
        assert scratch.parent == tmp_path and scratch.is_dir()
    assert sorted(os.listdir(tmp_path)) == [*kept, "a", "b"]


def test_a_file_system_without_locks_still_takes_output(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(_locks, "_lock", refuse)
    with locked_folder(tmp_path):
        write_text(tmp_path / "a", "a")
    assert os.listdir(tmp_path) == ["a"]


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "full"),
        OSError("230400 requested and 40832 written"),
        MdvsvmError("x265 failed"),
    ],
)
def test_a_full_temporary_folder_is_named_and_not_the_output(tmp_path, monkeypatch, error):
    temporary = tmp_path / "temporary"
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    monkeypatch.setattr(_blame, "is_full", lambda path: temporary in path.parents)
    with (
        pytest.raises((OSError, MdvsvmError), match="No space left") as caught,
        atomic_file(tmp_path / "out"),
        scratch_folder(),
    ):
        raise error
    assert str(temporary) in str(caught.value)
    assert str(tmp_path / "out") not in str(caught.value)


def test_a_metrics_log_from_a_full_disk_is_not_believed(monkeypatch):
    monkeypatch.setattr(_filter_pair, "is_full", lambda _: True)
    luma, *chroma = moving_frames(count=1)[0]
    meter, frame = VmafMeter(*[VideoFormat(96, 64)] * 2, ["vmaf"]), Frame(luma, tuple(chroma))
    meter.add(frame, frame)
    with pytest.raises(OSError, match=f"No space left on device: '{tempfile.gettempdir()}'"):
        meter.finish()
