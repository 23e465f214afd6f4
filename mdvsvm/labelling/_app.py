"""The page's files, and the calls that it makes: each a POST of JSON to /api/NAME."""

import json
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from mdvsvm._base import shipped_path
from mdvsvm.dataset import Change, with_plain_spaces
from mdvsvm.errors import MdvsvmError
from mdvsvm.labelling._access import refusal
from mdvsvm.labelling._cards import Json
from mdvsvm.labelling._desk import Desk
from mdvsvm.labelling._review import review

_Value = TypeVar("_Value")
_MAX_REQUEST_BYTES = 4 << 20
# Not left to `mimetypes`: Windows' registry can call scripts plain text, which browsers refuse.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".md": "text/markdown",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def _field(body: object, name: str, kind: type[_Value]) -> _Value:
    value = body.get(name) if isinstance(body, dict) else None
    if not isinstance(value, kind):
        raise MdvsvmError(f"the request needs {name!r}, of type {kind.__name__}")
    if name == "labeller":
        return cast(_Value, with_plain_spaces(str(value)))
    return value


def _save(desk: Desk, body: Json) -> Json:
    labeller = _field(body, "labeller", str)
    changes = [
        Change(*(_field(change, name, str) for name in Change._fields))
        for change in _field(body, "changes", list)
    ]
    return {"unknownBlocks": desk.save(changes), "progress": desk.progress(labeller)}


def _queue(desk: Desk, body: Json) -> Json:
    held = [str(block) for block in _field(body, "held", list)]
    labeller, label = _field(body, "labeller", str), _field(body, "label", str)
    return desk.queue(labeller, _field(body, "size", int), label, held)


_CALLS: dict[str, Callable[[Desk, Json], Json]] = {
    "session": lambda desk, _: desk.session(),
    "resume": lambda desk, body: desk.resume(_field(body, "labeller", str)),
    "queue": _queue,
    "save": _save,
    "review": lambda desk, body: review(
        desk, _field(body, "list", str), _field(body, "start", int)
    ),
}


def _error(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status, _HEADERS)


async def _read_json(request: Request) -> Any:
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > _MAX_REQUEST_BYTES:
            raise MdvsvmError(f"the request is past the limit of {_MAX_REQUEST_BYTES:,} bytes")
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        raise MdvsvmError("the request is not valid JSON") from None


def create_app(desk: Desk, token: str | None) -> Starlette:
    folder, turn = shipped_path("labeling"), threading.Lock()
    files = {path.name: path for path in folder.iterdir() if path.suffix in _MEDIA_TYPES}

    async def page_file(request: Request) -> Response:
        if reason := refusal(request.headers, token, wants_data=False):
            return _error(403, reason)
        path = files.get(request.path_params.get("name", "index.html"))
        if path is None:
            return _error(404, "There is no such file.")
        return Response(path.read_bytes(), 200, _HEADERS, _MEDIA_TYPES[path.suffix])

    def answer(name: str, body: Json) -> Json:
        with turn:
            desk.refresh()
            return _CALLS[name](desk, body)

    async def call(request: Request) -> Response:
        if reason := refusal(request.headers, token, wants_data=True):
            return _error(403, reason)
        name = request.path_params["name"]
        if name not in _CALLS:
            return _error(404, "There is no such call.")
        try:
            body = await _read_json(request)
            if name != "session" and _field(body, "dataset", str) != desk.identity:
                return _error(409, "The server now has another data set open.")
            return JSONResponse(await run_in_threadpool(answer, name, body), 200, _HEADERS)
        except MdvsvmError as error:
            return _error(400, str(error))
        except ClientDisconnect:
            return _error(400, "the request was cut off")
        except OSError as error:
            return _error(507, f"The server cannot use the data set: {error.strerror or error}.")

    routes = [Route("/", page_file), Route("/{name}", page_file)]
    return Starlette(routes=[*routes, Route("/api/{name}", call, methods=["POST"])])
