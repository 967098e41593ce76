"""The time of day in a column of dates, and the day that it falls on at the site."""

import polars as pl

from slotting_pipeline.errors import counted, set_command, verb
from slotting_pipeline.intake.meanings.dates import read_dates
from slotting_pipeline.intake.meanings.sheet import Sheet

_TIME = (
    r"(?i)(?:^|[T\s,])(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,][0-9]+)?)?\s*(?<half>[ap]m)?"
    r"\s*(?<utc>Z|UTC|GMT)?\s*(?:(?<sign>[+-])(?<zone_hour>[0-9]{1,2}):?(?<zone_minute>[0-9]{2})?)?"
)
_COMPACT = r"^([0-9]{8})T?([0-9]{2})([0-9]{2})([0-9]{2})"
_WITHOUT_COLONS = r"^(.{6,}[0-9])[- ]([0-9]{1,2})[h.]([0-9]{2})(?:\.([0-9]{2}).*)?$"
_EXCEL_FRACTION = r"^[3-7][0-9]{4}[.,]([0-9]+)$"
_BARE_TIME = r"(?i)^[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?( ?[ap]m)?$"
_SIX_DIGITS = r"^([0-9]{2})([0-9]{2})([0-9]{2})$"
_DAY_OF_A_TIME_CELL = r"^1899-12-3[01][T ]"
_NIGHT_HOURS = (22, 23, 0, 1)
_DAY_S = 24 * 3600


def local_times(sheet: Sheet, days: pl.Series, timezone: str | None) -> tuple[pl.Series, pl.Series]:
    """Returns each line's day and its seconds after midnight, which are null where the file gives no time.

    Without a `timezone`, a time is taken as it is written, since its own zone is then the best guess at the site's.
    """
    texts = _texts_with_times(sheet)
    if texts is None:
        return days, pl.repeat(None, len(days), dtype=pl.Int32, eager=True).alias("seconds")
    distinct = texts.drop_nulls().unique()
    clocks = _clocks(distinct).with_columns(text=distinct)
    lines = pl.DataFrame({"text": texts, "date": days}).join(clocks, on="text", how="left", maintain_order="left")
    if timezone is None:
        _caution_of_utc(sheet, lines)
    lines = _in_the_sites_zone(sheet, lines, timezone)
    return lines["date"], lines["seconds"].cast(pl.Int32)


def read_moments(sheet: Sheet, timezone: str | None) -> pl.Series:
    """Returns the column `time` as dates with times. Where it has only the time of day, `date` gives the rest."""
    texts = sheet.text("time").set(sheet.is_blank("time"), None).str.replace(_DAY_OF_A_TIME_CELL, "")
    if sheet.has("date"):
        texts = texts.str.replace(_SIX_DIGITS, "$1:$2:$3")
    clocks = _clocks(texts)
    own_days = _without_times(texts)
    is_unreadable = clocks["seconds"].ge(_DAY_S).fill_null(True) | texts.str.contains(":[6-9][0-9]")
    if not sheet.has("date"):
        is_unreadable |= own_days.is_null()
    why = "Write the date with the time of day, such as 2024-01-15 08:30:12, or put the date in a column `date`."
    sheet.reject(is_unreadable & texts.is_not_null(), "time", why)
    header = sheet.headers["time" if own_days.count() or not sheet.has("date") else "date"]
    days = own_days.fill_null(_without_times(sheet.text("date"))).set(is_unreadable.fill_null(True), None)
    sheet.add(days.alias("date"))
    sheet.headers["date"] = header
    lines = _in_the_sites_zone(sheet, clocks.with_columns(date=read_dates(sheet, "date")), timezone)
    return lines.select(time=pl.col("date").cast(pl.Datetime) + pl.duration(seconds="seconds")).to_series()


def _without_times(texts: pl.Series) -> pl.Series:
    days = _with_colons(texts).str.replace(f"{_TIME}.*", "").str.replace(r"^([3-7][0-9]{4})[.,][0-9]+$", "$1")
    return days.str.strip_chars(" ,").replace("", None)


def _in_the_sites_zone(sheet: Sheet, lines: pl.DataFrame, timezone: str | None) -> pl.DataFrame:
    """`lines` has `date`, and the columns of `_clocks`."""
    if timezone is None or not lines["offset"].count():
        return lines
    in_utc = pl.col("date").cast(pl.Datetime("ms", "UTC")) + pl.duration(seconds=pl.col("seconds") - pl.col("offset"))
    local = in_utc.dt.convert_time_zone(timezone)
    seconds = local.dt.time().cast(pl.Int64) // 10**9
    sheet.note(f"times with a zone were converted to {timezone}.")
    return lines.with_columns(date=pl.coalesce(local.dt.date(), "date"), seconds=pl.coalesce(seconds, "seconds"))


def _with_colons(texts: pl.Series) -> pl.Series:
    texts = texts.str.replace(_COMPACT, "$1 $2:$3:$4")
    return texts.str.replace(_WITHOUT_COLONS, "$1 $2:$3:$4")


def _texts_with_times(sheet: Sheet) -> pl.Series | None:
    """The dates themselves, or else the file's one column of times."""
    dates = pl.Series(sheet.texts("date"), dtype=pl.String)
    if _clocks(dates)["seconds"].gt(0).any() or dates.str.contains(r":[0-9]{2}(Z|[+-][0-9:]+)$").any():
        return sheet.text("date")
    columns = [
        column
        for column in sheet.unused_columns()
        if column.texts.count() and column.texts.drop_nulls().head(100).str.contains(_BARE_TIME).all()
    ]
    if len(columns) != 1:
        return None
    sheet.use(columns[0])
    return columns[0].texts


def _clocks(texts: pl.Series) -> pl.DataFrame:
    """`seconds` after midnight, and the zone's `offset` from UTC in seconds."""

    def number(name: str) -> pl.Expr:
        return pl.col(name).cast(pl.Int64)

    parts = _with_colons(texts).str.extract_groups(_TIME).struct.unnest()
    fraction = ("0." + texts.str.extract(_EXCEL_FRACTION)).cast(pl.Float64)
    half = pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(number("hour")).otherwise(number("hour") % 12 + 12 * (half == "pm"))
    seconds = 3600 * hour + 60 * number("minute") + number("second").fill_null(0)
    offset = 3600 * number("zone_hour") + 60 * number("zone_minute").fill_null(0)
    signed = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset)
    return parts.select(
        seconds=pl.coalesce(seconds, (pl.lit(fraction) * _DAY_S).round().clip(0, _DAY_S - 1).cast(pl.Int64)),
        offset=pl.coalesce(signed, pl.when(pl.col("utc").is_not_null()).then(0)),
    )


def _caution_of_utc(sheet: Sheet, lines: pl.DataFrame) -> None:
    seconds = lines.filter(offset=0)["seconds"]
    at_night = (seconds // 3600).is_in(_NIGHT_HOURS) & (seconds > 0)
    if (count := at_night.sum()) > 0.05 * lines.height:
        sheet.caution(
            f"the times are in UTC, and {counted(count, 'line')} {verb(count, 'fall')} around midnight "
            "there, so working days may be cut in two. Give the site's own zone, as with "
            f"`{set_command('periods', 'timezone', 'Asia/Tokyo')}`."
        )
