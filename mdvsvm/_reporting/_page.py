"""Self-contained HTML reports. All that goes in is text, never markup."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from mdvsvm._base import StrPath, write_text

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2330; max-width: 1180px;
       margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5dae3 }
.table { overflow-x: auto; margin: 1rem 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .7rem; text-align: right; white-space: nowrap;
         border-bottom: 1px solid #e4e8ef }
th:first-child, td:first-child { text-align: left }
thead th { background: #eef1f6 }
tr.total td { font-weight: 600; border-top: 2px solid #8a94a6 }
tr.best td { font-weight: 600; background: #e6f4ec }
p, li { overflow-wrap: anywhere }
img { max-width: 100% }
.plot { overflow-x: auto }
.plot img { min-width: 460px }
.gallery { display: flex; flex-wrap: wrap; gap: 10px; align-items: flex-start }
figure { margin: 0 0 .6rem }
figcaption { font-size: 13px; color: #4a5466; white-space: pre-line }
.flip { display: grid; grid-template-columns: auto 1fr; align-content: start; column-gap: 1rem;
        grid-template-rows: repeat(var(--count), min-content) 1fr; margin-bottom: .6rem }
.flip label { grid-column: 2; cursor: pointer }
.flip img { grid-area: 1 / 1 / -1; visibility: hidden }
.flip label:has(:checked) + img { visibility: visible }
@media (max-width: 700px) {
  .flip { grid-template: none / 1fr }
  .flip img { grid-area: 1 / 1 }
  .flip label { grid-column: 1 }
  th:first-child, td:first-child { position: sticky; left: 0; white-space: normal;
                                   min-width: 7em }
  td:first-child { background: white }
}
"""


def new_figure(width_inches: float, height_inches: float) -> Figure:
    return Figure(figsize=(width_inches, height_inches), layout="constrained")


def plot_text(text: str) -> str:
    """Keeps Matplotlib from reading dollar signs in a name as mathematics."""
    return text.replace("$", r"\$")


class Report:
    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str, level: int = 2) -> None:
        self._parts.append(f"<h{level}>{escape(text)}</h{level}>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def items(self, texts: Iterable[str]) -> None:
        self._parts.append(f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>")

    def folded_items(self, summary: str, texts: Iterable[str]) -> None:
        self._parts.append(f"<details><summary>{escape(summary)}</summary>")
        self.items(texts)
        self._parts.append("</details>")

    def table(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[Any]],
        *,
        total_rows: int = 0,
        best_row: int | None = None,
    ) -> None:
        def cells(tag: str, values: Iterable[Any]) -> str:
            return "".join(f"<{tag}>{escape(str(value))}</{tag}>" for value in values)

        tags = dict.fromkeys(range(len(rows) - total_rows, len(rows)), '<tr class="total">')
        tags |= {} if best_row is None else {best_row: '<tr class="best">'}
        body = "".join(
            f"{tags.get(n, '<tr>')}{cells('td', row)}</tr>" for n, row in enumerate(rows)
        )
        self._parts.append(
            f'<div class="table"><table><thead><tr>{cells("th", header)}</tr></thead>'
            f"<tbody>{body}</tbody></table></div>"
        )

    def figure(self, figure: Figure, description: str) -> None:
        data = io.BytesIO()
        figure.savefig(data, format="png", dpi=90)
        self._parts.append(f'<div class="plot">{_image_tag(data, "png", description)}</div>')

    def gallery(
        self,
        pictures: Iterable[tuple[str, Image.Image]],
        *,
        exact: bool = True,
        links: Sequence[str] = (),
    ) -> None:
        """Captioned pictures in a row. Those that need not be `exact` are stored as JPEG."""
        figures = []
        for index, (caption, picture) in enumerate(pictures):
            data, kind = io.BytesIO(), "png" if exact else "jpeg"
            picture.save(data, kind, quality=85)
            tag = _image_tag(data, kind, caption)
            tag = f'<a href="{escape(links[index])}">{tag}</a>' if links else tag
            figures.append(f"<figure>{tag}<figcaption>{escape(caption)}</figcaption></figure>")
        self._parts.append(f'<div class="gallery">{"".join(figures)}</div>')

    def flip(self, pictures: Iterable[tuple[str, Image.Image]]) -> None:
        """Pictures in one place, chosen by a click or the arrow keys, so that differences move."""
        button = f'<input type="radio" name="flip{len(self._parts)}"'
        parts: list[str] = []
        for caption, picture in pictures:
            picture.save(data := io.BytesIO(), "png")
            label = f"<label>{button}{'' if parts else ' checked'}> {escape(caption)}</label>"
            parts.append(label + _image_tag(data, "png", caption))
        self._parts.append(
            f'<div class="flip" style="--count: {len(parts)}">{"".join(parts)}</div>'
        )

    def save(self, path: StrPath) -> None:
        head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        head += f"<title>{self._title}</title><style>{_STYLE}</style>"
        body = "\n".join(self._parts)
        write_text(path, f'<!doctype html>\n<html lang="en">{head}\n{body}\n</html>\n')


def _image_tag(data: io.BytesIO, kind: str, description: str) -> str:
    encoded = base64.b64encode(data.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/{kind};base64,{encoded}">'
