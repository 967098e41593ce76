"""Units of length, weight and volume, in headers and in cells."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


def _sizes(*sizes: tuple[float, str]) -> dict[str, float]:
    return {word: size for size, words in sizes for word in words.split()}


METRES = _sizes(
    (1, "m metre metres meter meters"), (0.01, "cm"), (0.001, "mm"), (0.3048, "ft feet foot '"),
    (0.0254, "in inch inches \" ''"),
)  # fmt: skip
KILOGRAMS = _sizes(
    (1, "kg kgs kilo kilos kilogram kilograms"), (0.001, "g gr gram grams"), (0.45359237, "lb lbs pound pounds"),
    (0.45359237 / 16, "oz ounce ounces"),
)  # fmt: skip
LITRES = _sizes(
    (1, "l ltr litre litres liter liters dm3"), (0.001, "ml cm3 cc"), (0.01, "cl"), (1000, "m3 cbm"),
    (28.316846592, "ft3 cuft cft"), (0.016387064, "in3 cuin"),
)  # fmt: skip


class Measure(NamedTuple):
    units: dict[str, float]
    """The size of each, in the column's own unit."""
    names: str
    """Its headers without a unit, joined by commas."""
    setting: str | None
    """The key under [input] for values that name no unit."""
    is_metric_unless_told: bool


def _side(names: str) -> Measure:
    """A bare width is centimetres in one system and inches in the next, so its unit must be named."""
    owners = ("", "case ", "item ", "product ", "unit ", "carton ", "bin ", "location ")
    return Measure(METRES, ",".join(owner + name for name in names.split() for owner in owners), "size_unit", False)


_VOLUME = Measure(LITRES, "volume, case volume, unit volume, bin volume, cube, cubage, volumen, capacity", None, False)
MEASURES = {
    "case_weight_kg": Measure(
        KILOGRAMS,
        "weight, case weight, gross weight, carton weight, item weight, product weight, peso, gewicht, poids",
        "weight_unit",
        True,
    ),
    "max_kg": Measure(KILOGRAMS, "max weight, maximum weight, load limit, weight limit, max load", "weight_unit", True),
    "bay_max_kg": Measure(
        KILOGRAMS, "bay max, bay max weight, bay max load, bay load, bay load limit, feldlast", "weight_unit", True
    ),
    "case_volume_l": _VOLUME,
    "volume_l": _VOLUME,
    "case_length_m": _side("length lange largo longueur"),
    "case_width_m": _side("width breite ancho largeur"),
    "case_height_m": _side("height hohe alto hauteur"),
    "width_m": _side("width breite ancho largeur"),
    "depth_m": _side("depth tiefe fondo profondeur"),
    "height_m": _side("height hohe alto hauteur"),
    **{
        f"{axis}_m": Measure(METRES, f"{axis}, {axis} coordinate, coord {axis}, {axis} coord", "coordinate_unit", True)
        for axis in "xyz"
    },
    **{
        f"{end}_{axis}_m": Measure(
            METRES, f"{end} {axis}, {axis} {end}, {word} {axis}, {axis}{number}", "coordinate_unit", True
        )
        for end, word, number in (("from", "start", 1), ("to", "end", 2))
        for axis in "xy"
    },
    "length_m": Measure(METRES, "length", "coordinate_unit", True),
}
_WORD_AFTER_NUMBER = re.compile(r"(.*\d\)?) ?([^\d\s.,()-][^()]{0,11})")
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
