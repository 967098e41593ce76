"""Order lines as the work really was: without reversed lines, and with an order that spans midnight kept whole."""

import polars as pl

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.natural_order import in_natural_order

LONGEST_PAUSE_S = 3600
_DAY_S = 24 * 3600


def joined_over_midnight(lines: pl.DataFrame, journal: Journal) -> pl.DataFrame:
    """Returns the lines without `seconds`. An order that goes on past midnight has the date on which it began."""
    seconds = pl.col("seconds")
    if not lines["seconds"].count():
        return lines.drop("seconds")
    timed = lines.drop_nulls(["seconds", "order_id"])
    spans = timed.group_by("order_id", "date").agg(first=seconds.min(), last=seconds.max())
    evenings = spans.with_columns(began=pl.col("date"), date=pl.col("date") + pl.duration(days=1))
    continued = spans.join(evenings, on=["order_id", "date"], suffix="_before").filter(
        pl.col("first") + _DAY_S - pl.col("last_before") < LONGEST_PAUSE_S,
        # A number that is in use round the clock is a customer's, and its days stay apart.
        pl.col("last") < pl.col("first_before"),
    )
    if count := continued.height:
        journal.note(
            f"{counted(count, 'order')} {verb(count, 'go')} on past midnight, and {verb(count, 'count')} for the "
            "earlier day."
        )
        moved = continued.select("order_id", "date", "began")
        lines = lines.join(moved, on=["order_id", "date"], how="left", maintain_order="left")
        lines = lines.with_columns(date=pl.coalesce("began", "date")).drop("began")
    return lines.drop("seconds")


def without_reversals(lines: pl.DataFrame, journal: Journal) -> pl.DataFrame:
    """A line that exactly mirrors one of the same SKU cancels it: in its own order, or else the last of its day."""
    is_reversal = pl.col("cases") < 0
    if not (lines["cases"] < 0).any():
        return lines
    sized = lines.with_row_index().with_columns(size=pl.col("cases").abs())
    reversals = sized.filter(is_reversal)
    near = [sized.join(reversals, on=["sku", "size", key], how="semi") for key in ("date", "order_id")]
    candidates = pl.concat(near).unique("index")
    comes_later = pl.col("date") > pl.col("date").filter(is_reversal).max().over("sku", "size", "order_id")
    cancelled = []
    for within in (["date", "order_id"], ["order_id"], ["date"]):
        group = ["sku", "size", *within]
        last_resort = comes_later if within == ["order_id"] else pl.lit(False)
        ranked = candidates.with_columns(last_resort=last_resort, by_id=in_natural_order(pl.col("order_id")))
        candidates = ranked.sort("last_resort", "date", "by_id", "index", descending=[False, True, True, False])
        pairs = pl.min_horizontal(is_reversal.sum().over(group), (~is_reversal).sum().over(group))
        is_paired = pl.int_range(pl.len()).over(*group, is_reversal) < pairs
        cancelled.append(candidates.filter(is_paired))
        candidates = candidates.filter(~is_paired)
    gone = pl.concat(cancelled)
    if count := gone.height // 2:
        skus = gone.sort(-pl.col("size"), "sku")["sku"].unique(maintain_order=True)
        journal.note(
            f"Left out {counted(count, 'order line')} that {verb(count, 'were')} reversed on the same day or in the "
            f"same order, of {listed(skus)}."
        )
    return sized.filter(~pl.col("index").is_in(gone["index"].implode())).select(lines.columns)
