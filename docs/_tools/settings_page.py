"""docs/reference/settings.md, from the profile's schema. `make schema` runs this file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mdvsvm.profile import ListRecipe, ListShape, Profile, parts, rows

PAGE = Path(__file__).resolve().parents[1] / "reference" / "settings.md"
_HEAD = """# Profile settings

<!-- Generated from mdvsvm/profile by `make schema`. Do not edit. -->

These are the keys of [a profile's file](profiles.md#the-file). In C and in a load folder, a setting
is named by its path with dots, such as `weights.edge.16.constant`.
"""


def _table(blank: Any) -> Iterator[str]:
    yield "| Key | Meaning | Values | Default |\n|---|---|---|---|"
    for field, row in rows(type(blank)).items():
        default = row.written(getattr(blank, field))
        shown = f"{default:g}" if isinstance(default, int | float) else f"`{default}`"
        if default in (None, ""):
            shown = "none"
        values = ", ".join(f"`{word}`" for word in row.words) or row.demand
        yield f"| `{row.key}` | {row.rule.meaning} | {values} | {shown} |"
    yield ""


def settings_page() -> str:
    lines = [_HEAD, *_table(Profile())]
    for each in parts(Profile).values():
        text = f"This is {each.part.meaning}."
        if each.part.places:
            paths = [place.path.split(".") for place in each.part.places.values()]
            levels = [", ".join(dict.fromkeys(level)) for level in zip(*paths, strict=True)]
            text += f" Its keys lie under {' and then '.join(f'one of {x}' for x in levels)}."
        text += " It is off unless the profile has this key." * each.is_optional
        lines += [f"## {each.key}\n\n{text}\n", *_table(each.part.blank)]
    lines += ["## scaling_lists\n", *_table(ListRecipe())]
    lines += ["### One scaling list\n", *_table(ListShape())]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(settings_page(), "utf-8")
