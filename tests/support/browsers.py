"""Chromium through Playwright, and a stock Firefox through its own Marionette protocol.

Both give a tab with the same few methods. Neither makes traffic of its own.
"""

import base64
import io
import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

import numpy as np
from PIL import Image

CHROMIUM_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
# Marionette itself turns off updates, telemetry and the like; these hold until it starts.
FIREFOX_PREFERENCES = {
    "marionette.port": 0,
    "app.update.disabledForTesting": True,
    "app.normandy.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "datareporting.healthreport.uploadEnabled": False,
    "datareporting.usage.uploadEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "dom.ipc.processPrelaunch.enabled": False,
}
# A notice fades after some seconds, which a busy machine may take to look at it.
LASTING_NOTICES = """{
  const timeout = setTimeout;
  window.setTimeout = (work, ...rest) => (work.name === "show" ? 0 : timeout(work, ...rest));
}"""
_WEBDRIVER_KEYS = {"Enter": "\ue006", "ArrowUp": "\ue013", "ArrowDown": "\ue015"}


def wait_until(is_there, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := is_there()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.03)
    return found


def _pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))


@contextmanager
def chromium(executable, *flags):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=[*CHROMIUM_FLAGS, *flags])


class ChromiumTab:
    def __init__(self, page):
        self.open, self.reload, self.evaluate = page.goto, page.reload, page.evaluate
        self.press, self.click = page.keyboard.press, page.mouse.click
        self.screenshot = lambda: _pixels(page.screenshot())


class FirefoxTab:
    def __init__(self, stream):
        self._stream = stream
        self._receive()
        self.send("WebDriver:NewSession")

    def _receive(self):
        length = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result.get("value")

    def open(self, link):
        self.send("WebDriver:Navigate", url=link)

    def reload(self):
        self.send("WebDriver:Refresh")

    def evaluate(self, expression):
        return self.send("WebDriver:ExecuteScript", script=f"return ({expression})", args=[])

    def _perform(self, kind, *actions):
        self.send(
            "WebDriver:PerformActions", actions=[{"type": kind, "id": kind, "actions": actions}]
        )

    def press(self, key):
        value = _WEBDRIVER_KEYS.get(key, key)
        self._perform("key", *({"type": step, "value": value} for step in ("keyDown", "keyUp")))

    def click(self, x, y):
        presses = ({"type": step, "button": 0} for step in ("pointerDown", "pointerUp"))
        self._perform("pointer", {"type": "pointerMove", "x": round(x), "y": round(y)}, *presses)

    def screenshot(self):
        return _pixels(base64.b64decode(self.send("WebDriver:TakeScreenshot", full=False)))


@contextmanager
def firefox_tab(executable, profile, pixel_ratio, width=900, height=640):
    profile.mkdir()
    preferences = FIREFOX_PREFERENCES | {"layout.css.devPixelsPerPx": str(pixel_ratio)}
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in preferences.items())
    (profile / "user.js").write_text("".join(lines))
    variables = {
        "HOME": str(profile),
        "MOZ_CRASHREPORTER_DISABLE": "1",
        "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1",  # without it, the server above is ignored
        "MOZ_HEADLESS_WIDTH": str(round(width * pixel_ratio)),
        "MOZ_HEADLESS_HEIGHT": str(round(height * pixel_ratio)),
    }
    command = [executable, "--headless", "--marionette", "--no-remote", "--profile", profile]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=os.environ | variables, **quiet) as process:
        try:
            port_file = profile / "MarionetteActivePort"
            port = int(wait_until(lambda: port_file.exists() and port_file.read_text()))
            with socket.create_connection(("127.0.0.1", port), 120) as connection:
                yield FirefoxTab(connection.makefile("rwb"))
        finally:
            process.kill()
