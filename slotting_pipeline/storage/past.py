"""What a site's stored plans mean for reading its files."""

import json
from functools import partial

import polars as pl

from slotting_pipeline.errors import Question
from slotting_pipeline.intake.fingerprints import file_sha256
from slotting_pipeline.intake.site_files import Past
from slotting_pipeline.storage.floor_records import stored_record
from slotting_pipeline.storage.store import Store


def past_of(store: Store) -> Past:
    return Past(
        lambda: {export.file_sha256 for export in stored_record(store).started_from},
        partial(_was_planned_despite, store),
    )


def _was_planned_despite(store: Store, question: Question) -> bool:
    """So that an upgrade does not stop a schedule, neither on the old files nor on the next export of their kind."""
    periods = store.periods()
    if not periods or not question.file:
        return False
    digest = file_sha256(store.folder, question.file)
    planned_on = [store.issued("plan_provenance", period.start)["input_files_json"].item() for period in periods]
    if any(digest in json.loads(files).values() for files in planned_on):
        return True
    table = question.file.removeprefix("raw/").partition("/")[0].partition(".")[0]
    notices = store.input("input_notices")
    if not question.subject:
        return question.check in notices["topic"]
    notices = notices.filter(pl.col("text").str.starts_with(f"raw/{table}"))
    was_a_warning = pl.col("topic") == f"{question.check}:{question.subject}"
    # Releases that did not judge unused columns listed them without a topic.
    unjudged = notices.filter(pl.col("topic").is_null(), pl.col("text").str.contains("columns not used"))["text"]
    return notices.filter(was_a_warning).height > 0 or any(repr(question.subject) in text for text in unjudged)
