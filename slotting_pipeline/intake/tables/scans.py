"""The log of confirmed picks: raw/scans, or order files that have its columns. No picker's name leaves this file."""

from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import InputError, counted, listed
from slotting_pipeline.intake.forms.quantity_units import CASE
from slotting_pipeline.intake.meanings.columns import SCANS
from slotting_pipeline.intake.meanings.numbers import read_numbers
from slotting_pipeline.intake.meanings.quantities import in_cases
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.intake.meanings.times import read_moments
from slotting_pipeline.intake.tables.orders.lines import line_units
from slotting_pipeline.intake.tables.skus.codes import sku_codes
from slotting_pipeline.intake.words import value_words
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.names import position_name
from slotting_pipeline.schemas.inputs import Scans
from slotting_pipeline.settings import Settings

SCANS_TOPIC = "scans"
MOST_UNKNOWN_SHARE = 0.5
"""Of an order file's locations. With more, its column holds something else, such as shops."""


class ScanReader(NamedTuple):
    settings: Settings
    skus: pl.DataFrame
    locations: pl.DataFrame
    filtered_locations: pl.Series
    """Those that a filter took from the location list."""

    def of_log(self, sheet: Sheet) -> pl.DataFrame:
        """Returns a file's rows, for `scans_table`."""
        if sheet.cells.is_empty():
            raise InputError(f"{sheet.file} has no scans. Export a log of some weeks, or move the file out of raw/.")
        for column in sheet.unused_columns():
            sheet.explain(column)  # Its values might be names.
        sheet.tell_how_it_was_read()
        rows = self._rows(sheet)
        why = "It is not in the location list. Add it there, or delete the row."
        sheet.reject(rows["is_unknown"], "location", why)
        sheet.problems.raise_if_any()
        return rows

    def of_orders(self, orders: Sheet) -> pl.DataFrame | None:
        """Returns None for an order file that is no log. It is good for planning all the same, so that is no error."""
        options = orders.options
        chosen = {name: header for name, header in options.columns.get("orders", {}).items() if name in SCANS.columns}
        chosen |= options.columns.get("scans", {})
        found = SCANS.candidates(orders.file_headers, chosen)
        if not {"picker", "location"} <= found.keys() or "date" not in orders.headers:
            return None
        chosen |= {name: orders.headers["date"] for name in ("time", "date") if name not in found}
        chosen["kind"] = ""
        try:
            sheet = orders.as_table(SCANS, options.model_copy(update={"columns": {"scans": chosen}}))
            rows = self._rows(sheet)
            if rows["is_unknown"].sum() > MOST_UNKNOWN_SHARE * rows.height:
                sheet.reject(rows["is_unknown"], "location", "It is not in the location list.")
            sheet.problems.raise_if_any()
        except InputError as error:
            text = f"{orders.file} names pickers and locations, but is no log of scans. {error.problems[0]}"
            orders.journal.note(text, topic=SCANS_TOPIC)
            return None
        used = listed(f"{sheet.headers[name]!r} as the {name}" for name in ("time", "picker", "location"))
        unknown = f" {counted(rows['is_unknown'].sum(), 'row')} at unknown locations count as other work."
        text = f"{orders.file} is a log of scans too, with {used}.{unknown * rows['is_unknown'].any()}"
        orders.journal.note(text, topic=SCANS_TOPIC)
        return rows

    def _rows(self, sheet: Sheet) -> pl.DataFrame:
        codes = sku_codes(sheet, self.skus)
        kind = _kinds(sheet)
        location = self._locations(sheet.text("location"))
        is_listed = location.is_not_null() | sheet.text("location").is_in(self.filtered_locations.implode())
        return pl.DataFrame(
            {
                "time": read_moments(sheet, self.settings.periods.given_timezone),
                "picker": sheet.text("picker"),
                "tour": sheet.text("tour_id"),
                "kind": kind,
                "location": location,
                "sku": codes,
                "cases": self._cases(sheet, codes),
                "is_unknown": (~is_listed & (kind != "other")).fill_null(False),
            }
        )

    def _locations(self, names: pl.Series) -> pl.Series:
        """A scanner reads the label of a position, which in a divided location is more than the location's name."""
        known = {name: name for name in self.locations["location"]}
        if not names.is_in(list(known)).all():
            for name, compartments in self.locations["location", "compartments"].rows():
                for level in range(1, max(compartments, 3) + 1):
                    known.setdefault(position_name(name, level, 2, self.settings.export), name)
        return names.replace_strict(known, default=None, return_dtype=pl.String)

    def _cases(self, sheet: Sheet, codes: pl.Series) -> pl.Series:
        quantity = read_numbers(sheet, "cases")
        if sheet.options.picks_are_negative and (quantity < 0).sum() > (quantity > 0).sum():
            quantity = -quantity
        is_said_to_be_cases = sheet.headers["cases"] == "cases" and not sheet.has("unit") and not sheet.has("sku")
        units = line_units(sheet)
        if is_said_to_be_cases or set(units) == {CASE} or self.skus["units_per_case"].eq_missing(1).all():
            return quantity
        sheet.require("sku")
        return in_cases(sheet, quantity, units, codes, self.skus, "sku")


def _kinds(sheet: Sheet) -> pl.Series:
    """Where no value says "pick", all that are not known to be other work are picks."""
    texts = sheet.texts("kind")
    refills = [text for text in texts if text in value_words("refilled")]
    others = [text for text in texts if text in value_words("received", "moved", "returned", "cancelled")]
    rest = [text for text in texts if text not in refills + others]
    picks = [text for text in rest if text in value_words("scanned_pick")] or rest
    kinds = dict.fromkeys(texts, "other") | dict.fromkeys(refills, "refill") | dict.fromkeys(picks, "pick")
    if texts:
        meanings = listed(f"{text[:40]!r} as {kind}" for text, kind in kinds.items())
        sheet.note(f"in {sheet.headers['kind']!r}, read {meanings}.", topic=SCANS_TOPIC)
    return sheet.text("kind").replace_strict(kinds, default="pick", return_dtype=pl.String)


def scans_table(files: dict[str, pl.DataFrame], journal: Journal) -> pl.DataFrame:
    """Returns the table `scans`. It has no rows if none of the files' rows says who confirmed it, and when."""
    if not files:
        return Scans.from_rows([])
    rows = pl.concat(files.values())
    timed = rows.drop_nulls(["time", "picker"])
    if blanks := rows.height - timed.height:
        text = f"{listed(files)}: left out {counted(blanks, 'scan')} without a time or a picker."
        journal.note(text, topic=SCANS_TOPIC)
    is_work_at_a_location = pl.col("location").is_not_null() & ((pl.col("cases") > 0) | (pl.col("kind") == "refill"))
    scans = timed.with_row_index("scan", 1).with_columns(
        login=pl.min("scan").over("picker").rank("dense"),
        tour=pl.when(pl.col("tour").is_not_null()).then(pl.min("scan").over("tour").rank("dense")),
        kind=pl.when(is_work_at_a_location).then("kind").otherwise(pl.lit("other")),
    )
    if scans.height:
        first, last = scans.select(first=pl.min("time").dt.date(), last=pl.max("time").dt.date()).row(0)
        logins = counted(scans["login"].n_unique(), "login")
        journal.note(f"Scans: {scans.height:,} under {logins}, from {first} to {last}.", topic=SCANS_TOPIC)
    return Scans.conform(scans)
