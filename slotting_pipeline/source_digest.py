"""Digests of the product's own code, which change when it does."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_IMPORTED_MODULE = re.compile(rb"^from slotting_pipeline\.([\w.]+) import", re.MULTILINE)


@cache
def product_digest() -> str:
    """Returns a digest of all code and templates."""
    return _digest(path for pattern in ("*.py", "*.html", "*.js", "*.css") for path in PACKAGE.rglob(pattern))


def kernels_digest() -> str:
    """Returns a digest of the files that hold kernels, and of those that they take constants and types from."""
    sources: set[Path] = set()
    for path in PACKAGE.rglob("*.py"):
        imported = [name.decode() for name in _IMPORTED_MODULE.findall(path.read_bytes())]
        if "compiled.kernels" in imported:
            sources |= {path, *(PACKAGE.joinpath(*name.split(".")).with_suffix(".py") for name in imported)}
    return _digest(filter(Path.exists, sources))


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
