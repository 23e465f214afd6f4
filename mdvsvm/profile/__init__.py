"""Profiles: what to do about a block, once the model has said what it is."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.profile._content import content_kinds, prevailing_kinds
    from mdvsvm.profile._in_loop import (
        SLICE_LIMITS,
        SLICE_TYPES,
        InLoop,
        SliceSettings,
        loop_numbers,
    )
    from mdvsvm.profile._json import UnknownProfileError, load_profile, save_profile
    from mdvsvm.profile._list_file import list_file_text
    from mdvsvm.profile._lists import (
        FLAT_LISTS,
        LIST_SIZES,
        MAX_ENTRY,
        MIN_ENTRY,
        ListKey,
        ListRecipe,
        ListShape,
        ScalingList,
    )
    from mdvsvm.profile._profile import (
        GROUP_SIZES,
        MAX_QSTEP,
        NO_ELEVATION,
        TERMS,
        Cell,
        Elevation,
        Profile,
    )
    from mdvsvm.profile._shipped import DEFAULT_PROFILE, shipped_profiles
    from mdvsvm.profile._suppression import MOST_SUPPRESSION_STRENGTH, Suppression
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["Profile", "load_profile", "save_profile"]
