"""What a run keeps on disk only to save work, within a bound."""

import itertools
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# So that there is always room for the files that take turns.
_MOST_SHARE_OF_LASTING_FILES = 0.75


class _Kept(NamedTuple):
    path: Path
    size_bytes: int
    is_lasting: bool


class Scratch:
    """Files in one folder. Those that were used longest ago make room, unless they are lasting.

    Nothing here is needed: what does not fit, or cannot be written, is worked out again.
    """

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self.folder, self.limit_bytes = folder, limit_bytes
        self._kept: dict[Hashable, _Kept] = {}  # the least recently used first
        self._held_bytes = self._lasting_bytes = self._unfinished_bytes = 0
        self._numbers = itertools.count()

    def find(self, key: Hashable) -> Path | None:
        if (kept := self._kept.pop(key, None)) is None:
            return None
        self._kept[key] = kept
        return kept.path if kept.path.exists() else None

    @contextmanager
    def keeping(
        self, key: Hashable, expected_bytes: float, *, is_lasting: bool = False
    ) -> Iterator[Callable[[NDArray[Any]], None]]:
        """Yield a function that appends to the key's file, which is kept if all of it fits."""
        path, size_bytes = self.folder / f"kept-{next(self._numbers)}", 0
        fits, is_whole = expected_bytes <= self._room_bytes(is_lasting), False

        def append(array: NDArray[Any]) -> None:
            nonlocal fits, size_bytes
            fits = fits and array.nbytes <= self._room_bytes(is_lasting)
            if fits:
                size_bytes += array.nbytes
                self._unfinished_bytes += array.nbytes
                self._make_room()
                fits = False
                with suppress(OSError):
                    fits = file.write(np.ascontiguousarray(array).data) == array.nbytes

        try:
            with ExitStack() as cleanup:
                try:
                    file = cleanup.enter_context(path.open("wb", buffering=0))
                except OSError:
                    fits = False
                yield append
            is_whole = fits
        finally:
            self._unfinished_bytes -= size_bytes
            if is_whole:
                self._drop(key)
                self._kept[key] = _Kept(path, size_bytes, is_lasting)
                self._count(self._kept[key], 1)
            else:
                _remove(path)

    def _room_bytes(self, is_lasting: bool) -> float:
        share = _MOST_SHARE_OF_LASTING_FILES if is_lasting else 1
        return share * self.limit_bytes - self._lasting_bytes - self._unfinished_bytes

    def _make_room(self) -> None:
        while self._held_bytes + self._unfinished_bytes > self.limit_bytes:
            self._drop(next(key for key, kept in self._kept.items() if not kept.is_lasting))

    def _drop(self, key: Hashable) -> None:
        if (kept := self._kept.pop(key, None)) is not None:
            self._count(kept, -1)
            _remove(kept.path)

    def _count(self, kept: _Kept, sign: int) -> None:
        self._held_bytes += sign * kept.size_bytes
        self._lasting_bytes += sign * kept.size_bytes * kept.is_lasting


def _remove(path: Path) -> None:
    with suppress(OSError):  # Windows keeps a file that is being read, until the folder goes
        path.unlink()
