"""The systems that a plan can be exported for."""

from collections.abc import Callable

import polars as pl

from slotting_pipeline.errors import listed
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms import dynamics365, erpnext, odoo, sap_ewm, tryton
from slotting_pipeline.outputs.wms.handover import BINS, Handover, Tables, handover_of
from slotting_pipeline.settings import Export
from slotting_pipeline.warehouse.site import Site

FORMATS: dict[str, Callable[[Handover, Journal], Tables]] = {
    "odoo": odoo.tables,
    "erpnext": erpnext.tables,
    "dynamics365": dynamics365.tables,
    "sap-ewm": sap_ewm.tables,
    "tryton": tryton.tables,
}


def wms_tables(system: str, site: Site, layout: pl.DataFrame, site_name: str, journal: Journal) -> Tables:
    """Returns the tables by the names of their files. That of the `system` has a row for each position in use."""
    handover = handover_of(site, layout, site_name, journal)
    tables = FORMATS[system](handover, journal)
    # Tryton's import takes no column that it does not know.
    if site.has_pick_units and system != "tryton":
        tables[BINS] = tables[BINS].with_columns(handover.bins["pick_unit"])
    _warn_of_placeholders(tables, journal)
    return {system + suffix: table for suffix, table in tables.items()}


def _warn_of_placeholders(tables: Tables, journal: Journal) -> None:
    texts = {
        text for table in tables.values() for column in table.select(pl.col(pl.String)) for text in column.unique()
    }
    placeholders = {key: field.default for key, field in Export.model_fields.items() if field.default is not None}
    if unset := [f"export.{key}" for key, default in placeholders.items() if default in texts]:
        journal.warn(f"The files have placeholders that start with SET-. Set {listed(unset)} in site.toml.")
