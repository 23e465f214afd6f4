"""Checking the encoder's options in a space, before any long work."""

from mdvsvm.errors import MdvsvmError
from mdvsvm.experiments._tune._dimensions import OPTION, Choice, Space
from mdvsvm.experiments._tune._objective import Objective


def check_options(space: Space, objective: Objective, source: str) -> None:
    """Refuses those that would not reach the encoder, and has it try each choice and each end."""
    bench, points = objective.bench, [space.first]
    names = list(space.held_options)
    for index, each in enumerate(space.dimensions):
        if each.name.startswith(OPTION):
            names.append(each.name.removeprefix(OPTION))
            for end in (
                range(len(each.choices))
                if isinstance(each, Choice)
                else map(each.steps, (each.low, each.high))
            ):
                points.append(space.first)
                points[-1][index] = end
    if not names:
        return
    given = bench.setup.settings(bench.setup.levels[0], "ai").options
    is_qp_fixed = all(bench.setup.rate_control(gop) == "qp" for _, gop in objective.cases)
    for name in names:
        if (bare := name.removeprefix("no-")) in given or f"no-{bare}" in given:
            raise MdvsvmError(f"{source}: {name} is also in --encoder-options, which would win")
        if is_qp_fixed and bare in bench.encoder.abilities.fixed_qp_options:
            raise MdvsvmError(f"{source}: {name} is not applied at a fixed QP: tune with --crf")
    smallest = min(objective.cases, key=lambda case: case[0].pixels)
    for point in points:
        (trial,) = objective.trials(space.profile(objective.start, point), [smallest])
        try:
            bench.encoder.check(bench.jobs(trial)[0].task)
        except MdvsvmError as error:
            raise MdvsvmError(f"{source}: {error}") from None
