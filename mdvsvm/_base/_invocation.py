"""What a stored result says of the run that made it."""

import shlex
from collections.abc import Sequence

_command_words: list[str] = []


def note_command(words: Sequence[str]) -> None:
    _command_words[:] = words


def invocation() -> dict[str, str]:
    """The `version` of mdvsvm, and the `command` that is running."""
    from importlib.metadata import version  # which is slow to load

    command = shlex.join(_command_words).encode(errors="replace").decode()
    return {"version": version("mdvsvm"), "command": command or "a call from Python"}
