"""Units of length, weight and volume, in headers and in cells."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from slotting_pipeline.intake.words import meanings


class Measure(NamedTuple):
    units: dict[str, float]
    """The size of each, in the column's own unit."""
    setting: str | None
    """The key under [input] for values that name no unit."""
    is_metric_unless_told: bool


def _sizes(section: str) -> dict[str, float]:
    return {word: float(size) for word, size in meanings(section).items()}


METRES = _sizes("metres")
_WEIGHT = Measure(_sizes("kilograms"), "weight_unit", True)
_VOLUME = Measure(_sizes("litres"), None, False)
_COORDINATE = Measure(METRES, "coordinate_unit", True)
_SIDE = Measure(METRES, "size_unit", False)
"""A bare width is centimetres in one system and inches in the next, so its unit must be named."""
MEASURES = {
    **dict.fromkeys(["case_weight_kg", "max_kg", "bay_max_kg"], _WEIGHT),
    **dict.fromkeys(["case_volume_l", "volume_l"], _VOLUME),
    **dict.fromkeys(["case_length_m", "case_width_m", "case_height_m", "width_m", "depth_m", "height_m"], _SIDE),
    **dict.fromkeys(["x_m", "y_m", "z_m", "from_x_m", "from_y_m", "to_x_m", "to_y_m", "length_m"], _COORDINATE),
}
_WORD_AFTER_NUMBER = re.compile(r"(.*\d\)?) ?([^\d\s.,()_-][^()]{0,11})")
_FEET_AND_INCHES = re.compile(r"(\d{1,4}) ?(?:'|ft)[ -]?(\d{1,2}(?:\.\d+)?) ?(?:\"|''|in)?")


def unit_word(text: str) -> str:
    """Returns a unit as the tables here spell it."""
    return re.sub(r"[\s.^]", "", unicodedata.normalize("NFKC", text).casefold()).replace("\u2032", "'")


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """Returns a header without its last word or bracket, and that as a unit: `Width [cm]` gives `Width` and `cm`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header[:200]).strip())
    parts = re.fullmatch(r"(.*?)[(\[](?:in )?([^(\[]+)[)\]]", spaced) or re.fullmatch(r"(.*)[\s_/-](\S+)", spaced)
    return (re.sub(r"[\s_]in$", "", parts[1]), unit_word(parts[2])) if parts else (header, "")


def split_cell(text: str) -> tuple[str, str]:
    """Returns a cell's number and its unit, which is empty where it has none: `12 kg` gives `12` and `kg`."""
    if len(text) > 40:
        return text, ""
    if parts := _FEET_AND_INCHES.fullmatch(text):
        return f"{12 * int(parts[1]) + float(parts[2]):.4f}".rstrip("0").rstrip("."), "in"
    parts = re.fullmatch(r"(.*\d) ?([a-zA-Z]{1,2}\^?3)", text) or _WORD_AFTER_NUMBER.fullmatch(text)
    is_exponent = parts and parts[2][0] in "eE" and parts[2][-1].isdigit()
    return (parts[1], unit_word(parts[2])) if parts and not is_exponent else (text, "")
