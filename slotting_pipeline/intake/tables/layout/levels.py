"""The minimum and the maximum that a WMS has for each position."""

import polars as pl

from slotting_pipeline.errors import Answer, counted, verb
from slotting_pipeline.intake.forms.measures import split_header
from slotting_pipeline.intake.forms.quantity_units import CASE, EACH, quantity_unit
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.quantities import Units, in_cases
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.schemas.inputs import LEVELS

SMALLEST_MAXIMUM_CASES = 1e-4


def read_levels(sheet: Sheet, codes: pl.Series, skus: pl.DataFrame) -> pl.DataFrame:
    """Returns `min_cases` and `max_cases` for each row. `codes` are the rows' SKUs, and null for a free position."""
    given = read_columns(sheet, LEVELS)
    packs = codes.replace_strict(skus["sku"], skus["units_per_case"], default=None)
    is_known = codes.is_in(skus["sku"].implode()).fill_null(False)
    given = _without_unset(sheet, given.select(pl.when(is_known).then(pl.all())))
    levels = pl.DataFrame(
        [in_cases(sheet, own, _units(sheet, own, packs), codes, skus, own.name).round(9) for own in given]
    )
    maximum = sheet.headers.get("max_cases")
    is_above = levels["min_cases"] > levels["max_cases"]
    sheet.reject(is_above, "min_cases", f"That is above its {maximum!r}. Lower the minimum, or raise the maximum.")
    is_tiny = levels["max_cases"] < SMALLEST_MAXIMUM_CASES
    sheet.reject(is_tiny, "max_cases", "That is next to nothing. Raise it, or leave it blank.")
    return levels


def reject_differing_levels(sheet: Sheet, rows: pl.DataFrame) -> None:
    """`rows` have `location`, `number`, `sku` and the levels. The lots of one SKU in one position must agree."""
    for column in LEVELS:
        values = pl.col(column).drop_nulls().n_unique().over("location", "number", "sku")
        why = "Another row gives this SKU another value in the same position. Give the position one value."
        sheet.reject(rows.select(values > 1).to_series(), column, why)


def _without_unset(sheet: Sheet, given: pl.DataFrame) -> pl.DataFrame:
    """Many systems write 0 for a level that nobody has entered. No position is meant to hold nothing."""
    is_unset = (given["max_cases"] == 0).fill_null(False)
    if count := is_unset.sum():
        sheet.note(
            f"{counted(count, 'row')} {verb(count, 'have')} 0 as {sheet.headers['max_cases']!r}. That "
            "is read as no maximum, and a minimum of 0 beside it as no minimum."
        )
    return given.select(pl.when(~is_unset | (pl.col(column) > 0)).then(column) for column in LEVELS)


def _units(sheet: Sheet, values: pl.Series, packs: pl.Series) -> Units:
    """Returns each unit in use, and whether each row has it: by the header, a setting, or a column of units."""
    if not values.count():
        return {}
    options = sheet.options
    header = sheet.headers[values.name]
    every_row = pl.repeat(True, len(values), eager=True)
    named = {"cases": CASE, "eaches": EACH, None: None}
    if told := quantity_unit(split_header(header)[1], {}) or named[options.level_unit]:
        return {told: every_row}
    units: Units = {}
    is_untold = values.is_not_null()
    if (texts := _unit_texts(sheet, header)) is not None:
        for text in texts.filter(is_untold).drop_nulls().unique().sort():
            has_text = texts.eq_missing(text)
            unit = quantity_unit(text, options.units)
            if unit is None:
                why = f"Its unit {text!r} is unknown. Say what it is in input.units, or set input.level_unit."
                sheet.reject(has_text & is_untold, values.name, why)
            else:
                units[unit] = has_text | units.get(unit, False)
        is_untold &= texts.is_null()
    usual = options.quantity_unit or "cases"
    if (is_untold & (packs > 1)).any():
        advice = " ".join(
            Answer(f"they are {unit}", "input", "level_unit", unit).as_advice for unit in ("cases", "eaches")
        )
        sheet.caution(f"the minimums and maximums name no unit, and are read as {usual}. {advice}")
    unit = EACH if usual == "eaches" else CASE
    return units | {unit: is_untold | units.get(unit, False)}


def _unit_texts(sheet: Sheet, header: str) -> pl.Series | None:
    """Returns the file's column of units. Of several, it is the one that is named after the level's own column."""
    columns = [column for column in sheet.unused_columns() if column.is_about("unit_of_a_level")]
    own = [column for column in columns if column.header.startswith(header)]
    return next((column.texts for column in own or columns), None)
