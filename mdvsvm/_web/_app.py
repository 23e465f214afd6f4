"""The pages' files, and the calls that they make: each a POST of JSON to /api/NAME."""

import json
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from mdvsvm._base import shipped_path
from mdvsvm._web._access import refusal
from mdvsvm._web._site import Site, field
from mdvsvm.errors import MdvsvmError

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


def create_app(site: Site, token: str | None) -> Starlette:
    paths = shipped_path("labeling").iterdir()
    files = {path.name: path for path in paths if path.suffix in _MEDIA_TYPES}

    async def page_file(request: Request) -> Response:
        if reason := refusal(request.headers, token, wants_data=False):
            return _error(403, reason)
        path = files.get(request.path_params.get("name", site.page))
        if path is None:
            return _error(404, "There is no such file.")
        return Response(path.read_bytes(), 200, _HEADERS, _MEDIA_TYPES[path.suffix])

    async def call(request: Request) -> Response:
        if reason := refusal(request.headers, token, wants_data=True):
            return _error(403, reason)
        name = request.path_params["name"]
        if name not in site.calls:
            return _error(404, "There is no such call.")
        try:
            body = await _read_json(request)
            if name != "session" and field(body, site.identity_field, str) != site.identity:
                return _error(409, f"The server now has another {site.subject} open.")
            reply = await run_in_threadpool(site.calls[name], body)
        except MdvsvmError as error:
            return _error(400, str(error))
        except ClientDisconnect:
            return _error(400, "the request was cut off")
        except OSError as error:
            cause = error.strerror or error
            return _error(507, f"The server cannot use the {site.subject}: {cause}.")
        if isinstance(reply, bytes):
            return Response(reply, 200, _HEADERS, "application/octet-stream")
        return JSONResponse(reply, 200, _HEADERS)

    routes = [Route("/", page_file), Route("/{name}", page_file)]
    return Starlette(routes=[*routes, Route("/api/{name}", call, methods=["POST"])])
