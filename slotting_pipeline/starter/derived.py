"""What `init` has worked out for a site, so that it can work it out anew after an answer."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from slotting_pipeline.errors import InputError
from slotting_pipeline.storage.folders import write_file

_FILE = ".init.json"


@dataclass
class Derived:
    settings: dict[str, str] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each, by its path in the site."""
    flags: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of_site(cls, folder: Path) -> "Derived":
        try:
            return cls(**json.loads((folder / _FILE).read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (ValueError, TypeError):
            raise InputError(
                f"{folder / _FILE} is damaged. Delete it: it only says which files `init` wrote."
            ) from None

    def save(self, folder: Path) -> None:
        if self != Derived() or (folder / _FILE).exists():
            write_file(folder / _FILE, json.dumps(asdict(self), indent=1).encode())

    def write(self, folder: Path, name: str, content: bytes) -> None:
        write_file(folder / name, content)
        self.files[name] = hashlib.sha256(content).hexdigest()

    def unchanged_files(self, folder: Path) -> dict[str, bytes]:
        """Returns those that the user has neither edited nor removed."""
        contents = {path.relative_to(folder).as_posix(): path for path in (folder / "raw").glob("*.csv")}
        own = {name: path.read_bytes() for name, path in contents.items() if name in self.files}
        return {
            name: content for name, content in own.items() if hashlib.sha256(content).hexdigest() == self.files[name]
        }
