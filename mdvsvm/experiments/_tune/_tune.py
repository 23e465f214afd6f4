"""tune: a search over a whole profile, under guards against gains that only one metric sees."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath, refuse_overwriting, say
from mdvsvm._text import write_json
from mdvsvm.encoding import open_encoder
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine import (
    ANCHOR,
    Contender,
    Estimate,
    Input,
    Outcome,
    SequenceFile,
    Setup,
    Trial,
    compare,
    comparison_trials,
    estimate,
    finish,
    input_files,
    open_bench,
    replace_profile,
    with_origin,
    write_experiment,
)
from mdvsvm.experiments._tune._goal import Quality, read_goal
from mdvsvm.experiments._tune._objective import cases_of
from mdvsvm.experiments._tune._options import check_options
from mdvsvm.experiments._tune._plan import Plan
from mdvsvm.experiments._tune._report import write_tune_report
from mdvsvm.experiments._tune._search import MOST_STEP, Search
from mdvsvm.experiments._tune._space_file import read_space
from mdvsvm.experiments._tune._trials import load_study, save_trials
from mdvsvm.experiments._tune._verdict import verdict, with_goal
from mdvsvm.metrics import MEAN
from mdvsvm.profile import Profile, load_profile

_HELD_OUT_EVERY = 4
_LEAST_CROP_SIDE = 64


def tune(
    inputs: Iterable[StrPath],
    output: StrPath,
    *,
    trials: int = 120,
    gops: Iterable[str] = (),
    metric: str | Mapping[str, float] | Quality = "mean",
    space: StrPath | Mapping[str, Any] | None = None,
    start: Profile | StrPath | None = None,
    holdout: Iterable[StrPath] = (),
    crop_side: int | None = None,
    step: float = 1.0,
    share: float = 1.0,
    use_classes: bool = True,
    in_loop: bool = False,
    by_content: bool = False,
    seed: int = 0,
    dry_run: bool = False,
    setup: Setup | None = None,
) -> Outcome | Estimate:
    """Search for the profile with the best BD-rate, and validate it on held-out inputs.

    Parameters
    ----------
    inputs : iterable of paths or SequenceFile
        Pictures, videos, and folders of them.
    output : path
        The folder for profile.json, the report and all encodes. The same call resumes there.
    trials : int, default=120
        How many profiles to try, twenty to a generation.
    gops : iterable of str, optional
        As in `evaluate`. Each counts alike.
    metric : str, mapping or callable, default="mean"
        Whose BD-rate is minimised: a metric's key or "mean"; a weighted sum of BD-rates, as
        "0.7*vmaf_neg+0.3*ssim" or a dict of weights; or a function from one encode's scores, by
        key, to a quality that rises with the bit rate. A function is first called with made-up
        scores, to learn which metrics it reads.
    space : path or mapping, optional
        A TOML file of ranges, constraints and encoder options, or a dict of its content.
    start : Profile, path or str, optional
        Default: "tuned", or an integrated encoder's in-loop profile.
    holdout : iterable of paths or SequenceFile, optional
        The inputs to validate on. Default: every fourth of `inputs` is set aside.
    crop_side : int, optional
        Search on square centre crops with this side, in pixels.
    step : float, default=1.0
        Scales how far the trials lie from the centre, and how far that may move. At most 4.
    share : float, default=1.0
        Each pair of trials gets only this fraction of the inputs, a different part each time.
    use_classes : bool, default=True
        Whether offsets may differ by class.
    in_loop : bool, default=False
        Give a start that has no in-loop settings some to begin with.
    by_content : bool, default=False
        The lists found are not used for screen content, nor for small stills, and all-intra encodes
        get lists of their own.
    seed : int, default=0
        The same seed gives the same trials, and the same profile.
    dry_run : bool, default=False
        Encode nothing, and estimate the time, memory and disk.
    setup : Setup, optional
        The encoder, its rates, and where to run. Default: x265 at four QPs, on this machine.

    Returns
    -------
    Outcome or Estimate
        The latter for a dry run.

    Examples
    --------
    >>> from mdvsvm.experiments import Setup, load_results, load_study, tune
    >>> outcome = tune(
    ...     ["clip.y4m"],
    ...     "mine",
    ...     holdout=["other.y4m"],
    ...     metric=lambda scores: 3 * scores["psnr"] + scores["psnr_chroma"],
    ...     start="contrast",
    ...     trials=2,
    ...     setup=Setup(preset="ultrafast", jobs=1),
    ... )
    >>> study, results = load_study("mine"), load_results("mine")
    >>> best = study.trials[study.user_attrs["best_centre"]]
    >>> results[results.key.isin(best.user_attrs["encodes"])]["clip"].unique().tolist()
    ['clip.y4m']
    """
    setup, folder = setup or Setup(), Path(output)
    _check_arguments(trials, crop_side, step, share)
    goal, wishes = read_goal(metric), read_space(space)
    refuse_overwriting(folder / "profile.json", [start])
    encoder = open_encoder(setup.encoder)
    if start is None and encoder.abilities.in_loop:
        start = encoder.in_loop_profile
    given_start = start
    plan = Plan(encoder, goal, wishes, use_classes, by_content)
    start, (files, held_files) = plan.start(load_profile(start), in_loop), _split(inputs, holdout)

    with open_bench(folder, setup, "slices", is_dry_run=dry_run) as bench:

        def anchors(item: Input, gops: list[str]) -> list[Trial]:
            return plan.objective(bench, start, cases_of([item], gops)).trials(ANCHOR)

        items, held, chosen_gops = bench.read(files, held_files, gops, anchors, crop_side)
        cases = cases_of(items, chosen_gops)
        searched, objective = plan.space(start, cases), plan.objective(bench, start, cases)
        check_options(searched, objective, wishes.source)
        search = Search(
            objective, searched, plan.offset_fit(bench, cases), trials, step, share, seed
        )
        rival, also = objective.rival, objective.metric_keys
        if dry_run:
            planned = search.planned_trials()
            stand_ins = [planned[-1].contender, Contender("start", start), rival]
            return estimate(bench, planned + comparison_trials(held, stand_ins, chosen_gops, also))

        write_experiment(
            *(folder, "tune", bench.setup, files, held_files),
            trials=trials,
            gops=chosen_gops,
            metric=goal.text,
            space=wishes.content,
            start=given_start or start.name,
            crop_side=crop_side,
            step=step,
            share=share,
            use_classes=use_classes,
            in_loop=in_loop,
            by_content=by_content,
            seed=seed,
        )
        best = search.run(lambda: save_trials(search, folder))
        before = objective.score(objective.start, "The start")
        aims = ", ".join([*chosen_gops, *[goal.text] * (goal.key != MEAN)])
        description = f"Tuned on {len(items)} inputs for {aims}, from {start.name}."
        found = replace(plan.completed(best.profile, start), name="found", description=description)
        profile = with_origin(found, bench)
        finalists = [Contender("found", profile), Contender("start", start), rival]
        unseen = compare(bench, held, finalists, chosen_gops, "Held out", also) if held else []
        unseen = [with_goal(each, goal) for each in unseen]
        outcome = finish(
            bench,
            folder / "report.html",
            unseen,
            **verdict(unseen, goal.key, rival.name, objective.guards),
            metric=goal.text,
            space=wishes.content,
            start=start.name,
            seed=seed,
            crop_side=crop_side,
            inputs=[item.name for item in items],
            holdout=[item.name for item in held],
            searched={"start": before.figures, "found": best.score.figures},
            notes=objective.notes,
        )
        replace_profile(profile, folder)
        write_json(folder / "tune.json", outcome.summary)
        write_tune_report(outcome, search, profile, load_study(folder))
    return outcome


def _check_arguments(trials: int, crop_side: int | None, step: float, share: float) -> None:
    if not 0 < share <= 1:
        raise MdvsvmError(f"--share must be above 0 and at most 1, not {share}")
    if trials < 1:
        raise MdvsvmError(f"--trials must be at least 1, not {trials}")
    if crop_side is not None and (crop_side < _LEAST_CROP_SIDE or crop_side % 2):
        raise MdvsvmError(f"--crop must be even and at least {_LEAST_CROP_SIDE}, not {crop_side}")
    if not 0 < step <= MOST_STEP:
        raise MdvsvmError(f"--step must be above 0 and at most {MOST_STEP:g}, not {step}")


def _split(
    inputs: Iterable[StrPath], holdout: Iterable[StrPath]
) -> tuple[list[SequenceFile], list[SequenceFile]]:
    files, held = input_files(inputs), input_files(holdout)
    if not held and len(files) > 1:
        held = files[::-_HELD_OUT_EVERY][::-1]
        say(f"Setting aside, to validate on: {', '.join(Path(file).name for file in held)}")
        return [file for file in files if file not in held], held
    if not held:
        warn("one input leaves nothing to validate on: give more, or --holdout")
    return files, held
