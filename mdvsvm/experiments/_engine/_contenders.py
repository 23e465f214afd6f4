"""What an evaluation compares: our profiles, and the rivals that the encoder's users have."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mdvsvm._base import StrPath
from mdvsvm.encoding import Condition, Options, Rival, named_condition
from mdvsvm.model import Model
from mdvsvm.profile import Profile, load_profile

MODEL_MARK = "@"  # between a profile's name and a model's


@dataclass(frozen=True)
class Contender:
    name: str
    profile: Profile
    encoder_options: Options = ()
    jnd_filter: str | None = None  # the model whose pre-filter the frames go through
    model: Model | None = None  # in place of the setup's, where several are compared
    model_name: str = ""  # with which `name` then ends
    bounds_chroma: bool = False  # as in Rival

    @property
    def profile_name(self) -> str:
        return self.name.removesuffix(MODEL_MARK + self.model_name) if self.model else self.name

    @property
    def needs_model(self) -> bool:
        return self.profile.has_map or bool(self.profile.lists_for)


ANCHOR = Contender("none", Profile())


def _as_contender(condition: Condition) -> Contender:
    name, profile, baseline, jnd_filter = condition
    return Contender(
        name, profile, baseline.options, jnd_filter, bounds_chroma=baseline.bounds_chroma
    )


def strongest_rival(rivals: dict[str, Rival]) -> Contender:
    """Where the encoder has no adaptive quantisation to set, the paper's lists stand alone."""
    strongest = (name for name, one in rivals.items() if one.is_strongest)
    return _as_contender(named_condition(next(strongest, load_profile("contrast")), rivals))


def contenders_for(
    sources: Iterable[Profile | StrPath], rivals: dict[str, Rival]
) -> list[Contender]:
    """Each rival or profile named, once."""
    contenders: list[Contender] = []
    for source in sources:
        contender = _as_contender(named_condition(source, rivals))
        if contender not in contenders:
            contenders.append(contender)
    seen: Counter[str] = Counter()
    for index, contender in enumerate(contenders):
        seen[contender.name] += 1
        if seen[contender.name] > 1:
            contenders[index] = replace(
                contender, name=f"{contender.name} ({seen[contender.name]})"
            )
    return contenders


def for_each_model(contenders: Iterable[Contender], models: dict[str, Model]) -> list[Contender]:
    """Those in which the model has a say stand once for each model, if there are several."""
    expanded = []
    for one in contenders:
        if len(models) > 1 and one.needs_model:
            expanded += [
                replace(one, name=one.name + MODEL_MARK + name, model=model, model_name=name)
                for name, model in models.items()
            ]
        else:
            expanded.append(one)
    return expanded
