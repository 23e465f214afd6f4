"""A profile as C sees it: single settings, each named by its place in the JSON file."""

from dataclasses import replace
from typing import Any, NamedTuple

from mdvsvm.profile._schema import Place, Row, Rule, cached_for_each_class, parts, rows

_ONLY_PLACE = {None: Place("", ())}


class Setting(NamedTuple):
    name: str  # such as "in_loop.i.power"
    row: Row
    member: str  # of the C++ structure, such as "in_loop[2].power"
    switch: str = ""  # the member that turns its part on

    def number(self, value: Any) -> Any:
        """A word's place among the setting's words; a number as it is."""
        return self.row.words.index(value) if self.row.words else value


@cached_for_each_class
def named_settings(profile_class: type) -> dict[str, Setting]:
    found = [Setting(row.key, row, field) for field, row in rows(profile_class).items()]
    for field, each in parts(profile_class).items():
        switch = f"has_{field}" if each.is_optional else ""
        if switch:
            rule = Rule(each.part.meaning, among=("no", "yes"))
            found.append(Setting(each.key, Row(switch, bool, False, rule), switch))
        for place in (each.part.places or _ONLY_PLACE).values():
            member = field + "".join(f"[{index}]" for index in place.indices)
            for inner, row in rows(type(each.part.blank)).items():
                usual = replace(row, default=getattr(each.part.blank, inner))
                name = _name(each.key, place.path, row.key)
                found.append(Setting(name, usual, f"{member}.{inner}", switch))
    return {setting.name: setting for setting in found}


def stated_settings(profile: object) -> dict[str, Any]:
    """By name, as files hold them. Parts that are off, and places that are blank, are left out."""
    stated = {row.key: row.written(getattr(profile, f)) for f, row in rows(type(profile)).items()}
    for field, each in parts(type(profile)).items():
        if not (held := getattr(profile, field)):
            continue
        if each.is_optional:
            stated[each.key] = "yes"
        record, by_place = type(each.part.blank), held if each.part.places else {None: held}
        for key, place in (each.part.places or _ONLY_PLACE).items():
            if key in by_place:
                for row, value in zip(rows(record).values(), record(*by_place[key]), strict=True):
                    stated[_name(each.key, place.path, row.key)] = row.written(value)
    return stated


def changed_settings(profile: object) -> dict[str, Any]:
    """Those that differ from their defaults: a reader need know no others."""
    settings = named_settings(type(profile))
    return {
        name: value
        for name, value in stated_settings(profile).items()
        if value != (row := settings[name].row).written(row.default)
    }


def _name(*path: str) -> str:
    return ".".join(filter(None, path))
