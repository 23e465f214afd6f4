"""A test's folder: what is shown, and in which orders."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from mdvsvm._base import StrPath, is_marked, write_text
from mdvsvm._text import check_format_version, csv_text, read_json, read_table, write_json
from mdvsvm.errors import MdvsvmError

FORMAT_VERSION = 1
MANIFEST, _ORDERS = "test.json", "orders.csv"
METHODS = ("pairs", "dscqs")
SOURCE = "source"  # stands among the conditions for what was encoded
WARM_UP, COUNTED, REPEAT = "warm-up", "test", "repeat"


@dataclass(frozen=True)
class Presentation:
    method: str
    distance_heights: float
    show_seconds: float  # a picture is held this long, and a shorter clip is looped
    grey_seconds: float


@dataclass(frozen=True)
class Encode:
    setting: str  # in words, such as "CRF 30.4"
    stream_bytes: int | None  # None where it came already decoded
    scores: dict[str, float]


@dataclass(frozen=True)
class Material:
    name: str
    width: int
    height: int
    frames: int
    frame_rate: float
    encodes: dict[str, Encode]  # by condition


class Trial(NamedTuple):
    sitting: int  # from 1
    role: str
    clip: str
    a: str
    b: str


@dataclass(frozen=True)
class ViewingTest:
    folder: Path
    presentation: Presentation
    conditions: list[str]  # the first is the anchor
    clips: list[Material]
    orders: list[list[Trial]]  # observers take them in turn
    made_with: dict[str, object]

    def pixels(self, clip: str, condition: str) -> Path:
        clip_number = [each.name for each in self.clips].index(clip) + 1
        return pixel_file(self.folder, clip_number, [SOURCE, *self.conditions].index(condition))


def pixel_file(folder: Path, clip_number: int, condition_number: int) -> Path:
    """Both count from 1. Condition 0 is the source."""
    return folder / "pixels" / f"{clip_number}-{condition_number}.npy"


def write_test(test: ViewingTest, folder: Path) -> None:
    manifest = {
        "format_version": FORMAT_VERSION,
        "presentation": asdict(test.presentation),
        "made_with": test.made_with,
        "conditions": test.conditions,
        "clips": [asdict(clip) for clip in test.clips],
    }
    write_json(folder / MANIFEST, manifest)
    rows = (
        (order, number, *trial)
        for order, trials in enumerate(test.orders, 1)
        for number, trial in enumerate(trials, 1)
    )
    write_text(folder / _ORDERS, csv_text([("order", "trial", *Trial._fields), *rows]))


def open_test(folder: StrPath) -> ViewingTest:
    folder = Path(folder)
    if not is_marked(folder, MANIFEST):
        raise MdvsvmError(
            f"{folder} is not a viewing test: it has no {MANIFEST} (see `mdvsvm viewing prepare`)"
        )
    manifest = read_json(folder / MANIFEST)
    check_format_version(manifest.get("format_version"), FORMAT_VERSION, "viewing test", folder)
    try:
        presentation = Presentation(**manifest["presentation"])
        conditions, made_with = list(manifest["conditions"]), dict(manifest["made_with"])
        clips = [
            Material(**clip | {"encodes": {c: Encode(**clip["encodes"][c]) for c in conditions}})
            for clip in manifest["clips"]
        ]
        if presentation.method not in METHODS:
            raise KeyError(presentation.method)
    except (KeyError, TypeError, ValueError) as error:
        raise MdvsvmError(f"{folder / MANIFEST} is damaged, at {error}") from None
    orders = _read_orders(folder / _ORDERS, {clip.name for clip in clips}, {SOURCE, *conditions})
    return ViewingTest(folder, presentation, conditions, clips, orders, made_with)


def _read_orders(path: Path, clips: set[str], conditions: set[str]) -> list[list[Trial]]:
    table = read_table(path, ["order", "trial", *Trial._fields])
    orders: list[list[Trial]] = []
    for row in table.rows:
        trial = Trial(table.integer(row, "sitting"), *map(row.cells.__getitem__, Trial._fields[1:]))
        order, number = table.integer(row, "order"), table.integer(row, "trial")
        if number == 1 or not orders:
            orders.append([])
        orders[-1].append(trial)
        if (order, number) != (len(orders), len(orders[-1])):
            raise table.error(row, "the trials must keep their rows and their order")
        is_known = trial.clip in clips and {trial.a, trial.b} <= conditions
        if not is_known or trial.role not in (WARM_UP, COUNTED, REPEAT):
            raise table.error(row, f"{MANIFEST} has no such role, clip or condition")
    if not orders:
        raise MdvsvmError(f"{path} has no trials")
    return orders
