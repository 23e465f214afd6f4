"""Users' CSV, JSON and TOML: the only place where their text is read."""

from typing import TYPE_CHECKING

from mdvsvm._base import lazy_door

if TYPE_CHECKING:
    from mdvsvm._text._decode import (
        check_format_version,
        json_text,
        read_any_json,
        read_json,
        read_text,
        read_toml,
        write_json,
    )
    from mdvsvm._text._settings import Section
    from mdvsvm._text._tables import (
        Row,
        Table,
        column_key,
        csv_text,
        from_safe_cell,
        read_table,
        write_csv,
    )
else:
    __getattr__, __dir__ = lazy_door(__name__)
