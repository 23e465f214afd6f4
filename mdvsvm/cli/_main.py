"""The list of commands, and what becomes of errors, warnings and signals."""

import errno
import os
import signal
import sys
import warnings
from typing import Annotated, Any, NoReturn

import typer

from mdvsvm._base import note_command
from mdvsvm.cli import (
    _dataset,
    _demo,
    _encode,
    _experiments,
    _export,
    _integrate,
    _jnd,
    _label,
    _maps,
    _publish,
    _score,
    _train,
    _viewing,
)
from mdvsvm.cli._options import new_app
from mdvsvm.errors import MdvsvmError, MdvsvmWarning

app = new_app(
    "Make video encoders spend bits where people can see them.\n\n"
    "\b\nExample:\n  mdvsvm demo -o demo"
)
app.command()(_demo.demo)
app.command()(_dataset.sample)
app.command()(_label.label)
_dataset.app.command()(_score.score)
app.add_typer(_dataset.app, name="dataset")
app.command()(_train.train)
app.command()(_export.export)
app.command()(_integrate.integrate)
app.command()(_maps.qpmap)
app.command()(_maps.scaling_list)
app.command()(_encode.encode)
app.command()(_encode.metrics)
app.command()(_encode.bdrate)
app.command()(_experiments.evaluate)
app.command()(_experiments.sweep)
app.command()(_experiments.tune)
app.command()(_publish.run)
app.command()(_publish.report)
app.add_typer(_viewing.app, name="viewing")
app.add_typer(_jnd.app, name="jnd")


def _print_version(wanted: bool) -> None:
    if wanted:
        import mdvsvm

        print(f"mdvsvm {mdvsvm.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Holds the options that come before a command."""


def _fail(message: str) -> NoReturn:
    print(f"mdvsvm: error: {message}", file=sys.stderr)
    sys.exit(1)


def _place_of(error: OSError) -> str:
    from tempfile import gettempdir

    from mdvsvm._base import is_full

    if isinstance(error.filename, str | bytes):
        return f"{os.fsdecode(error.filename)}: "
    # Outputs name themselves. What is left is a redirection, or a library's temporary file.
    places = (os.path.realpath("/dev/stdout"), gettempdir()) if error.errno == errno.ENOSPC else ()
    return next((f"{place}: " for place in places if is_full(place)), "")


def _say_each_warning_once() -> None:
    # Python forgets what it has said whenever a library changes the filters.
    usual_format, said = warnings.formatwarning, set()

    def format_warning(message: Warning | str, category: type[Warning], *place: Any) -> str:
        if not issubclass(category, MdvsvmWarning):
            return usual_format(message, category, *place)
        is_new = str(message) not in said
        said.add(str(message))
        return f"mdvsvm: warning: {message}\n" if is_new else ""

    warnings.formatwarning = format_warning  # type: ignore[assignment]


def main() -> None:
    """Run the command line on `sys.argv`, and exit with its status."""
    _say_each_warning_once()
    # As an exception, a polite kill removes half-written output just as Ctrl-C does.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if hasattr(sys.stdout, "reconfigure"):
        # Windows would write a file or a pipe in a code page, which JSON's readers refuse.
        encoding = "utf-8" if sys.platform == "win32" else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    note_command(["mdvsvm", *sys.argv[1:]])
    try:
        app(prog_name="mdvsvm")
    except MdvsvmError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{_place_of(error)}{error.strerror or error}")
    except MemoryError:
        _fail("out of memory")
