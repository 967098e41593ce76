"""A stored plan as files for a warehouse management system."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from slotting_pipeline.cli.flags import parse_stages_done
from slotting_pipeline.cli.screen import our_turn, print_notices, say
from slotting_pipeline.errors import InputError, counted, listed
from slotting_pipeline.intake.fingerprints import fingerprints
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.changes import names_with_changes, wms_changes
from slotting_pipeline.outputs.wms.files import wms_files
from slotting_pipeline.outputs.wms.formats import FORMATS, wms_tables
from slotting_pipeline.outputs.wms.handover import Tables
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.planning.period_run import Purpose
from slotting_pipeline.planning.plan_fit import warning_of_misfits
from slotting_pipeline.settings import Settings
from slotting_pipeline.settings.site_file import load_settings, site_name
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.folders import update_folder
from slotting_pipeline.storage.ingest import has_changed_files, read_site
from slotting_pipeline.storage.status import stored_run
from slotting_pipeline.storage.store import Store
from slotting_pipeline.storage.wms_exports import EXPORTS, WmsExport, last_exports, record_export
from slotting_pipeline.warehouse.site import planned_site


def export_plan(folder: Path, day: date, system: str, stages_done: str | None) -> None:
    if system not in FORMATS:
        raise InputError(f"--format {system} is unknown. Use one of {listed(FORMATS)}.")
    is_whole_plan = stages_done is not None and stages_done.strip().lower() == "all"
    stages = None if stages_done is None or is_whole_plan else parse_stages_done(stages_done)
    settings = load_settings(folder)
    store = Store(folder)
    journal = Journal()
    with our_turn(folder):
        # By the stored ends, so that periods of an earlier calendar can still be exported.
        starts = [period.start for period in store.periods() if period.start <= day < period.end]
        if not starts:
            raise InputError(f'No stored plan covers {day}. Make it: slotting run --period {day} --site "{folder}"')
        start = starts[-1]
        _warn_of_misfits(store, settings, start, journal)
        site = planned_site(settings, store.input("skus"), *store.building_of(start))
        layout = _layout(store, start, stages, is_whole_plan, journal)
        tables = wms_tables(system, site, layout, site_name(folder, settings), journal)
        lists = {name: tables[name].write_csv().encode() for name in names_with_changes(system) if name in tables}
        _issue(store, system, WmsExport(1, start, stages, lists), tables, journal)
    print_notices(journal.notices, is_error=True)
    say(str(folder / EXPORTS / str(start) / f"{system}.csv"))


def _issue(store: Store, system: str, export: WmsExport, tables: Tables, journal: Journal) -> None:
    """Writes the files with their changes, and records the export. If either fails, neither is done."""
    folder = store.folder / EXPORTS / str(export.period)
    is_first_period = store.periods()[0].start == export.period
    if others := [f"{name}.csv" for name in tables if name != system]:
        journal.note(f"These files go with it: {listed(others)}.")
    with store.database.transaction() as connection:
        earlier = last_exports(connection, store.folder, system)
        last = earlier[0] if earlier else None
        # The same export again keeps its changes, which may not have been imported yet.
        is_repeat = last is not None and last.number > 0 and (last.period, last.lists) == (export.period, export.lists)
        base = next(iter(earlier[is_repeat:]), None)
        if base or not is_first_period:
            tables = tables | _changes_since(base, export, system, folder, journal)
        number = last.number + 1 if last else 1
        keep_in = None
        if is_repeat:
            journal.note("These are the same files as in the last export. If you have imported those, skip these.")
        else:
            record_export(connection, export._replace(number=number))
            if (folder / f"{system}.csv").exists():
                keep_in = Path(f"before_export_{number}")
                journal.note(f"The earlier files are now in {folder / keep_in}. They must have been imported first.")
        names = {*tables, *(f"{name}_{change}" for name in export.lists for change in ("withdraw", "add"))}
        outdated = sorted(f"{name}.{ending}" for name in names for ending in ("csv", "xlsx"))
        update_folder(folder, wms_files(tables, journal), outdated, keep_in)


def _changes_since(base: WmsExport | None, export: WmsExport, system: str, folder: Path, journal: Journal) -> Tables:
    since = f"Since the export of the plan of {base.period}" if base else "Nothing was exported before"
    changes = {}
    for name in export.lists:
        after = export.rows(name)
        before = base.rows(name) if base and name in base.lists else after.clear()
        for change, rows in wms_changes(before, after).items():
            changes[f"{name}_{change}"] = rows
            if rows.height or name == system:
                path = folder / f"{name}_{change}.csv"
                journal.note(f"{since}, there are {counted(rows.height, 'row')} to {change}: {path}")
    return changes


def _warn_of_misfits(store: Store, settings: Settings, start: date, journal: Journal) -> None:
    """It goes by the files as they are now, and stores nothing."""
    try:
        inputs = read_site(store, Journal()) if has_changed_files(store.folder, store) else None
    except InputError:
        journal.warn("The files in raw/ have problems, so the plan was not checked against them. Run `slotting check`.")
        return
    record = stored_record(store)
    plan = record.plans[start]
    run = stored_run(store, settings, plan.period)
    if inputs:
        run = period_run(inputs, plan.period, record, fingerprints(store.folder, settings, store.input("input_files")))
    if text := warning_of_misfits(replace(run, purpose=Purpose.evaluation), plan):
        journal.warn(text)


def _layout(store: Store, start: date, stages: int | None, is_whole_plan: bool, journal: Journal) -> pl.DataFrame:
    record = stored_record(store)
    progress = record.progress(record.plans[start])
    if is_whole_plan or (stages is None and not progress.entries):
        return progress.plan.scenario("plan")
    if stages is None:
        done = f"{len(progress.done):,} of {counted(len(progress.steps), 'step')}"
        journal.note(f"This is the recorded floor, with {done} done. For the finished plan, add --stages-done all.")
    elif stages > (count := max(progress.stages, default=0)):
        raise InputError(f"--stages-done {stages}: the plan of {start} has {counted(count, 'stage')}. Give fewer.")
    else:
        progress.record_steps(progress.steps_in(progress.first_stages(stages)), "command")
    return progress.layout()
