"""What all experiments run on: jobs, workers, the table of results, and comparisons."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.experiments._engine._bench import Bench, open_bench
    from mdvsvm.experiments._engine._catalogue import StoredCurve
    from mdvsvm.experiments._engine._class_errors import CLASS_ERROR_KEYS
    from mdvsvm.experiments._engine._comparison import (
        Comparison,
        compare,
        comparison_trials,
        scored,
    )
    from mdvsvm.experiments._engine._contenders import (
        ANCHOR,
        MODEL_MARK,
        Contender,
        contenders_for,
        for_each_model,
        strongest_rival,
    )
    from mdvsvm.experiments._engine._curve_plot import rate_distortion_figure
    from mdvsvm.experiments._engine._estimate import Estimate, estimate
    from mdvsvm.experiments._engine._inputs import Input
    from mdvsvm.experiments._engine._job import Result
    from mdvsvm.experiments._engine._outcome import (
        ABBREVIATIONS,
        Outcome,
        add_summary,
        add_tables_by_clip,
        finish,
        replace_profile,
        setting_text,
        start_report,
        with_origin,
    )
    from mdvsvm.experiments._engine._overlap import curve_bd_rate
    from mdvsvm.experiments._engine._repeat import EXPERIMENT_VERSION, PATH_KEYS, write_experiment
    from mdvsvm.experiments._engine._response import Case, Response, ladder_trials, response
    from mdvsvm.experiments._engine._results import UNKNOWN, load_curves, load_results
    from mdvsvm.experiments._engine._run_job import crop_as_png
    from mdvsvm.experiments._engine._sequences import SequenceFile, input_files
    from mdvsvm.experiments._engine._setup import RATES, Setup
    from mdvsvm.experiments._engine._statistics import error_shifts, model_differences, time_ratios
    from mdvsvm.experiments._engine._table import FILE_NAME
    from mdvsvm.experiments._engine._trial import Curve, Trial
else:
    __getattr__, __dir__ = lazy_door(__name__)
