"""The optional tables that say who asked for each encode, and which encodes make up a curve.

Encodes are stored under what they depend on, so profiles, models and runs may share one.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

SCHEMAS = {
    "names": "key TEXT PRIMARY KEY, profile TEXT, gop TEXT, rate_control TEXT, qp INTEGER",
    "origins": "key TEXT PRIMARY KEY, model TEXT, model_sha256 TEXT, class TEXT, run TEXT",
    "runs": "run TEXT PRIMARY KEY, version TEXT, command TEXT",
    "curves": "curve TEXT PRIMARY KEY, facts TEXT",
}


class Name(NamedTuple):
    """What the user called an encode, the last time that it was asked for."""

    profile: str
    gop: str
    rate_control: str
    qp: int
    model: str
    model_sha256: str
    class_name: str | None


class StoredCurve(NamedTuple):
    setting: dict[str, Any]  # what curves must share to be compared: encoder, GOP, rates and so on
    clip: str
    profile: str
    model: str | None  # None where the model has no say
    model_sha256: str | None
    class_name: str | None
    frames_sha256: str
    kbps_per_byte: float | None  # None for a picture, and where it is not known
    keys: list[str]  # of the encodes at the experiment's QPs
    further_keys: list[str]
    made_by: dict[str, str]  # the run's version and command, and the profile's hash


class Catalogue:
    def __init__(self, connection: sqlite3.Connection, invocation: Mapping[str, str]) -> None:
        self._connection = connection
        self._run = (_digest(invocation), invocation["version"], invocation["command"])

    def name(self, names: Mapping[str, Name]) -> None:
        """By the encodes' keys."""
        self._put(
            names=[(key, *name[:4]) for key, name in names.items()],
            origins=[(key, *name[4:], self._run[0]) for key, name in names.items()],
        )

    def put_curves(self, curves: Iterable[StoredCurve]) -> None:
        """Each replaces an earlier one of the same setting, clip, profile and model."""
        rows = [(_digest(each[:4]), json.dumps(each._asdict())) for each in curves]
        self._put(curves=rows)

    def _put(self, **rows_by_table: Iterable[tuple[object, ...]]) -> None:
        with self._connection:
            for table, rows in (rows_by_table | {"runs": [self._run]}).items():
                self._connection.execute(f"CREATE TABLE IF NOT EXISTS {table} ({SCHEMAS[table]})")
                places = ",".join("?" * (SCHEMAS[table].count(",") + 1))
                self._connection.executemany(f"REPLACE INTO {table} VALUES ({places})", rows)


def read_curves(connection: sqlite3.Connection) -> list[StoredCurve]:
    """The oldest first."""
    rows = connection.execute("SELECT facts FROM curves ORDER BY rowid")
    return [StoredCurve(**json.loads(facts)) for (facts,) in rows]


def _digest(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]
