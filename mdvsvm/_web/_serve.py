"""Listening, telling the user where, and stopping."""

import errno
import socket
import threading
import webbrowser
from collections.abc import Iterable
from contextlib import suppress

import uvicorn

from mdvsvm._base import say
from mdvsvm._web._access import choose_token, is_loopback
from mdvsvm._web._app import create_app
from mdvsvm._web._site import Site
from mdvsvm.errors import MdvsvmError


def serve(
    site: Site, *, host: str, port: int | None, token: str | None, open_browser: bool
) -> None:
    """Print the link on standard output, and serve until interrupted."""
    token = choose_token(host, token)
    config = uvicorn.Config(
        create_app(site, token),
        log_level="error",
        lifespan="off",
        ws="none",
        timeout_graceful_shutdown=5,
    )
    ports = site.usual_ports if port is None else [port]
    with _listen(host, ports) as listener, suppress(KeyboardInterrupt):
        address, port = listener.getsockname()[:2]
        is_everywhere = address in ("0.0.0.0", "::")
        own_link = _link("localhost" if is_everywhere else host, port, token)
        print(own_link, flush=True)
        if not is_loopback(host):
            link = _link(socket.gethostname(), port, token) if is_everywhere else own_link
            say(f"For other machines: {link}\nWhoever has it can join. Traffic is not encrypted.")
        say(f"{site.greeting} Each answer is saved at once; Ctrl-C stops.")
        if open_browser:
            # In a thread, since some browsers' commands return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(own_link,), daemon=True).start()
        uvicorn.Server(config).run([listener])


def _link(host: str, port: int, token: str | None) -> str:
    # Browsers send a fragment to no server, so the token stays out of logs.
    name = f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/" + (f"#token={token}" if token else "")


def _listen(host: str, ports: Iterable[int]) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in ports:
        try:
            listener = socket.create_server((host, candidate), family=family)
        except (OSError, TypeError) as error:
            if getattr(error, "errno", None) != errno.EADDRINUSE:
                # Not os.strerror, which lacks the numbers of Winsock and of macOS's resolver.
                first = error.__context__ or error
                is_of_name = isinstance(first, socket.gaierror) or not isinstance(first, OSError)
                cause = "no such address" if is_of_name else getattr(first, "strerror", first)
                raise MdvsvmError(f"cannot listen on {host}, port {candidate}: {cause}") from None
        else:
            # Without it, each reply waits some 40 ms between its head and its body.
            listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return listener
    raise MdvsvmError(f"port {candidate} is in use: choose another with --port")
