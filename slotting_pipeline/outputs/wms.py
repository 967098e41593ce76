"""A layout as the import files of a warehouse management system: the whole list, and what changed."""

import hashlib
from collections.abc import Callable

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.intake.forms.workbooks import column_letters
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Export

SAP_BIN_LENGTH = 18
SAP_REFILL_SHARE = 0.25
_RANK = pl.int_range(1, pl.len() + 1).over("sku")
_RANK_COLUMNS = ("priority", "sequence")


def _odoo(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    # An import with a known external id updates the rule instead of adding a second one.
    ids = [f"slotting_{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}" for key in bins["sku", "bin"].rows()]
    # Odoo finds a location by its full name, and stores only to locations below the receiving one.
    is_full_name = (codes.name_pattern is not None) | pl.col("name").str.contains("/")
    parent = f"{codes.receiving_location}/" * ("receiving_location" in codes.model_fields_set)
    return bins.select(
        id=pl.Series(ids, dtype=pl.String),
        product_id="sku",
        location_in_id=pl.lit(codes.receiving_location),
        location_out_id=pl.when(is_full_name).then("name").otherwise(parent + pl.col("name")),
        sequence=_RANK,
        active=pl.lit(1),
    )


def _erpnext(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    if not bins["name"].str.contains(" - ").all():
        journal.warn(
            "ERPNext ends each warehouse's name with the company's. Set export.name_pattern, as \"{bin} - AC\"."
        )
    # An import does not look up the factor, and the capacity is checked in the stock unit.
    pieces = pl.col("units_per_case").fill_null(1)
    return bins.select(
        item_code="sku",
        warehouse="name",
        company=pl.lit(codes.company),
        capacity="capacity_cases",
        priority=_RANK,
        uom=pl.lit(codes.unit),
        conversion_factor=pieces,
        stock_capacity=pl.col("capacity_cases") * pieces,
    )


def _dynamics365(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    return bins.select(ItemNumber="sku", WarehouseId=pl.lit(codes.warehouse), WarehouseLocationId="name")


def _sap_ewm(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    if len(too_long := bins.filter(pl.col("name").str.len_chars() > SAP_BIN_LENGTH)["name"]):
        raise InputError(
            f"SAP's bin names have at most {SAP_BIN_LENGTH} characters, and these are longer: {listed(too_long)}. "
            "Shorten the location names, export.position_pattern or export.name_pattern."
        )
    return bins.select(
        LGNUM=pl.lit(codes.warehouse),
        LGPLA="name",
        MATNR="sku",
        MINQTY=(pl.col("capacity_cases") * SAP_REFILL_SHARE).floor().cast(pl.Int64),
        MAXQTY="capacity_cases",
        ENTITLED=pl.lit(codes.entitled_party),
        MINQTY_UOM_DSP=pl.lit(codes.unit),
        MAXQTY_UOM_DSP=pl.lit(codes.unit),
    )


FORMATS: dict[str, Callable[[pl.DataFrame, Export, Journal], pl.DataFrame]] = {
    "odoo": _odoo,
    "erpnext": _erpnext,
    "dynamics365": _dynamics365,
    "sap-ewm": _sap_ewm,
}


def position_name(location: str, level: int, division: int, codes: Export) -> str:
    """Returns what the position's label on the rack says."""
    if division == 1:
        return location
    return codes.position_pattern.format(location=location, level=level, letter=column_letters(level))


def wms_table(system: str, layout: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    """Returns a row for each position in use. `layout` is from `described_layout`, with `units_per_case`."""
    labels = [
        position_name(at, level, division, codes)
        for at, level, division in layout["location", "level", "division"].rows()
    ]
    names = [(codes.name_pattern or "{bin}").replace("{bin}", label) for label in labels]
    bins = layout.with_columns(bin=pl.Series(labels, dtype=pl.String), name=pl.Series(names, dtype=pl.String))
    if len(clashes := bins.unique(["location", "level"]).filter(pl.col("bin").is_duplicated())["bin"].unique().sort()):
        raise InputError(f"Two positions would both be named {listed(clashes)}. Change export.position_pattern.")
    bins = bins.drop_nulls("sku")
    if len(unknown := bins.filter(pl.col("capacity_cases").is_null())["sku"].unique().sort()):
        journal.warn(f"Left out SKUs that are not in the master: {listed(unknown)}.")
    # Goods that come in are whole cases, so a face for pieces is the last place to put them.
    bins = bins.drop_nulls("capacity_cases").sort("sku", pl.col("pick_unit").eq_missing("piece"), "location", "level")
    table = FORMATS[system](bins, codes, journal)
    if layout["pick_unit"].count():
        table = table.with_columns(bins["pick_unit"])
    first_row = table.row(0) if table.height else ()
    if unset := [f"export.{key}" for key, field in Export.model_fields.items() if field.default in first_row]:
        journal.warn(f"The file has placeholders that start with SET-. Set {listed(unset)} in site.toml.")
    return table


def wms_changes(before: pl.DataFrame, after: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Returns the rows to `withdraw` and those to `add`. An assignment whose quantities changed is in both."""
    same = [column for column in after.columns if column not in (*_RANK_COLUMNS, "pick_unit")]
    withdrawn = before.join(after, on=same, how="anti", maintain_order="left")
    return {
        "withdraw": withdrawn.with_columns(pl.col("^active$") * 0),
        "add": after.join(before, on=same, how="anti", maintain_order="left"),
    }
