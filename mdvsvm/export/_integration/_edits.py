"""Changes to another project's source. Each only inserts, between marks, so that taking the marked
text out again restores every byte, and keeps whatever the user has changed since."""

import re
from dataclasses import dataclass
from typing import NamedTuple

_LINE_MARK = "added by mdvsvm"
_OPEN, _CLOSE = "/*mdvsvm<*/", "/*>mdvsvm*/"
END_OF_FILE = r"[^\r\n](?=\s*\Z)"


class Insertion(NamedTuple):
    position: int
    text: str


@dataclass(frozen=True)
class Edit:
    """`pattern` finds the places. The texts may name its groups, as `\\1`."""

    place: str  # for the message, if it is not found
    pattern: str
    line: str = ""  # a whole line, after the line in which the match ends
    around: tuple[str, str] = ("", "")  # before and after the match's first group
    count: int = 1

    def matches(self, source: str) -> list[re.Match[str]]:
        return list(re.finditer(self.pattern, source))

    def texts(self, source: str) -> list[str]:
        """What it inserts, without the marks."""
        texts = (self.line, *self.around)
        return [match.expand(text) for match in self.matches(source) for text in texts]

    def insertions(self, source: str, comment: str) -> list[Insertion]:
        line_end = "\r\n" if "\r\n" in source else "\n"
        found = []
        for match in self.matches(source):
            if self.line:
                rest = re.compile(r"[^\r\n]*").match(source, match.end())
                text = f"{line_end}{match.expand(self.line)} {comment} {_LINE_MARK}"
                found.append(Insertion(rest.end() if rest else len(source), text))
            for text, position in zip(self.around, (match.start, match.end), strict=True):
                if text:
                    found.append(Insertion(position(1), f"{_OPEN}{match.expand(text)}{_CLOSE}"))
        return found


@dataclass(frozen=True)
class Host:
    """An encoder whose source can take the adapter. Paths start from the top of its tree."""

    title: str
    folder: str  # where the kit goes
    adapter: str  # how the names of its files in cpp/encoders begin
    parts: tuple[str, ...]  # those of the kit that it calls: map, loop, shapes, suppression
    version_file: str
    version_pattern: str
    versions: dict[str, str]  # those that are tested: from what the pattern finds to their names
    edits: dict[str, tuple[Edit, ...]]  # by file
    build_edits: dict[str, tuple[Edit, ...]]  # likewise; a version has at least one of these files
    # Texts that a release inserted and no edit has any more, written as in an `Edit`.
    retired: tuple[str, ...] = ()


def cmake_edits(targets: str) -> tuple[Edit, ...]:
    """The kit is added first, so that it gets none of the encoder's compiler flags."""
    return (
        Edit("the project's name", r"(?m)^project *\(", "add_subdirectory(mdvsvm)"),
        Edit("the end", END_OF_FILE, f"mdvsvm_add_to({targets})"),
    )


def with_edits(source: str, edits: tuple[Edit, ...], file_name: str) -> str:
    comment = "//" if file_name.endswith((".c", ".cpp", ".h")) else "#"
    insertions = [one for edit in edits for one in edit.insertions(source, comment)]
    parts, done = [], 0
    for position, text in sorted(insertions, key=lambda one: one.position):
        parts += [source[done:position], text]
        done = position
    return "".join([*parts, source[done:]])
