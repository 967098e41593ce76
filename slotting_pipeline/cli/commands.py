"""The commands and their flags. Each imports its work late, so that help comes at once."""

import os
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from slotting_pipeline.cli.early_compiling import compiling_beside
from slotting_pipeline.cli.flags import SITE_IN_COMMANDS
from slotting_pipeline.errors import InputError
from slotting_pipeline.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
DEFAULT_SITE = Path("data_lake")


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a date. Write it like 2024-01-15.") from None


def _date_option(name: str, help: str) -> Any:
    return typer.Option(name, parser=_day, metavar="DATE", help=help)


def _named(site: Path) -> Path:
    """The commands that are printed for the user then name the same site."""
    SITE_IN_COMMANDS.set(None if site == DEFAULT_SITE else site)
    return site


Site = Annotated[
    Path, typer.Option("--site", envvar="SLOTTING_SITE", metavar="DIR", callback=_named, help="The site's folder.")
]
Folder = Annotated[Path | None, typer.Argument(metavar="[DIR]", help="The site's folder; the same as --site.")]
Period = Annotated[date, _date_option("--period", "Any day of the period.")]
PlannedPeriod = Annotated[date | None, _date_option("--period", "Default: the latest planned period that has begun.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show every note and table, and Dagster's log.")]


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def slotting(
    site: Annotated[Path | None, typer.Option(metavar="DIR", help="The site's folder, for any command.")] = None,
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Warehouse slotting for real pick tours."""
    if site:
        os.environ["SLOTTING_SITE"] = str(site)


@app.command()
def demo(
    folder: Folder = None,
    site: Site = DEFAULT_SITE,
    shelves: Annotated[bool, typer.Option("--shelves", help="Small goods on shelves, picked with carts.")] = False,
    verbose: Verbose = False,
) -> None:
    """Generate a site, and plan its last two complete periods."""
    with compiling_beside():
        from slotting_pipeline.cli.planning import run_demo

        run_demo(folder or site, shelves, verbose)


@app.command()
def init(
    folder: Folder = None,
    site: Site = DEFAULT_SITE,
    aisles: Annotated[int | None, typer.Option(min=1, help="Default: enough for the orders in raw/.")] = None,
    locations_per_side: Annotated[int | None, typer.Option(min=1, help="Along each side of an aisle.")] = None,
    aisle_pitch: Annotated[
        float | None, typer.Option(min=0.1, max=100, help="Metres between aisles. Default: 4.2, or 2.4 for shelves.")
    ] = None,
    slot_width: Annotated[
        float | None, typer.Option(min=0.1, max=100, help="Metres from a location to the next. Default: 1.")
    ] = None,
    shelves: Annotated[
        bool | None, typer.Option("--shelves/--pallets", help="Default: shelves and carts for orders in pieces.")
    ] = None,
    sets: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Answer a question, or change any setting.")
    ] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Confirm the columns and the unit that were guessed.")
    ] = False,
) -> None:
    """Start a site from the files in raw/, and show how they were read."""
    from slotting_pipeline.cli.starting import Flags, init_site

    flags = Flags(aisles, locations_per_side, aisle_pitch, slot_width, shelves)
    init_site(_named(folder or site), flags, sets or [], accept)


@app.command()
def check(
    site: Site = DEFAULT_SITE,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Also draw the building and its walk.")
    ] = None,
) -> None:
    """Read the inputs; list every problem, or what was understood."""
    from slotting_pipeline.cli.reading import check_site
    from slotting_pipeline.cli.understanding import until_answered

    until_answered(site, partial(check_site, site, picture))


@app.command()
def run(
    site: Site = DEFAULT_SITE,
    period: Annotated[date | None, _date_option("--period", "Default: the period after the newest order.")] = None,
    amend: Annotated[bool, typer.Option("--amend", help="Add moves to a plan, from the floor as it is now.")] = False,
    moves: Annotated[
        str | None, typer.Option(metavar="N|auto|unlimited", help="How much to move. Default: reslot.max_moves.")
    ] = None,
    stages_done: Annotated[
        str | None, typer.Option(metavar="N", help="How many stages of the last plan the crew did, if not all.")
    ] = None,
    trial: Annotated[
        bool, typer.Option("--trial", help="Show what a plan would have saved in a past period. Stores no plan.")
    ] = False,
    verbose: Verbose = False,
    as_json: AsJson = False,
) -> None:
    """Plan one period. A plan that it has is replaced, and kept in replaced/."""
    if trial and (amend or stages_done):
        raise InputError("--trial starts from raw/current_layout, so it takes neither --amend nor --stages-done.")
    with compiling_beside():
        from slotting_pipeline.cli.understanding import until_answered

        if trial:
            from slotting_pipeline.cli.trial import run_trial

            until_answered(site, partial(run_trial, site, period, moves, verbose, as_json))
        else:
            from slotting_pipeline.cli.planning import run_period

            until_answered(site, partial(run_period, site, period, amend, moves, stages_done, verbose, as_json))


@app.command()
def done(
    site: Site = DEFAULT_SITE,
    period: PlannedPeriod = None,
    stages: Annotated[
        str | None, typer.Option(metavar="N", help="The stages up to N are done. Or name some, as in 20-21,4, or all.")
    ] = None,
    steps: Annotated[str | None, typer.Option(metavar="61-70,75", help="These steps are done.")] = None,
    found: Annotated[
        tuple[str, str] | None, typer.Option(metavar="SKU LOCATION", help="The SKU of a step was put there instead.")
    ] = None,
    undo: Annotated[int | None, typer.Option(metavar="ENTRY", min=1, help="Take an entry of the record back.")] = None,
) -> None:
    """Record what the crew has done, by the numbers on its sheet. With no flag, show the record."""
    from slotting_pipeline.cli.recording import Statement, record_progress

    record_progress(site, period, Statement(stages, steps, found, undo))


@app.command()
def update(site: Site = DEFAULT_SITE, period: PlannedPeriod = None, verbose: Verbose = False) -> None:
    """Fit a plan to what is recorded and to changed files. Steps that still hold keep their numbers."""
    with compiling_beside():
        from slotting_pipeline.cli.updating import update_plan

        update_plan(site, period, verbose)


@app.command()
def backfill(
    site: Site = DEFAULT_SITE,
    first: Annotated[date | None, _date_option("--from", "Default: the first period with orders.")] = None,
    last: Annotated[date | None, _date_option("--to", "Default: the last period with orders.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Also replace plans that a crew may hold.")] = False,
    verbose: Verbose = False,
) -> None:
    """Plan periods in order; plans that are up to date, or that a crew may hold, are kept."""
    with compiling_beside():
        from slotting_pipeline.cli.planning import run_backfill

        run_backfill(site, first, last, replace, verbose)


@app.command()
def evaluate(
    layout: Annotated[Path, typer.Option(metavar="FILE", help="A table of location, sku, level and division.")],
    period: Period,
    site: Site = DEFAULT_SITE,
    routing: Annotated[str | None, typer.Option(help="serpentine, direct or optimal. Default: the site's.")] = None,
    as_json: AsJson = False,
) -> None:
    """Replay a period's orders over any layout."""
    from slotting_pipeline.cli.reading import evaluate_file

    evaluate_file(site, layout, period, routing, as_json)


@app.command()
def batch(
    first: Annotated[date, _date_option("--from", "The first day of the orders.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write. A page to print goes beside it.")],
    site: Site = DEFAULT_SITE,
    last: Annotated[date | None, _date_option("--to", "The last day. Default: the first.")] = None,
    layout: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: the floor as it stands.")] = None,
) -> None:
    """Write pick lists: which orders share a cart, and each cart's stops in order."""
    from slotting_pipeline.cli.batching import write_pick_lists

    write_pick_lists(site, first, last or first, out, layout)


@app.command()
def calibrate(
    site: Site = DEFAULT_SITE,
    write: Annotated[bool, typer.Option("--write", help="Put the fitted values into site.toml.")] = False,
    as_json: AsJson = False,
) -> None:
    """Fit the speed and the picking times to the scans in raw/."""
    from slotting_pipeline.cli.calibrating import calibrate_site

    calibrate_site(site, write, as_json)


@app.command()
def periods(
    site: Site = DEFAULT_SITE,
    count: Annotated[int | None, typer.Option(min=1, max=12, help="Periods a year. Default: 2 to 6.")] = None,
) -> None:
    """Suggest start_months from the seasons in the orders."""
    from slotting_pipeline.cli.reading import suggest_periods

    suggest_periods(site, count)


@app.command()
def compare(
    period: Period,
    site: Site = DEFAULT_SITE,
    sets: Annotated[list[str] | None, typer.Option("--set", metavar="KEY=V1,V2", help="Repeat it to combine.")] = None,
    rules: Annotated[bool, typer.Option("--rules", help="What does each rule cost?")] = False,
    cover: Annotated[bool, typer.Option("--cover", help="How many days of cover are best?")] = False,
) -> None:
    """Run what-ifs side by side; stored plans stay as they are."""
    from slotting_pipeline.cli.comparing import COVER_SETS, RULE_SETS, run_comparison

    run_comparison(site, period, [*RULE_SETS * rules, *COVER_SETS * cover, *(sets or [])])


@app.command()
def export(
    period: Period,
    system: Annotated[str, typer.Option("--format", help="odoo, erpnext, dynamics365, sap-ewm or tryton.")],
    site: Site = DEFAULT_SITE,
    stages_done: Annotated[
        str | None,
        typer.Option(
            metavar="N",
            help="Export the layout after so many stages, or after all. Without it, the floor as `slotting done` has "
            "recorded it is exported, or the whole plan if nothing is recorded.",
        ),
    ] = None,
) -> None:
    """Write a period's plan for a warehouse management system."""
    from slotting_pipeline.cli.exporting import export_plan

    export_plan(site, period, system, stages_done)


@app.command()
def notify(site: Site = DEFAULT_SITE) -> None:
    """Send a trial message to the webhook and the e-mail addresses of site.toml."""
    from slotting_pipeline.cli.notifying import send_trial

    send_trial(site)


@app.command()
def ui(
    site: Site = DEFAULT_SITE, port: Annotated[int, typer.Option(min=1, max=65535)] = 3000, verbose: Verbose = False
) -> None:
    """Start Dagster's web UI, schedule and sensors, on loopback."""
    from slotting_pipeline.cli.serving import serve

    serve(site, port, verbose)
