"""From the user's wishes and the encoder's abilities to the start, the space and the objective."""

from dataclasses import dataclass, replace

from mdvsvm.encoding import Encoder
from mdvsvm.experiments._engine import Bench, Case, strongest_rival
from mdvsvm.experiments._tune._dimensions import Space
from mdvsvm.experiments._tune._goal import Goal
from mdvsvm.experiments._tune._guards import guards_against
from mdvsvm.experiments._tune._objective import Objective
from mdvsvm.experiments._tune._offsets import OffsetFit
from mdvsvm.experiments._tune._space import dimensions, with_first_offsets, with_loop_settings
from mdvsvm.experiments._tune._space_file import SpaceFile
from mdvsvm.profile import Profile


@dataclass(frozen=True)
class Plan:
    encoder: Encoder
    goal: Goal
    wishes: SpaceFile
    use_classes: bool
    by_content: bool

    @property
    def _table_fits_offsets(self) -> bool:
        """It predicts neither offsets that act as weights nor every metric, and knows no range."""
        can = self.encoder.abilities
        is_predicted = can.map_groups and not can.weighs_by_place and self.goal.loss_weights
        return bool(is_predicted) and not self.wishes.names_offsets

    @property
    def _encodes_decide_offsets(self) -> bool:
        can = self.encoder.abilities
        return bool(can.map_groups or can.weighs_by_place) and not self._table_fits_offsets

    def start(self, given: Profile, in_loop: bool) -> Profile:
        """With something to begin with, for each part that is searched."""
        start = with_loop_settings(given) if in_loop and given.in_loop is None else given
        if start.has_map or not self._encodes_decide_offsets or self.wishes.holds("offsets/"):
            return start
        is_by_place = self.encoder.abilities.weighs_by_place
        return with_first_offsets(start, 8 if is_by_place else start.group_size)

    def space(self, start: Profile, cases: list[Case]) -> Space:
        names = dimensions(
            in_loop=start.in_loop is not None,
            suppression=start.suppression is not None,
            intra_only=self.by_content and {gop for _, gop in cases} > {"ai"},
            weighs_by_place=self.encoder.abilities.weighs_by_place,
            offsets=self._encodes_decide_offsets,
            use_classes=self.use_classes,
        )
        return self.wishes.space(names, start, self.encoder.name.partition(":")[0])

    def objective(self, bench: Bench, start: Profile, cases: list[Case]) -> Objective:
        rival = strongest_rival(self.encoder.rivals(bench.setup.preset))
        # Never the lists for small stills, which any crop could pass for.
        lists_for = {"screen": start.lists_for.get("screen")} if self.by_content else {}
        if self.wishes.holds("lists/"):
            lists_for |= {kind: own for kind, own in start.lists_for.items() if kind != "small"}
        guards, origin = (
            self.wishes.guards(guards_against(rival)),
            replace(start, lists_for=lists_for),
        )
        return Objective(bench, cases, self.goal, rival, origin, guards, self.wishes.psnr_weight)

    def offset_fit(self, bench: Bench, cases: list[Case]) -> OffsetFit | None:
        fit = OffsetFit(bench, cases, self.goal.loss_weights or [], self.use_classes)
        return fit if self._table_fits_offsets else None

    def completed(self, found: Profile, start: Profile) -> Profile:
        """With the lists that the search had to leave out."""
        if self.by_content:
            own = {"screen": None, "small": start.lists_for.get("small", start.lists)}
            return replace(found, lists_for=own | found.lists_for)
        return replace(found, lists_for=start.lists_for) if self.wishes.holds("lists/") else found
