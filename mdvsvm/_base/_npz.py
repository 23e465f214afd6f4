"""NumPy's files. An .npz is written a frame at a time, so that memory does not grow."""

import shutil
import zipfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from mdvsvm._base._blame import spool_file


def write_npy(path: Path, array: NDArray[Any]) -> None:
    """`np.save` gives no cause when a write fails, and can miss the failure of a small one."""
    array = np.ascontiguousarray(array)
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(array))
        file.write(array.reshape(-1).data)


def write_frames_npz(
    stream: IO[bytes], frames: Iterable[Mapping[str, NDArray[Any]]], scalars: Mapping[str, object]
) -> None:
    """The arrays of one name, from one frame or more, become one array with the frames first."""
    # An array's header holds the number of frames, so the frames wait on disk until it is known.
    with ExitStack() as cleanup:
        spools: dict[str, IO[bytes]] = {}
        count = 0
        for arrays in frames:
            count += 1
            for name, array in arrays.items():
                if name not in spools:
                    spools[name] = cleanup.enter_context(spool_file())
                spools[name].write(array.tobytes())
        archive = cleanup.enter_context(
            zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        )
        for name, array in arrays.items():
            header = np.lib.format.header_data_from_array_1_0(array)
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(
                    member, header | {"shape": (count, *array.shape)}
                )
                spools[name].seek(0)
                shutil.copyfileobj(spools[name], member)
        for name, value in scalars.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, np.asarray(value))
