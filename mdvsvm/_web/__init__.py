"""What the labelling and the viewing page share: access, journal and serving."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm._web._conflicts import Claim, sift
    from mdvsvm._web._journal import TIME, TIME_FORMAT, append_rows, journal_file, journal_files
    from mdvsvm._web._names import KINDS, check_name, kind_of, namesake, with_plain_spaces
    from mdvsvm._web._serve import serve
    from mdvsvm._web._site import Json, Site, field, name_field
else:
    __getattr__, __dir__ = lazy_door(__name__)
