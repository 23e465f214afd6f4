"""tune: a search over a whole profile, under guards against gains that only one metric sees."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from mdvsvm._base import StrPath, refuse_overwriting, say
from mdvsvm._text import write_csv, write_json
from mdvsvm.encoding import open_encoder
from mdvsvm.errors import MdvsvmError, warn
from mdvsvm.experiments._engine import (
    Comparison,
    Contender,
    Estimate,
    Outcome,
    SequenceFile,
    Setup,
    compare,
    comparison_trials,
    estimate,
    finish,
    input_files,
    open_bench,
    refuse_overlap,
    replace_profile,
    strongest_rival,
    with_origin,
    write_experiment,
)
from mdvsvm.experiments._tune._objective import Objective, cases_of, guards_against
from mdvsvm.experiments._tune._offsets import OffsetFit
from mdvsvm.experiments._tune._report import write_tune_report
from mdvsvm.experiments._tune._search import MOST_STEP, Search
from mdvsvm.experiments._tune._space import dimensions, with_first_offsets, with_loop_settings
from mdvsvm.metrics import SEARCHED_KEYS
from mdvsvm.profile import Profile, load_profile

_HELD_OUT_EVERY = 4
_LEAST_CROP_SIDE = 64


def tune(
    inputs: Iterable[StrPath],
    output: StrPath,
    *,
    trials: int = 120,
    gops: Iterable[str] = (),
    metric: str = "mean",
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
    """Search from `start`, validate on `holdout`, and write `output`/profile.json.

    Without `holdout`, every fourth input is set aside. `crop_side` searches on centre crops,
    and `share` gives each pair of trials only that part of the inputs, a different one each time.
    `in_loop` gives a start that has no in-loop settings some to begin with. With `by_content`,
    the lists found are not used for screen content, nor for small stills, and all-intra encodes
    get lists of their own.
    """
    setup, folder = setup or Setup(), Path(output)
    _check_arguments(trials, metric, crop_side, step, share)
    refuse_overwriting(folder / "profile.json", [start])
    encoder = open_encoder(setup.encoder)
    if start is None and encoder.abilities.in_loop:
        start = encoder.in_loop_profile
    given_start = start
    start, (files, held_files) = load_profile(start), _split(inputs, holdout)
    if in_loop and start.in_loop is None:
        start = with_loop_settings(start)
    if encoder.abilities.weighs_by_place and not start.has_map:
        start = with_first_offsets(start)

    with open_bench(folder, setup, "slices", is_dry_run=dry_run) as bench:
        items, held = bench.reader.read(files, crop_side), bench.reader.read(held_files)
        refuse_overlap(items, held)
        chosen_gops = bench.gops(gops, items)
        rival = strongest_rival(bench.encoder.rivals(setup.preset))
        cases, has_loop = cases_of(items, chosen_gops), start.in_loop is not None
        objective = Objective(bench, cases, metric, rival, has_loop)
        names = dimensions(
            in_loop=has_loop,
            suppression=start.suppression is not None,
            intra_only=by_content and {gop for _, gop in cases} > {"ai"},
            weighs_by_place=encoder.abilities.weighs_by_place,
            use_classes=use_classes,
        )
        offsets = OffsetFit(bench, objective.cases, metric, use_classes)
        fits_map = encoder.abilities.map_groups and not encoder.abilities.weighs_by_place
        for_screens = {"screen": start.lists_for.get("screen")} if by_content else {}
        origin = replace(start, lists_for=for_screens)  # any crop could pass for a small still
        search = Search(
            objective, origin, names, offsets if fits_map else None, trials, step, share, seed
        )
        if dry_run:
            planned = search.planned_trials()
            stand_ins = [planned[-1].contender, Contender("start", start), rival]
            return estimate(bench, planned + comparison_trials(held, stand_ins, chosen_gops))

        write_experiment(
            *(folder, "tune", bench.setup, files, held_files),
            trials=trials,
            gops=chosen_gops,
            metric=metric,
            start=given_start or start.name,
            crop_side=crop_side,
            step=step,
            share=share,
            use_classes=use_classes,
            in_loop=in_loop,
            by_content=by_content,
            seed=seed,
        )
        first, best = search.run()
        description = (
            f"Tuned on {len(items)} inputs for {', '.join(chosen_gops)}, from {start.name}."
        )
        profile = with_origin(replace(best.profile, name="found", description=description), bench)
        if by_content:
            for_small = {"small": start.lists_for.get("small", start.lists)}
            profile = replace(profile, lists_for=for_screens | for_small | profile.lists_for)
        finalists = [Contender("found", profile), Contender("start", start), rival]
        unseen = compare(bench, held, finalists, chosen_gops, "Held out") if held else []
        outcome = finish(
            bench,
            folder / "report.html",
            unseen,
            **_verdict(unseen, metric, rival),
            metric=metric,
            start=start.name,
            seed=seed,
            crop_side=crop_side,
            inputs=[item.name for item in items],
            holdout=[item.name for item in held],
            searched={"start": first.score.figures, "found": best.score.figures},
            notes=objective.notes,
        )
        replace_profile(profile, folder)
        records = [
            {"trial": number, "cost": one.cost, **one.figures}
            | dict(zip(names, one.point.round(3).tolist(), strict=True))
            | {"generation": one.generation, "inputs": "all" if one.is_centre else "a share"}
            for number, one in enumerate(search.history)
        ]
        write_csv(folder / "trials.csv", records)
        write_json(folder / "tune.json", outcome.summary)
        write_tune_report(outcome, search.history, profile)
    return outcome


def _check_arguments(
    trials: int, metric: str, crop_side: int | None, step: float, share: float
) -> None:
    if not 0 < share <= 1:
        raise MdvsvmError(f"--share must be above 0 and at most 1, not {share}")
    if trials < 1:
        raise MdvsvmError(f"--trials must be at least 1, not {trials}")
    if metric not in (*SEARCHED_KEYS, "vmaf_neg"):
        raise MdvsvmError(
            f"{metric!r} is not a metric to tune on: use {', '.join(SEARCHED_KEYS)}, vmaf_neg"
        )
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


def _verdict(unseen: list[Comparison], metric: str, rival: Contender) -> dict[str, Any]:
    if not unseen:
        return {"improved": None, "verdict": "Not validated: no input was held out."}

    averages = pd.concat({each.gop: each.averages for each in unseen}, names=["gop"])
    by_gop = averages[metric].unstack("profile")
    gain = float((by_gop["start"] - by_gop["found"]).mean(skipna=False))
    if math.isnan(gain):
        return {"improved": None, "verdict": "Not validated: the held-out inputs gave no BD-rate."}
    text = f"On the held-out inputs the result is no better than the start ({-gain:+.2f} points)."
    if gain > 0:
        text = f"On the held-out inputs the result is {gain:.2f} points better than the start."
    for each, (key, guard) in itertools.product(unseen, guards_against(rival).items()):
        found, rivals = each.averages[key][["found", rival.name]]
        if found > (limit := guard.limit(rivals)):
            text += f" In {each.gop}, its {guard.failure} ({found:+.2f} % against {limit:+.2f} %)."
    return {"improved": gain > 0, "verdict": text}
