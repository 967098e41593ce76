"""`init` as a whole: it takes the user's answers, and writes only what the site lacks."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from slotting_pipeline.errors import Answer, InputError, Question, Unanswered, listed
from slotting_pipeline.intake.raw_folder import table_files
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import parse_settings
from slotting_pipeline.settings.editing import SettingsFile
from slotting_pipeline.starter.derived import Derived
from slotting_pipeline.starter.flags import Flags, RefusedFlag
from slotting_pipeline.starter.mapping import require_known_header
from slotting_pipeline.starter.missing_parts import lacks, missing_files
from slotting_pipeline.starter.own_files import understand_files
from slotting_pipeline.storage.folders import write_file
from slotting_pipeline.storage.ingest import read_site
from slotting_pipeline.storage.store import Store


class AlreadyASite(InputError):
    """There is nothing to write."""


def start_site(folder: Path, flags: Flags, answers: Sequence[Answer], today: date, journal: Journal) -> None:
    """A question is raised as an error. What was found by then is kept, and the next call brings the answer."""
    derived = Derived.of_site(folder)
    settings = SettingsFile(folder, derived.settings)
    for answer in answers:
        settings.answer(answer)
        settings.checked(answer.section.partition(".")[0] or answer.key)
        require_known_header(folder, answer, settings.options)
    was_finished = settings.describes_a_site and all(table_files(folder, table) for table in ("orders", "locations"))
    was_finished &= not lacks(folder, "skus")
    withdrawn = _withdraw(folder, flags, answers, derived, settings, journal)
    if was_finished and withdrawn is None:
        flags.refuse(tuple(flags.given), f"{folder} is a site already, and has plans or files of your own")
        _fit_settings_to_files(folder, bool(answers), settings, derived, journal)
        return
    flags = Flags(**derived.flags | flags.given)
    derived.flags = flags.given
    try:
        own_files = understand_files(folder, flags, settings, journal)
        files = missing_files(folder, own_files, flags, today, settings, journal)
    except BaseException as error:
        if isinstance(error, InputError) and (error.questions or not was_finished):
            derived.flags = {} if isinstance(error, RefusedFlag) else derived.flags
            _save(folder, settings, derived, Journal())
            journal.note("What was found so far is kept in site.toml. Answer or mend the rest, and init goes on.")
        else:
            for name, content in (withdrawn or {}).items():
                write_file(folder / name, content)
        raise
    for name, content in files.items():
        derived.write(folder, name, content)
        journal.note(f"Wrote {folder / name}.")
    _save(folder, settings, derived, journal)


def accept_guesses(folder: Path, journal: Journal) -> None:
    derived = Derived.of_site(folder)
    settings = SettingsFile(folder, derived.settings)
    for key, value in settings.options.open_guesses.items():
        section, _, name = f"input.{key}".rpartition(".")
        settings.answer(Answer("", section, name, value))
    _save(folder, settings, derived, journal)


def _withdraw(
    folder: Path, flags: Flags, answers: Sequence[Answer], derived: Derived, settings: SettingsFile, journal: Journal
) -> dict[str, bytes] | None:
    """Removes what `init` worked out, if the flags or the answers bear on it. Returns the files, or else None."""
    keys = [f"{answer.section}.{answer.key}" for answer in answers]
    if Store(folder).exists():
        # Stored plans name the locations, so only a file that was misread is a reason to make them anew.
        is_due = any(key.startswith(("input.columns.", "input.quantity_unit")) for key in keys)
        settings.keep("periods.first")
    else:
        is_due = bool(flags.given) or any(key.startswith("input.") and key != "input.confirmed" for key in keys)
    if not is_due or not (derived.files or derived.settings):
        return None
    unchanged = derived.unchanged_files(folder)
    if len(unchanged) < len(derived.files):
        if unchanged:
            journal.note(f"Some of the files that init wrote have changed, so it leaves {listed(unchanged)} as well.")
        return None
    for name in unchanged:
        (folder / name).unlink()
    derived.files.clear()
    settings.withdraw_derived()
    return unchanged


def _fit_settings_to_files(
    folder: Path, has_answers: bool, settings: SettingsFile, derived: Derived, journal: Journal
) -> None:
    """For a site that has all its files. A newer export may have other headers, but no answer may spoil the site."""
    was_readable = _is_readable(folder, None)
    if was_readable and not has_answers:
        raise AlreadyASite(f"{folder} is a site already, and was left as it is. Name another folder.")
    with suppress(Unanswered, Question):
        if was_readable:
            read_site(Store(folder), Journal(), parse_settings(settings.values), is_for_a_plan=False)
    try:
        if not was_readable and not _is_readable(folder, settings):
            understand_files(folder, Flags(), settings, journal)
    finally:
        _save(folder, settings, derived, journal)


def _is_readable(folder: Path, changed: SettingsFile | None) -> bool:
    try:
        read_site(Store(folder), Journal(), parse_settings(changed.values) if changed else None, is_for_a_plan=False)
    except InputError:
        return False
    return True


def _save(folder: Path, settings: SettingsFile, derived: Derived, journal: Journal) -> None:
    if text := settings.finished_text():
        write_file(folder / "site.toml", text.encode())
        journal.note(f"Wrote {folder / 'site.toml'}.")
    derived.save(folder)
