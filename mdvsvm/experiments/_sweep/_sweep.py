"""sweep: the paper's search for MinE, MaxE and MaxQStep."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdvsvm._base import StrPath, refuse_overwriting, say
from mdvsvm._reporting import energy_boxes
from mdvsvm._text import write_csv, write_json
from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._engine import (
    Bench,
    Contender,
    Estimate,
    Outcome,
    Setup,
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
from mdvsvm.experiments._sweep._cell_search import (
    CellSearch,
    Field,
    Search,
    prepare_cells,
    scored_keys,
)
from mdvsvm.experiments._sweep._grid import (
    CELLS,
    Grid,
    classified_energies,
    labelled_energies,
    parse_cell,
)
from mdvsvm.experiments._sweep._report import write_sweep_report
from mdvsvm.experiments._sweep._rounds import EXHAUSTIVE, HALVING
from mdvsvm.experiments._sweep._table_search import TableSearch
from mdvsvm.metrics import LOSS_KEYS, MEAN, metric_key, metric_title
from mdvsvm.profile import NO_ELEVATION, Profile, load_profile

SEARCHES: dict[str, Search] = {"table": TableSearch(), "halving": HALVING, "exhaustive": EXHAUSTIVE}


def sweep(
    inputs: Iterable[StrPath],
    output: StrPath,
    *,
    cells: Iterable[str] = (),
    search: str = "table",
    gops: Iterable[str] = (),
    metric: str = "mean",
    base: Profile | StrPath = "contrast",
    holdout: Iterable[StrPath] = (),
    dataset: StrPath | None = None,
    percentiles_from_clips: bool = False,
    percentiles: Sequence[float] = Grid.percentiles,
    max_qsteps: Sequence[float] = Grid.max_qsteps,
    dry_run: bool = False,
    setup: Setup | None = None,
) -> Outcome | Estimate:
    """Search the paper's grid of MinE, MaxE and MaxQStep, one cell at a time.

    Parameters
    ----------
    inputs : iterable of paths or SequenceFile
        Pictures, videos, and folders of them.
    output : path
        The folder for profile.json, the report and all encodes. The same call resumes there.
    cells : iterable of str, optional
        Each a class and a block size, such as "texture:32". Default: texture and edge at all three
        sizes.
    search : {"table", "halving", "exhaustive"}, default="table"
        "table" predicts every set's BD-rate with the response model, and encodes the best to
        confirm; for a metric that it cannot predict, "halving" is used. "halving" drops the worse
        sets in rounds. "exhaustive" encodes all.
    gops : iterable of str, optional
        As in `evaluate`.
    metric : str, default="mean"
        Whose BD-rate is minimised: "mean", or any metric's key.
    base : Profile, path or str, default="contrast"
        Gives the scaling lists and the other cells. The default has only lists, so each cell is
        swept alone.
    holdout : iterable of paths or SequenceFile, optional
        Inputs to validate the result on.
    dataset : path, optional
        The data set whose blocks' energies give the percentiles. Default: the shipped one.
    percentiles_from_clips : bool, default=False
        Take the energies from the inputs, as the model classifies them.
    percentiles : sequence of float, default=(0, 25, 50, 75, 100)
        Of a cell's energies, the candidates for MinE and MaxE. 0 and 100 are a box plot's whiskers.
    max_qsteps : sequence of float, optional
        The candidates for MaxQStep, the greatest factor on the quantiser's step. Default: 1.1 to
        2.5 in steps of 0.1.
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
    >>> from mdvsvm.experiments import Setup, sweep
    >>> grid = {"cells": ["edge:32"], "percentiles": [25, 75], "max_qsteps": [1.5, 2]}
    >>> setup = Setup(preset="ultrafast", jobs=1)
    >>> outcome = sweep(["clip.y4m"], "swept", search="exhaustive", **grid, setup=setup)
    >>> outcome.report.with_name("profile.json").is_file()
    True
    """
    setup, folder = setup or Setup(), Path(output)
    if search not in SEARCHES:
        raise MdvsvmError(f"{search!r} is not a search: use {', '.join(SEARCHES)}")
    metric = metric_key(metric)
    if search == "table" and metric not in (MEAN, *LOSS_KEYS):
        say(f"The response model cannot predict {metric_title(metric)}, so the search is halving")
        search = "halving"
    refuse_overwriting(folder / "profile.json", [base])
    chosen_cells = list(dict.fromkeys(map(parse_cell, cells))) or CELLS
    grid = Grid(tuple(percentiles), tuple(max_qsteps))
    given_base, base = base, load_profile(base)
    files, held_files = input_files(inputs), input_files(holdout)
    # A user's data set may be at fault. The shipped one can wait until encodes have begun.
    labelled = labelled_energies(dataset) if dataset and not percentiles_from_clips else None

    with open_bench(folder, setup, "slices", is_dry_run=dry_run) as bench:
        items, held, chosen_gops = bench.read(
            files,
            held_files,
            gops,
            lambda one, gops: comparison_trials([one], [], gops, [metric]),
        )
        if not dry_run:
            write_experiment(
                *(folder, "sweep", bench.setup, files, held_files),
                cells=list(map(str, chosen_cells)),
                search=search,
                gops=chosen_gops,
                metric=metric,
                base=given_base,
                dataset=dataset,
                percentiles_from_clips=percentiles_from_clips,
                percentiles=grid.percentiles,
                max_qsteps=grid.max_qsteps,
            )
        if percentiles_from_clips:
            energies = classified_energies(items)
        else:
            energies = labelled or labelled_energies(None)
        grids = {cell: grid.sets(energies[cell]) for cell in chosen_cells}
        searches = prepare_cells(bench, items, base, grids)
        field = Field(bench, base, searches, items, chosen_gops, metric)
        if dry_run:
            trials = SEARCHES[search].planned_trials(field)
            final = _finalists(_combined(base, searches, stand_in=True), base)
            trials += comparison_trials([*items, *held], final, chosen_gops, [metric])
            return estimate(bench, trials)

        notes = SEARCHES[search].run(field)
        search_encodes, search_seconds = len(bench.used), sum(bench.used.values())
        _refuse_if_nothing_scored(bench, searches, metric, notes)
        profile = with_origin(_combined(base, searches), bench)
        finalists = _finalists(profile, base)
        searched = compare(bench, items, finalists, chosen_gops, "The combined profile", [metric])
        unseen = compare(bench, held, finalists, chosen_gops, "Held out", [metric]) if held else []
        outcome = finish(
            bench,
            folder / "report.html",
            unseen or searched,
            scored_on="held-out inputs" if held else "searched inputs",
            search=search,
            metric=metric,
            base=base.name,
            percentiles_from="clips" if percentiles_from_clips else "labelled blocks",
            inputs=[item.name for item in items],
            holdout=[item.name for item in held],
            cells={str(each.cell): _finding(each) for each in searches},
            notes=notes,
            energy_boxes=energy_boxes(energies),
            search_encodes=search_encodes,
            search_encoder_seconds=round(search_seconds, 2),
        )
        replace_profile(profile, folder)
        write_csv(folder / "sets.csv", sets := _set_records(searches, metric))
        write_json(folder / "sweep.json", outcome.summary)
        write_sweep_report(outcome, searches, sets, searched if held else [])
    return outcome


def _refuse_if_nothing_scored(
    bench: Bench, searches: list[CellSearch], metric: str, notes: list[str]
) -> None:
    if all(each.off.percents.get(metric) is None for each in searches):
        causes = [*bench.failures.values(), *notes, searches[0].off.note]
        raise MdvsvmError(f"no set could be scored: {causes[0]}")


def _combined(base: Profile, searches: list[CellSearch], *, stand_in: bool = False) -> Profile:
    elevation = dict.fromkeys(CELLS, NO_ELEVATION) | base.elevation
    for search in searches:
        winner = search.visible[-1] if stand_in and search.visible else search.best
        if winner is not None:
            elevation[search.cell] = winner.sets[0].elevation if winner.sets else NO_ELEVATION
    description = f"Swept over {', '.join(str(each.cell) for each in searches)}, from {base.name}."
    return replace(base, name="swept", description=description, elevation=elevation)


def _finalists(profile: Profile, base: Profile) -> list[Contender]:
    others = {each.name: each for each in (base, load_profile("paper")) if each != Profile()}
    return [Contender("swept", profile)] + [
        Contender("base" if name == "swept" else name, each) for name, each in others.items()
    ]


def _finding(search: CellSearch) -> dict[str, Any]:
    best = search.best
    if not search.candidates:
        verdict = "too few blocks to take percentiles from, so the base's values stay"
    elif not search.visible:
        verdict = "its offsets vanish in the averaged map, so nothing is ranked"
    elif best is None:
        verdict = "no set could be scored, so the base's values stay"
    else:
        verdict = "gain" if best.sets else "no set does better than the cell turned off"
    chosen = best.sets[0] if best and best.sets else None
    return {
        "verdict": verdict,
        "energy_range": chosen and chosen.energy_range,
        "elevation": chosen and chosen.elevation._asdict(),
        "bd_rate_percent": best and best.percents,
        "bd_rate_percent_off": search.off.percents,
        "sets": search.set_count,
        "distinct_maps": len(search.candidates),
        "vanishing_sets": search.set_count - sum(len(each.sets) for each in search.visible),
    }


def _set_records(searches: list[CellSearch], metric: str) -> list[dict[str, Any]]:
    records = []
    for search in searches:
        by_set = {each: candidate for candidate in search.candidates for each in candidate.sets}
        for each in sorted(by_set, key=lambda one: one.elevation):
            candidate = by_set[each]
            if candidate not in search.visible:
                status = "vanishes in the averaged map"
            elif candidate.note:
                status = f"not scored: {candidate.note}"
            elif candidate.predicted_gain is not None and not candidate.material:
                status = "only predicted"
            elif candidate.material < 1:
                status = "dropped early" if candidate.material else "not tried"
            else:
                status = "best" if candidate is search.best else "scored"
            records.append(
                {
                    "cell": str(search.cell),
                    "energy_range": each.energy_range,
                    **each.elevation._asdict(),
                    "changed_share": round(candidate.changed_share, 5),
                    "material": candidate.material,
                    **{name: candidate.percents.get(name) for name in scored_keys(metric)},
                    "against_off": candidate.gain,
                    "status": status,
                    "predicted_against_off": candidate.predicted_gain,
                }
            )
    return records
