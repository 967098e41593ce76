"""Changes to site.toml. What the user wrote stays, comments too."""

import json
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from slotting_pipeline.errors import Answer, InputError, as_comment
from slotting_pipeline.settings import Input, Settings, parse_settings
from slotting_pipeline.settings.site_file import read_settings_table, settings_text
from slotting_pipeline.settings.site_text import name_line, optional_sections

Key = tuple[str, ...]
_STAND_INS: dict[str, dict[str, Any]] = {"warehouse": {}, "periods": {"first": "2000-01-01", "start_months": [1]}}
"""For the required sections, while a site has none yet."""


class SettingsFile:
    def __init__(self, folder: Path, derived: dict[str, str]) -> None:
        """`derived` has the settings that `init` worked out, with their values. It is kept up to date."""
        is_new = not (folder / "site.toml").exists()
        if not is_new:
            read_settings_table(folder)
        self._folder = folder
        self._derived = derived
        self._before = "" if is_new else settings_text(folder)
        self._document = tomlkit.parse(self._before)
        self._assumed: list[str] = []
        self._options: Input | None = None
        self._was_a_site = self.describes_a_site

    @property
    def describes_a_site(self) -> bool:
        return bool(self.get("warehouse.exits") or self.get("warehouse.map_cell_m")) and bool(self.get("periods.first"))

    @property
    def values(self) -> dict[str, Any]:
        return self._document.unwrap()

    @property
    def options(self) -> Input:
        if self._options is None:
            self._options = self.checked("input").input
        return self._options

    def checked(self, section: str) -> Settings:
        """Returns settings with only that section of the file, which may be unfinished. Raises what is wrong in it."""
        values = self.get(section)
        if section == "periods" and not (self.get("periods.first") and self.get("periods.start_months")):
            values = _STAND_INS[section] | (values or {}) | {"start_months": [*range(1, 13)]}
        return parse_settings(_STAND_INS | ({} if values is None else {section: values}))

    def get(self, key: str) -> Any:
        return self._value(tuple(key.split(".")))

    def set(self, key: str, value: Any, comment: str = "", name: str | None = None, is_derived: bool = True) -> bool:
        """Returns whether it was missing, and so is set now. With a `name`, `key` is the table that gets it."""
        path = (*key.split("."), *([] if name is None else [name]))
        if self._value(path) is not None:
            return False
        self._put(path, value, comment)
        if is_derived:
            self._derived[json.dumps(path)] = repr(self._value(path))
        return True

    def assume(self, what: str) -> None:
        """Keeps an assumption in sight of the report's readers."""
        self._assumed.append(what)

    def guess(self, key: str, value: str) -> None:
        """Keeps a setting of [input] a warning until the user confirms it."""
        self.set("input.guessed", value, name=key)

    def answer(self, answer: Answer) -> None:
        """Sets what the user said, in place of any earlier value."""
        path = (*filter(None, answer.section.split(".")), answer.key)
        value = answer.value
        if path == ("input", "confirmed") and isinstance(value, str):
            value = list(dict.fromkeys([*(self._value(path) or []), value]))
        if answer.section.startswith("input.columns.") and value:
            # A column has one role.
            for role, header in (self.get(answer.section) or {}).items():
                if header == value and role != answer.key:
                    self._remove((*path[:-1], role))
        self._put(path, value)
        self._derived.pop(json.dumps(path), None)
        self._remove(("input", "guessed", ".".join(path[1:])))

    def keep(self, key: str) -> None:
        """From now on the setting counts as the user's own."""
        self._derived.pop(json.dumps(key.split(".")), None)

    def withdraw_derived(self) -> None:
        """Removes what `init` worked out, unless the user has changed it since."""
        for key, value in self._derived.items():
            if repr(self._value(path := tuple(json.loads(key)))) == value:
                self._remove(path)
        self._derived.clear()

    def finished_text(self) -> str | None:
        """Returns the file's new text, or None if nothing has changed."""
        if self._assumed and not self.set("warehouse.assumed", self._assumed, "The report shows these."):
            self._put(("warehouse", "assumed"), list(dict.fromkeys([*self.get("warehouse.assumed"), *self._assumed])))
        text = self._document.as_string()
        if text == self._before:
            return None
        if not self._before and self.describes_a_site and not self.get("rules"):
            text += f"\n{optional_sections()}"
        return text if self._was_a_site or self.get("name") else name_line(self._folder) + text

    def _value(self, path: Key) -> Any:
        value: Any = self._document
        for name in path:
            value = value.get(name) if isinstance(value, dict) else None
        return value.unwrap() if hasattr(value, "unwrap") else value

    def _put(self, path: Key, value: Any, comment: str = "") -> None:
        self._options = None
        table: Any = self._document
        for name in path[:-1]:
            if name not in table:
                table[name] = tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table(None)
            table = table[name]
            if not isinstance(table, dict):
                raise InputError(f"site.toml: {name} must be a section, such as [{name}].")
        table[path[-1]] = item = _inline(value)
        if comment and not isinstance(table, InlineTable):
            item.comment(as_comment(comment))

    def _remove(self, path: Key) -> None:
        if self._value(path) is None:
            return
        self._options = None
        table: Any = self._document
        for name in path[:-1]:
            table = table[name]
        del table[path[-1]]
        if path[:-1] == ("input", "guessed") and not table:
            self._remove(path[:-1])


def _inline(value: Any) -> Item:
    """Returns the value as it is written on one line, where tomlkit would give a dictionary a section."""
    holder = tomlkit.array()
    holder.append(value)
    return tomlkit.value(holder.as_string()[1:-1])
