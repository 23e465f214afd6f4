"""Draws and set-aside pictures as an export's labels.csv states them, on their way back in."""

from pathlib import Path

from mdvsvm._text import Row, Table, column_key, read_table, read_text
from mdvsvm.dataset._draws import says_unsure
from mdvsvm.dataset._imported import Imported
from mdvsvm.dataset._store import Patch

_HEADER_CHARACTERS = 4096
_YES, _NO = ("yes", "true", "1"), ("no", "false", "0", "")


def with_draw(item: Imported, table: Table, row: Row, source: str) -> Imported:
    """`item`, with what its row says. `source` is its picture's name in the data set."""
    picture = source if _says_set_aside(table, row) else ""
    return item._replace(is_unsure=says_unsure(table, row), set_aside=picture)


def with_exported_draws(items: list[Imported], folder: Path) -> list[Imported]:
    """Patches read from `folder`, with what its labels.csv says if an export wrote one."""
    path = folder / "labels.csv"
    if not path.is_file() or "set_aside" not in column_key(read_text(path)[:_HEADER_CHARACTERS]):
        return items
    table = read_table(path, ["block", "image", "draw", "set_aside"])
    rows = {row.cells["block"].lower(): row for row in table.rows}
    marked = []
    for item in items:
        if row := rows.get(item.block):
            item = with_draw(item, table, row, row.cells["image"])
        # Patches share one source, from which those set aside must stand apart.
        if item.set_aside and item.patch:
            block = item.patch.block._replace(source=item.set_aside)
            item = item._replace(patch=Patch(block, item.patch.pixels))
        marked.append(item)
    return marked


def _says_set_aside(table: Table, row: Row) -> bool:
    word = row.cells.get("set_aside", "").lower()
    if word not in (*_YES, *_NO):
        raise table.error(row, f"set_aside is {row.cells['set_aside']!r}: use yes or no")
    return word in _YES
