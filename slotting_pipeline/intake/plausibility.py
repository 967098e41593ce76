"""Signs that tables which are each sound were still misread."""

from datetime import timedelta

import polars as pl

from slotting_pipeline.errors import counted, listed
from slotting_pipeline.intake.forms.natural_order import natural_key
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Input, PlausibilityCheck

RECENT = timedelta(91)
MOST_REPEATED_SHARE = 0.1
MOST_SHARE_WITHOUT_POSITION = 0.3
MOST_RACKS_ON_A_SPOT = 4
MOST_SHELVES_ON_A_SPOT = 40
FEWEST_FRACTIONS_OF_A_PRICE = 13
_SAMPLE_LINES = 50_000


def implausible(check: PlausibilityCheck, text: str, options: Input, journal: Journal) -> None:
    """Puts the text beside the headline and fails the check, unless the user has confirmed what it found."""
    if check not in options.confirmed:
        journal.caution(f'{text} If all is as it should be, add "{check}" to confirmed under [input].', check)


def check_quantities(file: str, header: str, quantities: pl.Series, options: Input, journal: Journal) -> None:
    """Parts of a case come in a few usual fractions. Prices and weights come in any."""
    sample = quantities.head(_SAMPLE_LINES).drop_nulls()
    fractions = sample.filter(sample != sample.floor())
    if len(fractions) > 0.7 * len(sample) and (fractions % 1).round(6).n_unique() >= FEWEST_FRACTIONS_OF_A_PRICE:
        text = (
            f"{file}: most quantities in {header!r} are no whole numbers, such as {fractions[0]:g}. That looks like a "
            "price or a weight, or like headers that do not stand over their columns. Map the column that counts what "
            "was picked, as cases under [input.columns.orders]."
        )
        implausible("quantities_are_counts", text, options, journal)


def check_dates(orders: pl.DataFrame, options: Input, journal: Journal) -> None:
    days = orders["date"].unique()
    is_monthly = len(days) >= 3 and ((days.dt.day() == 1).all() or (days == days.dt.month_end()).all())
    is_weekly = len(days) >= 8 and days.dt.weekday().n_unique() == 1
    if is_monthly or is_weekly:
        text = (
            f"The orders have one date for each {'month' if is_monthly else 'week'}, so each of those counts as a "
            "single day's work. Daily demand, refills and monthly figures are then far out. "
            "Export the day of each line."
        )
        implausible("dates_are_days", text, options, journal)


def check_repeated_lines(orders: pl.DataFrame, options: Input, journal: Journal) -> None:
    # A few whole days tell the share as well as all of them.
    sample = orders.select("date", "order_id", "sku", "cases")
    if orders.height > _SAMPLE_LINES:
        days = orders["date"].gather_every(orders.height // 5).implode()
        sample = sample.filter(pl.col("date").is_in(days))
    share = 1 - sample.n_unique() / sample.height
    if sample.height >= 20 and share > MOST_REPEATED_SHARE:
        text = (
            f"About {share:.0%} of the order lines repeat another line's day, order, SKU and quantity, and all of them "
            "count. An export does that when it has a row for each part delivery, lot or step, or when it was pasted "
            "in twice. Export one row for each pick, or keep one kind of row with input.only."
        )
        implausible("lines_are_not_repeated", text, options, journal)


def check_spots(locations: pl.DataFrame, options: Input, journal: Journal) -> None:
    picked = locations.filter(pl.col("kind") != "reserve")
    limit = pl.when(kind="shelf").then(MOST_SHELVES_ON_A_SPOT).otherwise(MOST_RACKS_ON_A_SPOT)
    spot = ["floor", "x_m", "y_m", "side", "level", "z_m"]
    is_in_two_aisles = (pl.col("aisle").n_unique().over(spot) > 1) & (pl.col("side").n_unique().over("aisle") > 1)
    is_flat_aisle = (pl.len().over("aisle", "level", "z_m") >= 8) & (
        pl.struct("x_m", "y_m").n_unique().over("aisle") == 1
    )
    crowded = picked.filter((pl.len().over(spot) > limit) | is_in_two_aisles | is_flat_aisle)
    if crowded.height > 0.1 * picked.height:
        x_m, y_m = crowded["x_m", "y_m"].row(0)
        text = (
            f"{crowded.height:,} of the {counted(picked.height, 'location')} share their spot with many others, or "
            f"with another aisle. At x = {x_m:g} m and y = {y_m:g} m stand "
            f"{listed(picked.filter(x_m=x_m, y_m=y_m)['location'])}. The way between them counts as nothing. The "
            "likely cause is a level, floor or bay that was not read, or coordinates that were not filled in. Map "
            "that column under [input.columns.locations]."
        )
        implausible("locations_are_spread_out", text, options, journal)


def check_positions(
    orders: pl.DataFrame,
    skus: pl.DataFrame,
    locations: pl.DataFrame,
    layout: pl.DataFrame,
    options: Input,
    journal: Journal,
) -> None:
    """A building in use has a position for nearly everything that was ordered lately."""
    if not layout["sku"].count():
        return
    recent = orders.filter(pl.col("date") > pl.col("date").max() - RECENT)["sku"]
    wanted = recent.filter(recent.is_in(skus.filter("active")["sku"].implode()))
    homeless = wanted.filter(~wanted.is_in(layout["sku"].drop_nulls().implode()))
    if len(homeless) > MOST_SHARE_WITHOUT_POSITION * len(wanted):
        picked = locations.filter(pl.col("kind") != "reserve")
        unnamed = set(picked["aisle"]) - set(picked.join(layout, on="location")["aisle"])
        aisles = f" It names nothing in the aisles {listed(sorted(unnamed, key=natural_key))}." * bool(unnamed)
        text = (
            f"{len(homeless) / len(wanted):.0%} of the latest order lines are of SKUs that have no position in the "
            f"current layout, such as {listed(homeless.unique().sort())}.{aisles} A plan puts them into locations that "
            "may be occupied. The likely cause is an old or partial export, or levels that are taken for reserve. "
            "Export the whole layout again, and check warehouse.pick_levels."
        )
        implausible("most_lines_have_a_position", text, options, journal)
