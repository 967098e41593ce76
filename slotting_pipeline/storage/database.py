"""The site's DuckDB file: connections, transactions and its format version."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import Path

import duckdb

from slotting_pipeline.errors import InputError
from slotting_pipeline.storage.locking import patiently

Connection = duckdb.DuckDBPyConnection
MIGRATIONS: list[str] = [
    script.read_text(encoding="utf-8")
    for script in sorted(resources.files(__package__).joinpath("migrations").iterdir(), key=lambda script: script.name)
]
"""Number n takes format version n - 1 to n. A released one never changes."""
# Analysts' tools often lag behind, and this file format opens in DuckDB 1.x too.
_CONFIG: dict[str, str | bool | int | float | list[str]] = {"storage_compatibility_version": "v1.0.0"}


class Database:
    """It is closed between runs, so that analysts can open it. Callers hold the site's lock."""

    def __init__(self, site: Path) -> None:
        self.path = site.resolve() / "slotting.duckdb"
        self._is_current = False
        self._held: Connection | None = None

    @contextmanager
    def held_open(self) -> Iterator[None]:
        """One connection serves many reads, or all steps of a run. Nobody can then take the file halfway through."""
        if self._held:
            yield
            return
        with self._open_for_writing() as self._held:
            try:
                yield
            finally:
                self._held = None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        self._bring_up_to_date()
        with self._held.cursor() if self._held else self._connect(self.path, read_only=True) as connection:
            yield connection

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        self._bring_up_to_date()
        with self._held.cursor() if self._held else self._connect(self.path, read_only=False) as connection:
            connection.begin()
            yield connection
            connection.commit()

    def _open_for_writing(self) -> Connection:
        """Opening takes longer than most reads, so a file of today's format is opened only once."""
        if self.path.exists():
            connection = self._connect(self.path, read_only=False)
            self._is_current = _version_of(connection) == len(MIGRATIONS)
            if self._is_current:
                return connection
            connection.close()
        self._bring_up_to_date()
        return self._connect(self.path, read_only=False)

    def _connect(self, path: Path, read_only: bool) -> Connection:
        try:
            return patiently(
                lambda: duckdb.connect(path, read_only=read_only, config=_CONFIG),
                lambda error: (
                    isinstance(error, duckdb.ConnectionException)
                    or any(words in str(error) for words in ("set lock", "already open", "used by another process"))
                ),
                f"{path} is open in another program, such as a DuckDB shell or a notebook. Close it, and run again.",
            )
        except duckdb.IOException as error:
            if "valid DuckDB" in str(error) or "version number" in str(error):
                raise self._foreign() from None
            raise

    def _foreign(self) -> InputError:
        return InputError(f"{self.path} is not a file that this version can open. Upgrade, or move it away.")

    def _bring_up_to_date(self) -> None:
        if self._is_current:
            return
        if not self.path.exists():
            self._create()
        with self._connect(self.path, read_only=True) as connection:
            version = _version_of(connection)
        if version is None:
            raise self._foreign()
        if version > len(MIGRATIONS):
            raise InputError(
                f"{self.path} has format version {version}, from a newer slotting-pipeline; this one reads up to "
                f"{len(MIGRATIONS)}. Upgrade the product. The file was not changed."
            )
        if version < len(MIGRATIONS):
            self._back_up(version)
            self._migrate(self.path, version)
        self._is_current = True

    def _create(self) -> None:
        """Under another name first: a file cut off in its first write would not open again."""
        unfinished = self.path.with_name(".unfinished.duckdb")
        for leftover in (unfinished, Path(f"{unfinished}.wal"), Path(f"{self.path}.wal")):
            leftover.unlink(missing_ok=True)
        self._migrate(unfinished, 0)
        unfinished.replace(self.path)

    def _back_up(self, version: int) -> None:
        with self._connect(self.path, read_only=False) as connection:
            connection.execute("CHECKPOINT")
        unfinished = self.path.with_name(".unfinished.backup")
        shutil.copyfile(self.path, unfinished)
        unfinished.replace(self.path.with_name(f"slotting.v{version}.backup.duckdb"))

    def _migrate(self, path: Path, version: int) -> None:
        with self._connect(path, read_only=False) as connection:
            connection.begin()
            for script in MIGRATIONS[version:]:
                connection.execute(script)
            connection.execute("UPDATE format_version SET version = ?", [len(MIGRATIONS)])
            connection.commit()
            connection.execute("CHECKPOINT")


def _version_of(connection: Connection) -> int | None:
    """None for a file of some other program."""
    try:
        return connection.sql("SELECT version FROM format_version").fetchall()[0][0]
    except duckdb.CatalogException:
        return None
