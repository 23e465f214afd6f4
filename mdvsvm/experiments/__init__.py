"""Experiments on real encodes: evaluate, sweep and tune, run from files, and their reports."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._engine import (
        Comparison,
        Estimate,
        Outcome,
        SequenceFile,
        Setup,
        load_results,
    )
    from mdvsvm.experiments._evaluate import evaluate
    from mdvsvm.experiments._publish import report
    from mdvsvm.experiments._run import run
    from mdvsvm.experiments._sweep import Grid, parameter_table, sweep
    from mdvsvm.experiments._tune import load_study, tune
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "Estimate",
    "Outcome",
    "SequenceFile",
    "Setup",
    "evaluate",
    "load_results",
    "load_study",
    "report",
    "run",
    "sweep",
    "tune",
]
