"""evaluate: profiles and rivals against no masking."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath
from mdvsvm._text import write_csv, write_json
from mdvsvm.bdrate import plain_rows
from mdvsvm.encoding import open_encoder
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    Comparison,
    Contender,
    Estimate,
    Input,
    Outcome,
    Setup,
    compare,
    comparison_trials,
    contenders_for,
    estimate,
    finish,
    for_each_model,
    input_files,
    open_bench,
    write_experiment,
)
from mdvsvm.experiments._evaluate._models import compare_models
from mdvsvm.experiments._evaluate._report import write_evaluation_report
from mdvsvm.metrics import metric_keys
from mdvsvm.model import Model, load_model, load_models
from mdvsvm.profile import Profile, profile_content


def evaluate(
    inputs: Iterable[StrPath],
    output: StrPath,
    *,
    profiles: Iterable[Profile | StrPath] = (),
    gops: Iterable[str] = (),
    rivals: bool = False,
    also: str | Iterable[str] = (),
    models: Iterable[Model | StrPath] = (),
    anchor: Profile | StrPath = "none",
    dry_run: bool = False,
    setup: Setup | None = None,
) -> Outcome | Estimate:
    """Measure profiles' BD-rates, by encoding each input with each profile, GOP and QP.

    A stored encode is run again only for a metric that it lacks.

    Parameters
    ----------
    inputs : iterable of paths or SequenceFile
        Pictures, videos, and folders of them.
    output : path
        The folder for the results database, CSV files and the report. It may hold earlier results.
    profiles : iterable of Profile, path or str, optional
        Loaded profiles, their files or shipped names, or the names of the encoder's baselines.
        Default: the encoder's default profile.
    gops : iterable of {"ai", "ra", "ld", "auto", "crf"}, optional
        "crf" is "auto" under CRF. Default: "ai" for pictures, and for video "ra" at fixed QPs, or
        else "auto".
    rivals : bool, default=False
        Add all the encoder's baselines.
    also : str or iterable of str, optional
        Further metrics, such as "xpsnr", "ssimulacra2" or a plug-in's.
    models : iterable of Model, path or str, optional
        In place of the setup's. With several, each profile that has a QP map runs under each, as
        `profile@model`, and the summary's `model_differences` compare them with the first.
    anchor : Profile, path or str, default="none"
        The profile or baseline against which BD-rates are taken.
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
    >>> from mdvsvm.experiments import Setup, evaluate, load_results
    >>> setup = Setup(preset="ultrafast", jobs=1)
    >>> outcome = evaluate(["clip.y4m"], "results", profiles=["contrast"], setup=setup)
    >>> outcome.summary["bd_rate_percent"]["ra"]["average"]["contrast"]["psnr"] > 0
    True
    >>> load_results("results").query("qp == 27")["profile"].tolist()
    ['contrast', 'none']
    """
    setup, folder, also, gops = setup or Setup(), Path(output), metric_keys(also), list(gops)
    by_name = load_models(list(models) or [load_model(setup.model)])
    setup, profiles = replace(setup, model=next(iter(by_name.values()))), list(profiles)
    first, *tested = for_each_model(_contenders(setup, anchor, profiles, gops, rivals), by_name)
    if not tested:
        raise MdvsvmError(
            f"{first.name} is the anchor, and always runs: name a profile to set against it"
        )
    if len(by_name) > 1 and not any(each.model for each in tested):
        raise MdvsvmError("no profile here has a map, so the models would change nothing: add one")
    files = input_files(inputs)
    with open_bench(folder, setup, "stream", is_dry_run=dry_run, takes_bitrates=True) as bench:
        items, _, gops = bench.read(
            files, [], gops, lambda item, gops: comparison_trials([item], tested, gops, also, first)
        )
        if dry_run:
            return estimate(bench, comparison_trials(items, tested, gops, also, first))
        write_experiment(
            *(folder, "evaluate", bench.setup, files),
            models=[*by_name.values()],
            profiles=profiles,
            rivals=rivals,
            anchor=anchor,
            also=also,
            gops=gops,
        )
        comparisons = compare(bench, items, tested, gops, also=also, anchor=first)
        write_csv(folder / "encodes.csv", _encode_records(comparisons, items, setup))
        write_csv(
            folder / "bdrate.csv",
            [
                {"gop": comparison.gop, "profile": name, "clip": clip, **percents}
                for comparison in comparisons
                for name, by_clip in comparison.by_clip().items()
                for clip, percents in plain_rows(by_clip).items()
            ],
        )
        contenders = [first, *tested]
        outcome = finish(
            bench,
            folder / "report.html",
            comparisons,
            anchor=first.name,
            models={name: model.sha256 for name, model in by_name.items()},
            profiles={each.profile_name: profile_content(each.profile) for each in contenders},
            model_differences=compare_models(bench, items, contenders, comparisons, by_name),
        )
        write_json(folder / "evaluation.json", outcome.summary)
        write_evaluation_report(outcome, bench, items, contenders)
    return outcome


def _contenders(
    setup: Setup,
    anchor: Profile | StrPath,
    profiles: list[Profile | StrPath],
    gops: list[str],
    rivals: bool,
) -> list[Contender]:
    """The anchor comes first."""
    encoder = open_encoder(setup.encoder)
    known = encoder.rivals(setup.preset)
    if not profiles:  # an encoder that takes no masks has only its rivals to compare
        profiles, rivals = [encoder.default_profile], rivals or encoder.default_profile == "none"
    uses = [setup.settings(setup.levels[0], gop) for gop in gops or ["auto"]]
    added = [name for name, one in known.items() if rivals and all(map(one.serves, uses))]
    return contenders_for([anchor, *profiles, *added], known)


def _encode_records(
    comparisons: list[Comparison], items: list[Input], setup: Setup
) -> list[dict[str, Any]]:
    by_name = {item.name: item for item in items}
    return [
        {
            "gop": comparison.gop,
            "profile": name,
            "clip": clip,
            "bitrate_kbps" if setup.bitrates_kbps else "qp": qp,
            "frames": by_name[clip].frames,
            "stream_size": result.stream_bytes,
            "slice_size": result.slice_bytes,
            "kbps": round(point["rate"] * by_name[clip].kbps_per_byte, 4),
            **result.scores,
        }
        for comparison in comparisons
        for (name, clip), usual in comparison.curves.items()
        for curve in filter(None, (usual, usual.further))
        for (qp, result), point in zip(curve.results.items(), curve.points, strict=True)
    ]
