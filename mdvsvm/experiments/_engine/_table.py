"""The table of finished encodes: one SQLite file, which only the coordinator writes."""

import io
import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from mdvsvm._base import StrPath, invocation
from mdvsvm._text import check_format_version
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine._catalogue import SCHEMAS, Catalogue
from mdvsvm.experiments._engine._job import Job, Result
from mdvsvm.media import VideoFormat
from mdvsvm.metrics import score_editions

FORMAT_VERSION = 1
FILE_NAME = "results.sqlite"
# A file without this mark was begun by a release that had no further QPs, and keeps its figures.
_TAKES_FURTHER_QPS = 0x6D647631
_SCHEMA = f"""
BEGIN;
CREATE TABLE encodes (
    key TEXT PRIMARY KEY, input TEXT, frames INTEGER, recipe TEXT,
    stream_bytes INTEGER, slice_bytes INTEGER, scores TEXT,
    encoder_seconds REAL, total_seconds REAL, crop_png BLOB
);
PRAGMA user_version = {FORMAT_VERSION};
PRAGMA application_id = {_TAKES_FURTHER_QPS};
COMMIT;
"""
# A file need not have the tables below, nor those of the catalogue: each is made when missing.
# Each group's share of an encode's losses, as a .npy file.
_LOSSES_SCHEMA = """
CREATE TABLE IF NOT EXISTS losses (
    key TEXT, group_size INTEGER, npy BLOB, PRIMARY KEY (key, group_size)
)
"""
# Encodes that were made only to be looked at, and have no scores.
_CROPS_SCHEMA = """
CREATE TABLE IF NOT EXISTS crops (
    key TEXT PRIMARY KEY, stream_bytes INTEGER, slice_bytes INTEGER, crop_png BLOB
)
"""
# The edition of each score that has one. See `score_editions`.
_EDITIONS = "key TEXT PRIMARY KEY, editions TEXT"


class ResultsTable:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self.catalogue = Catalogue(connection, invocation())
        (mark,) = connection.execute("PRAGMA application_id").fetchone()
        self.takes_further_qps = mark == _TAKES_FURTHER_QPS

    def is_empty(self) -> bool:
        return self._connection.execute("SELECT 1 FROM encodes LIMIT 1").fetchone() is None

    def get(self, key: str, video: VideoFormat, loss_group: int | None = None) -> Result | None:
        """Without the scores that were computed otherwise than they would be now."""
        row = self._connection.execute(
            "SELECT stream_bytes, slice_bytes, scores, encoder_seconds, total_seconds, crop_png "
            "FROM encodes WHERE key = ?",
            (key,),
        ).fetchone()
        if row is None:
            return None
        npy = loss_group and self._row("losses", "npy", key=key, group_size=loss_group)
        losses = np.load(io.BytesIO(npy[0])) if npy else None
        scores = json.loads(row[2])
        editions = json.loads((self._row("editions", "editions", key=key) or ["{}"])[0])
        for metric, edition in score_editions(video.width, video.height).items():
            if editions.get(metric) != edition:
                scores.pop(metric, None)
        return Result(row[0], row[1], scores, row[3], row[4], row[5], losses)

    def get_crop(self, key: str, video: VideoFormat) -> Result | None:
        row = self._row("crops", "stream_bytes, slice_bytes, crop_png", key=key)
        return self.get(key, video) if row is None else Result(row[0], row[1], {}, 0, 0, row[2])

    def _row(self, table: str, columns: str, **where: object) -> Any:
        if not self._connection.execute(f"PRAGMA table_info({table})").fetchall():
            return None
        conditions = " AND ".join(f"{name} = :{name}" for name in where)
        query = f"SELECT {columns} FROM {table} WHERE {conditions}"
        return self._connection.execute(query, where).fetchone()

    def put_crop(self, job: Job, result: Result) -> None:
        row = (job.key, result.stream_bytes, result.slice_bytes, result.crop_png)
        with self._connection:
            self._connection.execute(_CROPS_SCHEMA)
            self._connection.execute("REPLACE INTO crops VALUES (?,?,?,?)", row)

    def put(self, job: Job, name: str, result: Result) -> None:
        """One transaction an encode. What an earlier run measured beyond this one is kept."""
        earlier = self.get(job.key, job.format) or result
        scores = earlier.scores | result.scores
        current = score_editions(job.format.width, job.format.height)
        editions = {metric: edition for metric, edition in current.items() if metric in scores}
        row = (
            *(job.key, name, job.frames, json.dumps(job.recipe)),
            *(result.stream_bytes, result.slice_bytes, json.dumps(scores)),
            *(result.encoder_seconds, result.total_seconds, result.crop_png or earlier.crop_png),
        )
        with self._connection:
            self._connection.execute("REPLACE INTO encodes VALUES (?,?,?,?,?,?,?,?,?,?)", row)
            if editions:
                self._connection.execute(f"CREATE TABLE IF NOT EXISTS editions ({_EDITIONS})")
                marked = (job.key, json.dumps(editions))
                self._connection.execute("REPLACE INTO editions VALUES (?,?)", marked)
            if result.losses is not None:
                np.save(npy := io.BytesIO(), result.losses)
                self._connection.execute(_LOSSES_SCHEMA)
                losses = (job.key, job.loss_group, npy.getvalue())
                self._connection.execute("REPLACE INTO losses VALUES (?,?,?)", losses)


@contextmanager
def reading(folder: StrPath) -> Iterator[sqlite3.Connection]:
    """Never writes to the file. The optional tables that it lacks are there, and empty."""
    path = Path(folder) if Path(folder).is_file() else Path(folder, FILE_NAME)
    if not path.is_file():
        raise MdvsvmError(f"{folder} holds no results: it has no {FILE_NAME}")
    # SQLite takes the server of a Windows share only as a part of the path.
    uri = re.sub(r"^file://(?!/)", "file:////", path.resolve().as_uri())
    try:
        with closing(sqlite3.connect(f"{uri}?mode=ro", 60, uri=True)) as opened:
            (version,) = opened.execute("PRAGMA user_version").fetchone()
            check_format_version(version, FORMAT_VERSION, "results", path)
            for table, columns in (SCHEMAS | {"editions": _EDITIONS}).items():
                if not opened.execute(f"PRAGMA table_info({table})").fetchall():
                    opened.execute(f"CREATE TEMPORARY TABLE {table} ({columns})")
            opened.row_factory = sqlite3.Row
            yield opened
    except sqlite3.DatabaseError as error:
        raise MdvsvmError(f"{path} is not a results database: {error}") from None


@contextmanager
def open_table(folder: Path, *, leave_no_trace: bool = False) -> Iterator[ResultsTable]:
    """Holds the folder against other runs. With `leave_no_trace`, a new table is not saved."""
    path = folder / FILE_NAME
    if leave_no_trace and not path.exists():
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.executescript(_SCHEMA)
            yield ResultsTable(connection)
        return
    folder.mkdir(parents=True, exist_ok=True)
    try:
        # The system frees this lock when its holder dies, so a killed run leaves none behind.
        with (
            FileLock(folder / ".lock", timeout=0),
            closing(sqlite3.connect(path, 60)) as connection,
        ):
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version == 0:
                connection.executescript(_SCHEMA)
            else:
                check_format_version(version, FORMAT_VERSION, "results", path)
            yield ResultsTable(connection)
    except Timeout:
        raise MdvsvmError(
            f"another run is using {folder}: wait for it, or give another folder"
        ) from None
    except sqlite3.OperationalError as error:
        raise MdvsvmError(
            f"{path}: {error}. Finished encodes are kept: fix the cause (is the disk full?) and "
            "run the same command again"
        ) from None
    except sqlite3.DatabaseError as error:
        raise MdvsvmError(f"{path} is not a results database: {error}") from None
