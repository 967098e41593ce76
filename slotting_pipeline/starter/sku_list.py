"""A SKU master from the order lines, and the defaults that a user's own master lacks."""

import polars as pl

from slotting_pipeline.errors import set_command
from slotting_pipeline.intake.meanings.columns import SKU_FACTS
from slotting_pipeline.intake.meanings.numbers import SIDES, read_columns, read_numbers
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.tables.skus.codes import case_twins
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings.editing import SettingsFile

CASES_PER_PALLET = 60
CASES_PER_LAYER = 10
UNITS_PER_CASE = 12
PIECE_LITRES = 0.5


def with_twins_joined(lines: pl.DataFrame, settings: SettingsFile, journal: Journal) -> pl.DataFrame:
    """Returns the lines. Codes that differ only in letter case are joined if their descriptions mostly agree."""
    twins = case_twins(lines["sku"].unique())
    if len(twins) and "description" in lines.columns:
        own = _most_common(lines.filter(pl.col("sku").is_in(twins.implode())), "sku", "description")
        texts = own.group_by(pl.col("sku").str.to_lowercase()).agg(pl.n_unique("description"))["description"]
        why = f"Codes such as {twins[0]} and {twins[1]} have one description, and are one SKU"
        if (texts == 1).sum() >= 0.8 * len(texts) > 0 and settings.set("input.ignore_sku_case", True, why):
            journal.note(f"{why} (input.ignore_sku_case in site.toml).")
    if settings.options.ignore_sku_case:
        return lines.with_columns(pl.col("sku").min().over(pl.col("sku").str.to_lowercase()))
    return lines


def sku_list(lines: pl.DataFrame, stock: pl.DataFrame | None, has_shelves: bool, has_racks: bool) -> pl.DataFrame:
    """Returns a row for each SKU, with what the lines say of it. The column `assumed` names the rest."""
    codes = lines["sku"].unique()
    if stock is not None:
        standing = stock["sku"].drop_nulls().unique()
        codes = pl.concat(
            [codes, standing.filter(~standing.str.to_lowercase().is_in(codes.str.to_lowercase().implode()))]
        )
    skus = codes.sort().to_frame()
    for fact in SKU_FACTS:
        if fact in lines.columns and lines[fact].count():
            skus = skus.join(_most_common(lines, "sku", fact), on="sku", how="left", maintain_order="left")
    skus = skus.with_columns(pl.col("^(units_per_case|cases_per_pallet)$").round().clip(1).cast(pl.Int64))
    units = set(lines["unit"].unique())
    assumed = []

    def fill(column: str, value: pl.Expr | float, what: str | None) -> None:
        nonlocal skus
        known = skus[column] if column in skus.columns else pl.Series([None] * skus.height, dtype=pl.Int64)
        assumed.append(pl.when(known.is_null()).then(pl.lit(what, pl.String)))
        skus = skus.with_columns(pl.coalesce(known, value).alias(column))

    if units == {"each"} and has_shelves:
        fill("units_per_case", 1, None)  # A case is then a piece.
    elif "each" in units:
        fill("units_per_case", UNITS_PER_CASE, f"{UNITS_PER_CASE} pieces in a case")
    if has_racks or "pallet" in units:
        fill("cases_per_pallet", CASES_PER_PALLET, f"{CASES_PER_PALLET} cases on a pallet")
    if "layer" in units:
        fill("cases_per_layer", CASES_PER_LAYER, f"{CASES_PER_LAYER} cases in a layer")
    if has_shelves:
        if set(sides := SIDES["case_volume_l"]) <= set(skus.columns):
            fill("case_volume_l", (1000 * pl.col(sides[0]) * pl.col(sides[1]) * pl.col(sides[2])).round(6), None)
        pieces = pl.col("units_per_case") if "units_per_case" in skus.columns else pl.lit(1)
        fill("case_volume_l", PIECE_LITRES * pieces.fill_null(1), f"{PIECE_LITRES} litres a piece")
    if "case_weight_kg" in skus.columns:
        fill("case_weight_kg", pl.median("case_weight_kg"), "the median weight")
    return skus.with_columns(assumed=pl.concat_str(assumed, separator=", ", ignore_nulls=True))


def set_missing_defaults(master: Sheet, lines: pl.DataFrame | None, has_shelves: bool, settings: SettingsFile) -> None:
    """So that a run accepts the user's own master."""

    weights = read_numbers(master, "case_weight_kg")

    def assume(column: str, value: float, what: str) -> None:
        is_missing = master.is_blank(column).any() or (column == weights.name and (weights == 0).any())
        if is_missing and settings.set(f"input.default_{column}", value):
            settings.assume(f"{what}, where {master.file} gives none{_perhaps_in(master, column)}")

    if not has_shelves:
        assume("cases_per_pallet", CASES_PER_PALLET, f"{CASES_PER_PALLET} cases on a pallet")
    if lines is not None and "each" in lines["unit"]:
        assume("units_per_case", 1, "one piece in a case")
    if kg := weights.filter(weights > 0).to_frame().median().item():
        assume("case_weight_kg", max(round(kg, 3), 0.001), f"a case of {kg:.3g} kg")


def _perhaps_in(master: Sheet, column: str) -> str:
    """Names the unused columns that could hold a count which the master seems to lack."""
    headers = [
        repr(unused.header)
        for unused in master.unused_columns()
        if unused.numbers is not None and not unused.is_about("harmless", "location")
        if (unused.numbers == unused.numbers.floor()).all() and unused.numbers.is_between(1, 10_000).all()
    ]
    if master.has(column) or column == "case_weight_kg" or not headers:
        return ""
    return f" (if it is {' or '.join(headers)}, name that with `{set_command('input.columns.skus', column, 'HEADER')}`)"


def sizes_in(master: Sheet) -> pl.DataFrame:
    sizes = ["units_per_case", "cases_per_pallet", "cases_per_layer", "case_volume_l", *SIDES["case_volume_l"]]
    return read_columns(master, ["sku", *sizes]).drop_nulls("sku").unique("sku")


def _most_common(lines: pl.DataFrame, key: str, fact: str) -> pl.DataFrame:
    counts = lines.drop_nulls(fact).group_by(key, fact).len()
    return counts.sort("len", fact, descending=[True, False]).unique(key, keep="first").drop("len")
