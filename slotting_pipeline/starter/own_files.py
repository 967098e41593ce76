"""The files that the user brought, understood together. What one file shows helps with the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from slotting_pipeline.errors import InputError, Problems, Unanswered, counted
from slotting_pipeline.intake.meanings.columns import LAYOUT, LOCATIONS, ORDERS, SKUS, TableColumns
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.raw_folder import table_files
from slotting_pipeline.intake.tables.layout.compartments import compartment_places, with_a_row_for_each_compartment
from slotting_pipeline.intake.tables.layout.stock_rows import emptied_rows, judge_layout_columns
from slotting_pipeline.intake.tables.skus.master import bin_column
from slotting_pipeline.intake.tables.skus.unused_columns import judge_sku_columns
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.encodings import likely_code_page
from slotting_pipeline.starter.export_habits import set_habits
from slotting_pipeline.starter.flags import Flags, RefusedFlag
from slotting_pipeline.starter.mapping import map_columns
from slotting_pipeline.starter.order_export import OrderExport, read_export, with_facts
from slotting_pipeline.starter.own_locations import read_own_locations
from slotting_pipeline.starter.samples import Sample, samples_of


@dataclass
class OwnFiles:
    """Each is None where the user brought no such file."""

    export: OrderExport | None = None
    master: Sheet | None = None
    locations: pl.DataFrame | None = None
    has_coordinates: bool = False
    """Whether the location list gives them."""
    found_paths: pl.DataFrame | None = None
    """Where the site has no floor plan, and parallel aisles do not describe its locations."""
    stock: pl.DataFrame | None = None
    """Each `location` that another file names, with a `sku` that stands there and what else that file says."""

    @property
    def layout(self) -> pl.DataFrame | None:
        return None if self.stock is None else self.stock["location", "sku"].drop_nulls().unique().sort(pl.all())


def understand_files(folder: Path, flags: Flags, settings: SettingsFile, journal: Journal) -> OwnFiles:
    """Raises the problems of all files together."""
    problems = Problems()
    with problems.gathering():
        if (code_page := likely_code_page(folder)) and settings.set("input.encoding", code_page):
            settings.assume(f"the files' letters are those of {code_page} (if names look wrong, change input.encoding)")
    options = settings.options
    samples: dict[str, list[Sample]] = {}
    for table in (ORDERS, SKUS, LOCATIONS, LAYOUT):
        samples[table.name] = []
        with problems.gathering():
            samples[table.name] = samples_of(folder, table, options)

    def all_columns(table: TableColumns) -> list[pl.Series]:
        return [column.texts for sample in samples[table.name][:1] for column in sample.columns]

    own = OwnFiles()
    # Until the location list's own column is sure, any of its columns may be the one that the layout agrees with.
    codes = {"sku": [], "location": all_columns(LOCATIONS)}
    for sample in samples["orders"][:1]:
        with _gathering(problems) as reading:
            found, reading.questions = map_columns(
                sample, {"sku": all_columns(SKUS) or all_columns(LAYOUT)}, set(), settings
            )
            if "sku" in found:
                codes["sku"] = [sample.joined(found["sku"])]
            else:
                # The answer decides what a SKU is in the other files too.
                samples |= {"skus": [], "current_layout": []}
            if not reading.questions:
                ORDERS.locate(sample.file, sample.header, settings.options.columns.get("orders", {}))
                set_habits(sample, found, settings, journal)
                own.export = read_export(samples["orders"], settings.options, reading)
                own.stock = own.export and _stock_of_lines(own.export.lines)
    for sample in samples["skus"][:1]:
        with _gathering(problems) as reading:
            _map_all(sample, codes, set(), settings)
            own.master = Sheet(sample.grid, sample.file, SKUS, settings.options, reading)
            judge_sku_columns(own.master)
            codes["sku"] = [own.master.text("sku")]
            if bins := bin_column(own.master):
                own.stock = pl.DataFrame({"location": bins.texts, "sku": codes["sku"][0]}).drop_nulls()
                if (count := codes["sku"][0].n_unique() - own.stock["sku"].n_unique()) and not samples[LAYOUT.name]:
                    journal.note(
                        f"{sample.file}: {counted(count, 'SKU')} without {bins.header!r} got no place in the layout."
                    )
    for sample in samples["locations"][:1]:
        with _gathering(problems) as reading:
            _map_all(sample, {"location": all_columns(LAYOUT)}, set(), settings)
            own.locations, own.found_paths, own.has_coordinates = read_own_locations(
                folder, sample, flags, settings, reading
            )
            codes["location"] = [own.locations["location"]]
    for sample in samples["current_layout"][:1]:
        with _gathering(problems) as reading:
            skipped = set(LAYOUT.facts if table_files(folder, LOCATIONS.name) else ())
            skipped |= {"sku" for skus in codes["sku"] if compartment_places(sample.grid, skus)}
            _map_all(sample, codes, skipped, settings)
            own.stock = _stock_of_layout(
                sample, pl.concat([pl.Series(dtype=pl.String), *codes["sku"]]), settings, reading
            )
    problems.raise_if_any()
    return own


@contextmanager
def _gathering(problems: Problems) -> Iterator[Journal]:
    """Gives a journal for reading one file. Its questions come first, since an answer may end its other problems."""
    journal = Journal()
    try:
        yield journal
    except RefusedFlag:
        raise
    except InputError as error:
        journal.questions += error.questions
        problems += [] if journal.questions else error.problems
    problems.questions += journal.questions


def _map_all(sample: Sample, elsewhere: dict[str, list[pl.Series]], skipped: set[str], settings: SettingsFile) -> None:
    if questions := map_columns(sample, elsewhere, skipped, settings)[1]:
        raise Unanswered(questions)


def _stock_of_lines(lines: pl.DataFrame) -> pl.DataFrame | None:
    """Each SKU stands where it was picked last."""
    if "location" not in lines.columns or not lines["location"].count():
        return None
    lines = lines.drop_nulls("location").sort("date", "location", "sku")
    return lines.with_columns(sku=pl.when(pl.col("sku").is_last_distinct()).then("sku"))


def _stock_of_layout(sample: Sample, skus: pl.Series, settings: SettingsFile, journal: Journal) -> pl.DataFrame | None:
    grid, _ = with_a_row_for_each_compartment(sample.grid, skus, settings.options.columns.get(LAYOUT.name, {}))
    sheet = Sheet(grid, sample.file, LAYOUT, settings.options, journal)
    judge_layout_columns(sheet)
    rows = sheet.cells.select("row", "location", sheet.text("sku").set(emptied_rows(sheet), None))
    rows = with_facts(rows, sample, settings.options).drop_nulls("location")
    return rows if rows.height else None
