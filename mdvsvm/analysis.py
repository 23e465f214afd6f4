"""From a luma plane to classes, energies, offsets and the QP map."""

import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdvsvm import _core
from mdvsvm._base import MAX_THREADS, StrPath, path_code, processor_count
from mdvsvm.errors import MdvsvmError
from mdvsvm.features import BLOCK_SIZES
from mdvsvm.media import Clip, Frame, Plane, as_plane
from mdvsvm.model import Model, load_model
from mdvsvm.profile import Profile, load_profile

__all__ = ["Analysis", "analyze"]

QpMap = NDArray[np.int8]


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` finds in one frame.

    The dictionaries are keyed by the block size N: 8, 16 and 32. Their arrays have one value for
    each N×N block of the frame, after it is padded to a multiple of 32.

    Attributes
    ----------
    classes : dict of int to ndarray of shape (rows, columns)
        0 for plain, 1 for edge and 2 for texture.
    energy : dict of int to ndarray of shape (rows, columns)
        As `block_energy` gives it.
    offsets : dict of int to ndarray of shape (rows, columns)
        Each block's offset in QP, before averaging and rounding.
    qp_map : ndarray of shape (ceil(height / group_size), ceil(width / group_size))
        An integer QP offset for each group. Positive is coarser, and 6 doubles the quantiser's
        step.
    group_size : int
        The side of a group of the QP map, in pixels.
    """

    classes: dict[int, NDArray[np.uint8]]
    energy: dict[int, NDArray[np.float32]]
    offsets: dict[int, NDArray[np.float32]]
    qp_map: QpMap
    group_size: int

    if not TYPE_CHECKING:  # or every misspelt name would pass for an attribute

        def __getattr__(self, name):
            """Energies that neither the model nor the profile uses wait until they are read."""
            if name == "energy" and (waiting := vars(self).get("_waiting")):
                vars(self)["energy"] = _energies(*waiting)
                vars(self).pop("_waiting", None)
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


def analyze(
    luma: ArrayLike,
    model: Model | StrPath | None = None,
    profile: Profile | StrPath | None = None,
    bit_depth: int = 8,
    threads: int | None = None,
) -> Analysis:
    """Classify one frame's blocks, and compute its QP map.

    Parameters
    ----------
    luma : array-like of shape (height, width)
        Integer luma samples. `mdvsvm.media.open_clip` reads them from a file.
    model : Model, path or str, optional
        A loaded model, a model folder, or a shipped model's name. Default: the shipped model.
    profile : Profile, path or str, optional
        A loaded profile, a JSON file, or a shipped profile's name. Default: "tuned".
    bit_depth : int, default=8
        Bits per sample, from 8 to 16.
    threads : int, optional
        Threads for the analysis, which never change its result. Default: all processors.

    Returns
    -------
    Analysis
        The classes, energies and offsets of the blocks, and the QP map.

    Examples
    --------
    >>> import mdvsvm
    >>> with mdvsvm.media.open_clip("clip.y4m") as clip:
    ...     depth = clip.format.bit_depth
    ...     analyses = [mdvsvm.analyze(frame.luma, bit_depth=depth) for frame in clip]
    >>> analyses[0].classes[16].shape, analyses[0].qp_map.shape
    ((8, 10), (4, 5))
    """
    _refuse_unopened(luma)
    plane = as_plane(luma, bit_depth)
    height, width = plane.shape
    analyzer = _LAST.analyzer(load_model(model), load_profile(profile), width, height, threads)
    return analyzer.analyze(plane, int(bit_depth), is_lasting=False)


def _refuse_unopened(luma: object) -> None:
    call = "mdvsvm.analyze(frame.luma, bit_depth=clip.format.bit_depth)"
    if isinstance(luma, Clip | Frame):
        raise MdvsvmError(f"analyze takes one frame's luma: for each frame of a clip, call {call}")
    if isinstance(luma, str | os.PathLike):
        raise MdvsvmError(
            "analyze takes one frame's luma, not a path. mdvsvm.plot_analysis shows a file's "
            "analysis, and mdvsvm.maps.write_maps writes its QP maps. To go through its frames:\n"
            f"    with mdvsvm.media.open_clip({os.fspath(luma)!r}) as clip:\n"
            "        for frame in clip:\n"
            f"            analysis = {call}"
        )


class Analyzer:
    """Analyses frames of one size, keeping its threads and memory between them."""

    def __init__(
        self, model: Model, profile: Profile, width: int, height: int, threads: int | None = None
    ) -> None:
        if threads is not None and threads < 1:
            raise MdvsvmError(f"threads must be at least 1, not {threads}")
        threads = min(threads or processor_count(), MAX_THREADS)
        profile._warn_of_another_model(model.name, model.sha256)
        self._group_size = profile.group_size
        settings = (profile._to_core(), width, height, threads, path_code())

        def classify(size: int, features: NDArray[np.float32]) -> NDArray[np.uint8]:
            return model._sessions[size].predict(features, threads)

        if model.runs_in_core:
            self._core = _core.Analyzer(model._core_model, *settings)
        else:
            self._core = _core.Analyzer(model._feature_set.code, classify, *settings)
        self._has_energies = self._core.skip_unused_energies()

    def analyze(self, luma: Plane, bit_depth: int, *, is_lasting: bool = True) -> Analysis:
        """`is_lasting` promises that `luma` will not change, which saves a copy."""
        if self._has_energies or is_lasting:
            self._core.analyze(luma, bit_depth)
        else:
            luma = self._core.analyze_and_copy(luma, bit_depth).view(luma.dtype)
        analysis = self._analysis()
        if not self._has_energies:
            del vars(analysis)["energy"]
            vars(analysis)["_waiting"] = (luma, bit_depth)
        return analysis

    def measure(self, luma: Plane, bit_depth: int) -> NDArray[np.float32]:
        """All that offsets depend on, as one flat array, to be used under any profile.

        It has JND masking only if this analyzer's own profile uses that.
        """
        return self._core.measure(luma, bit_depth)

    def analysis_of(self, measures: NDArray[np.float32]) -> Analysis:
        self._core.apply_profile(measures)
        return self._analysis()

    def map_of(self, measures: NDArray[np.float32]) -> QpMap:
        self._core.apply_profile(measures)
        return self._core.map(self._group_size)

    def _analysis(self) -> Analysis:
        grids = {size: self._core.blocks(size) for size in BLOCK_SIZES}
        return Analysis(
            classes={size: grid[0] for size, grid in grids.items()},
            energy={size: grid[1] for size, grid in grids.items()},
            offsets={size: grid[2] for size, grid in grids.items()},
            qp_map=self._core.map(self._group_size),
            group_size=self._group_size,
        )


class _LastAnalyzer(threading.local):
    """A caller who analyses frame after frame keeps its threads and memory, too."""

    _kept: tuple[tuple[object, ...], Analyzer] | None = None

    def analyzer(
        self, model: Model, profile: Profile, width: int, height: int, threads: int | None
    ) -> Analyzer:
        # A profile's dictionaries can change, so they are copied.
        values = replace(profile, elevation={**profile.elevation}, weights={**profile.weights})
        count = processor_count() if threads is None else threads
        # The process counts too, since a forked one has lost the threads.
        key = (model, values, width, height, count, path_code(), os.getpid())
        if self._kept is None or self._kept[0] != key:
            self._kept = key, Analyzer(model, profile, width, height, count)
        return self._kept[1]


_LAST = _LastAnalyzer()


def _energies(luma: Plane, bit_depth: int) -> dict[int, NDArray[np.float32]]:
    analyzer = Analyzer(load_model(), Profile(), luma.shape[1], luma.shape[0], 1)
    return analyzer.analysis_of(analyzer.measure(luma, bit_depth)).energy


def analyze_clip(
    clip: Clip, model: Model, profile: Profile, threads: int | None = None
) -> Iterator[tuple[Frame, Analysis]]:
    analyzer = Analyzer(model, profile, clip.format.width, clip.format.height, threads)
    for frame in clip:
        plane = as_plane(frame.luma, clip.format.bit_depth)
        yield frame, analyzer.analyze(plane, clip.format.bit_depth)
