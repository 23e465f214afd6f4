"""The lines of a label file, as mdvsvm writes them and as a crash or a spreadsheet leaves them."""

import csv
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from mdvsvm._text import column_key, from_safe_cell
from mdvsvm._web import KINDS, TIME, TIME_FORMAT
from mdvsvm.errors import warn
from mdvsvm.features import CLASS_NAMES

SKIP, WITHDRAWN = "skip", "none"
LABELS = (*CLASS_NAMES, SKIP, WITHDRAWN)
ROLES = ("label", "decision")  # a decision is a reviewer's last word, and outranks the labels
_ZONED_TIME = re.compile(r".*\d:\d\d[.\d]* ?(Z|[-+]\d\d:?\d\d)")  # a torn one has no zone
_BARE_NAME = r"(?![' ])[^,\"\n]*(?<! )"
_UNQUOTED_LINE = re.compile(
    f"^([0-9a-z]+),({'|'.join(LABELS)}),({'|'.join(ROLES)}),({_BARE_NAME}),"
    f"({'|'.join(KINDS)}),({TIME.pattern})$",
    re.MULTILINE,
)


class Entry(NamedTuple):
    block: str
    label: str
    role: str
    labeller: str
    kind: str
    time: str  # UTC, in a form that sorts as text; it comes last, so a torn line never parses


_OWN_LAYOUT = (",", list(range(len(Entry._fields))))


def is_whole(entry: Entry) -> bool:
    return (
        entry.label in LABELS
        and entry.role in ROLES
        and entry.kind in KINDS
        and TIME.fullmatch(entry.time) is not None
    )


def parse_file(content: bytes, path: Path) -> list[Entry]:
    """A torn line is left out, with a warning."""
    entries, unread = parse_lines(content)
    if unread:
        warn(f"{path}: left out {len(unread)} torn or damaged line(s), from line {unread[0]}")
    return entries


def parse_lines(content: bytes) -> tuple[list[Entry], list[int]]:
    """The whole entries, and the numbers of the lines that hold something else."""
    text = content.decode("utf-8-sig", errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    header = ",".join(Entry._fields)
    # One pass reads the usual file, in which no line is torn or quoted.
    usual = _UNQUOTED_LINE.findall(text)
    if text.endswith("\n") and len(usual) + text.startswith(f"{header}\n") == text.count("\n"):
        return list(map(Entry._make, usual)), []
    entries, unread, layouts = [], [], [_OWN_LAYOUT]
    for number, line in enumerate(text.split("\n"), 1):
        if entry := next(filter(None, (_parse(line, *layout) for layout in layouts)), None):
            entries.append(entry)
        elif layout := _layout_named_by(line):  # a spreadsheet has saved the file its own way
            layouts = [layout, _OWN_LAYOUT]
        elif line.strip(' \t\x1a",;'):
            unread.append(number)
    return entries, unread


def _cells(line: str, delimiter: str) -> list[str]:
    # Line by line, so that a quote left open by a crash cannot swallow what follows.
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _layout_named_by(line: str) -> tuple[str, list[int]] | None:
    """A header's delimiter, and the places of an entry's fields."""
    for delimiter in ",;\t":
        columns = list(map(column_key, _cells(line, delimiter)))
        if set(Entry._fields) <= set(columns):
            return delimiter, list(map(columns.index, Entry._fields))
    return None


def _parse(line: str, delimiter: str, places: list[int]) -> Entry | None:
    cells = _cells(line, delimiter) if '"' in line else line.split(delimiter)
    if len(cells) <= max(places):
        return None
    block, label, role, name, kind, time = (cells[place].strip() for place in places)
    words = (block.lower(), label.lower(), role.lower())
    entry = Entry(*words, from_safe_cell(name), kind.lower(), _in_utc(time))
    return entry if block and name and is_whole(entry) else None


def _in_utc(time: str) -> str:
    if TIME.fullmatch(time) or not _ZONED_TIME.fullmatch(time):
        return time
    try:
        return datetime.fromisoformat(time).astimezone(UTC).strftime(TIME_FORMAT)
    except (ValueError, OverflowError):
        return time
