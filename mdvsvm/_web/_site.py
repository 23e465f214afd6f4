"""What a command gives the server, and how it reads a request."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from mdvsvm._web._names import with_plain_spaces
from mdvsvm.errors import MdvsvmError

Json = dict[str, Any]
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Site:
    page: str  # a file in labeling/
    subject: str  # what is open, for messages
    identity_field: str  # each call but "session" repeats the identity under this name
    identity: str  # tells the page when something else has taken over its port
    calls: Mapping[str, Callable[[Json], Json | bytes]]  # they run in threads
    usual_ports: range  # the same after a restart: a browser keeps unsaved answers by port
    greeting: str


def field(body: object, name: str, kind: type[_Value], default: _Value | None = None) -> _Value:
    value = body.get(name, default) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise MdvsvmError(f"the request needs {name!r}, of type {kind.__name__}")
    return value


def name_field(body: object, name: str) -> str:
    return with_plain_spaces(field(body, name, str))
