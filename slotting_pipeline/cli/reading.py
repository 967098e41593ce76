"""The commands that only read a site's files."""

import json
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import cast

from slotting_pipeline import api
from slotting_pipeline.cli.screen import our_turn, print_notices, print_table, say
from slotting_pipeline.cli.understanding import print_understood
from slotting_pipeline.clock.comparison import compare_with_clock
from slotting_pipeline.demand.history import monthly_demand
from slotting_pipeline.demand.seasons import best_start_months, family_seasons
from slotting_pipeline.errors import InputError, counted, hours
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.map_picture import walk_png
from slotting_pipeline.outputs.text_map import describe_building
from slotting_pipeline.outputs.wording import BASIS, Units, percent
from slotting_pipeline.settings import Routing, Settings
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.ingest import read_site
from slotting_pipeline.storage.store import Store
from slotting_pipeline.warehouse.inputs import Inputs
from slotting_pipeline.warehouse.site import Site

ENOUGH_EXPLAINED = 0.75


def site_inputs(folder: Path, journal: Journal, instead: Settings | None = None, is_for_a_plan: bool = True) -> Inputs:
    """Returns the inputs as a run would read them."""
    store = Store(folder)
    with our_turn(folder) if store.exists() else nullcontext():
        return read_site(store, journal, instead, is_for_a_plan)


def check_site(folder: Path, picture: Path | None) -> None:
    if picture and (picture.suffix.lower() != ".png" or picture.is_dir()):
        raise InputError(f"--picture {picture} is not the name of a PNG file. Give one such as building.png.")
    journal = Journal()
    inputs = site_inputs(folder, journal)
    site = Site(inputs.settings, inputs.skus, inputs.locations, inputs.paths)
    if inputs.scans.height:
        compare_with_clock(site, inputs.scans, inputs.orders, journal)
    doubts = len(set(journal.warnings))
    verdict = f"No problems that stop a run, but {counted(doubts, 'warning')}." if doubts else "No problems."
    say(f"{verdict} This is what was understood:", "bold")
    print_notices(journal.notices)
    print_understood(folder, inputs, journal)
    say("\n".join(["", *describe_building(site)]))
    if picture:
        write_file(picture, walk_png(site))
        say(f"Wrote {picture}. The orange line is the walk, and black arrows mark one-way paths.")
    elif not inputs.paths.is_empty():
        say("For a larger drawing with the walk, add --picture building.png.")


def evaluate_file(folder: Path, layout: Path, day: date, routing: str | None, as_json: bool) -> None:
    inputs = site_inputs(folder, journal := Journal(), is_for_a_plan=False)
    site = api.Site(inputs, journal.warnings)
    row = api.evaluate_layout(site, layout, day, routing=cast(Routing | None, routing)).row(0, named=True)
    print_notices((("warning", text) for text in site.warnings), is_error=True)
    if as_json:
        print(json.dumps(row, default=str))
        return
    units = Units(inputs.settings.report)
    rows = [
        ("Labour hours", hours(row["labour_hours"])),
        *[("Of those, waiting", hours(row["waiting_hours"]))] * bool(row["waiting_hours"]),
        *[("Of those, opening cases", hours(row["opening_hours"]))] * bool(row["opening_hours"]),
        ("Full pallets", units.distance(row["full_pallet_m"])),
        (f"Mixed pallets, in {counted(row['tours'], 'tour')}", units.distance(row["mixed_pallet_m"])),
        ("Replenishment", units.distance(row["replenishment_m"])),
        ("Total travel", units.distance(row["total_m"])),
        ("Refills, and urgent ones", f"{row['refills']:,}, {row['urgent_refills']:,}"),
        *[("Picks from the reserve", f"{row['reserve_picks']:,}")] * inputs.settings.picking.from_reserve,
        ("Lines with no position", f"{row['unslotted_lines']:,}"),
        ("Crush risk", percent(row["crush_risk"])),
        ("Labour a month", units.money(row["monthly_labour_cost_usd"])),
    ]
    orders = "orders" if row["basis"] == "held_out" else BASIS["planning"]
    print_table(
        f"{layout.name}, on the {orders} of {row['first_date']} to {row['last_date']}", ["", row["routing"]], rows
    )


def suggest_periods(folder: Path, count: int | None) -> None:
    inputs = site_inputs(folder, journal := Journal(), is_for_a_plan=False)
    print_notices((("warning", text) for text in journal.warnings), is_error=True)
    rates = family_seasons(monthly_demand(inputs.orders), inputs.skus)
    cuts = [best_start_months(rates, periods) for periods in ([count] if count else range(2, 7))]
    rows = [(len(months), list(months), f"{explained:.0%}") for months, explained in cuts]
    print_table(
        "The cuts of the year that keep demand most even", ["periods", "start months", "variance explained"], rows, (1,)
    )
    months = next((months for months, explained in cuts if explained >= ENOUGH_EXPLAINED), cuts[-1][0])
    say(f"\nSuggested for [periods] in site.toml, with `first` on day 1 of one of them:\nstart_months = {list(months)}")
