"""Signs that tables which are each sound were still misread."""

from datetime import timedelta

import polars as pl

from slotting_pipeline.errors import Answer, Question, counted, listed, set_command
from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.journal import COLUMNS_CHECK, Journal
from slotting_pipeline.settings import Input, PlausibilityCheck
from slotting_pipeline.warehouse.implausible import confirmation, implausible
from slotting_pipeline.warehouse.inputs import Inputs
from slotting_pipeline.warehouse.natural_order import natural_key

RECENT = timedelta(91)
MOST_REPEATED_SHARE = 0.1
MOST_SHARE_WITHOUT_POSITION = 0.3
MOST_RACKS_ON_A_SPOT = 4
MOST_SHELVES_ON_A_SPOT = 40
FEWEST_FRACTIONS_OF_A_PRICE = 13
FEWEST_LINES_TO_JUDGE = 200
MOST_TURNS_A_DAY = 4
_SAMPLE_LINES = 50_000


def check_plausibility(inputs: Inputs, order_file: str, location_file: str, journal: Journal) -> None:
    options = inputs.settings.input
    _caution_of_guesses(options, journal)
    _check_dates(inputs.orders, options, journal)
    _check_spots(location_file, inputs.locations, options, journal)
    _check_room(order_file, inputs, journal)
    _check_positions(inputs, journal)
    if not options.sets_aside("orders", "cases"):
        _check_repeated_lines(inputs.orders, options, journal)


def check_quantities(sheet: Sheet, quantities: pl.Series) -> None:
    """Parts of a case come in a few usual fractions. Prices and weights come in any."""
    sample = quantities.head(_SAMPLE_LINES).drop_nulls()
    fractions = sample.filter(sample != sample.floor())
    if len(fractions) > 0.7 * len(sample) and (fractions % 1).round(6).n_unique() >= FEWEST_FRACTIONS_OF_A_PRICE:
        text = (
            f"{sheet.file}: most quantities in {sheet.headers['cases']!r} are no whole numbers, such as "
            f"{fractions[0]:g}. That looks like a price or a weight, or like headers that do not stand over their "
            "columns. Name the column that counts what was picked, with "
            f"`{set_command('input.columns.orders', 'cases', 'HEADER')}`."
        )
        implausible("quantities_are_counts", text, sheet.options, sheet.journal)


def _check_dates(orders: pl.DataFrame, options: Input, journal: Journal) -> None:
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


def _check_repeated_lines(orders: pl.DataFrame, options: Input, journal: Journal) -> None:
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


def _check_spots(file: str, locations: pl.DataFrame, options: Input, journal: Journal) -> None:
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
            "likely cause is a level, floor or bay that was not read, or coordinates that were not filled in. Name "
            f"that column, as with `{set_command('input.columns.locations', 'level', 'HEADER')}`."
        )
        implausible("locations_are_spread_out", text, options, journal)
        if crowded.height > 0.5 * picked.height:
            _ask_before_a_plan("locations_are_spread_out", file, text, [], options, journal)


def _check_room(file: str, inputs: Inputs, journal: Journal) -> None:
    """Pieces that were read as cases make a line empty a position, or a day's orders the building many times."""
    orders = inputs.orders
    picked = inputs.locations.filter(pl.col("kind") != "reserve")
    if orders.height < FEWEST_LINES_TO_JUDGE:
        return
    sample = orders.gather_every(1 + orders.height // _SAMPLE_LINES).join(inputs.skus, on="sku")
    pallets = pl.col("cases") / pl.col("cases_per_pallet")
    if "shelf" in picked["kind"]:
        bin_l = picked.filter(kind="shelf").select(pl.mean("volume_l")).item()
        locations = pl.min_horizontal(pallets, pl.col("cases") * pl.col("case_volume_l") / bin_l)
    else:
        locations = pallets
    # Whole pallets are a trade of their own, and come straight from the reserve.
    lines = sample.select(pl.when(pallets % 1 == 0).then(0).otherwise(locations).fill_null(0).alias("locations"))
    mean, median = lines.select(mean=pl.mean("locations"), median=pl.median("locations")).row(0)
    turns_a_day = mean * orders.height / orders["date"].n_unique() / picked.height
    if turns_a_day > MOST_TURNS_A_DAY or median > 1:
        text = (
            f"{file}: a typical order line would empty {median:,.1f} locations, and a day's orders would empty the "
            f"whole building {turns_a_day:,.1f} times. The likely cause is pieces that were read as cases, or sizes "
            "in another unit. Check the quantities' unit, and the SKUs' units_per_case, cases_per_pallet and volume."
        )
        options = inputs.settings.input
        could_be_pieces = options.quantity_unit != "eaches" and not inputs.skus["units_per_case"].eq_missing(1).all()
        answers = [Answer("the quantities are pieces", "input", "quantity_unit", "eaches")]
        implausible("positions_hold_enough", text, options, journal)
        _ask_before_a_plan("positions_hold_enough", file, text, answers * could_be_pieces, options, journal)


def _ask_before_a_plan(
    check: PlausibilityCheck, file: str, text: str, answers: list[Answer], options: Input, journal: Journal
) -> None:
    if check not in options.confirmed:
        journal.questions_before_a_plan.append(Question(text, [*answers, confirmation(check)], check, file))


def _caution_of_guesses(options: Input, journal: Journal) -> None:
    guesses = []
    for key, value in options.open_guesses.items():
        table, _, role = key.removeprefix("columns.").rpartition(".")
        guesses.append(f"{role} is {value!r} in the {table}" if table else f"the quantities are {value}")
    if guesses:
        journal.caution(
            "How your files are read was partly guessed. "
            f"Guessed, and not yet confirmed: {'; '.join(guesses)}. `slotting check` shows what that means. "
            "If it is right, run `slotting init --accept`.",
            COLUMNS_CHECK,
        )


def _check_positions(inputs: Inputs, journal: Journal) -> None:
    """A building in use has a position for nearly everything that was ordered lately."""
    layout = inputs.current_layout
    if not layout["sku"].count():
        return
    recent = inputs.orders.filter(pl.col("date") > pl.col("date").max() - RECENT)["sku"]
    wanted = recent.filter(recent.is_in(inputs.skus.filter("active")["sku"].implode()))
    homeless = wanted.filter(~wanted.is_in(layout["sku"].drop_nulls().implode()))
    if len(homeless) > MOST_SHARE_WITHOUT_POSITION * len(wanted):
        picked = inputs.locations.filter(pl.col("kind") != "reserve")
        unnamed = set(picked["aisle"]) - set(picked.join(layout, on="location")["aisle"])
        aisles = f" It names nothing in the aisles {listed(sorted(unnamed, key=natural_key))}." * bool(unnamed)
        text = (
            f"{len(homeless) / len(wanted):.0%} of the latest order lines are of SKUs that have no position in the "
            f"current layout, such as {listed(homeless.unique().sort())}.{aisles} A plan puts them into locations that "
            "may be occupied. The likely cause is an old or partial export, or levels that are taken for reserve. "
            "Export the whole layout again, and check warehouse.pick_levels."
        )
        implausible("most_lines_have_a_position", text, inputs.settings.input, journal)
