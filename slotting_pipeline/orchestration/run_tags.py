"""What a run's tags ask for. In Dagster's UI they take the place of the command's flags."""

from collections.abc import Mapping

from slotting_pipeline.errors import InputError

PURPOSE_TAG, REPLACE_TAG = "slotting/purpose", "slotting/replace"
PLAN, AMENDMENT, EVALUATION = "plan", "amendment", "evaluation"
_UNATTENDED = ("dagster/backfill", "dagster/schedule_name", "dagster/sensor_name")


def purpose_of(tags: Mapping[str, str]) -> str:
    return _choice(tags, PURPOSE_TAG, (PLAN, AMENDMENT, EVALUATION)) or PLAN


def may_replace(tags: Mapping[str, str]) -> bool:
    """Returns whether the run may replace a plan that a crew may hold. Only a run launched by itself need not ask."""
    asked = _choice(tags, REPLACE_TAG, ("true", "false"))
    return asked == "true" if asked else not any(tag in tags for tag in _UNATTENDED)


def backfill_of(tags: Mapping[str, str]) -> str | None:
    """Returns the id of the run's backfill, which stays the same when that is re-executed."""
    return tags.get("dagster/root_backfill_id") or tags.get("dagster/backfill")


def _choice(tags: Mapping[str, str], tag: str, choices: tuple[str, ...]) -> str | None:
    value = tags.get(tag, "").strip().lower()
    if value and value not in choices:
        raise InputError(f"The run's tag {tag} is {tags[tag]!r}. Write {' or '.join(choices)}.")
    return value or None
