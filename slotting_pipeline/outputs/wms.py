"""A layout as the import files of a warehouse management system."""

from collections.abc import Callable

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.intake.forms.workbooks import column_letters
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.digests import text_digest
from slotting_pipeline.settings import Export

SAP_BIN_LENGTH = 18
SAP_WAREHOUSE_LENGTH = 4
SAP_UNIT_LENGTH = 3
SAP_REFILL_SHARE = 0.25
DYNAMICS_LOCATION_LENGTH = 10
ODOO_ANY_WEIGHT = 1_000_000
"""Odoo takes a storage category's usual limit of 0 at its word, and then puts nothing away."""
_RANK = pl.int_range(1, pl.len() + 1).over("sku")
_MOST_CASES = pl.col("max_cases").ceil().cast(pl.Int64)
_PIECES = pl.col("units_per_case").fill_null(1)
"""Of a case. Odoo and ERPNext check capacity in the stock unit, which is taken to be a piece."""


def _odoo(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    return bins.select(
        id=_odoo_ids("rule", bins, codes, "sku"),
        product_id="sku",
        location_in_id=pl.lit(codes.receiving_location),
        location_out_id=_odoo_location(codes),
        sequence=_RANK,
        active=pl.lit(1),
    )


def _odoo_capacities(bins: pl.DataFrame, codes: Export) -> dict[str, pl.DataFrame]:
    """A rule has no capacity. Odoo goes on to a SKU's next rule only if the bin's storage category is full."""
    bins = bins.with_columns(category=_odoo_ids("bin", bins, codes), capacity=_odoo_ids("capacity", bins, codes, "sku"))
    categories = bins.unique("category", maintain_order=True).select(
        id="category",
        name="Slotting " + _odoo_location(codes),
        max_weight=pl.lit(ODOO_ANY_WEIGHT),
        location_ids=_odoo_location(codes),
    )
    capacities = bins.select(
        pl.col("capacity").alias("id"),
        pl.col("category").alias("storage_category_id/id"),
        product_id="sku",
        quantity=_MOST_CASES * _PIECES,
    )
    return {"odoo_storage_categories": categories, "odoo_capacities": capacities}


def _odoo_location(codes: Export) -> pl.Expr:
    """Odoo finds a location by its full name, and stores only to locations below the receiving one."""
    is_full_name = (codes.name_pattern is not None) | pl.col("name").str.contains("/")
    parent = f"{codes.receiving_location}/" * ("receiving_location" in codes.model_fields_set)
    return pl.when(is_full_name).then("name").otherwise(parent + pl.col("name"))


def _odoo_ids(kind: str, bins: pl.DataFrame, codes: Export, *more: str) -> pl.Series:
    """An import with a known external id updates that record, so the id must name the warehouse too."""
    warehouse = pl.lit(codes.receiving_location) if "receiving_location" in codes.model_fields_set else pl.col("site")
    keys = bins.with_columns(warehouse=warehouse).select("warehouse", "name", *more)
    return pl.Series([f"slotting_{kind}_{text_digest(*key)[:24]}" for key in keys.rows()], dtype=pl.String)


def _erpnext(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    if not bins["name"].str.contains(" - ").all():
        journal.warn(
            "ERPNext ends each warehouse's name with the company's. Set export.name_pattern, as \"{bin} - AC\"."
        )
    return bins.select(
        item_code="sku",
        warehouse="name",
        company=pl.lit(codes.company),
        capacity=_MOST_CASES,
        priority=_RANK,
        uom=pl.lit(codes.unit),
        conversion_factor=_PIECES,  # An import does not look it up.
        stock_capacity=_MOST_CASES * _PIECES,
    )


def _dynamics365(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    _require_short_names(bins, "Dynamics 365", DYNAMICS_LOCATION_LENGTH)
    return bins.select(ItemNumber="sku", WarehouseId=pl.lit(codes.warehouse), WarehouseLocationId="name")


def _sap_ewm(bins: pl.DataFrame, codes: Export, journal: Journal) -> pl.DataFrame:
    _require_short_names(bins, "SAP", SAP_BIN_LENGTH)
    for key, length in {"warehouse": SAP_WAREHOUSE_LENGTH, "unit": SAP_UNIT_LENGTH}.items():
        code = getattr(codes, key)
        if len(code) > length and code != Export.model_fields[key].default:
            raise InputError(
                f"site.toml: export.{key} is {code!r}, but SAP's has at most {length} characters. Give that."
            )
    # SAP refills only below its minimum, so that is one more than ours, and never 0.
    own_trigger = pl.col("min_cases").floor() + 1
    usual_trigger = (_MOST_CASES * SAP_REFILL_SHARE).floor()
    return bins.select(
        LGNUM=pl.lit(codes.warehouse),
        LGPLA="name",
        MATNR="sku",
        MINQTY=pl.coalesce(own_trigger, usual_trigger).clip(1, _MOST_CASES).cast(pl.Int64),
        MAXQTY=_MOST_CASES,
        ENTITLED=pl.lit(codes.entitled_party),
        MINQTY_UOM_DSP=pl.lit(codes.unit),
        MAXQTY_UOM_DSP=pl.lit(codes.unit),
    )


def _require_short_names(bins: pl.DataFrame, system: str, length: int) -> None:
    if len(too_long := bins.filter(pl.col("name").str.len_chars() > length)["name"]):
        raise InputError(
            f"In {system}, a bin's name has at most {length} characters, and these are longer: {listed(too_long)}. "
            "Shorten the location names, export.position_pattern or export.name_pattern."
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


def wms_tables(
    system: str, layout: pl.DataFrame, codes: Export, site_name: str, journal: Journal
) -> dict[str, pl.DataFrame]:
    """Returns the files by name. That of the `system` has a row for each position in use.

    `layout` is from `described_layout`, with `units_per_case`.
    """
    labels = [
        position_name(at, level, division, codes)
        for at, level, division in layout["location", "level", "division"].rows()
    ]
    names = [(codes.name_pattern or "{bin}").replace("{bin}", label) for label in labels]
    bins = layout.with_columns(bin=pl.Series(labels, dtype=pl.String), name=pl.Series(names, dtype=pl.String))
    if len(clashes := bins.unique(["location", "level"]).filter(pl.col("bin").is_duplicated())["bin"].unique().sort()):
        raise InputError(f"Two positions would both be named {listed(clashes)}. Change export.position_pattern.")
    bins = bins.drop_nulls("sku").with_columns(site=pl.lit(site_name))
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
    return {system: table} | (_odoo_capacities(bins, codes) if system == "odoo" else {})
