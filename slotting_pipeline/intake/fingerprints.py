"""Tells whether a site's input files have changed."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.intake.raw_folder import input_paths, label, unread_files
from slotting_pipeline.schemas.inputs import InputFiles
from slotting_pipeline.settings import Settings
from slotting_pipeline.version import __version__


def stamps(folder: Path) -> dict[str, str]:
    stats = {label(folder, path): path.stat() for path in input_paths(folder)}
    return {file: f"{stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}" for file, stat in stats.items()}


def fingerprints(folder: Path, settings: Settings, known: pl.DataFrame) -> pl.DataFrame:
    """The files, and the settings that shape their reading. A file with a `known` stamp is not opened."""
    digests = {(file, stamp): sha256 for file, sha256, stamp in known.rows()}
    rows = [("site.toml", reading_digest(settings, unread_files(folder)), "")]
    rows += [
        (file, digests.get((file, stamp)) or file_sha256(folder, file), stamp) for file, stamp in stamps(folder).items()
    ]
    return InputFiles.from_rows(rows)


def reading_digest(settings: Settings, unread: Iterable[str] = ()) -> str:
    """Settings with the same digest read the files alike. The `unread` files count by name, for their warning."""
    shaping = settings.model_dump_json(
        include={
            "input": True,
            "warehouse": True,
            "picking": True,
            "periods": True if settings.input.sets_aside("orders", "date") else {"timezone"},
            "rules": {"affinity", "keep_apart"},
            "reslot": {"current_layout_date"},
            "export": {"position_pattern"},
        }
    )
    return hashlib.sha256("".join([__version__, shaping, *unread]).encode(errors="replace")).hexdigest()


def are_same(a: pl.DataFrame, b: pl.DataFrame) -> bool:
    return set(a["file", "sha256"].rows()) == set(b["file", "sha256"].rows())


def file_sha256(folder: Path, file: str) -> str:
    try:
        with (folder / file).open("rb") as content:
            return hashlib.file_digest(content, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. Close it in other programs.") from None
