"""Location codes, such as A-01-03, split into their parts."""

import re

import polars as pl

from slotting_pipeline.errors import set_command
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.settings import LOCATION_FIELD

_PART = {"aisle": ".+?", "zone": ".+?", "side": r"\pL", "slot": r"\d+", "bay": r"\d+", "level": r"\d+|[A-Za-z]"}
_USUAL = [
    mark.join(f"{{{name}}}" for name in fields.split())
    for fields in ("aisle slot level", "aisle slot", "aisle level slot", "aisle bay level slot")
    for mark in "-._/ "
]
LETTER_NUMBERS = {chr(ord("A") + i): str(i + 1) for i in range(26)}
HIGHEST_LOWEST_LEVEL = 9
"""A rack whose lowest level is 10 or 11 is not that high: that part of the code means something else."""


def split_codes(codes: pl.Series, pattern: str) -> pl.DataFrame:
    """Returns a text column for each field of the pattern, null where a code does not fit. Letters A, B are 1, 2."""
    parts = _split(codes, pattern, _PART)
    if "slot" in parts.columns and parts["slot"].has_nulls():
        with_letters = _split(codes, pattern, _PART | {"slot": "[A-Za-z]"})
        parts = parts.select(pl.coalesce(part.name, pl.lit(part)) for part in with_letters)
    return parts.with_columns(pl.col("^(level|slot)$").str.to_uppercase().replace(LETTER_NUMBERS))


def _split(codes: pl.Series, pattern: str, expressions: dict[str, str]) -> pl.DataFrame:
    expression = "^"
    at = 0
    for field in LOCATION_FIELD.finditer(pattern):
        name, width = field.groups()
        part = f".{{{width}}}" if width else expressions.get(name, ".+?")
        expression += pl.escape_regex(pattern[at : field.start()]) + (f"(?<{name}>{part})" if name != "_" else part)
        at = field.end()
    return codes.str.extract_groups(expression + pl.escape_regex(pattern[at:]) + "$").struct.unnest()


def usual_pattern(codes: pl.Series) -> str | None:
    """Returns a common pattern, such as aisle, slot and level, if all codes have just its parts."""
    for pattern in _USUAL:
        aisles = _split(codes, pattern, _PART)["aisle"]
        if not aisles.has_nulls() and all(re.fullmatch(r"[^\W_]+", aisle) for aisle in aisles.unique()):
            return pattern
    return None


def fitting_rows(parts: pl.DataFrame, known: pl.DataFrame) -> pl.Series:
    """Returns whether each code fits, and agrees with the aisle and the level that `known` gives it, if any."""
    fits = parts.to_series().is_not_null()
    for name in {"aisle", "level"} & set(parts.columns) & set(known.columns):
        own, given = (table[name].str.to_uppercase().replace(LETTER_NUMBERS) for table in (parts, known))
        fits &= (own.str.strip_chars_start("0") == given.str.strip_chars_start("0")).fill_null(True)
    return fits


def code_families(codes: pl.Series, known: pl.DataFrame) -> pl.Series:
    """Returns a text that is the same for codes that one pattern must serve: those of one aisle and shape."""
    shape = codes.str.replace_all(r"\pL+", "a").str.replace_all(r"\d+", "9")
    return shape + known["aisle"].fill_null("") if "aisle" in known.columns else shape


def split_by_patterns(codes: pl.Series, patterns: tuple[str, ...], known: pl.DataFrame) -> pl.DataFrame:
    """Each code takes the first pattern that suits all codes like it, or else the first that it fits."""
    splits = [split_codes(codes, pattern) for pattern in patterns]
    rows = pl.DataFrame({"family": code_families(codes, known)})
    suits = [pl.lit(fitting_rows(parts, known)) for parts in splits]
    rows = rows.with_columns(own.alias(str(number)) for number, own in enumerate(suits))
    choices = [pl.when(pl.col(str(number)).all().over("family")).then(number) for number in range(len(splits))]
    choices += [pl.when(parts.to_series().is_not_null()).then(number) for number, parts in enumerate(splits)]
    chosen = rows.with_columns(chosen=pl.coalesce(choices).fill_null(0))["chosen"]
    own_rows = [parts.with_row_index().filter(chosen == number) for number, parts in enumerate(splits)]
    return pl.concat(own_rows, how="diagonal").sort("index").drop("index")


def add_parts_of_codes(sheet: Sheet, needs_aisles: bool) -> tuple[str, ...]:
    """Gives the sheet the columns that it lacks and its codes hold. Returns the patterns that they were read by.

    Without `needs_aisles`, the floor plan tells the aisles, and a usual pattern only gives the levels.
    """
    codes = sheet.text("location")
    patterns = sheet.options.location_patterns
    pattern = None if patterns or sheet.has("aisle") else usual_pattern(codes.drop_nulls())
    if pattern:
        pattern = _with_believable_levels(pattern, sheet)
        pattern = pattern if needs_aisles else re.sub("aisle|slot|bay", "_", pattern)
    if pattern and (needs_aisles or ("{level}" in pattern and not sheet.has("level"))):
        patterns = (pattern,)
        by_z = " The levels come from the heights." * (needs_aisles and "{_}" in pattern)
        sheet.journal.warn(
            f"{sheet.file} has no {'aisles' if needs_aisles else 'levels'}, so codes such as {codes.drop_nulls()[0]} "
            f'are read as "{pattern}".{by_z} Confirm that, or give another pattern, with '
            f"`{set_command('input', 'location_pattern', pattern)}`."
        )
    if patterns:
        parts = split_by_patterns(codes, patterns, sheet.cells)
        shown = " or ".join(f'"{pattern}"' for pattern in patterns)
        why = f"It does not fit input.location_pattern = {shown}. Fix either, or give a list of several patterns."
        fits = parts.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        sheet.reject(~fits & codes.is_not_null(), "location", why)
        sheet.problems.raise_if_any()
        for part in parts:
            if not sheet.has(part.name):
                sheet.add(part)
    return patterns


def _with_believable_levels(pattern: str, sheet: Sheet) -> str:
    if "{level}" not in pattern or not sheet.has("z_m"):
        return pattern
    levels = split_codes(sheet.text("location").drop_nulls(), pattern)["level"].cast(pl.Float64, strict=False)
    return pattern.replace("{level}", "{_}") if (levels > HIGHEST_LOWEST_LEVEL).all() else pattern


def with_aisles_named_after_codes(locations: pl.DataFrame) -> pl.DataFrame:
    """For aisles that the floor plan has only numbered. Their codes' first part names them, if it tells them apart."""
    start = pl.col("location").str.extract(r"^(\pL+|\d+)").filter(pl.col("kind") != "reserve")
    names = locations.group_by("aisle").agg(name=start.unique().sort())
    # The two sides of an aisle may each have a letter.
    if not names["name"].list.len().is_between(1, 2).all() or names["name"].list.first().has_nulls():
        return locations
    joined = names["name"].list.join("/")
    if joined.is_duplicated().any():
        return locations
    return locations.with_columns(pl.col("aisle").replace_strict(names["aisle"], joined))
