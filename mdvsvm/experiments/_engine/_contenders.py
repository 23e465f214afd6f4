"""What an evaluation compares: our profiles, and the rivals that the encoder's users have."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mdvsvm._base import StrPath
from mdvsvm.encoding import Options, Rival
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd import MODELS as JND_MODELS
from mdvsvm.model import Model
from mdvsvm.profile import Profile, UnknownProfileError, load_profile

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


def _as_contender(name: str, rival: Rival) -> Contender:
    profile = Profile(name, lists=rival.lists)
    return Contender(name, profile, rival.options, bounds_chroma=rival.bounds_chroma)


def strongest_rival(rivals: dict[str, Rival]) -> Contender:
    """Where the encoder has no adaptive quantisation to set, the paper's lists stand alone."""
    strongest = (_as_contender(name, one) for name, one in rivals.items() if one.is_strongest)
    return next(strongest, Contender("contrast", load_profile("contrast")))


def contenders_for(
    sources: Iterable[Profile | StrPath], rivals: dict[str, Rival]
) -> list[Contender]:
    """Each rival or profile named, once."""
    by_name = {name: _as_contender(name, rival) for name, rival in rivals.items()}
    for model in JND_MODELS:
        name = f"jnd-filter-{model}"
        by_name[name] = Contender(name, Profile(), jnd_filter=model)
    contenders: list[Contender] = []
    for source in sources:
        if isinstance(source, str) and source in by_name:
            contender = by_name[source]
        else:
            try:
                profile = load_profile(source)
            except UnknownProfileError as error:
                raise MdvsvmError(f"{error}, nor a baseline ({', '.join(by_name)})") from None
            contender = Contender(profile.name or "profile", profile)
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
