"""Progress on standard error: a bar on a terminal, a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

_Item = TypeVar("_Item")
_LOG_INTERVAL_SECONDS = 10.0


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def duration_text(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def size_text(size_bytes: float) -> str:
    megabytes = max(size_bytes / 1e6, 1)
    return f"{megabytes:.0f} MB" if megabytes < 1000 else f"{megabytes / 1000:.1f} GB"


@contextmanager
def progress(
    title: str, total: int | None, done: int = 0, work_left: float | None = None
) -> Iterator[Callable[..., None]]:
    """Yield a function to call after each step. `done` counts steps from an earlier run.

    Where steps differ in length, the function takes each one's part of `work_left`.
    """
    start_time, work_done = time.monotonic(), 0.0
    work = work_left or (total - done if total else 0)

    with _display(title, total, done) as show:

        def advance(work_of_step: float = 1) -> None:
            nonlocal done, work_done
            done, work_done = done + 1, work_done + work_of_step
            seconds_left = (time.monotonic() - start_time) * (work - work_done) / work_done
            show(done, f"about {duration_text(seconds_left)} left" if work > work_done else "")

        yield advance


@contextmanager
def _display(title: str, total: int | None, done: int) -> Iterator[Callable[[int, str], None]]:
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import BarColumn, MofNCompleteColumn, Progress

        columns = (escape(title).replace("{", "{{").replace("}", "}}"), BarColumn())
        with Progress(
            *columns,
            MofNCompleteColumn(),
            "{task.description}",
            console=Console(stderr=True),
            transient=True,
        ) as bar:
            task = bar.add_task("", total=total, completed=done)
            yield lambda count, left: bar.update(task, completed=count, description=left)
        return

    last_line_time = time.monotonic()

    def show(count: int, left: str) -> None:
        nonlocal last_line_time
        if time.monotonic() - last_line_time >= _LOG_INTERVAL_SECONDS:
            last_line_time = time.monotonic()
            say(f"{title}: {count}" + (f"/{total}" if total else "") + (left and f", {left}"))

    yield show


def track(items: Iterable[_Item], title: str, total: int | None) -> Iterator[_Item]:
    with progress(title, total) as advance:
        for item in items:
            yield item
            advance()
