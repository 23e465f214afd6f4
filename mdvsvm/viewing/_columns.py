"""The columns of a table of votes, for each method."""

import numpy as np
import pandas as pd

from mdvsvm.errors import MdvsvmError

MARKS = ("reference_score", "test_score")
COLUMNS = {
    "dscqs": ("observer", "clip", "condition", *MARKS),
    "pairs": ("observer", "clip", "chosen", "other"),
}


def checked(votes: pd.DataFrame, method: str) -> pd.DataFrame:
    """The method's columns alone, with a value in every cell."""
    wanted, votes = list(COLUMNS[method]), pd.DataFrame(votes)
    if missing := [name for name in wanted if name not in votes]:
        raise MdvsvmError(
            f"the votes need the columns {', '.join(wanted)}: {missing[0]} is missing"
        )
    if votes.empty:
        raise MdvsvmError("there are no votes")
    table = votes[wanted].astype(object).reset_index(drop=True)
    for name in set(MARKS) & set(wanted):
        table[name] = pd.to_numeric(table[name], errors="coerce").replace([np.inf, -np.inf], np.nan)
    for row, column in np.argwhere(table.isna().to_numpy())[:1]:
        raise MdvsvmError(f"the vote in row {votes.index[row]} has no valid {wanted[column]}")
    if method == "pairs":
        for row in np.flatnonzero(table["chosen"] == table["other"])[:1]:
            raise MdvsvmError(f"the vote in row {votes.index[row]} has one condition on both sides")
    return table
