"""run: evaluate, sweep or tune, as a file describes it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath
from mdvsvm.encoding import open_encoder
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine import Estimate, Outcome, Setup
from mdvsvm.experiments._run._file import read_experiment


def run(
    experiment: StrPath,
    output: StrPath | None = None,
    *,
    sequence_folder: StrPath | None = None,
    encoders: Iterable[StrPath] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    scratch: StrPath | None = None,
    dry_run: bool = False,
) -> list[Outcome | Estimate]:
    """Run an experiment file. A warning names the sequences that are missing, and the rest run.

    Each argument that is given wins over the file's own value.

    Parameters
    ----------
    experiment : path
        A TOML file, or "paper" for the shipped one.
    output : path, optional
        The results folder. With several encoders, each gets a folder in it.
    sequence_folder : path, optional
        Where the file's sequences lie.
    encoders : iterable of str or path, optional
        What `--encoder` takes.
    jobs, scheduler, scratch : optional
        As in `Setup`.
    dry_run : bool, default=False
        Encode nothing, and return estimates.

    Returns
    -------
    list of Outcome or Estimate
        One for each encoder.
    """
    plan = read_experiment(experiment, sequence_folder)
    if (folder := Path(output) if output is not None else plan.output) is None:
        raise MdvsvmError(f"{experiment} names no output: give one with -o")
    missing = ", ".join(plan.missing)
    if not plan.sequences:
        where = f" in {sequence_folder}" if sequence_folder else ": say where with --sequences"
        raise MdvsvmError(
            f"none of the sequences of {experiment} was found{where}. It looks for {missing}"
        )
    if plan.missing:
        warn(f"{len(plan.missing)} sequence(s) are missing, and the rest run: {missing}")
    machine: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "scratch": scratch}
    arguments = plan.setup | {key: value for key, value in machine.items() if value}
    chosen = [*encoders] or plan.encoders
    setups = [Setup(encoder=each, **arguments) for each in chosen]
    names = [open_encoder(each).name for each in chosen]  # a wrong one is told before any runs
    folders = [folder / name for name in _folder_names(names)] if chosen[1:] else [folder]
    return [
        plan.command(plan.sequences, own, dry_run=dry_run, setup=setup, **plan.arguments)
        for setup, own in zip(setups, folders, strict=True)
    ]


def _folder_names(encoder_names: list[str]) -> list[str]:
    kinds = [re.sub(r"^the template |\.toml$|:.*", "", name) for name in encoder_names]
    return [
        f"{kind}-{kinds[:place].count(kind) + 1}" if kinds.count(kind) > 1 else kind
        for place, kind in enumerate(kinds)
    ]
