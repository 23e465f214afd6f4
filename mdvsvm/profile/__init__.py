"""Profiles: what to do about a block, once the model has said what it is."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm.profile._content import content_kinds, prevailing_kinds
    from mdvsvm.profile._json import (
        UnknownProfileError,
        load_profile,
        parse_profile,
        profile_content,
        save_profile,
    )
    from mdvsvm.profile._list_file import list_file_text
    from mdvsvm.profile._lists import (
        FLAT_LISTS,
        LIST_SIZES,
        MAX_ENTRY,
        MIN_ENTRY,
        MODES,
        ListKey,
        ListRecipe,
        ListShape,
        ScalingList,
    )
    from mdvsvm.profile._named import Setting, changed_settings, named_settings, stated_settings
    from mdvsvm.profile._profile import (
        GROUP_SIZES,
        LEAST_ENERGY_SPAN,
        MAX_QSTEP,
        NO_ELEVATION,
        SLICE_TYPES,
        TERMS,
        Cell,
        Elevation,
        EncoderOptions,
        InLoop,
        Profile,
        SliceSettings,
        Suppression,
    )
    from mdvsvm.profile._schema import Row, parts, rows
    from mdvsvm.profile._shipped import DEFAULT_PROFILE, shipped_profiles
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["ListKey", "ListRecipe", "Profile", "ScalingList", "load_profile", "save_profile"]
