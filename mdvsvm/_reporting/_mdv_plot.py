"""A block's MDV by direction, which the training report and notebooks both show."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from mdvsvm.features import STEPS


def draw_mdv(polar: Axes, mdv: NDArray[np.float32], colour: str) -> None:
    """Each of the twelve values stands twice, since a line has two ends."""
    half_turn = np.array([np.arctan2(-dy, dx) % np.pi for dx, dy in STEPS])
    angles = np.concatenate([half_turn, half_turn + np.pi, [0]])
    polar.fill(angles, np.resize(mdv, len(angles)), alpha=0.6, color=colour)
    polar.set(xticklabels=[], yticks=[float(f"{mdv.max():.2g}")])
    polar.set_ylim(0, 1.05 * float(mdv.max()) or 1)
