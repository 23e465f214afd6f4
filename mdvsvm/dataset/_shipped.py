"""The shipped data set, which goes by a name wherever a data set is read."""

from pathlib import Path

from mdvsvm._base import StrPath, shipped_path
from mdvsvm.errors import MdvsvmError

SHIPPED = "shipped"


def _means_shipped(folder: StrPath | None) -> bool:
    """As with models, a path of that name comes first."""
    return folder is None or (str(folder) == SHIPPED and not Path(folder).exists())


def folder_to_read(folder: StrPath | None) -> Path:
    return shipped_path("data/blocks") if _means_shipped(folder) else Path(folder or "")


def refuse_changing_shipped(folder: StrPath) -> None:
    if _means_shipped(folder):
        raise MdvsvmError(
            f"the {SHIPPED} data set is part of the package: make a copy to add to, with "
            f"`mdvsvm dataset merge {SHIPPED} -o my-blocks`"
        )
