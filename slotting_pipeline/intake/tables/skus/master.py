"""The SKU master."""

import polars as pl

from slotting_pipeline.errors import counted, listed, set_command, verb
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.meanings.file_column import FileColumn
from slotting_pipeline.intake.meanings.filters import matches
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.assumptions import caution_of_assumptions
from slotting_pipeline.intake.tables.skus.charges import likely_charges
from slotting_pipeline.intake.tables.skus.codes import without_case_twins
from slotting_pipeline.intake.tables.skus.successors import check_replaces
from slotting_pipeline.intake.tables.skus.unused_columns import judge_sku_columns
from slotting_pipeline.intake.words.matching import plain

WEIGHT_BANDS = ["light", "medium", "heavy"]
ONE_GROUP = "all"


def read_skus(sheet: Sheet, locations: pl.DataFrame | None) -> pl.DataFrame:
    """Returns the `Skus` columns. Pins are checked where `locations` could be read."""
    judge_sku_columns(sheet)
    _keep_one_row_for_all_bins(sheet)
    kinds = set(locations["kind"]) if locations is not None else {"shelf"} if sheet.has("case_volume_l") else {"rack"}
    if "shelf" not in kinds and sheet.options.default_cases_per_pallet is None:
        sheet.require("cases_per_pallet")
    needs_pallets = "shelf" not in kinds or sheet.options.default_cases_per_pallet is not None
    codes = sheet.ids("sku", limits.SKUS)
    skus = read_columns(sheet, sheet.table.columns)
    packs = skus["units_per_case"]
    # Where nothing comes in packs or on pallets, a case is a piece.
    is_all_pieces = not (needs_pallets or sheet.has("cases_per_pallet") or packs.count())
    if usual_pack := sheet.options.default_units_per_case or int(is_all_pieces):
        packs = packs.fill_null(usual_pack)
    # Many systems write 0 for a weight that nobody has entered, and for goods that keep.
    weights = skus["case_weight_kg"]
    skus = skus.with_columns(
        packs,
        _or_default(sheet, weights) if (weights > 0).any() else weights.clear(len(weights)),
        pl.col("shelf_life_days").replace(0, None),
        pl.col("description").fill_null(""),
        pl.col("max_division").fill_null(3),
        pl.col("active") & ~matches(codes, sheet.options.exclude_skus),
    )
    if needs_pallets:
        skus = skus.with_columns(_or_default(sheet, skus["cases_per_pallet"]))
    _check_pins(sheet, locations)
    check_replaces(sheet)
    if "shelf" in kinds and not sheet.problems:
        has_no_pallet = skus["cases_per_pallet"].is_null() | (not kinds & {"rack", "floor"})
        why = "To stand on a shelf it needs that, or its three sides. To stand in a rack it needs cases_per_pallet."
        sheet.reject(skus["case_volume_l"].is_null() & has_no_pallet & skus["active"], "case_volume_l", why)
    sheet.problems.raise_if_any()
    if not skus["case_weight_kg"].count():
        sheet.journal.warn(
            f"{sheet.file} has no case weights. Without them, crush risk is not measured, and stackability is off "
            "whatever the settings say."
        )
    if charges := likely_charges(skus.filter("active").sort("sku")):
        sheet.journal.warn(
            f"{counted(len(charges), 'SKU')} {verb(len(charges), 'look')} like postage, fees or adjustments, and "
            f"{verb(len(charges), 'are')} planned as goods. To leave them out, check this list and run "
            f"`{set_command('input', 'exclude_skus', [*sheet.options.exclude_skus, *charges[:100]])}`."
        )
    caution_of_assumptions(sheet, "SKUs")
    skus = without_case_twins(skus, sheet)
    return _grouped(skus, sheet).sort("sku")


def bin_column(sheet: Sheet) -> FileColumn | None:
    """Returns the column that names each row's location, as an item list that is also a stock list has."""
    for column in sheet.unused_columns():
        is_named = column.is_about("location") and not column.is_about("quantity")
        if is_named and column.texts.drop_nulls().n_unique() > max(1, 0.2 * sheet.text("sku").n_unique()):
            return column
    return None


def _keep_one_row_for_all_bins(sheet: Sheet) -> None:
    """Only where a SKU's rows agree in all that is read. Otherwise they stay, and are named as duplicates."""
    codes = sheet.text("sku")
    if codes.is_duplicated().any() and (bins := bin_column(sheet)):
        sheet.journal.note(f"{sheet.file} has a row for each {bins.header!r} of a SKU. They count as one SKU.")
        sheet.keep_distinct_rows()


def _or_default(sheet: Sheet, values: pl.Series) -> pl.Series:
    setting = f"default_{values.name}"
    default = getattr(sheet.options, setting)
    is_blank = sheet.is_blank(values.name) | (values == 0).fill_null(False)
    if default is None:
        sheet.reject(
            is_blank, values.name, f"Fill it in, or give a default with `{set_command('input', setting, 'NUMBER')}`."
        )
        return values
    if is_blank.any():
        skus = listed(sheet.text("sku").filter(is_blank))
        state = "blank or 0" if (values == 0).any() else "blank"
        sheet.warn(f"{values.name} is {state} for {skus}; used input.{setting} = {default}.")
    return values.set(is_blank, default)


def _check_pins(sheet: Sheet, locations: pl.DataFrame | None) -> None:
    pins = sheet.text("pinned_location")
    sheet.reject(pins.is_duplicated() & pins.is_not_null(), pins.name, "Two SKUs are pinned there. Unpin one.")
    if locations is not None:
        usable = locations.filter(~pl.col("blocked"), pl.col("kind") != "reserve")["location"]
        why = "That location is unknown or blocked, or reserve. Pin it elsewhere."
        sheet.reject(~pins.is_in(usable.implode()), pins.name, why)


def _grouped(skus: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    for column in ("family", "subfamily"):
        names = skus[column].drop_nulls().unique().sort()
        if len(twins := names.filter(pl.Series(map(plain, names), dtype=pl.String).is_duplicated())):
            sheet.warn(f"each of these is a {column} of its own, though they look alike: {listed(twins)}.")
        if sheet.has(column) and skus[column].has_nulls():
            blank = listed(skus.filter(pl.col(column).is_null())["sku"])
            sheet.warn(f'{column} is blank for {blank}; they form the {column} "(none)".')
            skus = skus.with_columns(pl.col(column).fill_null("(none)"))
    skus = skus.with_columns(pl.col("family").fill_null(ONE_GROUP))
    if skus["case_weight_kg"].count() and not sheet.has("subfamily"):
        sheet.journal.note(f"{sheet.file} has no subfamilies: each family was cut into three bands of case weight.")
        band = ((pl.col("case_weight_kg").rank("min") - 1) * len(WEIGHT_BANDS) // pl.len()).over("family")
        skus = skus.with_columns(subfamily=band.replace_strict(dict(enumerate(WEIGHT_BANDS))))
    return skus.with_columns(pl.col("subfamily").fill_null(ONE_GROUP))
