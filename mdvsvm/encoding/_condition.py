"""What `--profile` names in a comparison: a profile, an encoder's baseline or a JND pre-filter."""

from collections.abc import Mapping
from typing import NamedTuple

from mdvsvm._base import StrPath
from mdvsvm.encoding._encoder import Rival
from mdvsvm.errors import MdvsvmError
from mdvsvm.jnd import MODELS as JND_MODELS
from mdvsvm.profile import Profile, UnknownProfileError, load_profile

_NO_BASELINE = Rival()


class Condition(NamedTuple):
    name: str
    profile: Profile
    baseline: Rival = _NO_BASELINE  # whose options the encoder is given
    jnd_filter: str | None = None  # the model whose pre-filter the frames go through


def named_condition(source: Profile | StrPath, baselines: Mapping[str, Rival]) -> Condition:
    filters = {f"jnd-filter-{model}": model for model in JND_MODELS}
    if isinstance(source, str) and source in filters:
        return Condition(source, Profile(), jnd_filter=filters[source])
    if isinstance(source, str) and source in baselines:
        return Condition(source, Profile(source, lists=baselines[source].lists), baselines[source])
    try:
        profile = load_profile(source)
    except UnknownProfileError as error:
        others = ", ".join([*baselines, *filters])
        raise MdvsvmError(f"{error}, nor a baseline ({others})") from None
    return Condition(profile.name or "profile", profile)
