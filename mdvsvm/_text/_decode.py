"""The one place where users' text files are decoded, and where stored JSON is checked."""

import codecs
import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from mdvsvm._base import MAX_TEXT_BYTES, StrPath, write_text
from mdvsvm.errors import MdvsvmError, warn

_NUMBER_LIST = re.compile(r"\[\n([-+\d\s,.e]+)\]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: StrPath) -> str:
    """The file's text with Unix line ends, whichever way Windows or a spreadsheet saved it."""
    if os.path.isdir(path):
        raise MdvsvmError(f"{path} is a folder, not a file")
    if not os.path.exists(path):
        raise MdvsvmError(f"{path}: no such file")
    if os.path.getsize(path) > MAX_TEXT_BYTES:
        raise MdvsvmError(f"{path} is past the limit of {MAX_TEXT_BYTES:,} bytes for a text file")
    text = _decode(Path(path).read_bytes(), path)
    if "\0" in text:
        raise MdvsvmError(f"{path} is not a text file (save a workbook as CSV first)")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _decode(raw: bytes, path: StrPath) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw[:200].count(0) > len(raw[:200]) // 4:
        encoding = "utf-16-le" if raw[1:200:2].count(0) > raw[:200:2].count(0) else "utf-16-be"
    try:
        return raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if encoding is not None:
            raise MdvsvmError(f"{path}, line {line}: not valid {encoding} text") from None
        if b"\0" not in raw:
            warn(
                f"{path}, line {line}: not UTF-8, so read as Windows-1252. "
                "If names come out wrong, save the file as UTF-8"
            )
        return raw.decode("cp1252", errors="replace")


def read_json(path: StrPath) -> dict[str, Any]:
    content = read_any_json(path)
    if not isinstance(content, dict):
        raise MdvsvmError(f"{path}: expected a JSON object, in braces")
    return content


def read_any_json(path: StrPath) -> Any:
    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table: dict[str, Any] = {}
        for key, value in pairs:
            if key in table:
                raise MdvsvmError(f"{path}: the key {key!r} stands twice")
            table[key] = value
        return table

    try:
        return json.loads(read_text(path), object_pairs_hook=unique_keys)
    except json.JSONDecodeError as error:
        raise MdvsvmError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise MdvsvmError(f"{path}: nested too deeply") from None


def read_toml(path: StrPath) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        hint = " (put Windows paths in single quotes)" if "\\" in read_text(path) else ""
        raise MdvsvmError(f"{path}: not valid TOML: {error}{hint}") from None


def json_text(content: object) -> str:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    # A list of numbers stays on one line, so that a matrix reads as one.
    return _NUMBER_LIST.sub(lambda found: f"[{' '.join(found[1].split())}]", text) + "\n"


def write_json(path: StrPath, content: object) -> None:
    write_text(path, json_text(content))


def check_format_version(found: object, supported: int, kind: str, path: StrPath) -> None:
    number = re.fullmatch(r"\s*([1-9][0-9]{0,8})(\.0+)?\s*", str(found))  # as other tools write 1
    if number is None:
        raise MdvsvmError(f"{path}: format_version is {found!r}, which no {kind} has")
    if int(number[1]) > supported:
        raise MdvsvmError(
            f"{path}: {kind} format version {found} is newer than this mdvsvm reads "
            f"(version {supported}): upgrade mdvsvm"
        )
