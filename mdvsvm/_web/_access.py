"""Who may talk to the server: its own page, and no other web site."""

import ipaddress
import re
import secrets
from collections.abc import Mapping

from mdvsvm.errors import MdvsvmError

_MIN_TOKEN_LENGTH = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def choose_token(host: str, token: str | None) -> str | None:
    """Beyond loopback there is always one."""
    if token is None:
        return None if is_loopback(host) else secrets.token_urlsafe(24)
    if not re.fullmatch(rf"[\w-]{{{_MIN_TOKEN_LENGTH},}}", token, re.ASCII):
        raise MdvsvmError(f"a token needs {_MIN_TOKEN_LENGTH} or more of A-Z, a-z, 0-9, - and _")
    return token


def refusal(headers: Mapping[str, str], token: str | None, *, wants_data: bool) -> str | None:
    """Why a request is turned away, if it is."""
    host = headers.get("host", "")
    # A site can point its own name at this machine. It then passes the check of Origin, but has
    # neither a loopback name nor the token. Any port will do, for the sake of SSH tunnels.
    if token is None and not is_loopback(re.sub(r":[0-9]+$", "", host).strip("[]")):
        return "This server answers only to 127.0.0.1 and localhost."
    if headers.get("origin") not in (None, f"http://{host}", f"https://{host}"):
        return "Other web sites may not use this server."
    if wants_data:
        # No form can send this type, and no other site's script may without asking first.
        if headers.get("content-type", "").partition(";")[0] != "application/json":
            return "Requests must be JSON."
        offered = headers.get("authorization", "").encode()
        if token is not None and not secrets.compare_digest(offered, f"Bearer {token}".encode()):
            return "Open the whole link that mdvsvm printed, with its token."
    return None
