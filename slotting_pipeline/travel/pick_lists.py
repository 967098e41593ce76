"""Each cart's picks, in the order to make them."""

from datetime import date

import numpy as np
import polars as pl

from slotting_pipeline.errors import InputError, counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.travel.batching import THOROUGH, takes_shortest_tours
from slotting_pipeline.travel.loads import CRUMB, make_loads
from slotting_pipeline.travel.replay import Replay
from slotting_pipeline.travel.routing import picks_in_shortest_order
from slotting_pipeline.warehouse.layouts import to_slots
from slotting_pipeline.warehouse.natural_order import in_natural_order
from slotting_pipeline.warehouse.site import Site

POSITION = "position"
RESERVE = "reserve"
NO_POSITION = "no position"
"""Where a line is picked."""
COLUMNS = (
    "date", "order_id", "tour_id", "location", "sku", "cases", "stop", "place_on_cart", "source", "level", "division",
    "description", "pieces",
)  # fmt: skip


def orders_between(orders: pl.DataFrame, first: date, last: date) -> pl.DataFrame:
    if last < first:
        raise InputError(f"The last day, {last}, is before the first, {first}. Give them the other way round.")
    chosen = orders.filter(pl.col("date").is_between(first, last))
    if chosen.is_empty():
        earliest, latest = orders.select(earliest=pl.min("date"), latest=pl.max("date")).row(0)
        raise InputError(
            f"There are no orders from {first} to {last}. Those in raw/ run from {earliest} to {latest}. Add the "
            "orders, or give other days."
        )
    return chosen


def pick_lists(site: Site, layout: pl.DataFrame, orders: pl.DataFrame, journal: Journal) -> pl.DataFrame:
    """Returns a row for each line, with COLUMNS. Lines that no tour picks end the list of their order's cart."""
    if site.settings.picking.method != "cart":
        raise InputError(
            'This site picks onto pallets, so no orders share a tour. For carts, set picking.method = "cart" and '
            "picking.orders_per_tour in site.toml."
        )
    site = site.sharing(layout)
    replay = Replay(site, to_slots(site, layout), make_loads(site, orders), effort=THOROUGH)
    loads = orders.select("date", "order_id").unique().sort("date", in_natural_order(pl.col("order_id")))
    loads = loads.with_columns(load=pl.int_range(pl.len()))
    picks = _picks(site, replay)
    others = _other_lines(site, replay, layout, orders.join(loads, on=["date", "order_id"]), picks)
    _tell_of_other_lines(others, journal)
    rows = pl.concat([picks, others], how="diagonal").join(loads, on="load", maintain_order="left")
    rows = rows.sort("date", "cart", maintain_order=True).join(site.skus, on="sku", maintain_order="left")
    cart_number = pl.col("cart").rank("dense").over("date").cast(pl.String).str.zfill(3)
    rows = rows.with_columns(
        tour_id=pl.concat_str(
            pl.col("date").cast(pl.String), cart_number, "tour_of_cart", separator="-", ignore_nulls=True
        ),
        place_on_cart=pl.col("load").rank("dense").over("date", "cart").cast(pl.Int64),
        pieces=(pl.col("cases") * pl.col("units_per_case")).round().cast(pl.Int64),
    )
    rows = rows.with_columns(stop=pl.when(source=pl.lit(POSITION)).then(pl.int_range(1, pl.len() + 1).over("tour_id")))
    are_whole = ((rows["cases"] - rows["cases"].round()).abs() < CRUMB).all()
    return rows.with_columns(pl.col("cases").round().cast(pl.Int64) if are_whole else pl.col("cases").round(6)).select(
        COLUMNS
    )


def _picks(site: Site, replay: Replay) -> pl.DataFrame:
    picks = replay.picks
    table = site.positions
    position = replay.position_of_pick
    rows = pl.DataFrame(
        {
            "load": replay.load_of_pick,
            "cart": replay.loads.batch[replay.line_of_pick],
            "tour": np.repeat(np.arange(len(picks.start[1:])), np.diff(picks.start)),
            "location": site.building.names.gather(table.location[position]),
            "level": table.level[position],
            "division": table.division[position],
            "sku": site.skus["sku"].gather(picks.sku),
            "cases": replay.cases_of_pick,
            "point": picks.point,
            "weight_kg": site.case_weight_kg[picks.sku],
        }
    )
    # Within a stop, the heavier case goes first, and a SKU is picked for all the cart's orders at once.
    rows = rows.sort("tour", "point", -pl.col("weight_kg"), "location", "sku", "load")
    if takes_shortest_tours(site):
        rows = rows[picks_in_shortest_order(site.building, picks.start, picks.point)]
    tour_of_cart = pl.col("tour").rank("dense").over("cart") if site.work.by_zone else None
    return rows.with_columns(source=pl.lit(POSITION), tour_of_cart=tour_of_cart).cast({"tour_of_cart": pl.String})


def _other_lines(
    site: Site, replay: Replay, layout: pl.DataFrame, orders: pl.DataFrame, picks: pl.DataFrame
) -> pl.DataFrame:
    """What is ordered, and not picked from a position. `orders` have the number of their load."""
    lines = pl.DataFrame(
        {"load": replay.loads.load, "sku": site.skus["sku"].gather(replay.loads.sku), "cart": replay.loads.batch}
    )
    line = ["load", "sku"]
    ordered = orders.group_by(line).agg(pl.sum("cases")).join(lines.group_by(line).agg(pl.min("cart")), on=line)
    picked = picks.group_by(line).agg(picked=pl.sum("cases"))
    is_in_reserve = pl.col("sku").is_in(layout["sku"].drop_nulls().implode()) | site.work.from_reserve
    rest = ordered.join(picked, on=line, how="left").select(
        *line,
        "cart",
        cases=pl.col("cases") - pl.col("picked").fill_null(0),
        source=pl.when(is_in_reserve).then(pl.lit(RESERVE)).otherwise(pl.lit(NO_POSITION)),
    )
    return rest.filter(pl.col("cases") > CRUMB).sort(line)


def _tell_of_other_lines(others: pl.DataFrame, journal: Journal) -> None:
    if (lost := others.filter(source=pl.lit(NO_POSITION))).height:
        journal.warn(
            f"{counted(lost.height, 'line')} {verb(lost.height, 'have')} no location, since the layout has no position "
            f"for {listed(lost['sku'].unique().sort())}. Such a line stands at the end of its cart's list."
        )
    if count := others.height - lost.height:
        journal.note(f"{counted(count, 'line')} {verb(count, 'are')} picked from the reserve, and not on a tour.")
