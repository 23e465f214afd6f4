"""evaluate: profiles and rivals against no masking."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath
from mdvsvm._text import write_csv, write_json
from mdvsvm.bdrate import plain_rows
from mdvsvm.encoding import open_encoder
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    Comparison,
    Input,
    Outcome,
    Setup,
    compare,
    contenders_for,
    finish,
    input_files,
    open_bench,
)
from mdvsvm.experiments._evaluate._report import write_evaluation_report
from mdvsvm.metrics import metric_keys
from mdvsvm.profile import Profile


def evaluate(
    inputs: Iterable[StrPath],
    output: StrPath,
    *,
    profiles: Iterable[Profile | StrPath] = (),
    gops: Iterable[str] = (),
    rivals: bool = False,
    also: str | Iterable[str] = (),
    setup: Setup | None = None,
) -> Outcome:
    """Encode inputs x profiles x GOPs x QPs, and write tables and a report into `output`.

    `profiles` may name the encoder's rivals too; `rivals` adds them all. `also` names further
    metrics. A stored encode is run again only for a metric that it lacks.
    """
    setup, folder, also = setup or Setup(), Path(output), metric_keys(also)
    encoder = open_encoder(setup.encoder)
    known, profiles = encoder.rivals(setup.preset), list(profiles)
    if not profiles:  # an encoder that takes no masks has only its rivals to compare
        profiles, rivals = [encoder.default_profile], rivals or encoder.default_profile == "none"
    gops = list(gops)
    uses = [setup.settings(setup.levels[0], gop) for gop in gops or ["auto"]]
    added = [name for name, one in known.items() if rivals and all(map(one.serves, uses))]
    contenders = contenders_for([*profiles, *added], known)
    if len(contenders) == 1:
        raise MdvsvmError("none is the anchor, and always runs: name a profile to set against it")
    files = input_files(inputs)
    with open_bench(folder, setup, "stream", takes_bitrates=True) as bench:
        items = bench.reader.read(files)
        comparisons = compare(bench, items, contenders, bench.gops(gops, items), also=also)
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
        outcome = finish(bench, folder / "report.html", comparisons)
        write_json(folder / "evaluation.json", outcome.summary)
        write_evaluation_report(outcome, bench, items, contenders)
    return outcome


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
