"""What observers did: one append-only CSV for each, in a test's folder."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from mdvsvm._base import blaming
from mdvsvm._text import from_safe_cell
from mdvsvm._web import KINDS, TIME, TIME_FORMAT, append_rows, journal_file, journal_files
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.viewing._test import Trial, ViewingTest

# In place of an answer: the first line; a showing with late frames; an answer that was taken back.
JOINED, LATE, WITHDRAWN = "joined", "late", "none"
LAYOUTS = ("beside", "in turn")
_MARK = "(100|[1-9]?[0-9])"
_ANSWERS = {"pairs": "a|b", "dscqs": f"{_MARK} {_MARK}"}
_DELIMITERS = ",;\t"  # a spreadsheet may have saved the file its own way
_HEADER = ("observer", "kind", "order", "trial", "answer", "late_frames", "layout", "time")


class Event(NamedTuple):
    trial: int  # from 1
    answer: str  # "a" or "b"; or the marks of both, as "73 55"
    late_frames: int = 0
    layout: str = ""


@dataclass
class Ballot:
    observer: str
    kind: str
    order: int  # from 1
    answers: dict[int, Event] = field(default_factory=dict)  # by trial
    late: list[Event] = field(default_factory=list)

    def trials(self, test: ViewingTest) -> list[Trial]:
        return test.orders[self.order - 1]

    def answer(self, trial: int) -> str:
        return self.answers[trial].answer if trial in self.answers else WITHDRAWN


def is_valid(event: Event, order: int, test: ViewingTest) -> bool:
    answers = f"{_ANSWERS[test.presentation.method]}|{LATE}|{WITHDRAWN}"
    return 1 <= order <= len(test.orders) and (
        event == Event(0, JOINED)
        or (
            1 <= event.trial <= len(test.orders[order - 1])
            and re.fullmatch(answers, event.answer) is not None
            and event.late_frames >= 0
            and event.layout in ("", *LAYOUTS)
        )
    )


def vote_files(folder: Path) -> list[Path]:
    return journal_files(folder / "votes")


def append_events(test: ViewingTest, ballot: Ballot, events: Iterable[Event]) -> None:
    """On disk when this returns. The caller holds the folder's lock."""
    time = datetime.now(UTC).strftime(TIME_FORMAT)
    rows = [(ballot.observer, ballot.kind, ballot.order, *event, time) for event in events]
    with blaming(path := journal_file(test.folder / "votes", ballot.observer)):
        append_rows(path, _HEADER, rows)


def read_ballots(test: ViewingTest) -> dict[str, Ballot]:
    """By observer. A torn line is left out, with a warning."""
    ballots: dict[str, Ballot] = {}
    for path in vote_files(test.folder):
        lines = path.read_text("utf-8-sig", errors="replace").split("\n")
        for number, line in enumerate(lines[1:], 2):
            readings = (_parse(line, delimiter, test) for delimiter in _DELIMITERS)
            if parsed := next(filter(None, readings), None):
                signed, event = parsed
                ballot = ballots.setdefault(signed.observer, signed)
                if ballot.order != signed.order:
                    raise MdvsvmError(f"{path}: two observers are named {signed.observer!r}")
                _apply(event, ballot)
            elif line.strip():
                warn(f"{path}: left out line {number}, which is torn or damaged")
    return ballots


def _parse(line: str, delimiter: str, test: ViewingTest) -> tuple[Ballot, Event] | None:
    # Line by line, so that a quote left open by a crash cannot swallow what follows.
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        observer, kind, order, trial, answer, late_frames, layout, time, *_ = cells
        ballot = Ballot(from_safe_cell(observer), kind, int(order))
        event = Event(int(trial), answer, int(late_frames), layout)
    except (ValueError, csv.Error):
        return None
    is_whole = observer and kind in KINDS and TIME.fullmatch(time)
    return (ballot, event) if is_whole and is_valid(event, ballot.order, test) else None


def _apply(event: Event, ballot: Ballot) -> None:
    if event.answer == LATE:
        ballot.late.append(event)
    elif event.answer == WITHDRAWN:
        ballot.answers.pop(event.trial, None)
    elif event.answer != JOINED:
        ballot.answers[event.trial] = event
