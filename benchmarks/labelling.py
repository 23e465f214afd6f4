"""The labelling tool on 100,000 blocks. Targets: a start in 3 s; the next block in 50 ms."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from mdvsvm._base import say, track
from mdvsvm.dataset import Change, Journal, add_patches, cut_patch
from mdvsvm.features import BLOCK_SIZES, CLASS_NAMES

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import photo
from support.browsers import chromium
from support.server import Server

SECONDS_BETWEEN_KEYS = 0.1
# From the key's own time stamp to the first task after the frame that shows another block.
STOPWATCH = """() => {
  window.delays = [];
  const viewer = document.getElementById("single-viewer");
  addEventListener("keydown", (event) => {
    const before = viewer.dataset.block;
    const look = () => viewer.dataset.block === before
      ? requestAnimationFrame(look)
      : setTimeout(() => delays.push(performance.now() - event.timeStamp));
    requestAnimationFrame(look);
  }, true);
}"""


def make_blocks(folder, count):
    """Blocks at any position of two shipped pictures. Returns their ids."""
    pictures, patches = {name: photo(name) for name in ("astronaut", "coffee")}, {}
    random = np.random.default_rng(0)
    while len(patches) < count:
        source, size = list(pictures)[random.integers(2)], BLOCK_SIZES[len(patches) % 3]
        y, x = (int(random.integers(side - size)) for side in pictures[source].shape)
        patch = cut_patch(pictures[source], 8, source=source, frame=0, x=x, y=y, size=size)
        patches[patch.block.id] = patch
    add_patches(folder, patches.values())
    return list(patches)


def add_labeller(folder, name, blocks):
    changes = (Change(block, CLASS_NAMES[n % 3], "label", name) for n, block in enumerate(blocks))
    Journal(folder).write(changes, {name: "model"})


def open_first_block(page, server):
    page.goto(server.link + "?labeller=benchmark")
    page.wait_for_selector("#single-viewer[data-block]")


def start_seconds(page, folder, *options):
    """From starting the command to the first block, in a browser that is open already."""
    page.goto("about:blank")
    start = time.perf_counter()
    with Server(folder, *options) as server:
        open_first_block(page, server)
        return time.perf_counter() - start


def key_delays_ms(page, folder, key_count):
    with Server(folder, "--kind", "model") as server:
        open_first_block(page, server)
        page.evaluate(STOPWATCH)
        for number in track(range(key_count), "Typing", key_count):
            page.keyboard.press("123"[number % 3])
            time.sleep(SECONDS_BETWEEN_KEYS)
        page.get_by_text("All saved").wait_for()
        return page.evaluate("delays")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--blocks", type=int, default=100_000)
    parser.add_argument("--keys", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    executable = shutil.which("chromium") or sys.exit("this benchmark needs chromium on PATH")
    with tempfile.TemporaryDirectory() as scratch, chromium(executable) as browser:
        folder, page = Path(scratch) / "blocks", browser.new_page()
        say(f"Making {arguments.blocks:,} blocks")
        blocks = make_blocks(folder, arguments.blocks)

        def report_start(title, *options):
            before = sum(os.times()[2:4])
            times = [start_seconds(page, folder, *options) for _ in range(arguments.rounds)]
            median, spread = statistics.median(times), f"{min(times):.2f} to {max(times):.2f}"
            # Unlike the wall clock, this says something on a busy machine too.
            processor = (sum(os.times()[2:4]) - before) / arguments.rounds
            print(f"start, {title:26} {median:.2f} s ({spread}), server CPU {processor:.2f} s")

        report_start("no labels")
        report_start("no labels, --unsure-first", "--unsure-first")
        for number in range(1, 6):
            add_labeller(folder, f"pass-{number}", blocks)
            if number in (1, 5):
                report_start(f"{number * len(blocks):,} labels")
        delays = key_delays_ms(page, folder, arguments.keys)
    print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} processors")
    median, most, worst = np.percentile(delays, [50, 99, 100])
    print(
        f"key to next block, {len(delays)} keys: "
        f"median {median:.0f} ms, 99th percentile {most:.0f} ms, worst {worst:.0f} ms"
    )


main()
