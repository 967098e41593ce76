"""A layout as the import file of a warehouse management system."""

import hashlib
from collections.abc import Callable

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Export

SAP_BIN_LENGTH = 18
SAP_REFILL_SHARE = 0.25


def _odoo(bins: pl.DataFrame, codes: Export) -> pl.DataFrame:
    # An import with a known external id updates the rule instead of adding a second one.
    ids = [f"slotting_{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}" for key in bins["sku", "bin"].rows()]
    return bins.select(
        id=pl.Series(ids, dtype=pl.String),
        product_id="sku",
        location_in_id=pl.lit(codes.receiving_location),
        location_out_id="bin",
    )


def _erpnext(bins: pl.DataFrame, codes: Export) -> pl.DataFrame:
    return bins.select(
        item_code="sku",
        warehouse="bin",
        company=pl.lit(codes.company),
        capacity="capacity_cases",
        priority=pl.int_range(1, pl.len() + 1).over("sku"),
        uom=pl.lit(codes.unit),
    )


def _dynamics365(bins: pl.DataFrame, codes: Export) -> pl.DataFrame:
    return bins.select(ItemNumber="sku", WarehouseId=pl.lit(codes.warehouse), WarehouseLocationId="bin")


def _sap_ewm(bins: pl.DataFrame, codes: Export) -> pl.DataFrame:
    if len(too_long := bins.filter(pl.col("bin").str.len_chars() > SAP_BIN_LENGTH)["bin"]):
        raise InputError(
            f"SAP's bin names have at most {SAP_BIN_LENGTH} characters, and these are longer: {listed(too_long)}. "
            "Shorten the location names, or export.position_pattern."
        )
    return bins.select(
        LGNUM=pl.lit(codes.warehouse),
        LGPLA="bin",
        MATNR="sku",
        MINQTY=(pl.col("capacity_cases") * SAP_REFILL_SHARE).floor().cast(pl.Int64),
        MAXQTY="capacity_cases",
    )


FORMATS: dict[str, Callable[[pl.DataFrame, Export], pl.DataFrame]] = {
    "odoo": _odoo,
    "erpnext": _erpnext,
    "dynamics365": _dynamics365,
    "sap-ewm": _sap_ewm,
}


def _letters(number: int) -> str:
    """A to Z, and then AA, AB and so on."""
    return (_letters((number - 1) // 26) if number > 26 else "") + chr(ord("A") + (number - 1) % 26)


def wms_table(system: str, layout: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    """`layout` comes from `described_layout`."""
    names = [
        location
        if division == 1
        else codes.position_pattern.format(location=location, level=level, letter=_letters(level))
        for location, level, division in layout["location", "level", "division"].rows()
    ]
    bins = layout.with_columns(bin=pl.Series(names, dtype=pl.String))
    if len(clashes := bins.unique(["location", "level"]).filter(pl.col("bin").is_duplicated())["bin"].unique().sort()):
        raise InputError(f"Two positions would both be named {listed(clashes)}. Change export.position_pattern.")
    bins = bins.drop_nulls("sku")
    if len(unknown := bins.filter(pl.col("capacity_cases").is_null())["sku"].unique().sort()):
        journal.warn(f"Left out SKUs that are not in the master: {listed(unknown)}.")
    table = FORMATS[system](bins.drop_nulls("capacity_cases").sort("sku", "location", "level"), codes)
    first_row = table.row(0) if table.height else ()
    if unset := [f"export.{key}" for key, field in Export.model_fields.items() if field.default in first_row]:
        journal.warn(f"The file has placeholders that start with SET-. Set {listed(unset)} in site.toml.")
    return table
