"""A draft becomes the period's plan, in its folder and in DuckDB, and no earlier plan is lost."""

import hashlib
from collections.abc import Collection
from pathlib import Path

import polars as pl

from slotting_pipeline.schemas.plans import PlanFiles
from slotting_pipeline.storage.drafts import Draft, drafts_being_issued
from slotting_pipeline.storage.folders import recover, update_folder
from slotting_pipeline.storage.store import Store

STEP = "plan_files"
_NAMED_BY_THE_PLAN = ("layout.csv", "moves.csv", "evaluation.csv")


def replaced_folder(store: Store, draft: Draft) -> Path:
    """Returns where the files of the period's plan go if `draft` replaces it."""
    parent = store.plan_folder(draft.period) / "replaced"
    number = store.revision(draft.period)
    # The folder may be ahead of the database, if that was deleted or restored from a backup.
    while (parent / str(number)).exists():
        number += 1
    return parent / str(number)


def issue(draft: Draft, files: dict[str, bytes], untouched: Collection[str] = ()) -> pl.DataFrame:
    """Returns the table `plan_files`. Earlier files of the plan are removed, unless they are to stay `untouched`."""
    store = draft.store
    folder = draft.store.plan_folder(draft.period)
    earlier = set(store.issued("plan_files", draft.period)["file"])
    is_unrecorded = not earlier and (folder / "moves.csv").exists()
    keep_in = replaced_folder(store, draft).relative_to(folder) if is_unrecorded or draft.replaces_a_plan() else None
    rows = [(name, len(content), _sha256(content)) for name, content in files.items()]
    listing = PlanFiles.from_rows([*rows, *((name, (folder / name).stat().st_size, None) for name in untouched)])
    listing = listing.sort("file")
    draft.write(STEP, {"plan_files": PlanFiles.validate(listing)})
    try:
        # The folder goes first: if it is held open, the stored period stays as it was too.
        update_folder(folder, files, sorted((earlier | files.keys()) - set(untouched)), keep_in)
    except Exception:
        draft.write(STEP, {}, outdates=[STEP])
        raise
    draft.issue()
    return listing


def finish_interrupted_issues(store: Store) -> None:
    """Where a run died after it had replaced a folder, the crew may hold those files, so their tables are issued."""
    recover(store.folder / "plans")
    for draft in drafts_being_issued(store) if store.exists() else ():
        folder = store.plan_folder(draft.period)
        digests = dict(draft.read("plan_files")["file", "sha256"].rows())
        # The same plan has the same lists, so only its other files tell whether the folder was renewed.
        names = (
            _NAMED_BY_THE_PLAN if draft.replaces_a_plan() or not store.issued(STEP, draft.period).height else digests
        )
        paths = [folder / name for name in names if digests[name]]
        if all(path.exists() and _sha256(path.read_bytes()) == digests[path.name] for path in paths):
            draft.issue()
        else:
            draft.write(STEP, {}, outdates=[STEP])


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
