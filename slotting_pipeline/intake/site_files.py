"""A site's folder to its clean tables, with every problem in one list."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import polars as pl
from pydantic import ValidationError

from slotting_pipeline.errors import InputError, Problems, Question, Unanswered, counted, listed
from slotting_pipeline.intake.meanings import columns
from slotting_pipeline.intake.meanings.filters import unmatched_filters
from slotting_pipeline.intake.meanings.sheet import Sheet, file_content
from slotting_pipeline.intake.plausibility import check_plausibility
from slotting_pipeline.intake.raw_folder import caution_of_unread_files, label, missing_file, only_file, table_files
from slotting_pipeline.intake.tables.floor_plan.files import has_drawing, read_drawing
from slotting_pipeline.intake.tables.floor_plan.parallel_aisles import check_parallel_aisles, missing_settings
from slotting_pipeline.intake.tables.layout.positions import layout_sheet, read_layout
from slotting_pipeline.intake.tables.locations.location_list import read_locations
from slotting_pipeline.intake.tables.orders.cleaning import clean_orders
from slotting_pipeline.intake.tables.orders.lines import read_lines
from slotting_pipeline.intake.tables.promotions import read_promotions
from slotting_pipeline.intake.tables.scans import ScanReader, scans_table
from slotting_pipeline.intake.tables.skus.master import read_skus
from slotting_pipeline.intake.tables.skus.unused_columns import without_unstocked
from slotting_pipeline.intake.tables.summary import describe_site
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import Paths, Positions, Promotions, Scans, Skus
from slotting_pipeline.settings import Input, Periods, Settings, Warehouse, parse_settings
from slotting_pipeline.settings.site_file import read_settings_table
from slotting_pipeline.warehouse.inputs import Inputs

SectionType = TypeVar("SectionType", Input, Warehouse, Periods)


@dataclass(frozen=True)
class Past:
    """What a site's stored plans mean for reading its files. A new site has none."""

    used_layouts: Callable[[], set[str]] = set
    """Gives the SHA-256 of the layout files that plans have started from. Such a file may be out of date."""
    was_planned_despite: Callable[[Question], bool] = lambda question: False
    """Whether the site was already planned on what a question is about. It is then only a warning."""


def read_inputs(folder: Path, journal: Journal, instead: Settings | None = None, past: Past | None = None) -> Inputs:
    """With the settings of site.toml, or those given `instead`."""
    values = instead.model_dump(exclude_unset=True) if instead else read_settings_table(folder)
    reading = _Reading(folder, values, past or Past(), journal)
    problems = reading.problems
    settings = None
    with problems.gathering():
        settings = parse_settings(values)
    locations = reading.locations()
    skus = reading.skus(locations)
    scan_reader = None
    if settings and skus is not None and locations is not None:
        scan_reader = ScanReader(settings, skus, locations, reading.sheets["locations"].left_out["location"])
    orders = reading.orders(skus, None if table_files(folder, "scans") else scan_reader)
    scans = reading.scans(scan_reader)
    layout, layout_sha256 = reading.layout(locations, skus)
    promotions = reading.promotions(skus)
    if settings and skus is not None:
        problems += _unknown_families(settings, skus)
    if settings and locations is not None:
        problems += _unknown_zones(settings, locations)
    if not problems:
        problems += unmatched_filters(reading.options, reading.headers)
    raise_open_questions(journal, problems, reading.past)
    assert settings and orders is not None and skus is not None and locations is not None
    skus = without_unstocked(skus, reading.sheets["skus"], layout["sku"].drop_nulls())
    reading.sheets["skus"].tell_how_it_was_read()
    if locations["zone"].count() == 0 < skus["zone"].count():
        journal.warn("The SKUs name zones, but no location has one, so zones play no part.")
        skus = skus.with_columns(zone=None)
    filtered_locations = reading.sheets["locations"].left_out["location"]
    tables = orders, Skus.conform(skus), locations, layout
    inputs = Inputs(settings, *tables, layout_sha256, filtered_locations, reading.paths, promotions, scans)
    describe_site(inputs, journal)
    check_plausibility(
        inputs, label(folder, table_files(folder, "orders")[-1]), reading.sheets["locations"].file, journal
    )
    return inputs


def read_any_layout(content: bytes, file: str, inputs: Inputs, journal: Journal) -> pl.DataFrame:
    """Returns a layout for the site that is not among its own files."""
    sheet = layout_sheet(content, file, inputs.skus["sku"], inputs.settings.input, journal)
    problems = Problems()
    with problems.gathering():
        rows = read_layout(sheet, inputs.locations, inputs.skus, inputs.filtered_locations)
    raise_open_questions(journal, problems, Past())
    return rows


def raise_open_questions(journal: Journal, problems: Problems, past: Past) -> None:
    """Raises the journal's questions together with the problems, if there are any."""
    open_questions = []
    for question in journal.questions:
        if past.was_planned_despite(question):
            text = f"{question}\nUntil then it is read as it was for the site's earlier plans."
            journal.caution(text, f"{question.check}:{question.subject}")
        else:
            open_questions.append(question)
    journal.questions.clear()
    if open_questions:
        raise Unanswered(open_questions, problems)
    problems.raise_if_any()


class _Reading:
    """Each method returns a table, or None after it has added to `problems`."""

    def __init__(self, folder: Path, values: dict[str, Any], past: Past, journal: Journal) -> None:
        self.folder = folder
        self.past = past
        self.journal = journal
        self.problems = Problems()
        # Sound sections still serve, so that one bad setting does not hide the problems in the files.
        self.options = section(Input, values.get("input", {})) or Input()
        self.warehouse = section(Warehouse, values.get("warehouse"))
        self.periods = section(Periods, values.get("periods"))
        self.sheets: dict[str, Sheet] = {}
        self.headers: list[str] = []
        self._scanned: dict[str, pl.DataFrame] = {}
        self.paths = Paths.from_rows([])
        caution_of_unread_files(folder, journal)

    def locations(self) -> pl.DataFrame | None:
        warehouse = self.warehouse
        if has_drawing(self.folder) and warehouse is None:
            return None  # What is wrong with the section is among the problems.
        if warehouse and not has_drawing(self.folder) and (missing := missing_settings(warehouse)):
            self.problems += missing
            warehouse = None
        with self.problems.gathering():
            sheet = self._sheet(columns.LOCATIONS)
            drawing = read_drawing(self.folder, sheet, warehouse, self.journal) if warehouse else None
            locations = read_locations(sheet, warehouse, drawing)
            if drawing:
                self.paths = drawing.paths
            elif warehouse:
                check_parallel_aisles(locations, warehouse)
            return locations
        return None

    def skus(self, locations: pl.DataFrame | None) -> pl.DataFrame | None:
        with self.problems.gathering():
            return read_skus(self._sheet(columns.SKUS), locations)
        return None

    def orders(self, skus: pl.DataFrame | None, scan_reader: ScanReader | None) -> pl.DataFrame | None:
        """With a `scan_reader`, the files that can serve as scans are kept for `scans`."""
        lines = {}
        paths = table_files(self.folder, "orders")
        if not paths:
            self.problems.append(missing_file(self.folder, "orders"))
        for path in paths:
            with self.problems.gathering():
                sheet = self._sheet(columns.ORDERS, path)
                lines[sheet.file] = self._of_kept_skus(read_lines(sheet, skus, self.periods), sheet.file, skus)
                if scan_reader and (scanned := scan_reader.of_orders(sheet)) is not None:
                    self._scanned[sheet.file] = scanned
        self.sheets.pop("orders", None)
        if skus is not None and lines and len(lines) == len(paths):
            with self.problems.gathering():
                return clean_orders(lines, skus, self.options.max_unusable_share, self.journal)
        return None

    def layout(self, locations: pl.DataFrame | None, skus: pl.DataFrame | None) -> tuple[pl.DataFrame, str | None]:
        """Returns no rows where there is none, and the SHA-256 of a file that names any SKU."""
        nothing = Positions.from_rows([])
        if skus is None or locations is None or not table_files(self.folder, "current_layout"):
            return nothing, None
        with self.problems.gathering():
            path = only_file(self.folder, "current_layout")
            file = label(self.folder, path)
            content = file_content(path, file)
            digest = hashlib.sha256(content).hexdigest()
            try:
                sheet = layout_sheet(content, file, skus["sku"], self.options, self.journal)
                self.headers += sheet.file_headers
                filtered_out = self.sheets["locations"].left_out["location"]
                layout = read_layout(sheet, locations, skus, filtered_out)
            except InputError:
                if digest not in self.past.used_layouts():
                    raise
                self.journal.warn(f"{file} no longer matches the other files. It counts as it was first read.")
                return nothing, digest
            return layout, digest if layout["sku"].count() else None
        return nothing, None

    def promotions(self, skus: pl.DataFrame | None) -> pl.DataFrame:
        """Returns no rows where there are none."""
        if skus is not None and table_files(self.folder, "promotions"):
            with self.problems.gathering():
                return read_promotions(self._sheet(columns.PROMOTIONS), skus)
        return Promotions.from_rows([])

    def scans(self, reader: ScanReader | None) -> pl.DataFrame:
        """Returns no rows where there are none."""
        paths = table_files(self.folder, "scans")
        if reader is None:
            return Scans.from_rows([])
        for path in paths:
            with self.problems.gathering():
                sheet = self._sheet(columns.SCANS, path)
                self._scanned[sheet.file] = reader.of_log(sheet)
        self.sheets.pop("scans", None)
        scans = scans_table(self._scanned, self.journal)
        if paths and self._scanned and scans.is_empty():
            self.problems.append(f"{listed(self._scanned)}: no row has both a time and a picker. Fill them in.")
        return scans

    def _sheet(self, table: columns.TableColumns, path: Path | None = None) -> Sheet:
        path = path or only_file(self.folder, table.name)
        file = label(self.folder, path)
        sheet = self.sheets[table.name] = Sheet(file_content(path, file), file, table, self.options, self.journal)
        self.headers += sheet.file_headers
        return sheet

    def _of_kept_skus(self, lines: pl.DataFrame, file: str, skus: pl.DataFrame | None) -> pl.DataFrame:
        """A SKU that a filter took from the master takes its lines with it, and they do not count as unusable."""
        if skus is None or (left_out := self.sheets["skus"].left_out["sku"]).is_empty():
            return lines
        gone = left_out.filter(~left_out.is_in(skus["sku"].implode()))
        kept = lines.filter(~pl.col("sku").is_in(gone.implode()).fill_null(False))
        if kept.height < lines.height:
            self.journal.note(
                f"{file}: left out {counted(lines.height - kept.height, 'line')} of SKUs that a filter left out."
            )
        return kept


def section(model: type[SectionType], values: object) -> SectionType | None:
    try:
        return model.model_validate(values)
    except ValidationError:
        return None


def _unknown_families(settings: Settings, skus: pl.DataFrame) -> list[str]:
    known = sorted(set(skus["family"]))
    named = {
        "warehouse.floor_families": settings.warehouse.floor_families,
        "rules.affinity": [family for pair in settings.rules.affinity for family in pair],
    }
    return [
        f"site.toml: {key} names {family!r}, which no SKU has. Use one of {listed(known)}."
        for key, families in named.items()
        for family in families
        if family not in known
    ]


def _unknown_zones(settings: Settings, locations: pl.DataFrame) -> list[str]:
    known = sorted(set(locations["zone"].drop_nulls()))
    remedy = f"Use one of {listed(known)}." if known else "Give the locations a column `zone`."
    return [
        f"site.toml: warehouse.exclusive_zones names {zone!r}, which no location has. {remedy}"
        for zone in settings.warehouse.exclusive_zones
        if zone.casefold() not in map(str.casefold, known)
    ]
