"""DMOS and JOD on simulated panels. Target: intervals cover the truth 90 to 98 times in 100."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from mdvsvm._base import track
from mdvsvm.viewing import _dmos, _jod, dmos, scale

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.viewing import choices, marks

PANELS, OBSERVERS, CLIPS = 100, 15, 8
DMOS = {
    (clip, name): 5.0 * clip + lead for clip in range(CLIPS) for name, lead in enumerate((2, 6, 12))
}
JOD = {"a": 0.0, "b": 1.0, "c": 2.0}


def against(table, score, truth):
    is_covered = (table["low"] <= truth) & (truth <= table["high"])
    return {"mean error": (table[score] - truth).mean(), "covered": is_covered.mean()}


def marking_panel(random):
    votes = marks(DMOS, OBSERVERS + 1, random)
    is_careless = votes["observer"] == "o0"
    votes.loc[is_careless, ["reference_score", "test_score"]] = random.uniform(
        0, 100, (len(DMOS), 2)
    )
    table, out = dmos(votes), _dmos.careless(_dmos.differences(votes))
    return against(table, "dmos", table.set_index(["clip", "condition"]).index.map(DMOS)) | {
        "careless left out": "o0" in out,
        "by BT.500's rule alone": _dmos._fails_bt500(_dmos.differences(votes))["o0"],
        "others left out": len(set(out) - {"o0"}) / OBSERVERS,
    }


def choosing_panel(random):
    coin = choices(dict.fromkeys(JOD, 0), 1, random, CLIPS).assign(observer="coin")
    votes = pd.concat([choices(JOD, OBSERVERS, random, CLIPS), coin])
    table, out = scale(votes, "a").query("condition != 'a'"), _jod.careless(votes)
    return against(table, "jod", table["condition"].map(JOD)) | {
        "careless left out": "coin" in out,
        "others left out": len(set(out) - {"coin"}) / OBSERVERS,
    }


for panel in (marking_panel, choosing_panel):
    random = np.random.default_rng(0)
    results = pd.DataFrame(panel(random) for _ in track(range(PANELS), "Simulating", PANELS))
    print(panel.__name__, results.mean().round(3).to_string(), sep="\n")
