"""Which files in raw/ hold which table, and which hold none."""

from fnmatch import fnmatchcase
from pathlib import Path

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.intake.meanings import columns
from slotting_pipeline.journal import Journal

MAP = "map"
_FLOOR_PLANS = (columns.PATHS.name, MAP)
FILES_CHECK = "all_files_are_read"
_UNFINISHED = (".tmp", ".part", ".crdownload", ".bak")
_NOT_THE_USERS = (
    ".*",  # Hidden, as macOS, Jupyter and tools that synchronise folders keep theirs.
    "~$*",  # Excel's mark of an open file.
    "*thumbs*.db",
    "desktop.ini",
    "*.lnk",
    "*zone.identifier",
    "$recycle.bin",
    "icon\r",
    "__macosx",
    "@eadir",  # Of Synology's file servers.
)
"""The files and folders that systems and programs leave, in lower case."""
_DRAWINGS = (".svg", ".dwg", ".dxf", ".gif", ".html")
_NO_TABLES = (".md", ".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".sql", ".py", ".toml", ".log", "")


def table_files(folder: Path, table: str) -> list[Path]:
    paths = [path for path in (folder / "raw").glob("*") if path.name.lower().partition(".")[0] == table]
    if table in ("orders", "scans"):
        paths += [inner for path in paths for inner in path.rglob("*")]
    if table in _FLOOR_PLANS:
        # A picture of the building may lie beside the tables.
        paths = [path for path in paths if path.suffix.lower() not in (*_NO_TABLES, *_DRAWINGS)]
    return sorted(path for path in paths if _is_users_file(folder, path))


def input_paths(folder: Path) -> list[Path]:
    return [path for name in (*columns.TABLES, MAP) for path in table_files(folder, name)]


def label(folder: Path, path: Path) -> str:
    return path.relative_to(folder).as_posix()


def missing_file(folder: Path, table: str) -> str:
    unread = unread_files(folder)
    hint = f" If it is one of {listed(unread)}, rename that." * bool(unread)
    return f"raw/{table}.csv is missing. Put the table there as CSV, TSV, gzipped CSV, xlsx or Parquet.{hint}"


def only_file(folder: Path, table: str) -> Path:
    paths = table_files(folder, table)
    if not paths:
        raise InputError(missing_file(folder, table))
    if len(paths) > 1:
        raise InputError(f"raw/ has {listed(path.name for path in paths)}. Keep one of them.")
    return paths[0]


def unread_files(folder: Path) -> list[str]:
    """Returns the files in raw/ itself that could hold a table, and the folders, which no table is read from."""
    read = {folder / "raw" / path.relative_to(folder / "raw").parts[0] for path in input_paths(folder)}
    unread = []
    for path in sorted(set((folder / "raw").glob("*")) - read):
        is_table = path.suffix.lower() not in _NO_TABLES and not path.name.lower().startswith(("readme", "licen"))
        if path.is_dir() and any(_is_users_file(folder, inner) for inner in path.rglob("*")):
            unread.append(f"{path.name}/")
        elif _is_users_file(folder, path) and is_table:
            unread.append(path.name)
    return unread


def caution_of_unread_files(folder: Path, journal: Journal) -> None:
    if unread := unread_files(folder):
        journal.caution(
            f"These are in raw/, but were not read: {listed(unread)}. Only orders.*, skus.*, locations.*, "
            "current_layout.*, promotions.*, scans.*, paths.* and map.* are. Put further order files into "
            "raw/orders/, give a newer export the name of the old one, and move the rest out of raw/.",
            FILES_CHECK,
        )


def _is_users_file(folder: Path, path: Path) -> bool:
    """What a system has left, and unfinished downloads, are not input."""
    names = [name.lower() for name in path.relative_to(folder).parts]
    is_left_over = any(fnmatchcase(name, pattern) for name in names for pattern in _NOT_THE_USERS)
    return path.is_file() and not is_left_over and path.suffix.lower() not in _UNFINISHED
