"""The units that order lines are counted in."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from slotting_pipeline.intake.forms.measures import unit_word
from slotting_pipeline.intake.words import meanings


class QuantityUnit(NamedTuple):
    base: str
    """`case`, `each`, `layer` or `pallet`."""
    multiple: float = 1


CASE = QuantityUnit("case")
EACH = QuantityUnit("each")
_KNOWN = {
    word: QuantityUnit("each", 12) if unit == "dozen" else QuantityUnit(unit)
    for word, unit in meanings("quantity_units").items()
}
_PACKS = "pack|pk|box|case|carton|bag|set|bundle|tray"
_SO_MANY_EACHES = re.compile(rf"(?:{_PACKS})(?:of|x|/|-)?([1-9]\d{{0,5}})|([1-9]\d{{0,5}})-?(?:{_PACKS})")


def quantity_unit(text: str, mapped: Mapping[str, str | float]) -> QuantityUnit | None:
    """Returns what the text means, or None. `mapped` is `input.units`, which outranks the usual words."""
    word = unit_word(text)
    for name, meaning in mapped.items():
        if unit_word(name) == word:
            return QuantityUnit(meaning) if isinstance(meaning, str) else QuantityUnit("each", meaning)
    if pack := _SO_MANY_EACHES.fullmatch(word):
        return QuantityUnit("each", int(pack[1] or pack[2]))
    return _KNOWN.get(word)
