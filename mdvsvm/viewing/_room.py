"""The calls that the viewing page makes. No reply names a condition, a clip or a trial's role."""

import hashlib
import os
import threading
from dataclasses import asdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base import locked_folder
from mdvsvm._web import (
    Claim,
    Json,
    Site,
    check_name,
    field,
    kind_of,
    name_field,
    namesake,
    sift,
    with_plain_spaces,
)
from mdvsvm.errors import MdvsvmError
from mdvsvm.viewing._ballots import (
    JOINED,
    LATE,
    Ballot,
    Event,
    append_events,
    is_valid,
    read_ballots,
)
from mdvsvm.viewing._test import SOURCE, Material, ViewingTest, open_test

_USUAL_PORTS = range(8785, 8805)
_BYTES_PER_REPLY = 16 << 20


def site_of(folder: Path, observer: str | None, kind: str | None) -> Site:
    """`kind` is that of observers who are new to the test."""
    test = open_test(folder)
    if not os.access(folder, os.W_OK):
        raise MdvsvmError(f"{folder} is read-only: serve a copy of it")
    room = _Room(test, observer and with_plain_spaces(observer), kind)
    names = ("session", "resume", "join", "frames", "save")
    calls = {name: getattr(room, name) for name in names}
    greeting = f"Showing {folder}."
    return Site("viewing.html", "test", "test", room.identity, calls, _USUAL_PORTS, greeting)


class _Room:
    def __init__(self, test: ViewingTest, observer: str | None, kind: str | None) -> None:
        self._test, self._observer, self._kind = test, observer, kind
        self._clips = {clip.name: clip for clip in test.clips}
        self._turn = threading.Lock()
        self._ballots = read_ballots(test)
        if observer is not None:
            check_name(observer, "an observer's")
        kind_of(observer or "", kind, self._kinds())
        self._pixels = {
            (clip.name, condition): _map_pixels(test.pixels(clip.name, condition), clip)
            for clip in test.clips
            for condition in (SOURCE, *test.conditions)
        }
        content = os.fsencode(test.folder.resolve()) + repr((test.clips, test.orders)).encode()
        self.identity = hashlib.sha256(content).hexdigest()[:16]

    def session(self, _: Json) -> Json:
        return {
            "test": self.identity,
            "observer": self._observer,
            "observers": [{"name": n, "kind": k} for n, k in sorted(self._kinds().items())],
            "presentation": asdict(self._test.presentation),
        }

    def resume(self, body: Json) -> Json:
        check_name(name := name_field(body, "observer"), "an observer's")
        kinds = self._kinds()
        kind = kinds.get(name) or kind_of(name, self._kind, kinds)
        return {"kind": kind, "namesake": namesake(name, kind, kinds)}

    def join(self, body: Json) -> Json:
        """A new observer gets the next order."""
        name, kind = name_field(body, "observer"), self.resume(body)["kind"]
        with self._turn, locked_folder(self._test.folder):
            self._ballots = read_ballots(self._test)
            if name not in self._ballots:
                ballot = Ballot(name, kind, len(self._ballots) % len(self._test.orders) + 1)
                append_events(self._test, ballot, [Event(0, JOINED)])
                self._ballots = self._ballots | {name: ballot}
        ballot, trials = self._ballots[name], []
        for number, trial in enumerate(ballot.trials(self._test), 1):
            clip = self._clips[trial.clip]
            shape = {"width": clip.width, "height": clip.height, "frames": clip.frames}
            place = {"number": number, "sitting": trial.sitting, "answer": ballot.answer(number)}
            trials.append(place | shape | {"rate": clip.frame_rate})
        return {"trials": trials}

    def frames(self, body: Json) -> bytes:
        """Some whole frames, in RGB, from the frame `first` on."""
        trials = self._ballot(body).trials(self._test)
        number, first = field(body, "trial", int), field(body, "first", int)
        if not 1 <= number <= len(trials):
            raise MdvsvmError(f"there is no trial {number}")
        trial = trials[number - 1]
        parts = {"a": trial.a, "b": trial.b}
        if self._test.presentation.method == "pairs":
            parts["source"] = SOURCE
        if (part := field(body, "part", str)) not in parts:
            raise MdvsvmError(f"a trial has no part {part!r}")
        pixels = self._pixels[trial.clip, parts[part]]
        if not 0 <= first < len(pixels):
            raise MdvsvmError(f"there is no frame {first}")
        return pixels[first:][: max(_BYTES_PER_REPLY // pixels[0].nbytes, 1)].tobytes()

    def save(self, body: Json) -> Json:
        """On disk when this returns, but for the `conflicts`: answers that another tab gave."""
        by_observer: dict[str, list[Json]] = {}
        for change in field(body, "changes", list):
            by_observer.setdefault(name_field(change, "observer"), []).append(change)
        conflicts = []
        for changes in by_observer.values():
            with self._turn, locked_folder(self._test.folder):
                self._ballots = read_ballots(self._test)
                conflicts += self._write(self._ballot(changes[0]), changes)
        return {"conflicts": conflicts}

    def _write(self, ballot: Ballot, changes: list[Json]) -> list[Json]:
        late, votes, claims = [], [], []
        for change in changes:
            trial, answer = field(change, "trial", int), field(change, "answer", str)
            event = Event(
                trial, answer, field(change, "late", int, 0), field(change, "layout", str, "")
            )
            if not is_valid(event, ballot.order, self._test):
                raise MdvsvmError(f"not a valid vote: {tuple(event)}")
            was_sent = field(change, "wasSent", bool, False)
            if answer != LATE:
                votes.append(event)
                claims.append(Claim(trial, answer, field(change, "previous", str), was_sent))
            elif not (was_sent and event in ballot.late):
                late.append(event)
        places, refused = sift(claims, ballot.answer)
        append_events(self._test, ballot, [*late, *(votes[place] for place in places)])
        return [
            {"question": {"observer": ballot.observer, "trial": n}, "answer": ballot.answer(n)}
            for n in refused
        ]

    def _kinds(self) -> dict[str, str]:
        return {name: ballot.kind for name, ballot in self._ballots.items()}

    def _ballot(self, body: Json) -> Ballot:
        if (name := name_field(body, "observer")) not in self._ballots:
            raise MdvsvmError(f"{name!r} has not joined this test: reload the page")
        return self._ballots[name]


def _map_pixels(path: Path, clip: Material) -> NDArray[np.uint8]:
    try:
        pixels = np.load(path, mmap_mode="r", allow_pickle=False)
    except (OSError, ValueError, EOFError) as error:
        raise MdvsvmError(f"{path} is missing or damaged: {error}") from None
    if (pixels.dtype, pixels.shape) != (np.uint8, (clip.frames, clip.height, clip.width, 3)):
        raise MdvsvmError(f"{path} does not hold the frames of {clip.name}")
    return np.asarray(pixels)
