"""Votes as a table: from a test's folder, or from a CSV."""

from pathlib import Path
from unicodedata import normalize

import pandas as pd

from mdvsvm._base import StrPath
from mdvsvm._text import Row, Table, read_table
from mdvsvm._web import KINDS, with_plain_spaces
from mdvsvm.errors import MdvsvmError
from mdvsvm.viewing._ballots import Event, read_ballots
from mdvsvm.viewing._columns import COLUMNS, MARKS
from mdvsvm.viewing._test import COUNTED, REPEAT, SOURCE, WARM_UP, Trial, ViewingTest, open_test

_FURTHER_COLUMNS = ("trial", "role", "a", "b", "late_frames", "layout", "kind")
_CHOICES = {"role": (COUNTED, WARM_UP, REPEAT), "kind": KINDS}
_SYNONYMS = {
    **dict.fromkeys(("subject", "viewer", "participant"), "observer"),
    **dict.fromkeys(("scene", "sequence", "content"), "clip"),
    **dict.fromkeys(("source_score", "ref_score"), "reference_score"),
    "winner": "chosen",
    "loser": "other",
}


def load_votes(folder: StrPath, *, everything: bool = False) -> pd.DataFrame:
    """Read a viewing test's votes, ready for `dmos` or `scale`.

    Parameters
    ----------
    folder : path
        A test's folder, or a CSV of votes.
    everything : bool, default=False
        Also give the votes that do not count: warm-up trials, hidden repeats, votes on a showing
        with late frames, and models' votes where there are people's.

    Returns
    -------
    DataFrame
        A row for each vote: `observer` and `clip`; then `chosen` and `other`, or `condition`,
        `reference_score` and `test_score` (0 to 100). A folder's also have `trial` (from 1), `role`
        ("test", "warm-up" or "repeat"), the conditions shown as `a` and `b`, `late_frames`,
        `layout`, and the observer's `kind`.
    """
    path = Path(folder)
    votes = _read_csv(path) if path.is_file() else _read_folder(open_test(path))
    return votes if everything else with_role(sound(votes), COUNTED)


def method_of(votes: pd.DataFrame) -> str:
    return "pairs" if "chosen" in votes else "dscqs"


def sound(votes: pd.DataFrame, *, keep_late: bool = False) -> pd.DataFrame:
    """Without votes on late frames, and without models' where there are people's."""
    if "kind" in votes and (votes["kind"] == "person").any():
        votes = votes[votes["kind"] == "person"]
    return votes[votes["late_frames"] == 0] if "late_frames" in votes and not keep_late else votes


def with_role(votes: pd.DataFrame, *roles: str) -> pd.DataFrame:
    return (votes[votes["role"].isin(roles)] if "role" in votes else votes).reset_index(drop=True)


def _read_folder(test: ViewingTest) -> pd.DataFrame:
    method, rows = test.presentation.method, []
    for ballot in read_ballots(test).values():
        for number, event in sorted(ballot.answers.items()):
            trial = ballot.trials(test)[number - 1]
            further = (number, trial.role, trial.a, trial.b, event.late_frames, event.layout)
            vote = _unblinded(trial, event, method)
            rows.append((ballot.observer, trial.clip, *vote, *further, ballot.kind))
    return pd.DataFrame(rows, columns=[*COLUMNS[method], *_FURTHER_COLUMNS])


def _unblinded(trial: Trial, event: Event, method: str) -> tuple[object, ...]:
    if method == "pairs":
        return (trial.a, trial.b) if event.answer == "a" else (trial.b, trial.a)
    a, b = map(int, event.answer.split())
    return (trial.b, a, b) if trial.a == SOURCE else (trial.a, b, a)


def _read_csv(path: Path) -> pd.DataFrame:
    required = ("observer", "clip", ("chosen", "test_score"))
    table = read_table(path, required, lambda key: _SYNONYMS.get(key, key))
    wanted = COLUMNS["pairs" if "chosen" in table.columns else "dscqs"]
    if missing := [name for name in wanted if name not in table.columns]:
        raise MdvsvmError(
            f"{path}: votes need the columns {', '.join(wanted)}: {missing[0]} is missing"
        )
    names = [*wanted, *(name for name in (*_CHOICES, "late_frames") if name in table.columns)]
    spellings: dict[tuple[str, str], str] = {}
    rows = []
    for row in table.rows:
        cells = {name: _cell(table, row, name) for name in names}
        for name in (each for each in wanted if each not in MARKS):
            # A name that is typed in another case is the same name.
            group = name if name in ("observer", "clip") else "condition"
            text = str(cells[name])
            cells[name] = spellings.setdefault((group, normalize("NFKC", text).casefold()), text)
        if "chosen" in cells and cells["chosen"] == cells["other"]:
            raise table.error(row, f"{cells['chosen']!r} stands on both sides")
        rows.append(cells)
    return pd.DataFrame(rows, columns=names)


def _cell(table: Table, row: Row, name: str) -> object:
    if not (text := with_plain_spaces(row.cells[name])):
        raise table.error(row, f"{name} is empty")
    if name in _CHOICES and (text := text.lower()) not in _CHOICES[name]:
        raise table.error(row, f"{name} is {text!r}: use {', '.join(_CHOICES[name])}")
    if name in MARKS:
        if not 0 <= (mark := table.number(row, name)) <= 100:
            raise table.error(row, f"{name} is {text!r}, and marks run from 0 to 100")
        return mark
    return table.integer(row, name) if name == "late_frames" else text
