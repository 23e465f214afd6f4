"""A finished sweep's figures, from the files in its folder."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from mdvsvm._reporting import Boxes, energy_boxes
from mdvsvm._text import read_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._sweep._grid import labelled_energies
from mdvsvm.experiments._sweep._plots import sweep_curves


def stored_sweep_curves(folder: Path) -> Figure | None:
    summary, sets = folder / "sweep.json", folder / "sets.csv"
    if not (summary.is_file() and sets.is_file()):
        return None
    try:
        return sweep_curves(pd.read_csv(sets), read_json(summary)["metric"])
    except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
        raise MdvsvmError(
            f"{sets} is not as sweep wrote it ({error}): run the sweep again"
        ) from None


def stored_energy_boxes(folder: Path) -> tuple[str, Boxes]:
    """Whose energies they are, and their boxes: the sweep's if it kept them, else the shipped."""
    summary = read_json(folder / "sweep.json") if (folder / "sweep.json").is_file() else {}
    if "energy_boxes" in summary:
        return f"the sweep's {summary['percentiles_from']}", summary["energy_boxes"]
    return "the shipped, model-labelled blocks", energy_boxes(labelled_energies(None))
