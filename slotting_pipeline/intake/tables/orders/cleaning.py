"""The order lines of all files together, without those that cannot be picked."""

from datetime import timedelta
from itertools import pairwise

import polars as pl

from slotting_pipeline.demand.adjustments import in_exact_steps
from slotting_pipeline.demand.successors import successors
from slotting_pipeline.errors import InputError, counted, listed, verb
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.tables.orders.as_picked import joined_over_midnight, without_reversals
from slotting_pipeline.intake.tables.skus.codes import near_misses
from slotting_pipeline.journal import Journal
from slotting_pipeline.schemas.inputs import Orders

_LINE = ["date", "order_id", "sku"]
_NEEDED = [*_LINE, "cases"]
GAP_DAYS = 7


def clean_orders(
    files: dict[str, pl.DataFrame], master: pl.DataFrame, max_unusable_share: float, journal: Journal
) -> pl.DataFrame:
    """The lines that can be picked. Everything left out is counted in `journal`."""
    lines = joined_over_midnight(_without_overlap(files, journal), journal)
    lines = _under_listed_codes(lines, master, journal)
    skus = master["sku"]
    total = lines.height
    incomplete = pl.any_horizontal(pl.col(_NEEDED).is_null())
    blanks = {name: count for name, count in lines.select(_NEEDED).null_count().row(0, named=True).items() if count}
    unusable = 0
    if blanks:
        lines = lines.filter(~incomplete)
        unusable = total - lines.height
        counts = ", ".join(f"{count:,} without {name}" for name, count in blanks.items())
        journal.warn(f"Left out {counted(unusable, 'order line')} with blanks: {counts}.")
    lines = without_reversals(lines, journal)
    returns, zeros = lines.select(returns=(pl.col("cases") < 0).sum(), zeros=(pl.col("cases") == 0).sum()).row(0)
    if returns or zeros:
        journal.note(f"Left out {counted(returns, 'return')} and {counted(zeros, 'order line')} of zero cases.")
        lines = lines.filter(pl.col("cases") > 0)
    ordered = lines.lazy().select("sku").unique().collect(engine="streaming").to_series()
    is_listed = ordered.is_in(skus.implode())
    if not is_listed.all():
        is_known = lines["sku"].is_in(skus.implode())
        unknown = lines["sku"].filter(~is_known)
        unusable += len(unknown)
        journal.warn(
            f"Left out {counted(len(unknown), 'order line')} of SKUs that are not in the master: "
            f"{listed(unknown.unique().sort())}.{near_misses(unknown, skus)}"
        )
        lines = lines.filter(is_known)
    if lines.is_empty():
        raise InputError(f"{listed(files)}: no usable order lines. Add some.", *journal.warnings)
    if unusable > max_unusable_share * total:
        raise InputError(
            f"{listed(files)}: {unusable:,} of {counted(total, 'order line')} are unusable, which is over "
            f"input.max_unusable_share = {max_unusable_share}. Fix them, or raise that setting.",
            *journal.warnings,
        )
    orders = Orders.conform(_with_exact_parts(lines, journal))
    _describe(orders, int(is_listed.sum()), listed(files), journal)
    return orders


def _without_overlap(files: dict[str, pl.DataFrame], journal: Journal) -> pl.DataFrame:
    """Where several files have a load's lines of one SKU, the last file by name counts."""
    if len(files) == 1:
        return next(iter(files.values()))
    lines = pl.concat(frame.with_columns(file=pl.lit(i, pl.Int32)) for i, frame in enumerate(files.values()))
    shared_days = lines.group_by("date").agg(n=pl.col("file").n_unique()).filter(pl.col("n") > 1)["date"]
    is_shared = pl.col("date").is_in(shared_days.implode()).fill_null(False)
    shared = lines.filter(is_shared).with_columns(is_kept=pl.col("file") == pl.col("file").max().over(_LINE))
    if repeated := shared.height - int(shared["is_kept"].sum()):
        names = [list(files)[i] for i in shared.filter(~pl.col("is_kept"))["file"].unique().sort()]
        journal.warn(
            f"{counted(repeated, 'order line')} of {listed(names)} {verb(repeated, 'overlap')} with a later file, and "
            f"{verb(repeated, 'are')} counted once."
        )
        totals = shared.group_by(*_LINE, "file").agg(pl.col("cases").sum())
        if differing := totals.group_by(_LINE).agg(n=pl.col("cases").n_unique()).filter(pl.col("n") > 1).height:
            journal.warn(f"{differing:,} of those lines have another quantity there; the later file's is used.")
    return pl.concat([lines.filter(~is_shared), shared.filter("is_kept").drop("is_kept")]).drop("file")


def _under_listed_codes(lines: pl.DataFrame, master: pl.DataFrame, journal: Journal) -> pl.DataFrame:
    """A replaced SKU may have left the master. Its lines are then its successor's."""
    if not master["replaces"].count():
        return lines
    known = set(master["sku"])
    ordered = set(lines["sku"].unique())
    gone = {old: new for old, new in successors(master).items() if old not in known}
    if strangers := [old for old in gone if old not in ordered]:
        journal.warn(f"`replaces` names SKUs that are in neither the master nor the orders: {listed(strangers)}.")
    if renamed := [f"{old} as {new}" for old, new in gone.items() if old in ordered]:
        journal.note(f"Replaced SKUs that have left the master count as their successors: {listed(renamed)}.")
    return lines.with_columns(pl.col("sku").replace(gone)) if gone else lines


def _with_exact_parts(lines: pl.DataFrame, journal: Journal) -> pl.DataFrame:
    if partial := (lines["cases"] != lines["cases"].floor()).sum():
        journal.note(
            f"{counted(partial, 'order line')} {verb(partial, 'hold')} part of a case, and {verb(partial, 'use')} up "
            "just that part."
        )
        return lines.with_columns(in_exact_steps(pl.col("cases")))
    return lines


def _describe(orders: pl.DataFrame, skus: int, files: str, journal: Journal) -> None:
    days = orders["date"].unique().sort().to_list()
    if days[-1].year - days[0].year > limits.DATE_SPAN_YEARS:
        raise InputError(
            f"{files}: dates run from {days[0]} to {days[-1]}, over the limit of {limits.DATE_SPAN_YEARS} years. "
            "Fix or delete the stray dates."
        )
    journal.note(
        f"Orders: {counted(orders.height, 'line')} of {counted(skus, 'SKU')} on {counted(len(days), 'day')}, from "
        f"{days[0]} to {days[-1]}."
    )
    day = timedelta(1)
    gaps = [f"{a + day} to {b - day}" for a, b in pairwise(days) if (b - a).days > GAP_DAYS]
    if gaps:
        journal.warn(f"Gaps in the dates, a week or more with no orders: {listed(gaps)}. Is a file missing?")
