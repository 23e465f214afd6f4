"""MkDocs hooks, which let the same pages read well as plain files and as a site.

Pages link to files as they lie in the repository. The site gets a copy of each file outside docs/
that a page links to, and a page's `<!-- generated: NAME -->` is replaced by that reference.
"""

import logging
import pkgutil
import posixpath
import re
import textwrap
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import typer
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

import mdvsvm
from mdvsvm.cli._main import app

ROOT = Path(__file__).resolve().parents[2]
_LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+")
_OTHER_HOST = re.compile(r'(?:src=|<link[^>]*href=)"((?:https?:)?//[^"]*)')
_MARKER = re.compile(r"<!-- generated: (\w+) -->")


def _site_path(source: Path) -> str:
    if source == ROOT / "README.md":
        return "index.md"
    if source.is_relative_to(ROOT / "docs"):
        return source.relative_to(ROOT / "docs").as_posix()
    return f"repository/{source.relative_to(ROOT).as_posix()}"


def _linked(page: Path) -> list[Path]:
    return [(page.parent / link).resolve() for link in _LINK.findall(page.read_text("utf-8"))]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pending = [ROOT / "README.md", ROOT / "labeling/icon.svg"]
    for page in files.documentation_pages():
        pending += _linked(Path(str(page.abs_src_path)))
    while pending:
        source = pending.pop()
        # MkDocs reports the links to files that are missing.
        if source.is_file() and not files.get_file_from_path(_site_path(source)):
            copy = File(_site_path(source), None, config.site_dir, config.use_directory_urls)
            copy.abs_src_path, copy.inclusion = str(source), InclusionLevel.UNDEFINED
            files.append(copy)
            pending += _linked(source) if source.suffix == ".md" else []
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    source = Path(str(page.file.abs_src_path))

    def relink(link: re.Match[str]) -> str:
        target = (source.parent / link[0]).resolve()
        folder = posixpath.dirname(page.file.src_uri)
        # The site shows the headers on a page, where a browser would only download them.
        if target.suffix == ".h":
            return f"{posixpath.relpath('reference/c.md', folder)}#{target.name.replace('.', '')}"
        return posixpath.relpath(_site_path(target), folder or ".")

    linked = _LINK.sub(relink, markdown)
    return _MARKER.sub(lambda marker: "\n".join(_REFERENCES[marker[1]]()), linked)


def on_post_page(output: str, page: Page, **_: Any) -> None:
    for address in _OTHER_HOST.findall(output):
        logging.getLogger("mkdocs").warning(f"{page.url} loads {address} from another host")


def _cell(text: str) -> str:
    return re.sub(r"([|*_<\[])", r"\\\1", text).replace("\\<", "&lt;")


def _option_row(option: Any) -> str:
    text = _cell(option.help or "")
    if option.param_type_name == "argument":
        return f"| `{(option.metavar or option.name).upper()}` | {text} |"
    value = "" if option.is_flag else f" {option.metavar or option.name.upper()}"
    names = "<br>".join(f"`{name}{value}`" for name in [*option.opts, *option.secondary_opts])
    if option.required:
        text += " Required."
    elif option.default is not None and option.default is not False:
        text += f" Default: `{option.opts[0] if option.is_flag else option.default}`."
    return f"| {names} | {text} |"


def _commands(group: Any = None, prefix: str = "") -> Iterator[str]:
    for name, command in (group or typer.main.get_command(app)).commands.items():
        text, _, examples = command.help.partition("\b")
        yield f"{'###' if prefix else '##'} {prefix}{name}\n\n{_cell(text.strip())}\n"
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix}{name} ")
            continue
        lines = textwrap.dedent(examples.strip().partition("\n")[2])
        yield f"```\n{lines}\n```\n\n| Argument | Meaning |\n|---|---|"
        yield from (_option_row(option) for option in command.params if not option.hidden)
        yield ""


def _python() -> Iterator[str]:
    names = [each.name for each in pkgutil.iter_modules(mdvsvm.__path__) if each.name[0] != "_"]
    shown = set()
    for module in [mdvsvm, *(import_module(f"mdvsvm.{name}") for name in names if name != "cli")]:
        public = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
        if new := [name for name, value in public.items() if id(value) not in shown]:
            yield f"## {module.__name__}\n\n{module.__doc__}\n"
            yield from (f"::: {module.__name__}.{name}\n" for name in new)
        shown |= {id(value) for value in public.values()}


def _headers() -> Iterator[str]:
    for header in _linked(ROOT / "docs/reference/c.md"):
        if header.suffix == ".h":
            yield f"## {header.name}\n\n```c\n{header.read_text('utf-8')}```\n"


_REFERENCES: dict[str, Callable[[], Iterator[str]]] = {
    "commands": _commands,
    "python": _python,
    "headers": _headers,
}
