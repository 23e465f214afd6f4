"""The calls that the labelling page makes."""

import threading
from collections.abc import Callable
from functools import partial

from mdvsvm._web import Json, Site, field, name_field
from mdvsvm.dataset import Change
from mdvsvm.labelling._desk import Desk, Sent
from mdvsvm.labelling._review import review

_USUAL_PORTS = range(8765, 8785)


def _sent(change: Json) -> Sent:
    block, label, role = (field(change, name, str) for name in ("block", "label", "role"))
    return Sent(
        Change(block, label, role, name_field(change, "labeller"), field(change, "step", str, "")),
        field(change, "previous", str, "") or None,
        field(change, "wasSent", bool, False),
    )


def _save(desk: Desk, body: Json) -> Json:
    labeller = name_field(body, "labeller")
    saved = desk.save([_sent(change) for change in field(body, "changes", list)])
    return saved | {"progress": desk.progress(labeller)}


def _queue(desk: Desk, body: Json) -> Json:
    held = [str(block) for block in field(body, "held", list)]
    labeller, label = name_field(body, "labeller"), field(body, "label", str)
    return desk.queue(labeller, field(body, "size", int), label, held)


def _review(desk: Desk, body: Json) -> Json:
    wanted, start = field(body, "list", str), field(body, "start", int)
    return review(desk, wanted, start, field(body, "block", str, ""))


_CALLS: dict[str, Callable[[Desk, Json], Json]] = {
    "session": lambda desk, _: desk.session(),
    "resume": lambda desk, body: desk.resume(name_field(body, "labeller")),
    "queue": _queue,
    "save": _save,
    "review": _review,
}


def site_of(desk: Desk) -> Site:
    turn = threading.Lock()

    def answer(name: str, body: Json) -> Json:
        with turn:
            desk.refresh()
            return _CALLS[name](desk, body)

    calls = {name: partial(answer, name) for name in _CALLS}
    greeting = f"Labelling {desk.dataset.folder}."
    return Site("index.html", "data set", "dataset", desk.identity, calls, _USUAL_PORTS, greeting)
