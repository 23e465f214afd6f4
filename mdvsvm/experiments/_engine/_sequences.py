"""The files that an experiment is given, each with its name, its class and how to read it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from mdvsvm._base import StrPath
from mdvsvm.errors import MdvsvmError
from mdvsvm.media import ReadOptions, find_inputs, is_numbered


@dataclass(frozen=True)
class SequenceFile:
    """An input of `evaluate`, `sweep` or `tune` that says more than its path.

    Parameters
    ----------
    path : path
        A picture, a video, numbered pictures, or a folder of inputs.
    name : str, optional
        Its name in tables and plots. Default: the file's.
    class_name : str, optional
        The group in which `report` averages it. Default: the folder in which it was found, or none
        if it was named on its own.
    options : ReadOptions, optional
        Its frames, and a raw file's size, layout and rate. Each wins over the setup's.
    """

    path: StrPath
    name: str | None = None
    class_name: str | None = None
    options: ReadOptions | None = None

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def read_options(self, usual: ReadOptions) -> ReadOptions:
        """Work out how it is read.

        Parameters
        ----------
        usual : ReadOptions
            The setup's.

        Returns
        -------
        ReadOptions
            Those, overridden by its own `options`.
        """
        own = vars(self.options or ReadOptions())
        return replace(usual, **{key: value for key, value in own.items() if value is not None})


def input_files(inputs: Iterable[StrPath]) -> list[SequenceFile]:
    """One for each file, also of those in folders. A file that is given twice counts once."""
    found: dict[tuple[str, ReadOptions | None], SequenceFile] = {}
    for given in inputs:
        entry = given if isinstance(given, SequenceFile) else SequenceFile(given)
        for file in find_inputs([entry.path]):
            if not (file.is_file() or is_numbered(file)):
                raise MdvsvmError(f"{file}: an experiment reads its inputs many times: give a file")
            one = replace(entry, path=file)
            if Path(entry).is_dir():
                folder_name = Path(os.path.abspath(file)).parent.name
                one = replace(one, name=None, class_name=entry.class_name or folder_name)
            found.setdefault((os.path.realpath(file), entry.options), one)
    return list(found.values())
