"""The viewing page plays a ten-second 720p clip at 30 frames a second. Target: no late frame.

It needs a quiet machine. The page itself counts the late frames, as it does for an observer.
"""

import argparse
import os
import shutil
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from mdvsvm.viewing._plan import plan_orders
from mdvsvm.viewing._test import (
    Encode,
    Material,
    Presentation,
    ViewingTest,
    pixel_file,
    write_test,
)

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import photo
from support.browsers import ChromiumTab, chromium, firefox_tab, wait_until
from support.server import Server

SECONDS_BETWEEN_LOOKS = 2  # each look takes the page's time


def make_test(folder, width, height, rate, seconds):
    """A pan over a photograph. What the pixels are makes no difference to the page."""
    frames, conditions = round(rate * seconds), ["one", "two"]
    picture = np.dstack([photo(name)[:300, :400] for name in ("astronaut", "coffee", "chelsea")])
    wide = np.tile(picture, (height // 300 + 1, (width + frames) // 400 + 1, 1))
    first, *others = (pixel_file(folder, 1, number) for number in range(3))
    first.parent.mkdir(parents=True)
    np.save(first, [wide[:height, left : left + width] for left in range(frames)])
    for other in others:
        os.link(first, other)
    encodes = dict.fromkeys(conditions, Encode("", None, {}))
    clips = [Material("pan", width, height, frames, rate, encodes)]
    presentation = Presentation("dscqs", 4, 4, 3)
    orders = plan_orders(clips, conditions, presentation, 0)
    write_test(ViewingTest(folder, presentation, conditions, clips, orders, {}), folder)
    return frames


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--browser", choices=["chromium", "firefox-esr"], default="chromium")
    parser.add_argument("--size", type=int, nargs=2, default=[1280, 720])
    parser.add_argument("--rate", type=float, default=30)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    executable = shutil.which(arguments.browser) or sys.exit(f"no {arguments.browser} on PATH")
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        frames = make_test(scratch / "test", *arguments.size, arguments.rate, arguments.seconds)
        server = Server(scratch / "test", "--kind", "model", command="viewing serve")
        stack.enter_context(server)
        width, height = arguments.size[0] + 100, arguments.size[1] + 200
        if arguments.browser == "chromium":
            browser = stack.enter_context(chromium(executable))
            tab = ChromiumTab(browser.new_page(viewport={"width": width, "height": height}))
        else:
            tab = stack.enter_context(
                firefox_tab(executable, scratch / "profile", 1, width, height)
            )

        def wait_for(*screens, pause=0.0):
            def found():
                time.sleep(pause)
                screen = tab.evaluate("document.body.dataset.screen")
                return screen in screens and screen

            return wait_until(found, 600)

        tab.open(server.link + "?observer=benchmark")
        wait_for("ready", pause=SECONDS_BETWEEN_LOOKS)
        print("beforehand:", tab.evaluate("document.getElementById('machine').textContent"))
        start = time.perf_counter()
        tab.press("Enter")
        wait_for("stage")
        print(f"loading a trial's two parts took {time.perf_counter() - start:.1f} s")
        for number in range(arguments.rounds):
            if number:
                tab.press(" ")
            wait_for("ask", "late", pause=SECONDS_BETWEEN_LOOKS)
        time.sleep(SECONDS_BETWEEN_LOOKS)
        lines = next((scratch / "test" / "votes").iterdir()).read_text().splitlines()
    late = [int(line.split(",")[5]) for line in lines if ",late," in line]
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} processors")
    print(
        f"{arguments.rounds} showings of {2 * frames} frames: {sum(late)} late frames, "
        f"in {len(late)} of the showings"
    )


main()
