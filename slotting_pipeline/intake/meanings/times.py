"""The time of day in a column of dates, and the day that it falls on at the site."""

import polars as pl

from slotting_pipeline.errors import counted, set_command, verb
from slotting_pipeline.intake.meanings.sheet import Sheet

_TIME = (
    r"(?i)(?:^|[T\s,])(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,][0-9]+)?)?\s*(?<half>[ap]m)?"
    r"\s*(?<utc>Z|UTC|GMT)?\s*(?:(?<sign>[+-])(?<zone_hour>[0-9]{1,2}):?(?<zone_minute>[0-9]{2})?)?"
)
_COMPACT = r"^([0-9]{8})T?([0-9]{2})([0-9]{2})([0-9]{2})"
_WITHOUT_COLONS = r"^(.{6,}[0-9])[- ]([0-9]{1,2})[h.]([0-9]{2})(?:\.[0-9]{2}.*)?$"
_EXCEL_FRACTION = r"^[3-7][0-9]{4}[.,]([0-9]+)$"
_BARE_TIME = r"(?i)^[0-9]{1,2}:[0-9]{2}(:[0-9]{2})?( ?[ap]m)?$"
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
    elif lines["offset"].count():
        in_utc = pl.col("date").cast(pl.Datetime("ms", "UTC")) + pl.duration(
            seconds=pl.col("seconds") - pl.col("offset")
        )
        local = in_utc.dt.convert_time_zone(timezone)
        seconds = local.dt.time().cast(pl.Int64) // 10**9
        lines = lines.with_columns(date=pl.coalesce(local.dt.date(), "date"), seconds=pl.coalesce(seconds, "seconds"))
        sheet.journal.note(f"{sheet.file}: times with a zone were converted to {timezone}.")
    return lines["date"], lines["seconds"].cast(pl.Int32)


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

    with_colons = texts.str.replace(_COMPACT, "$1 $2:$3:$4").str.replace(_WITHOUT_COLONS, "$1 $2:$3")
    parts = with_colons.str.extract_groups(_TIME).struct.unnest()
    fraction = ("0." + texts.str.extract(_EXCEL_FRACTION)).cast(pl.Float64)
    half = pl.col("half").str.to_lowercase()
    hour = pl.when(half.is_null()).then(number("hour")).otherwise(number("hour") % 12 + 12 * (half == "pm"))
    seconds = 3600 * hour + 60 * number("minute") + number("second").fill_null(0)
    offset = 3600 * number("zone_hour") + 60 * number("zone_minute").fill_null(0)
    signed = pl.when(pl.col("sign") == "-").then(-offset).otherwise(offset)
    return parts.select(
        seconds=pl.coalesce(seconds, (pl.lit(fraction) * _DAY_S).cast(pl.Int64)),
        offset=pl.coalesce(signed, pl.when(pl.col("utc").is_not_null()).then(0)),
    )


def _caution_of_utc(sheet: Sheet, lines: pl.DataFrame) -> None:
    seconds = lines.filter(offset=0)["seconds"]
    at_night = (seconds // 3600).is_in(_NIGHT_HOURS) & (seconds > 0)
    if (count := at_night.sum()) > 0.05 * lines.height:
        sheet.journal.caution(
            f"{sheet.file}: the times are in UTC, and {counted(count, 'line')} {verb(count, 'fall')} around midnight "
            "there, so working days may be cut in two. Give the site's own zone, as with "
            f"`{set_command('periods', 'timezone', 'Asia/Tokyo')}`."
        )
