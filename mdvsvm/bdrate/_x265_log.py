"""The file that `x265 --csv` writes: a summary row for each run, between rows of frames or not."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from mdvsvm._base import StrPath
from mdvsvm._text import Row, Table, column_key, read_text
from mdvsvm.bdrate._headings import is_sure_clip_heading
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.media import distinct_names

_DELIMITERS = ",;\t|"
_HEADER_KEYS, _HEADER_KEYS_OF_FRAMES = {"command", "date_time", "bitrate"}, {"encode_order", "poc"}
_BOOKKEEPING = re.compile(r"command|date_time|elapsed_time|fps|version|max(cll|fall)|[ipb]_.*")
_LAST_FIXED_COLUMN = "b_ssim_db"  # MaxCLL and MaxFALL follow in some runs, whatever the header says
_LEVEL_OPTIONS = ("--qp", "-q", "--crf", "--bitrate")
# None of these changes the stream.
_INCIDENTAL = re.compile(
    r"-[or]|--(input|output|recon|stats|csv.*|log-level|psnr|ssim|no-progress)"
)
_FLAGS = re.compile(r"--(psnr|ssim|y4m|no-.*)")


def read_x265_log(path: StrPath) -> Table | None:
    """The runs, with a column that names each one's clip. None if it is no such log."""
    lines = read_text(path).split("\n")
    header = next((line for line in lines if _has_keys(line, _HEADER_KEYS)), None)
    if header is None:
        if any(_has_keys(line, _HEADER_KEYS_OF_FRAMES) for line in lines):
            raise MdvsvmError(f"{path} is x265's log of frames, and has no summary of a whole run")
        return None
    delimiter = max(_DELIMITERS, key=header.count)
    headings: dict[str, str] = {}
    rows = list(_runs(path, lines, delimiter, headings))
    kept = {key: heading for key, heading in headings.items() if not _BOOKKEEPING.fullmatch(key)}
    rows = [Row(row.line, dict.fromkeys(headings, "") | row.cells) for row in rows]
    if not rows:
        raise MdvsvmError(f"{path} has no rows under its header")
    kept["bitrate"] = "Bitrate (kbps)"
    clip = next(filter(is_sure_clip_heading, kept), None)
    if clip is None:
        inputs = [Path(_input(row.cells["command"]).replace("\\", "/")) for row in rows]
        for row, name in zip(rows, distinct_names(inputs), strict=True):
            row.cells["clip"] = name
        kept["clip"] = "Command"
    table = Table(path, delimiter, list(kept), rows, kept)
    return Table(path, delimiter, list(kept), _last_runs(table, clip or "clip"), kept)


def _has_keys(line: str, keys: set[str]) -> bool:
    return keys <= set(map(column_key, re.split(f"[{_DELIMITERS}]", line)))


def _runs(
    path: StrPath, lines: list[str], delimiter: str, headings: dict[str, str]
) -> Iterator[Row]:
    """`headings` gathers those of every header that is met."""
    columns: list[str] = []
    for number, line in enumerate(lines, 1):
        try:
            record = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise MdvsvmError(f"{path}, line {number}: {error}") from None
        cells = [cell.strip() for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if set(map(column_key, cells)) >= _HEADER_KEYS:
            columns = [column_key(cell) for cell in cells]
            headings |= {key: cell for key, cell in zip(columns, cells, strict=True) if key}
            continue
        is_of_frames = _has_keys(line, _HEADER_KEYS_OF_FRAMES) or "-SLICE" in line
        if not columns and "--csv" in line and len(cells) > 2:
            raise MdvsvmError(f"{path}, line {number}: the header above this run is damaged")
        if not columns or is_of_frames or sum(map(bool, cells)) < 2:
            continue
        if _LAST_FIXED_COLUMN in columns and abs(surplus := len(cells) - len(columns)) == 2:
            place = columns.index(_LAST_FIXED_COLUMN) + 1
            cells[place : place + max(surplus, 0)] = [""] * -surplus
        if len(cells) > len(columns) or len(cells) <= columns.index("bitrate"):
            raise MdvsvmError(
                f"{path}, line {number}: {len(cells)} values under {len(columns)} headings"
            )
        yield Row(number, dict(zip(columns, cells, strict=False)))


def _options(command: str) -> list[tuple[str, list[str]]]:
    """Each option with the words after it. x265 quotes none, so a name may be several words."""
    options: list[tuple[str, list[str]]] = [("", [])]
    for word in command.split():
        # Through its library, x265 logs all settings as name=value.
        found = re.fullmatch(r"(--[a-z][\w-]*)(?:=(.*))?|(-[a-zA-Z])(.*)", word)
        found = found or re.fullmatch(r"()()(?:(qp|crf|bitrate)=)(.*)", word)
        if found is None:
            options[-1][1].append(word)
            continue
        name, value = found[1] or found[3], found[2] or found[4]
        options.append((name if name[0] == "-" else f"--{name}", [value] if value else []))
    return options


def _input(command: str) -> str:
    """The name of the input, or - where the log has none."""
    candidates = []
    for name, words in _options(command):
        if name == "--input" and words:
            return " ".join(words)
        if name == "--recon" or name == "-r":
            words = words[next((n for n, word in enumerate(words) if _is_video(word)), 0) :]
        if rest := words if not name or _FLAGS.fullmatch(name) else words[1:]:
            candidates.append(" ".join(rest))
        elif words and name not in ("--recon", "-r") and _is_video(words[0]):
            candidates.append(words[0])  # after a flag that we do not know
    if "input-res=" in command and "--input-res" not in command:
        return "-"
    return next(filter(_is_video, candidates), candidates[-1] if candidates else "-")


def _is_video(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() in (".y4m", ".yuv")


def _last_runs(table: Table, clip_column: str) -> list[Row]:
    """x265 appends, so a log also holds first passes, and runs that were done again."""
    runs: dict[tuple[object, ...], tuple[Row, list[object]]] = {}
    for row in table.rows:
        clip, command = row.cells[clip_column], row.cells["command"]
        options = [(name, words[:1]) for name, words in _options(command) if name]
        levels = [
            f"{name} {value[0]}" for name, value in options if name in _LEVEL_OPTIONS and value
        ]
        settings: list[object] = [one for one in options if not _INCIDENTAL.fullmatch(one[0])]
        key = (clip, *levels) if levels and clip else (row.line,)
        earlier, its_settings = runs.get(key, (row, settings))
        if not any(one in its_settings for one in (("--pass", ["1"]), ("--pass", ["3"]))):
            twins = f"lines {earlier.line} and {row.line} are both at {' '.join(levels)}"
            is_same = earlier.cells["bitrate"] == row.cells["bitrate"]
            if clip == "-" and not is_same:
                raise MdvsvmError(
                    f"{table.path}: {twins}, and name no input. If the log holds several clips, "
                    "add a column 'clip'"
                )
            if its_settings != settings and not is_same:
                raise MdvsvmError(
                    f"{table.path}: {twins} of {clip}, with other options: give each "
                    "configuration a log of its own"
                )
            if not is_same:
                warn(f"{table.path}: {twins} of {clip}, so only the later run counts")
        runs[key] = row, settings
    return [row for row, _ in runs.values()]
