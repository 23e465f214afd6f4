"""Fitting the offsets' weights on the table of responses, without encoding a map."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from mdvsvm._base import say
from mdvsvm.experiments._engine import Bench, Case, Input, Trial, ladder_trials, response
from mdvsvm.experiments._tune._dimensions import Doubles
from mdvsvm.experiments._tune._space import offset_dimensions, with_offsets
from mdvsvm.profile import Profile

_MDV_KNEE = 24.0  # the table prefers it to 6 and to 96
_MOST_OFFSET = 10
# The table has no VMAF-NEG, which follows PSNR as a map changes. These stand in for the guards.
_BESIDE_THE_METRIC = {"ssim": 0.3, "psnr": 0.25}
_COST_OF_A_WEIGHT = 0.004  # for each squared step, so that no two terms merely cancel


@dataclass(frozen=True)
class OffsetFit:
    bench: Bench
    cases: list[Case]
    loss_weights: list[tuple[str, float]]  # the goal's
    use_classes: bool

    def trials(self, profile: Profile) -> list[Trial]:
        return ladder_trials(self.bench, self.cases, profile, (-_MOST_OFFSET, _MOST_OFFSET))

    def fitted(self, base: Profile, encoded: Profile) -> Profile:
        """`base` with the weights that do best under the lists of `encoded`."""
        self.bench.run(trials := self.trials(encoded), "Uniform QPs")
        tables = [(one, table) for one in trials if (table := response(self.bench, one))]
        gops, names = [one.gop for one, _ in tables], offset_dimensions(self.use_classes)
        weights = [*self.loss_weights, *_BESIDE_THE_METRIC.items()]
        blank = replace(self.bench.as_encoded(base), max_offset=min(base.max_offset, _MOST_OFFSET))
        # Offsets are linear in the steps, so those of no step and of each one give all others.
        units = [with_offsets(blank, _MDV_KNEE, steps) for steps in [{}, *({n: 1} for n in names)]]
        bases = {item: _group_offsets(item, units) for item in {one.input for one, _ in tables}}

        def cost(steps: Doubles) -> float:
            total = _COST_OF_A_WEIGHT * float(steps @ steps)
            for one, table in tables:
                offsets = bases[one.input] @ np.append(1 - steps.sum(), steps)
                changes = table.changes(offsets.clip(-blank.max_offset, blank.max_offset))
                share = 1 / gops.count(one.gop) / len(set(gops))
                total += share * sum(weight * changes[key] for key, weight in weights)
            return total

        say("Fitting the offsets with the response model")
        options = {"eps": 1e-3, "ftol": 1e-4, "maxiter": 40}
        # Not from zero, where every group would sit on a corner of the table.
        found = minimize(cost, np.eye(len(names))[0], method="L-BFGS-B", options=options)
        steps = dict(zip(names, np.round(found.x, 1).tolist(), strict=True))
        return with_offsets(blank, _MDV_KNEE, steps)


def _group_offsets(item: Input, profiles: list[Profile]) -> Doubles:
    """(frames, rows, columns, profiles), unrounded."""
    maps = []
    for profile in profiles:
        for analysis in item.analyses(profile, item.modelled_frames):
            fine = sum(
                each.repeat(n // 8, 0).repeat(n // 8, 1) for n, each in analysis.offsets.items()
            )
            (rows, columns), side = analysis.qp_map.shape, analysis.group_size // 8
            padded = np.pad(fine, (0, side), mode="edge")[: rows * side, : columns * side]
            maps.append(padded.reshape(rows, side, columns, side).mean(axis=(1, 3)) / 3)
    return np.moveaxis(np.reshape(maps, (len(profiles), -1, rows, columns)), 0, -1)
