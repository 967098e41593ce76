"""Tells the code page of a file that is not UTF-8, by the words in its headers or else by its letters."""

import re
from pathlib import Path

import charset_normalizer

from slotting_pipeline.intake.meanings.sheet import file_content
from slotting_pipeline.intake.raw_folder import input_paths, label
from slotting_pipeline.intake.words import header_words

LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
CODE_PAGES = (*LATIN, "cp1251", "cp932", "gbk", "cp949", "cp950")
"""The reader assumes the first."""
OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949")
_FIRST_BYTES = 2000
_ANY_HEADER = header_words("date", "quantity", "order", "sku", "location", "aisle", "warehouse", "status", "harmless")


def likely_code_page(folder: Path) -> str | None:
    """Returns None where the files are UTF-8, or where no code page reads better than the reader's own."""
    starts = [file_content(path, label(folder, path))[:_FIRST_BYTES] for path in input_paths(folder)]
    lines = [line for start in starts if b"\0" not in start for line in start.splitlines()[:5]]
    foreign = [line for line in lines if "\ufffd" in line[:-3].decode(errors="replace")[:-3]]
    if not foreign:
        return None
    scores = {name: sum(_known_headers(line, name) for line in foreign) for name in CODE_PAGES}
    best = max(scores, key=scores.__getitem__)
    if best == CODE_PAGES[0]:
        return _by_letters(starts)
    return best if scores[best] > 0 else _by_letters(starts) or best


def _by_letters(starts: list[bytes]) -> str | None:
    """A Western word has an accent or two, so a longer run of such bytes is another script."""
    runs = [run for start in starts for run in re.findall(rb"[\x80-\xff][\x80-\xff ]{3,}", start)]
    if len(runs) < 3:
        return None
    best = charset_normalizer.from_bytes(b" ".join(runs), cp_isolation=list(OTHER_SCRIPTS)).best()
    return None if best is None else best.encoding


def _known_headers(line: bytes, code_page: str) -> int:
    text = line.decode(code_page, errors="replace")
    cells = max((text.split(mark) for mark in ",;\t|"), key=len)
    words = [cell for cell in cells if not cell.isascii() and not (code_page in LATIN and _is_mostly_accented(cell))]
    known = [word for word in words if word in _ANY_HEADER and _plain_words(word) not in _ANY_HEADER]
    return len(known) - text.count("\ufffd")


def _plain_words(text: str) -> str:
    """These read alike in every code page, so they are no evidence for one."""
    return " ".join(filter(str.isascii, text.split()))


def _is_mostly_accented(text: str) -> bool:
    """Another script looks so in a Latin code page. Without their accents, such letters can spell a word by chance."""
    is_plain = [letter.isascii() for letter in text if letter.isalpha()]
    return sum(is_plain) < len(is_plain) / 3
