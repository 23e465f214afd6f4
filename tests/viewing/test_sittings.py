"""The viewing page, in real Chromium and Firefox."""

import shutil
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest

from mdvsvm.viewing import load_votes
from support.browsers import LASTING_NOTICES, ChromiumTab, firefox_tab, wait_until
from support.server import Server
from support.viewing import decoded_rgb

# The page's time moves by one refresh at each real one, so no load on this machine makes a frame
# late. It jumps once by `clock.jump` ms while frames show, and stands while `clock.isHolding` some.
CLOCK = """(() => {
  const [refresh, timeout] = [requestAnimationFrame, setTimeout].map((each) => each.bind(window));
  const clock = (window.clock = { now: 0, shown: 0, jump: 0, isHolding: false, isHeld: false });
  const isShowing = () => document.querySelector("#stage canvas")?.style.visibility === "visible";
  const pass = (callback, mayHold) => {
    clock.isHeld = clock.isHolding && isShowing() && mayHold;
    if (clock.isHeld) timeout(pass, 20, callback, true);
    else callback();
  };
  window.performance.now = () => clock.now;
  window.setTimeout = (callback, delay, ...rest) =>
    rest.length ? timeout(callback, delay, ...rest) : timeout(pass, delay, callback, true);
  window.requestAnimationFrame = (callback) => refresh(() => {
    clock.shown = isShowing() ? clock.shown + 1 : 0;
    if (clock.shown) [clock.now, clock.jump] = [clock.now + clock.jump, 0];
    pass(() => callback((clock.now += 1000 / 60)), clock.shown === 8);
  });
})()"""
HELD_FRAME = 3  # after seven refreshes of a clip at 30 frames a second
MARKS = {"source": 90, "tuned": 70, "none": 30}


class Observer:
    """A script at the page, which knows the order and prefers tuned."""

    def __init__(self, tab, folder):
        self.tab, self.folder = tab, folder
        self.trials = pd.read_csv(folder / "orders.csv").query("order == 1").set_index("trial")

    def text(self, name):
        return self.tab.evaluate(f"document.getElementById('{name}').textContent")

    def wait_for(self, screen, trial=None):
        wait_until(
            lambda: (
                self.tab.evaluate("document.body.dataset.screen") == screen
                and (trial is None or self.text("place").startswith(f"{trial} of"))
            )
        )

    def get_ready(self):
        self.wait_for("ready")
        self.tab.evaluate(CLOCK)

    def vote(self, number):
        self.wait_for("ask", number)
        trial = self.trials.loc[number]
        if "source" not in (trial.a, trial.b):
            return self.tab.press("a" if trial.a == "tuned" else "2")
        self.tab.press("Enter")  # too early
        for side in "ab":
            box = self.tab.evaluate(
                f"document.getElementById('mark-{side}').getBoundingClientRect().toJSON()"
            )
            self.tab.click(box["x"] + 30, box["bottom"] - box["height"] * MARKS[trial[side]] / 100)
        return self.tab.press("Enter")

    def check_screen(self, number):
        """Watch again, and compare the screen with the decoded frames."""
        self.wait_for("ask", number)
        trial = self.trials.loc[number]
        is_picture = trial["clip"] == "cup.png"
        self.tab.evaluate("clock.isHolding = true")
        self.tab.press(" ")
        wait_until(lambda: self.tab.evaluate("clock.isHeld"))
        screen = self.tab.screenshot().astype(int)
        self.tab.evaluate("clock.isHolding = false")

        height, width = (131, 191) if is_picture else (96, 128)
        ratio = self.tab.evaluate("devicePixelRatio")
        top = (len(screen) - height) // (2 * ratio) * ratio
        is_drawn = np.abs(screen[top : top + height] - 128).any(axis=(0, 2))
        lefts = np.flatnonzero(np.diff(is_drawn, prepend=False) & is_drawn)
        shown = [trial.a] if "source" in (trial.a, trial.b) else [trial.a, "source", trial.b]
        assert (len(lefts), is_drawn.sum()) == (len(shown), len(shown) * width)
        assert (screen[top + height :] == 128).all()
        for left, condition in zip(lefts, shown, strict=True):
            name = f"{1 if is_picture else 2}-{['source', 'none', 'tuned'].index(condition)}"
            if condition == "source":
                frames = np.load(self.folder / "pixels" / f"{name}.npy")
            else:
                stream = self.folder / "streams" / f"{name}.hevc"
                frames = decoded_rgb(stream, is_full_range=is_picture)
            wanted = frames[0 if is_picture else HELD_FRAME, :height, :width]
            assert np.abs(screen[top : top + height, left : left + width] - wanted).max() <= 1


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(cleanup):
    def start(folder, port=0):
        options = ["--kind", "model", "--token", "a-token-for-these-tests"]
        return cleanup.enter_context(Server(folder, *options, port=port, command="viewing serve"))

    return start


@pytest.fixture
def new_tab(request, cleanup, tmp_path):
    def start(name, pixel_ratio=1):
        if name == "firefox":
            executable = shutil.which("firefox-esr") or shutil.which("firefox")
            if executable is None:
                pytest.skip("no firefox on PATH: install it (Debian: apt install firefox-esr)")
            return cleanup.enter_context(firefox_tab(executable, tmp_path / "profile", pixel_ratio))
        context = request.getfixturevalue("browser").new_context(device_scale_factor=pixel_ratio)
        cleanup.callback(context.close)
        return ChromiumTab(context.new_page())

    return start


@pytest.mark.parametrize(
    ("name", "method", "pixel_ratio"),
    [
        ("chromium", "pairs", 2),
        ("chromium", "dscqs", 1),
        ("firefox", "pairs", 1),
        ("firefox", "dscqs", 2),
    ],
)
def test_a_whole_sitting_with_a_reload_and_a_killed_server(
    prepared, serve, new_tab, name, method, pixel_ratio
):
    folder = prepared(method)
    server, tab = serve(folder), new_tab(name, pixel_ratio)
    observer = Observer(tab, folder)
    tab.open(server.link)
    wait_until(lambda: tab.evaluate("document.activeElement.id") == "name")
    for key in ("x", "Enter"):
        tab.press(key)
    observer.get_ready()
    assert tab.evaluate("devicePixelRatio") == pixel_ratio
    assert observer.text("distance").endswith(" cm")
    tab.press("Enter")

    trials = observer.trials
    looked_at = trials[trials["a"] != "source"].drop_duplicates("clip").index
    for number in trials.index:
        if number in looked_at:
            observer.check_screen(number)
        if number == 3:
            observer.wait_for("ask", number)
            server.kill()
        observer.vote(number)
        if number == 3:
            wait_until(lambda: observer.text("save-state").startswith("Not saved yet"))
            assert len(load_votes(folder, everything=True)) <= 2
            server = serve(folder, server.port)
        if number == 4:
            tab.reload()
            observer.get_ready()
            assert observer.text("ready-title") == "Welcome back"
            tab.press("Enter")
    observer.wait_for("done")
    wait_until(lambda: "are saved, and" in observer.text("farewell"))

    votes = load_votes(folder, everything=True)
    assert len(looked_at) == 2
    assert votes["trial"].tolist() == trials.index.tolist()
    assert (set(votes["kind"]), set(votes["late_frames"])) == ({"model"}, {0})
    if method == "pairs":
        assert set(votes["chosen"]) == {"tuned"}
    else:
        np.testing.assert_allclose(votes["reference_score"], 90, atol=1)
        np.testing.assert_allclose(votes["test_score"], votes["condition"].map(MARKS), atol=1)


def test_late_frames_a_second_tab_and_a_small_window(prepared, serve, browser, cleanup):
    folder = prepared("pairs")
    link = serve(folder).link.replace("#", "?observer=x#")
    pages = [cleanup.enter_context(browser.new_context()).new_page() for _ in range(2)]
    pages[1].add_init_script(LASTING_NOTICES)
    first, second = (Observer(ChromiumTab(page), folder) for page in pages)
    for each in (first, second):
        each.tab.open(link)
        each.get_ready()
    for jump, verdict in ((200, "too much for this machine"), (0, "with no late frame")):
        first.tab.evaluate(f"clock.jump = {jump}")
        first.tab.press("c")
        wait_until(lambda verdict=verdict: verdict in first.text("machine"))

    clip, later_clip, *_ = first.trials.index[first.trials["clip"] == "pan.y4m"]
    first.tab.evaluate("clock.jump = 100")
    first.tab.press("Enter")
    for number in range(1, later_clip + 1):
        if number in (clip, later_clip):
            first.wait_for("late", number)
            first.tab.press("a")  # no vote is taken here
            first.tab.press(" " if number == clip else "v")
        if number == clip:
            first.wait_for("ask", number)
            first.tab.evaluate("clock.jump = 100")
        first.vote(number)
    wait_until(lambda: first.text("save-state") == "All saved")
    votes = load_votes(folder, everything=True).set_index("trial")
    assert votes["late_frames"][clip] == 0 < votes["late_frames"][later_clip]
    assert later_clip not in load_votes(folder)["trial"].tolist()
    assert next((folder / "votes").iterdir()).read_text().count(",late,") == 2

    second.tab.press("Enter")
    second.wait_for("ask", 1)
    second.tab.press("b" if second.trials["a"][1] == "tuned" else "a")
    wait_until(lambda: "another tab" in second.text("ready-title"))
    second.tab.press("z")
    assert "stands" in second.text("notice")
    assert load_votes(folder, everything=True).set_index("trial").equals(votes)

    first.wait_for("ask", later_clip + 1)
    first.tab.press("z")
    first.wait_for("ask", later_clip)
    wait_until(lambda: len(load_votes(folder, everything=True)) == later_clip - 1)
    pages[0].set_viewport_size({"width": 180, "height": 600})
    wait_until(lambda: "191\u00a0×\u00a0131" in first.text("too-small"))
    pages[0].set_viewport_size({"width": 390, "height": 600})
    wait_until(lambda: not first.text("too-small"))
    first.tab.press("Enter")
    for number in (later_clip, later_clip + 1):
        first.vote(number)
    wait_until(lambda: "in turn" in set(load_votes(folder, everything=True)["layout"]))
