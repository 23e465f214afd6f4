"""Taking the insertions out again, also after an editor or a formatter has been at them."""

import re
from typing import NamedTuple

from mdvsvm.export._integration._edits import Edit

_GAP = r"(?:\s|\\(?=\r?\n))*"  # a formatter may break a line anywhere, in a macro with a backslash
_WRAP = r"\s*(?:(?://|#|\*)\s*)?"
_WORDS = rf"(?i:added{_WRAP}by{_WRAP}mdvsvm)"
_MARK = rf"(?:(?://+|#+){_WRAP}{_WORDS}|/\*\s*{_WORDS}\s*\*/)"
_OPEN, _CLOSE = r"/\*\s*mdvsvm\s*<\s*\*/", r"/\*\s*>\s*mdvsvm\s*\*/"
_LINE_START, _LINE_END = r"(?:\r?\n|\A)[ \t]*", r"[ \t]*(?![^\r\n])"
_PAIR = re.compile(rf"{_OPEN}(?P<text>(?:(?!{_OPEN}).)*?){_CLOSE}", re.DOTALL)
_MARKED_LINE = re.compile(rf"{_LINE_START}(?P<text>[^\r\n]*?)[ \t]*{_MARK}(?P<note>[^\r\n\0]*)")
_ANY_MARK = re.compile(rf"{_WORDS}|{_OPEN}|{_CLOSE}")
_USE_OF_THE_KIT = re.compile(r"\bMDVSVM_\w|\bmdvsvm[_/]\w|\(\s*mdvsvm\s*\)")
_C_COMMENT, _BUILD_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL), re.compile("#.*")


class Removal(NamedTuple):
    stock: str
    altered: list[str]  # what was taken out, though mdvsvm did not write it so
    broken_marks: list[int]  # the numbers of lines on which nothing tells ours from the rest
    unmarked_uses: list[int]  # and of those that would still need the kit


def without_edits(
    source: str, edits: tuple[Edit, ...], retired: tuple[str, ...], file_name: str
) -> Removal:
    """`retired` are the texts that earlier releases inserted."""
    rest, taken = source, []

    # Blanking keeps every position, so that what is left can be named by its line.
    def take(found: re.Match[str]) -> str:
        taken.append((found["text"], found.groupdict().get("note") or "", found.span()))
        return "\0" * len(found[0])

    def take_line(found: re.Match[str]) -> str:
        return take(found) if _is_one_insertion(found["text"]) else found[0]

    def take_pair(found: re.Match[str]) -> str:
        is_known = re.fullmatch(rf"{_GAP}{_any_of(texts)}{_GAP}", found["text"])
        return take(found) if is_known or "\n" not in found["text"] else found[0]

    texts = [*(text for edit in edits for text in (edit.line, *edit.around)), *retired]
    lines = _any_of([edit.line for edit in edits] + [t for t in retired if "mdvsvm" in t.lower()])
    rest = _PAIR.sub(take_pair, rest)
    ending = rf"(?:\s*{_MARK}(?P<note>[^\r\n]*)|{_LINE_END})"
    rest = re.sub(rf"(?:{_LINE_START}|(?<=[;{{}}])[ \t]*)(?P<text>{lines}){ending}", take, rest)
    if re.search(_WORDS, rest):
        rest = _MARKED_LINE.sub(take_line, rest)

    stock, done = "", 0
    for start, end in sorted(span for *_, span in taken):
        stock, done = stock + source[done:start], max(done, end)
    stock += source[done:]
    expected = {_squeezed(text) for edit in edits for text in edit.texts(stock)} | {""}
    # Where a formatter has disguised a place, the names that belong in its text are not known.
    lost = (edit for edit in edits if len(edit.matches(stock)) != edit.count)
    also_ours = _any_of([*retired, *(text for edit in lost for text in (edit.line, *edit.around))])
    altered = [
        " ".join(f"{text} {note}".split())
        for text, note, _ in taken
        if note.strip()
        or not (_squeezed(text) in expected or re.fullmatch(f"{_GAP}{also_ours}{_GAP}", text))
    ]
    comments = _C_COMMENT if file_name.endswith((".c", ".cpp", ".h")) else _BUILD_COMMENT
    code = comments.sub(lambda found: " " * len(found[0]), rest)

    def lines_of(pattern: re.Pattern[str], text: str) -> list[int]:
        return sorted({source.count("\n", 0, each.start()) + 1 for each in pattern.finditer(text)})

    return Removal(stock, altered, lines_of(_ANY_MARK, rest), lines_of(_USE_OF_THE_KIT, code))


def _any_of(texts: list[str]) -> str:
    """A pattern for the texts of edits, with any spacing, and any name where they name a group."""

    def token(text: str) -> str:
        return r"[^\s,;()]+?" if re.fullmatch(r"\\\d", text) else re.escape(text)

    patterns = (_GAP.join(map(token, re.findall(r"\\\d|\w+|\S", text))) for text in texts if text)
    return f"(?:{'|'.join(patterns) or '(?!)'})"


def _is_one_insertion(text: str) -> bool:
    """Else it may be the end of a wrapped line, or hold the encoder's own code too."""
    is_whole = text.count("(") == text.count(")") and text.count(";") <= 1
    return not text or (is_whole and "mdvsvm" in text.lower())


def _squeezed(text: str) -> str:
    return re.sub(r"[\s\\]", "", text)
