"""A data set's labels, kept up to date while this and other processes add to them."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from mdvsvm._web import TIME_FORMAT
from mdvsvm.dataset._entries import Entry, parse_file, parse_lines
from mdvsvm.dataset._labels import Labels, append_entries, label_files, oldest_first
from mdvsvm.dataset._shipped import refuse_changing_shipped

_ALL_DECISIONS = ""  # no labeller has this name
_RECENT_LABELS = 1000


class Change(NamedTuple):
    """An entry that is yet to be dated."""

    block: str
    label: str
    role: str
    labeller: str
    step: str = ""  # changes in a row that name the same one get one time, and are undone together


class Relabelling(NamedTuple):
    block: str
    previous: str
    label: str


class _Bookmark(NamedTuple):
    inode: int
    seen_bytes: int
    whole_line_bytes: int


def _stream(entry: Entry | Change) -> str:
    """Order matters among one labeller's labels, and among everybody's decisions."""
    return entry.labeller if entry.role == "label" else _ALL_DECISIONS


class Journal:
    def __init__(self, folder: Path) -> None:
        refuse_changing_shipped(folder)
        self._folder = folder
        self._read_all()

    def _read_all(self) -> None:
        self.labels = Labels()
        # By stream: its last entries, each with the label that it replaced.
        self._recent: dict[str, deque[tuple[Entry, str]]] = defaultdict(
            lambda: deque(maxlen=_RECENT_LABELS)
        )
        self._bookmarks: dict[Path, _Bookmark] = {}
        self._apply(self._read_on())

    def refresh(self) -> list[Entry] | None:
        """Take in what was appended, and return it. None if all had to be read again."""
        if all(map(self._has_only_grown, self._bookmarks)):
            entries = self._read_on()
            # A merge can bring entries that are older than those in force.
            if all(entry.time >= self._latest_time(_stream(entry)) for entry in entries):
                self._apply(entries)
                return entries
        self._read_all()
        return None

    def write(self, changes: Iterable[Change], kinds: Mapping[str, str]) -> None:
        """On disk when this returns; in `labels` after the next `refresh`."""
        if entries := self.dated(changes, kinds):
            append_entries(self._folder, entries)

    def dated(self, changes: Iterable[Change], kinds: Mapping[str, str]) -> list[Entry]:
        now, entries, last_step = datetime.now(UTC), [], None
        last_times: dict[str, datetime] = {}
        for change in changes:
            # Later than what it replaces, even if this clock is behind the one that dated that.
            stream = _stream(change)
            last = last_times.get(stream) or _as_datetime(self._latest_time(stream), now)
            if not change.step or (stream, change.step) != last_step:
                last_times[stream] = max(now, last + timedelta(microseconds=1))
            last_step = (stream, change.step)
            time = last_times[stream].strftime(TIME_FORMAT)
            entries.append(Entry(*change[:4], kinds[change.labeller], time))
        return entries

    def recent_steps(self, labeller: str) -> list[list[Relabelling]]:
        """What this labeller can undo, oldest first. A step that undid another takes it along."""
        recent = self._recent.get(labeller, ())
        steps = [
            [Relabelling(entry.block, previous, entry.label) for entry, previous in step]
            for _, step in groupby(recent, lambda pair: pair[0].time)
        ]
        standing: list[list[Relabelling]] = []
        for step in steps[len(recent) == _RECENT_LABELS :]:  # the oldest may then be cut off
            if standing and {(b, new, old) for b, old, new in step} == set(standing[-1]):
                standing.pop()
            else:
                standing.append(step)
        return standing

    def _latest_time(self, stream: str) -> str:
        return self._recent[stream][-1][0].time if stream in self._recent else ""

    def _apply(self, entries: list[Entry]) -> None:
        for entry in entries:
            self._recent[_stream(entry)].append((entry, self.labels.apply(entry)))

    def _has_only_grown(self, path: Path) -> bool:
        if not path.exists():
            return False
        status, bookmark = path.stat(), self._bookmarks[path]
        return status.st_ino == bookmark.inode and status.st_size >= bookmark.seen_bytes

    def _read_on(self) -> list[Entry]:
        entries = []
        for path in label_files(self._folder):
            status, bookmark = path.stat(), self._bookmarks.get(path)
            if bookmark and bookmark.seen_bytes == status.st_size:
                continue
            # An unfinished line is read again: its writer may be in the middle of it.
            start = bookmark.whole_line_bytes if bookmark else 0
            with path.open("rb") as stream:
                stream.seek(start)
                content = stream.read()
            entries += parse_lines(content)[0] if bookmark else parse_file(content, path)
            self._bookmarks[path] = _Bookmark(
                status.st_ino, start + len(content), start + content.rfind(b"\n") + 1
            )
        return oldest_first(entries)


def _as_datetime(time: str, otherwise: datetime) -> datetime:
    try:
        return datetime.fromisoformat(time)
    except ValueError:
        return otherwise
