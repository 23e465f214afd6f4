"""A server of our own on loopback."""

import json
import subprocess
import urllib.error
import urllib.request
from urllib.parse import urlsplit

from support import COMMAND

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    def __init__(self, folder, *options, port=0, command="label"):
        arguments = [*command.split(), folder, "--no-browser", "--port", port, *options]
        self.process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self.link = self.process.stdout.readline().strip()
        assert self.link, self.process.communicate()[1]
        self.port = urlsplit(self.link).port

    def request(self, path, body=None, headers=None):
        """The status and content; a POST if there is a body."""
        data = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", **(headers or {})}
        request = urllib.request.Request(f"http://127.0.0.1:{self.port}/{path}", data, headers)
        try:
            with _DIRECT.open(request) as response:
                return response.status, response.read()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read()

    def kill(self):
        """As kill -9 does."""
        if self.process.returncode is None:
            self.process.kill()
            assert "Traceback" not in self.process.communicate()[1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
