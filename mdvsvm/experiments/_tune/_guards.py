"""The constraints on a search, so that a gain is not one metric's alone."""

from typing import NamedTuple

from mdvsvm.experiments._engine import Contender
from mdvsvm.metrics import metric_title

REFERENCES = {"none": "no masking", "baseline": "the baseline's", "start": "the start's"}
# Else a search will give away any amount of PSNR for the last tenth of a point.
PSNR_WEIGHT = 0.05


class Guard(NamedTuple):
    """A BD-rate may be `most_points` above that of a reference, or of the worst of several."""

    references: tuple[str, ...]
    most_points: float
    margin_points: float  # the search stays this far inside, so that it holds on other material
    failure: str
    # Further inside with in-loop settings: where all frames are intra, and elsewhere.
    in_loop_points: tuple[float, float] = (0.0, 0.0)

    def limit(self, rivals: float, starts: float) -> float:
        percents = {"none": 0.0, "baseline": rivals, "start": starts}
        return max(percents[name] for name in self.references) + self.most_points


# With RDOQ, chroma's BD-rate differs by many points between inputs, and most where frames are
# predicted. It is also cheap to win back, so an in-loop search stays well inside.
_CHROMA = Guard(("none",), 0.0, 0.0, "chroma PSNR is worse than with no masking", (4.0, 8.0))
_CHROMA_AS_THE_RIVAL = _CHROMA._replace(
    references=("baseline", "none"),
    failure="chroma PSNR is worse than the baseline's and the anchor's",
)
GUARDS = {
    "vmaf_neg": Guard(("baseline",), 0.0, 1.5, "VMAF-NEG is worse than the baseline's"),
    "psnr_chroma": _CHROMA,
    "ssim": Guard(("baseline",), 1.0, 0.5, "SSIM is over a point behind the baseline's"),
}


def guards_against(rival: Contender) -> dict[str, Guard]:
    return GUARDS | ({"psnr_chroma": _CHROMA_AS_THE_RIVAL} if rival.bounds_chroma else {})


def own_guard(key: str, reference: str, most_points: float, margin_points: float) -> Guard:
    limit = f"{most_points:+g} points against {REFERENCES[reference]}"
    failure = f"{metric_title(key)} is past its limit of {limit}"
    return Guard((reference,), most_points, margin_points, failure)
