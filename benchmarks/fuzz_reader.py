"""Coverage-guided fuzzing of the reader: anything but valid tables or an InputError is a finding.

pip install atheris && python benchmarks/fuzz_reader.py -max_total_time=600

With `--init` it starts a site from the file first, as `slotting init` does.
With `--cells` it stops at cells, numbers and dates, and so tries far more files in the time.
With `--floor` the file is raw/paths or raw/map, and the building is drawn as `slotting check` does.
"""

import sys
import tempfile
from contextlib import suppress
from datetime import date
from importlib import import_module
from pathlib import Path

import atheris
import polars as pl

sys.path.insert(0, str(Path(__file__).parents[1]))

# Numba cannot compile instrumented code, so the kernels are imported first.
import_module("slotting_pipeline.planning.steps")

with atheris.instrument_imports(include=["slotting_pipeline.intake", "slotting_pipeline.starter"]):
    from slotting_pipeline.errors import InputError
    from slotting_pipeline.intake.forms import spellings
    from slotting_pipeline.intake.forms.grid import read_grid
    from slotting_pipeline.intake.meanings import columns
    from slotting_pipeline.intake.site_files import read_inputs
    from slotting_pipeline.journal import Journal
    from slotting_pipeline.outputs.text_map import describe_building
    from slotting_pipeline.outputs.understood import facts_of
    from slotting_pipeline.schemas.catalogue import INPUT_TABLES
    from slotting_pipeline_tests.answering import started_with_answers
    from slotting_pipeline_tests.geometry import test_maps, test_paths
    from slotting_pipeline_tests.geometry.floors import as_csv
    from slotting_pipeline_tests.intake.small_files import LOCATIONS, ORDERS, SKUS, read
    from slotting_pipeline_tests.intake.test_file_forms import SAME_AS_CLEAN
    from slotting_pipeline_tests.intake.test_real_exports import EVERY_COLUMN, WITH_STATUS
    from slotting_pipeline_tests.sites import site_of

TABLES = ["orders", "skus", "locations", "current_layout"]
SEEDS = [
    *((0, content) for content in SAME_AS_CLEAN.values()),
    (0, ORDERS.replace("cases", "cases,unit").replace("13", "13,ea")),
    (0, WITH_STATUS.replace(",17,1,", ',="17",3 Pack of 6,')),
    *((TABLES.index(name), pl.DataFrame(table).write_csv()) for name, table in EVERY_COLUMN.items()),
    (1, "Item,cases_per_pallet,Weight (lb),Width [cm],Length,Volume\n17,5,12 kg,40,1' 6\",750 ml\n"),
    (2, "Bin,Location Type,Max weight\nA-01-00,Pick,2 kg\nB-02-01,Bulk,\n"),
    (2, "location,aisle,x (cm),y_ft\nA1,A,-60,2\nA2,A,60,2\n"),
    (1, SKUS),
    (
        1,
        "sku;family;subfamily;cases_per_pallet;active;max_division;pinned_location\n17;a;b;1,0;yes;2;A1\n0017;;;5;;;\n",
    ),
    (2, LOCATIONS),
    (2, "location,aisle,side,slot,kind,blocked,pick_sequence\nA1,A10,L,1,floor,x,2\nA2,A2,R,2,,,1\n"),
    (3, "location,sku,level,division\nA1,17,1,2\nA1,0017,2,2\nB1,,,\n"),
    (
        0,
        "date,order_id,sku,cases,Wave,Lager,Type,Sent,Time\n"
        + "2024-01-15,1,17,4,W,A,Pick,2,23:59\n" * 11
        + "2024-01-16,1,17,4,W,B,Receipt,0,00:01\n" * 11,
    ),
    (0, "date,order_id,sku,cases\n2024-01-15T23:58:00+02:00,1,17,4\n20240116T000100Z,1,17,-4\n45306.5,2,17,1\n"),
    (
        1,
        "sku,cases_per_pallet,weight,Bin,Is Kit,Status\n"
        "17,5,0,A1,1,Blocked\n17,5,0,A2,1,Blocked\n0017,5,2,B1,0,Active\n",
    ),
    (2, "location,aisle,bay,slot,Etage,Status\nA1,A,1,A,1,ok\nA2,A,2,A,2,damaged\nB1,AA,1,1,1,ok\nB2,B,3,1,1,\n"),
    (2, "location,z\nA-01-11,1\nA-01-21,2\n"),
    (3, "location,c1,c2,On hand\nA1,17,0017,3\nDOCK,17,,0\nB1,17,,0\n"),
]
FLOOR_SEEDS = [
    (0, "\n".join([test_paths.HEADER, *test_paths.GROUND, test_paths.GALLERY, test_paths.LIFT])),
    (1, as_csv(test_maps.HALL)),
]


def read_one(data: bytes) -> None:
    """The first byte chooses the table that the rest stands in for."""
    if data:
        with suppress(InputError):
            inputs = read(
                toml='timezone = "Asia/Tokyo"' * (data[0] // len(TABLES) % 2),
                warehouse="aisle_pitch_m = 4\nslot_width_m = 1",
                **{TABLES[data[0] % len(TABLES)]: data[1:]},
            )
            for name in TABLES:
                table = getattr(inputs, name)
                # `read` drops these where they are empty.
                for column in {"tour_id", "wave_id"} - set(table.columns) if name == "orders" else ():
                    table = table.with_columns(pl.lit(None, pl.String).alias(column))
                INPUT_TABLES[name].validate(table)


def start_one(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as scratch, suppress(InputError):
        raw = Path(scratch, "raw")
        raw.mkdir()
        (raw / "orders.csv").write_text(ORDERS, encoding="utf-8")
        (raw / f"{TABLES[data[0] % len(TABLES) if data else 0]}.csv").write_bytes(data[1:])
        started_with_answers(raw.parent, date(2024, 6, 1), lambda answers: answers[len(data) % len(answers)])
        facts_of(read_inputs(raw.parent, Journal()))


def read_floor(data: bytes) -> None:
    is_map = bool(data and data[0] % 2)
    with tempfile.TemporaryDirectory() as scratch, suppress(InputError):
        folder = (test_maps if is_map else test_paths).site_with(Path(scratch))
        (folder / ("raw/map.csv" if is_map else "raw/paths.csv")).write_bytes(data[1:])
        site = site_of(read_inputs(folder, Journal()))
        assert site.building.exit_trip_m.max() < float("inf")
        describe_building(site)


def read_cells(data: bytes) -> None:
    with suppress(InputError):
        grid = read_grid("file", data[1:], lambda row: len(columns.ORDERS.candidates(row, {})), None, None, Journal())
        texts = {text for row in grid.cells.drop("row").head(20).rows() for text in row if text}
        spellings.decimal_marks(texts)
        for order in ("dmy", "mdy"):
            days = {text: spellings.parse_date(text, order) for text in texts}
            spellings.likely_year_first(days)
            spellings.likely_swapped(days)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, (table, content) in enumerate(FLOOR_SEEDS if "--floor" in sys.argv else SEEDS):
            Path(corpus, str(number)).write_bytes(
                bytes([table]) + (content if isinstance(content, bytes) else content.encode())
            )
        modes = {"--cells": read_cells, "--init": start_one, "--floor": read_floor}
        atheris.Setup([*sys.argv, corpus], next((modes[flag] for flag in sys.argv if flag in modes), read_one))
        atheris.Fuzz()
