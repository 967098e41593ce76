"""A layout that the user supplies: the building as it stands, or one to evaluate."""

import polars as pl

from slotting_pipeline.errors import Answer, Question, counted, listed
from slotting_pipeline.intake.meanings.columns import LAYOUT
from slotting_pipeline.intake.meanings.numbers import read_columns
from slotting_pipeline.intake.meanings.sheet import Sheet, table_grid
from slotting_pipeline.intake.tables.layout.compartments import with_a_row_for_each_compartment
from slotting_pipeline.intake.tables.layout.levels import read_levels, reject_differing_levels
from slotting_pipeline.intake.tables.layout.stock_rows import emptied_rows, judge_layout_columns, leave_out_other_places
from slotting_pipeline.intake.tables.skus.codes import near_misses, sku_codes
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import LEVELS, Positions
from slotting_pipeline.settings import Input
from slotting_pipeline.warehouse.bays import BAY
from slotting_pipeline.warehouse.implausible import confirmation

_IS_RACK = pl.col("kind") == "rack"
MOST_SHARE_IN_RESERVE_ALONE = 0.8


def layout_sheet(content: bytes, file: str, skus: pl.Series, options: Input, journal: Journal) -> Sheet:
    grid = table_grid(content, file, LAYOUT, options, journal)
    grid, compartments = with_a_row_for_each_compartment(grid, skus, options.columns.get(LAYOUT.name, {}))
    if compartments:
        journal.note(f"{file}: read {listed(map(repr, compartments))} as the positions of each location, in turn.")
    return Sheet(grid, file, LAYOUT, options, journal)


def read_layout(
    sheet: Sheet, locations: pl.DataFrame, master: pl.DataFrame, filtered_out: pl.Series | None = None
) -> pl.DataFrame:
    """Returns a row for each position and SKU. Lots of one SKU are one row; a shared position has several.

    `filtered_out` are the locations that a filter took from the location list.
    """
    known = locations["location"]
    skus = master["sku"]
    leave_out_other_places(sheet, known, known.clear() if filtered_out is None else filtered_out)
    judge_layout_columns(sheet)
    codes = sku_codes(sheet, master).set(emptied_rows(sheet), None)
    sheet.filled("location")
    given = read_columns(sheet, ["location", "level", "division"]).rename({"level": "number"})
    given = given.with_columns(codes, *read_levels(sheet, codes, master))
    rows = _with_position_numbers(given.join(locations, on="location", how="left", maintain_order="left"), sheet)
    in_bay = pl.coalesce("division", pl.col("division").max().over(BAY), pl.col("number").max().over(BAY))
    rows = rows.with_columns(
        pl.when(_IS_RACK).then(in_bay).otherwise(pl.coalesce("division", "compartments")).alias("division")
    )
    _reject_impossible(rows, sheet)
    reject_differing_levels(sheet, rows)
    sheet.problems.raise_if_any()
    sheet.tell_how_it_was_read()
    _ask_if_all_is_reserve(rows, sheet)
    if not codes.count():
        sheet.journal.warn(f"{sheet.file} names no SKU, so the building is taken to be empty.")
    if not sheet.has("division") and rows.filter(_IS_RACK, pl.col("division") > 1).height:
        sheet.journal.warn(f"{sheet.file} has no divisions: each bay is taken to be divided up to its highest level.")
    if (reserve := rows.filter(kind="reserve").drop_nulls("sku")).height:
        names = listed(reserve["location"].unique().sort())
        sheet.note(f"stock in reserve locations is not picked from, and is left out: {names}.")
    layout = _one_row_for_each_sku(
        Positions.conform(rows.filter(pl.col("kind") != "reserve").with_columns(level="number")), sheet
    )
    unknown = layout.filter(~pl.col("sku").is_in(skus.implode()))["sku"].unique().sort()
    if len(unknown):
        sheet.warn(
            f"SKUs that are not in the master are left where they stand: {listed(unknown)}.{near_misses(unknown, skus)}"
        )
    return layout


def _ask_if_all_is_reserve(rows: pl.DataFrame, sheet: Sheet) -> None:
    stock = rows.drop_nulls("sku")
    reserve_alone = stock.filter((pl.col("kind") == "reserve").all().over("sku"))
    count = reserve_alone["sku"].n_unique()
    total = stock["sku"].n_unique()
    if count <= MOST_SHARE_IN_RESERVE_ALONE * total or "most_lines_have_a_position" in sheet.options.confirmed:
        return
    problem = (
        f"{sheet.file}: {count:,} of its {counted(total, 'SKU')} stand only in locations that are taken for reserve, "
        f"such as {listed(reserve_alone['location'].unique().sort())}, so they could not be picked. Racks are picked "
        "from only on warehouse.pick_levels. If these are shelves, give the location list a column `kind` that says "
        "shelf."
    )
    levels = sorted({1, *reserve_alone["level"].drop_nulls()})
    answers = [Answer("racks are picked from on these levels", "warehouse", "pick_levels", levels)] * (len(levels) > 1)
    answers.append(confirmation("most_lines_have_a_position", "the pick locations really are empty"))
    sheet.journal.questions.append(Question(problem, answers, "most_lines_have_a_position", sheet.file, "reserve"))


def _with_position_numbers(rows: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    """The file's `level` is a position's number, unless it only repeats the location's own level."""
    stated = rows.drop_nulls(["number", "level"])
    number = pl.col("number")
    is_own_level = (stated["number"] == stated["level"]).all() and (
        stated["number"] > stated["division"].fill_null(1)
    ).any()
    if is_own_level:
        sheet.note(f"{sheet.headers['level']} is read as the location's own level.")
        rows = rows.with_columns(number=pl.when(pl.col("level").is_null()).then(number))
    # SKUs without a number take a shelf's compartments in turn.
    in_turn = (pl.col("sku").rank("dense").over("location").cast(pl.Int64) - 1) % pl.col("compartments") + 1
    return rows.with_columns(number.fill_null(in_turn).fill_null(1))


def _reject_impossible(rows: pl.DataFrame, sheet: Sheet) -> None:
    def reject(where: pl.Expr, column: str, why: str) -> None:
        sheet.reject(rows.select(where).to_series(), column, why)

    kind = pl.col("kind")
    number = pl.col("number")
    division = pl.col("division")
    reject(kind.is_null() & pl.col("location").is_not_null(), "location", "It is not in the location list. Fix either.")
    reject(
        _IS_RACK & (number > 3),
        "level",
        "A rack location has positions 1 to 3. Its own level belongs in the location list.",
    )
    reject(_IS_RACK & (division > 3) & sheet.has("division"), "division", "Give a whole number from 1 to 3.")
    reject(
        (number > division) & kind.is_in(["rack", "shelf"]),
        "level",
        "That is above the location's division. Fix either.",
    )
    why = "Its bay has another division too, but a bay is divided whole. Give one division for the bay."
    reject((division.n_unique().over(BAY) > 1) & _IS_RACK, "division", why)
    why = "The location list gives this shelf another number of compartments. Fix either."
    reject((kind == "shelf") & (division != pl.col("compartments")), "division", why)
    reject(
        (kind == "floor") & (pl.max_horizontal(division, number) > 1), "location", "A floor lane has one level only."
    )


def _one_row_for_each_sku(layout: pl.DataFrame, sheet: Sheet) -> pl.DataFrame:
    position = "location", "level"
    layout = layout.with_columns(pl.col(LEVELS).max().over(*position, "sku"))
    if len(lots := layout.drop_nulls("sku").filter(pl.struct(pl.all()).is_duplicated())["location"].unique().sort()):
        sheet.note(f"several lots of a SKU count as one position, in {listed(lots)}.")
    layout = layout.unique().filter(pl.col("sku").is_not_null() | (pl.col("sku").count().over(position) == 0))
    if len(shared := layout.filter(pl.struct(position).is_duplicated())["location"].unique().sort()):
        sheet.warn(
            f"several SKUs share a position in {listed(shared)}. They are picked from there as they "
            "stand, and may be moved out; no other SKU is moved in."
        )
    return layout.sort(*position, "sku")
