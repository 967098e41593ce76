"""Scans as users meet them: in files, in `calibrate`, `check` and the report."""

import json
import shutil
import tomllib
from datetime import date, timedelta

import duckdb
import polars as pl
import pytest

from slotting_pipeline.intake.site_files import read_inputs
from slotting_pipeline.journal import Journal
from slotting_pipeline_tests.clock.logs import NAMES, as_csv, homes, inputs_for, log_of, orders_of, true_seconds
from slotting_pipeline_tests.sites import read_output, snapshot, write_site

TIME = pl.col("time")
FORMS = {
    "day first": lambda log: log.with_columns(TIME.dt.strftime("%d.%m.%Y %H:%M:%S")),
    "twelve hours": lambda log: log.with_columns(TIME.dt.strftime("%b %d, %Y %I:%M:%S %p")),
    "with a zone": lambda log: log.with_columns(TIME.dt.strftime("%FT%T.250+02:00")),
    "two columns": lambda log: log.with_columns(TIME.dt.strftime("%T"), Date=TIME.dt.strftime("%F")),
    "six digits": lambda log: log.with_columns(TIME.dt.strftime("%H%M%S"), Datum=TIME.dt.strftime("%Y%m%d")),
    "Excel's numbers": lambda log: log.with_columns(TIME.dt.epoch("s") / 86400 + 25569),
    "other headers": lambda log: log.rename({"time": "Confirmed at", "picker": "User ID", "location": "Bin"}),
    "labels of positions": lambda log: log.with_columns(pl.col("location") + "-2"),
}


def scans_of(site):
    return read_inputs(site, Journal()).scans


@pytest.mark.parametrize("form", FORMS)
def test_a_log_reads_the_same_however_it_is_saved(site, log, form):
    later = log.with_columns(TIME + timedelta(10)).gather_every(20)
    (site / "raw/scans.csv").write_text(as_csv(FORMS[form](later)))
    assert scans_of(site)["time", "location", "cases"].equals(later["time", "location", "cases"].cast({"cases": float}))


def test_a_workbook_and_a_folder_of_logs_are_read(site, log):
    expected = scans_of(site).head(400)
    (site / "raw/scans.csv").unlink()
    (site / "raw/scans").mkdir()
    log.head(200).write_excel(site / "raw/scans/1.xlsx")
    log.slice(200, 200).write_parquet(site / "raw/scans/2.parquet")
    assert scans_of(site).equals(expected)


def test_pieces_become_cases(site, log, orders):
    skus = pl.read_csv(site / "raw/skus.csv", infer_schema=False)
    skus.with_columns(units_per_case=6).write_csv(site / "raw/skus.csv")
    (site / "raw/scans.csv").write_text(as_csv(log.with_columns(pl.col("cases") * 6).rename({"cases": "Pieces"})))
    assert scans_of(site)["cases"].to_list() == log["cases"].to_list()


def test_orders_with_times_and_pickers_serve_as_scans(slotting, site, log):
    expected = scans_of(site)["time", "login", "location", "cases"]
    (site / "raw/scans.csv").unlink()
    (site / "raw/orders.csv").write_text(as_csv(log.drop("kind").rename({"time": "date", "tour_id": "order_id"})))
    assert scans_of(site)["time", "login", "location", "cases"].equals(expected)
    said = slotting("check", "--site", site).out
    assert "is a log of scans too" in said
    assert not any(name in said for name in NAMES)


def test_orders_that_cannot_serve_as_scans_are_still_planned_from(slotting, site, orders):
    (site / "raw/scans.csv").unlink()
    orders.with_columns(picker=pl.lit(NAMES[0]), location=pl.lit("01L01")).write_csv(site / "raw/orders.csv")
    slotting("check", "--site", site)
    assert "is no log of scans. raw/orders.csv, row 2" in slotting("calibrate", "--site", site, expect=2).err


@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("location", "99Z99", "row 4: location is '99Z99'. It is not in the location list"),
        ("time", "after lunch", "row 4: time is 'after lunch'. Write the date with the time"),
        ("time", "2024-03-01", "row 4: time is '2024-03-01'. Write the date with the time"),
        ("time", "2024-03-01 25:10:00", "row 4: time is '2024-03-01 25:10:00'"),
        ("time", "2024-02-31 08:00:00", "row 4: time is '2024-02-31'"),
        ("cases", "some", "row 4: cases is 'some'"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_changed(slotting, site, column, value, words):
    rows = pl.read_csv(site / "raw/scans.csv", infer_schema=False)
    rows[2, column] = value
    rows.write_csv(site / "raw/scans.csv")
    before = snapshot(site)
    assert f"raw/scans.csv, {words}" in slotting("calibrate", "--write", "--site", site, expect=2).err
    assert snapshot(site) == before


@pytest.mark.parametrize("content", ["", "time,picker,location,cases\n", "time,picker,location,cases\n,,01L01,2\n"])
def test_an_empty_log_is_an_error(slotting, site, content):
    (site / "raw/scans.csv").write_text(content)
    assert "raw/scans.csv" in slotting("calibrate", "--site", site, expect=2).err


def test_calibrate_writes_settings_only_when_asked(slotting, site):
    (site / "site.toml").write_text("# Our own words.\n" + (site / "site.toml").read_text())
    before = (site / "site.toml").read_text()
    found = json.loads(slotting("calibrate", "--json", "--site", site).out)
    assert found["cost.speed_km_h"]["low"] < 3.2 < found["cost.speed_km_h"]["high"]
    assert (site / "site.toml").read_text() == before
    assert "<polyline" in (site / "calibration.html").read_text()
    slotting("calibrate", "--write", "--site", site)
    text = (site / "site.toml").read_text()
    assert text.startswith("# Our own words.")
    assert tomllib.loads(text)["labour"]["line_seconds"] == pytest.approx(found["labour.line_seconds"]["value"], 0.01)
    settings = read_inputs(site, Journal()).settings
    assert "cost.speed_km_h" in settings.fitted
    assert "cost.speed_km_h" not in settings.changed({"cost.speed_km_h": 4}).fitted


def test_one_login_is_declined(slotting, site, log):
    (site / "raw/scans.csv").write_text(as_csv(log.filter(picker=pl.lit(NAMES[0]))))
    assert "one person's pace" in slotting("calibrate", "--site", site, expect=2).err
    assert "The model counts" not in slotting("check", "--site", site).out


def test_check_puts_the_hours_side_by_side(slotting, site):
    said = slotting("check", "--site", site).out
    assert "The model counts" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("file", "words"),
    [("scans", "are far from the clock's"), ("orders", "One of the two files probably counts pieces")],
)
def test_pieces_that_were_read_as_cases_are_caught(slotting, site, file, words):
    path = site / f"raw/{file}.csv"
    pl.read_csv(path, schema_overrides={"sku": pl.String}).with_columns(pl.col("cases") * 12).write_csv(path)
    assert words in slotting("check", "--site", site).out


def test_a_log_that_cannot_be_fitted_is_still_compared(slotting, site, orders):
    log = log_of(orders, homes(False), 0, burst_share=1)
    (site / "raw/scans.csv").write_text(as_csv(log))
    assert "confirmed together" in slotting("calibrate", "--site", site, expect=2).err
    said = slotting("check", "--site", site).out
    assert "with their pauses" in said
    assert "Warning" not in said


@pytest.mark.slow
def test_from_the_fit_to_the_proof_no_output_names_a_picker(slotting, tmp_path, orders, log):
    site = write_site(tmp_path / "depot", inputs_for(orders, reslot__max_moves="auto", reslot__move_minutes=0.5))
    (site / "raw/scans.csv").write_text(as_csv(log.with_columns(remark="picker")))
    outcomes = [slotting(*words, "--site", site) for words in (["check"], ["calibrate", "--write"], ["run"])]
    report = site / "plans/2024-04-01/report.html"
    assert "it is too early to tell" in report.read_text()
    assert "fitted to your scans" in report.read_text()
    assert "The model counts" in outcomes[-1].out

    home = dict(read_output(site / "plans/2024-04-01/layout.csv").drop_nulls("sku")["sku", "location"].rows())
    later = orders_of(40, 1, date(2024, 4, 2))
    pl.concat([orders, later]).write_csv(site / "raw/orders.csv")
    (site / "raw/scans.csv").write_text(as_csv(pl.concat([log, log_of(later, home, 1)])))
    outcomes.append(slotting("backfill", "--from", "2024-04-01", "--site", site))
    with duckdb.connect(next(site.glob("*.duckdb")), read_only=True) as database:
        ((low, high),) = database.sql("SELECT clock_low_pct, clock_high_pct FROM track_record").fetchall()
    assert 0 < low < 100 * (1 - true_seconds(later, home) / true_seconds(later, homes(False))) < high
    assert "by the clock: picking tours take" in outcomes[-1].out
    assert "by the clock: picking tours take" in report.read_text()

    shutil.rmtree(site / "raw")
    said = "".join(outcome.out + outcome.err for outcome in outcomes).encode()
    assert not any(name.encode() in content for name in NAMES for content in [said, *snapshot(site).values()])
