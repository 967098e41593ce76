"""The reading of `site.toml`."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from slotting_pipeline.errors import InputError
from slotting_pipeline.settings import Settings, parse_settings


def settings_text(folder: Path) -> str:
    content = (folder / "site.toml").read_bytes()
    is_utf_16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf_16 else "utf-8-sig")
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        joined = _with_repeated_sections_joined(text)
        try:
            tomllib.loads(joined)
        except tomllib.TOMLDecodeError:
            raise error from None  # Its line number is that of the user's file.
        return joined
    return text


def _with_repeated_sections_joined(text: str) -> str:
    """A setting is often pasted at the end of the file with its heading, which TOML allows only once."""
    sections: dict[str, str] = {}
    for number, part in enumerate(re.split(r"(?m)^(?=\[)", f"{text}\n")):
        first_line, _, rest = part.partition("\n")
        heading = re.match(r"\[[a-z][\w.]*\]", first_line)
        key = heading[0] if heading else str(number)
        sections[key] = sections[key] + rest if key in sections else part
    return "".join(sections.values())


def read_settings_table(folder: Path) -> dict[str, Any]:
    path = folder / "site.toml"
    try:
        return tomllib.loads(settings_text(folder))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{path} is missing. Name your site with --site, start one with `slotting init`, or try `slotting demo`."
        ) from None
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"site.toml cannot be read: {error}. Fix it, and save it as UTF-8.") from None


def load_settings(folder: Path) -> Settings:
    return parse_settings(read_settings_table(folder))


def site_name(folder: Path, settings: Settings | None) -> str:
    """Returns the first part of every asset key."""
    if settings and settings.name:
        return settings.name
    letters = unicodedata.normalize("NFKD", folder.resolve().name).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", letters).strip("_") or "site"
