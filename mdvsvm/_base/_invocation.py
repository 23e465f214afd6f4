"""What a stored result says of the run that made it."""

import shlex
import sys
from collections.abc import Sequence

_command_words: list[str] = []


def command_line(*words: object) -> str:
    """The words, quoted for this system's shell."""
    if sys.platform == "win32":
        from subprocess import list2cmdline

        return list2cmdline(map(str, words))
    return shlex.join(map(str, words))


def note_command(words: Sequence[str]) -> None:
    _command_words[:] = words


def invocation() -> dict[str, str]:
    """The `version` of mdvsvm, and the `command` that is running."""
    from importlib.metadata import version  # which is slow to load

    command = command_line(*_command_words).encode(errors="replace").decode()
    return {"version": version("mdvsvm"), "command": command or "a call from Python"}
