"""Which blocks were drawn where a model was unsure, and which pictures are set aside.

Both files are optional: without them every block is random, and no picture is set aside.
"""

from collections.abc import Collection, Iterable
from pathlib import Path

from mdvsvm._base import write_text
from mdvsvm._text import Row, Table, csv_text, read_table
from mdvsvm.errors import warn

RANDOM, UNSURE = "random", "unsure"
DRAWS_FILE, SET_ASIDE_FILE = "draws.csv", "set-aside.csv"


def read_unsure(folder: Path, blocks: Collection[str]) -> frozenset[str]:
    if not (folder / DRAWS_FILE).exists():
        return frozenset()
    table = read_table(folder / DRAWS_FILE, ["block", "draw"])
    listed = {row.cells["block"].lower() for row in table.rows if says_unsure(table, row)}
    # A mistyped id would let its block be scored.
    if unknown := {block for block in listed if block not in blocks}:
        warn(f"{table.path} names {len(unknown)} unknown block(s), such as {min(unknown)!r}")
    return frozenset(listed - unknown)


def says_unsure(table: Table, row: Row) -> bool:
    draw = row.cells.get("draw", "").lower() or RANDOM
    if draw not in (RANDOM, UNSURE):
        raise table.error(row, f"draw is {row.cells['draw']!r}: use {RANDOM} or {UNSURE}")
    return draw == UNSURE


def write_draws(folder: Path, blocks: Iterable[str], unsure: Collection[str]) -> None:
    rows = ((block, UNSURE if block in unsure else RANDOM) for block in blocks)
    write_text(folder / DRAWS_FILE, csv_text([("block", "draw"), *rows]))


def read_set_aside(folder: Path, sources: Iterable[str]) -> frozenset[str]:
    path = folder / SET_ASIDE_FILE
    if not path.exists():
        return frozenset()
    listed = {row.cells["source"] for row in read_table(path, ["source"]).rows}
    found = frozenset(source for source in set(sources) if source.strip() in listed)
    # A misspelt name would let its picture into training.
    if unknown := listed - {source.strip() for source in found}:
        warn(f"{path} names {len(unknown)} picture(s) with no block, such as {min(unknown)!r}")
    return found


def write_set_aside(folder: Path, sources: Collection[str]) -> None:
    if sources:
        rows = ((source,) for source in sorted(sources))
        write_text(folder / SET_ASIDE_FILE, csv_text([("source",), *rows]))
    else:
        (folder / SET_ASIDE_FILE).unlink(missing_ok=True)
