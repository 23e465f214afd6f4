"""Tables and figures for print: one document, written as Markdown and as LaTeX."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

_LATEX_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\usepackage[margin=20mm]{geometry}
\usepackage{booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{6pt}\setlength{\LTcapwidth}{\textwidth}
\begin{document}\sloppy
"""
_LATEX_SIGNS = {
    **{sign: f"\\{sign}" for sign in "_&%#${}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "–": "--",
    "-": "-{}",
    '"': r"\textquotedbl{}",
}
# The letters of Latin-1 and Latin Extended-A, less those that pdflatex's fonts lack.
_TYPESET_LETTER = re.compile(r"[ -~À-žß](?<![×÷ĦħĸĿŀŉŦŧ])")
_NUMBER = re.compile(r"(?:^|(?<= ))-(?=\d)")
_WIDEST_UNSCALED_CHARACTERS = 112


def latex_text(text: str) -> str:
    """What pdflatex cannot set, such as Greek or Chinese, stands as its code point."""
    letters = unicodedata.normalize("NFC", _NUMBER.sub("−", text))
    escaped = "".join(
        _LATEX_SIGNS.get(each, each if _TYPESET_LETTER.match(each) else f"U+{ord(each):04X}")
        for each in letters
    )
    return re.sub(r"-\{\}(?!-)", "-", escaped)


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&$~])", r"\\\1", _NUMBER.sub("−", " ".join(text.splitlines())))


class Document:
    """Writes into `folder`. Each table and figure is also a file, for a paper to take."""

    def __init__(self, folder: Path, title: str) -> None:
        self._folder = folder
        self._markdown = [f"# {markdown_text(title)}"]
        self._latex = [rf"{{\LARGE {latex_text(title)}}}"]

    def heading(self, text: str) -> None:
        self._markdown.append(f"## {markdown_text(text)}")
        self._latex.append(rf"\section*{{{latex_text(text)}}}")

    def paragraph(self, text: str) -> None:
        self._markdown.append(markdown_text(text))
        self._latex.append(latex_text(text))

    def table(
        self,
        name: str,
        caption: str,
        header: Sequence[str],
        rows: Sequence[Sequence[str]],
        *,
        text_columns: int = 1,
        totals: Collection[int] = (),
    ) -> None:
        """The first `text_columns` are flush left. The rows at `totals` stand out."""
        aligns = "l" * text_columns + "r" * (len(header) - text_columns)
        marked = [
            [
                f"**{markdown_text(cell)}**" if cell and place in totals else markdown_text(cell)
                for cell in row
            ]
            for place, row in enumerate(rows)
        ]
        rule = ["---" + ":" * (each == "r") for each in aligns]
        lines = (f"| {' | '.join(row)} |" for row in (map(markdown_text, header), rule, *marked))
        self._markdown += [markdown_text(caption), "\n".join(lines)]
        self._write(f"tables/{name}.tex", _latex_table(caption, aligns, header, rows, totals))
        self._latex.append(rf"\input{{tables/{name}}}")

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        (self._folder / "figures").mkdir(exist_ok=True)
        # Journals refuse Type 3 fonts. With no dates or random ids, the same data give one file.
        with mpl.rc_context({"pdf.fonttype": 42, "svg.hashsalt": name}):
            figure.savefig(self._folder / f"figures/{name}.svg", metadata={"Date": None})
            figure.savefig(self._folder / f"figures/{name}.pdf", metadata={"CreationDate": None})
        self._markdown += [
            f"![{markdown_text(caption)}](figures/{name}.svg)",
            markdown_text(caption),
        ]
        width = min(figure.get_figwidth() / 9, 1)
        self._latex.append(
            rf"\begin{{minipage}}{{\textwidth}}\centering\includegraphics[width={width:.2f}\textwidth]"
            rf"{{figures/{name}}}\\\small{{}}{latex_text(caption)}\end{{minipage}}"
        )

    def save(self, stem: str) -> None:
        self._write(f"{stem}.md", "\n\n".join(self._markdown) + "\n")
        self._write(
            f"{stem}.tex", _LATEX_PREAMBLE + "\n\n".join(self._latex) + "\n\\end{document}\n"
        )

    def _write(self, name: str, text: str) -> None:
        (path := self._folder / name).parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", errors="replace", newline="")


def _latex_table(
    caption: str,
    aligns: str,
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    totals: Collection[int],
) -> str:
    def line(row: Sequence[str], style: str = "{}") -> str:
        return " & ".join(style.format(latex_text(cell)) if cell else "" for cell in row) + r" \\"

    body = [
        r"\midrule " * (place - 1 in totals)
        + line(row, r"\textbf{{\boldmath {}}}" if place in totals else "{}")
        for place, row in enumerate(rows)
    ]
    top = rf"\toprule {line(header)} \midrule"
    characters = sum(max(map(len, column)) + 2 for column in zip(header, *rows, strict=True))
    if characters > _WIDEST_UNSCALED_CHARACTERS and len(rows) <= 50:
        start = (
            rf"\begin{{table}}[ht]\caption{{{latex_text(caption)}}}\smallskip"
            rf"\resizebox{{\textwidth}}{{!}}{{\begin{{tabular}}{{{aligns}}}"
        )
        end = r"\end{tabular}}\end{table}"
    else:  # which may run over pages
        start = rf"{{\footnotesize\setlength{{\tabcolsep}}{{4pt}}\begin{{longtable}}{{{aligns}}}"
        top = rf"\caption{{{latex_text(caption)}}}\\ {top} \endfirsthead {top} \endhead"
        end = r"\end{longtable}}"
    needs = "% Needs the packages booktabs, graphicx and longtable."
    return "\n".join([needs, start, top, *body, r"\bottomrule", end]) + "\n"
