"""Any file as a grid of text cells, with the row numbers that its owner sees."""

import codecs
import csv
import io
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import polars as pl
from isal import igzip, isal_zlib

from slotting_pipeline.errors import InputError, counted, listed
from slotting_pipeline.intake import limits
from slotting_pipeline.intake.forms.parquet import parquet_texts
from slotting_pipeline.intake.forms.spellings import tidied
from slotting_pipeline.intake.forms.workbooks import Merged, worksheets
from slotting_pipeline.intake.limits import require_at_most
from slotting_pipeline.journal import Journal

HEADER_WITHIN_ROWS = 100
DELIMITERS = ",;\t|"
WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
HeaderScore = Callable[[list[str]], int]


@dataclass(frozen=True)
class Grid:
    header: list[str]
    cells: pl.DataFrame
    """`row`, and one text column for each header cell, named by its place."""
    delimiter: str | None = None
    """None where cells carry their own type, so that numbers have a decimal point."""
    first_column: int | None = None
    """Of a workbook: the sheet's column that is place 0."""
    merged: tuple[Merged, ...] = ()
    """Below the header. Each row of such a range holds its value, in the first of its places."""

    def texts(self, places: Sequence[int]) -> pl.Series:
        """Returns the tidy cells of one column, or of several that are joined."""
        parts = [tidied(self.cells[str(place)]) for place in places]
        if len(parts) == 1:
            return parts[0]
        return pl.select(pl.concat_str(parts, separator="-", ignore_nulls=True)).to_series()

    def head(self, rows: int) -> "Grid":
        return replace(self, cells=self.cells.head(rows))


def read_grid(
    file: str, content: bytes, score: HeaderScore, encoding: str | None, sheet: str | None, journal: Journal
) -> Grid:
    """The format is told from the content, since extensions lie. `score` rates a row as the header."""
    content = unpacked(file, content)
    if content.startswith(WORKBOOK_STARTS):
        grid = _workbook(file, content, score, sheet)
    elif content.startswith(b"PAR1"):
        header, cells = parquet_texts(file, content)
        grid = Grid(header, _numbered(cells, 1))
    else:
        grid = _delimited(file, as_utf8(file, content, encoding, journal), score)
    require_at_most(file, grid.cells.height, limits.ROWS, "rows")
    return grid


def unpacked(file: str, content: bytes) -> bytes:
    return _gunzip(file, content) if content.startswith(b"\x1f\x8b") else content


def _gunzip(file: str, content: bytes) -> bytes:
    whole = io.BytesIO()
    try:
        with igzip.open(io.BytesIO(content)) as stream:
            while chunk := stream.read1(2**20):
                whole.write(chunk)
                require_at_most(file, whole.tell(), limits.UNPACKED_BYTES, "bytes when unpacked")
    except (EOFError, OSError, isal_zlib.error):  # type: ignore[misc]
        row = _sound_part(content).count(b"\n") + 1
        raise InputError(f"{file}, row {row}: the gzip file is cut off or damaged here. Export it again.") from None
    return whole.getvalue()


def _sound_part(content: bytes) -> bytes:
    """The fast reader drops what it holds when it fails, so the place of the damage is found by zlib."""
    stream = zlib.decompressobj(wbits=31)
    sound = bytearray()
    with suppress(zlib.error):
        for at in range(0, len(content), 4096):
            sound += stream.decompress(content[at : at + 4096])
            if stream.eof or len(sound) > limits.UNPACKED_BYTES:
                break
    return bytes(sound)


def as_utf8(file: str, content: bytes, declared: str | None, journal: Journal) -> bytes:
    head = content[:2000]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif head.count(0) > len(head) / 4:
        encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    elif content.isascii():
        return content
    else:
        encodings = ["utf-8-sig"] if head.startswith(codecs.BOM_UTF8) else ["utf-8", declared or "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding).encode()
        except UnicodeError as error:
            row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            if encoding == "utf-8" and not declared and _is_mostly_utf8(content):
                raise InputError(
                    f"{file}, row {row}: this row is not UTF-8, though others are. Save the whole file in one encoding."
                ) from None
            continue
        if encoding == "cp1252" and not declared:
            journal.warn(f"{file} is not UTF-8 and was read as Windows-1252. If names look wrong, set input.encoding.")
        return text
    raise InputError(f"{file}, row {row}: this is not {encodings[-1]} text. Save it as UTF-8, or set input.encoding.")


def _is_mostly_utf8(content: bytes) -> bool:
    """Text in a code page seldom holds a valid UTF-8 sequence by chance."""
    text = content.decode(errors="replace")
    invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - invalid >= invalid


def _delimited(file: str, content: bytes, score: HeaderScore) -> Grid:
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # A table that was copied from a chat or a wiki may end with a code fence.
    content = content.rstrip(b"\x1a\x00").removesuffix(b"```\n").removesuffix(b"```")
    if b"\x00" in content:
        row = content.count(b"\n", 0, content.index(0)) + 1
        raise InputError(f"{file}, row {row}: this is not text. Save the table as CSV, xlsx or Parquet.")
    lines = list(islice(io.BytesIO(content), HEADER_WITHIN_ROWS))
    choices = [
        (at, mark, _split(line, mark))
        for at, line in enumerate(lines)
        for mark in DELIMITERS
        if mark == "," or mark.encode() in line
    ]
    if not choices:
        raise InputError(f"{file} is empty. Export it again.")

    def rank(choice: tuple[int, str, list[str]]) -> tuple[int, bool, int, int]:
        at, _, cells = choice
        following = next((line for line in lines[at + 1 :] if line.strip()), b"")
        # A title may hold a comma, but the row under it is far wider.
        is_title = 2 * len(cells) <= max(following.count(mark.encode()) for mark in DELIMITERS.replace(",", "")) + 1
        return score(cells), not is_title, -at, len(cells)

    at, delimiter, header = max(choices, key=rank)
    require_at_most(file, len(header), limits.COLUMNS, "columns")
    start = sum(map(len, lines[: at + 1]))
    schema = {str(place): pl.String for place in range(len(header))}
    has_quotes = content.find(b'"', start) >= 0
    is_regular = not has_quotes or _quotes_are_regular(content[start:], delimiter)
    cells = _regular_rows(content, delimiter, '"' if has_quotes else None, schema, at + 2) if is_regular else None
    if cells is None:
        rows = _rows(file, content[start:], delimiter, len(header), at + 2)
        batches = iter(lambda: list(islice(rows, 200_000)), [])
        columns = {"row": pl.Int64} | schema
        cells = pl.concat([pl.DataFrame(schema=columns), *(pl.DataFrame(b, columns, orient="row") for b in batches)])
    return Grid(header, cells, delimiter)


def _split(line: bytes, delimiter: str) -> list[str]:
    cells = next(csv.reader([line[:65_536].decode(errors="replace")], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _regular_rows(
    text: bytes, delimiter: str, quote: str | None, schema: dict[str, type[pl.String]], first: int
) -> pl.DataFrame | None:
    """The fast way. None where only the careful way can tell what is meant, or name the row at fault."""
    try:
        cells = pl.read_csv(
            text, has_header=False, skip_lines=first - 1, separator=delimiter, schema=schema, quote_char=quote
        )
    except (pl.exceptions.PolarsError, OSError):  # Polars takes text that starts with "x^" for a zlib stream.
        return None
    line_ends = np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    if first - 1 + cells.height != line_ends + (not text.endswith(b"\n")):
        return None
    return cells.with_columns(row=pl.int_range(first, first + cells.height))


def _quotes_are_regular(body: bytes, delimiter: str) -> bool:
    """Whether quotes only stand round whole values, within one line. Polars reads any other use without complaint."""
    mark = f"\\x{ord(delimiter):02x}"
    value = f'(?:"(?:[^"\\n]|"")*"|[^"\\n{mark}]*)'
    return pl.Series([body.decode()]).str.contains(f"\\A{value}(?:[\\n{mark}]{value})*\\z").item()


def _rows(file: str, body: bytes, delimiter: str, width: int, first: int) -> Iterator[list[int | str | None]]:
    # The csv module skips spaces before a quoted value, but rejects those after it.
    edge = rb"[^\n" + re.escape(delimiter.encode()) + rb"]"
    padded_value = rb"(?<!" + edge + rb')( *+"(?:[^"]++|"")*+") *+(?!' + edge + rb")"
    text = io.TextIOWrapper(io.BytesIO(re.sub(padded_value, rb"\1", body)), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    row = first
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells[width:]):
                raise InputError(
                    f"{file}, row {row}: {counted(len(cells), 'field')}, but the header has {width}: "
                    f"{delimiter.join(cells)[:120]!r}. Put quotes round any value that holds {delimiter!r}."
                )
            yield [row, *cells[:width], *[None] * (width - len(cells))]
            row = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{file}, row {row}: a quoted value does not end properly ({error}). Close or double the quote."
        ) from None


def _workbook(file: str, content: bytes, score: HeaderScore, chosen: str | None) -> Grid:
    sheets = worksheets(file, content, chosen)
    headers = {}
    for name, sheet in sheets.items():
        rows = [[(cell or "").strip() for cell in row] for row in sheet.cells.head(HEADER_WITHIN_ROWS).rows()]
        if rows:
            at = max(range(len(rows)), key=lambda i: score(rows[i]))
            headers[name] = score(rows[at]), at, rows[at]
    if not headers:
        raise InputError(f"{file} is empty. Export it again.")
    top = max(rating for rating, _, _ in headers.values())
    best = [name for name, (rating, _, _) in headers.items() if rating == top]
    if len(best) > 1 and top > 1:
        raise InputError(f"{file}: the sheets {listed(best)} could each be the table. Name one in input.sheets.")
    _, at, header = headers[best[0]]
    sheet = sheets[best[0]]
    merged = tuple(block for block in sheet.merged if block.rows.start > at + 1)
    cells = _numbered(_unmerged(sheet.cells, merged).slice(at + 1), at + 2)
    return Grid(header, cells, None, sheet.first_column, merged)


def _unmerged(cells: pl.DataFrame, merged: tuple[Merged, ...]) -> pl.DataFrame:
    """A value that is merged down its column stands for each of those rows."""
    sources: dict[int, np.ndarray] = {}
    for rows, places in merged:
        if 0 <= places.start < cells.width and rows.start <= cells.height:
            if places.start not in sources:
                sources[places.start] = np.arange(cells.height)
            sources[places.start][rows.start - 1 : rows.stop - 1] = rows.start - 1
    return cells.with_columns(cells.to_series(place).gather(source) for place, source in sources.items())


def _numbered(cells: pl.DataFrame, first: int) -> pl.DataFrame:
    places = {name: str(place) for place, name in enumerate(cells.columns)}
    return cells.rename(places).with_columns(row=pl.int_range(first, first + cells.height))
