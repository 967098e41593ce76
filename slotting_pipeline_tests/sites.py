"""Small generated sites for the tests."""

import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import polars as pl

from slotting_pipeline.demand.periods import Period
from slotting_pipeline.geometry.regular_grid import regular_grid
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.planning.steps import STEPS
from slotting_pipeline.schemas.inputs import Locations, Orders, Positions, Skus
from slotting_pipeline.settings import parse_settings
from slotting_pipeline.warehouse.inputs import Inputs
from slotting_pipeline.warehouse.site import Site

Q1, Q2, Q3 = (Period(date(2024, month, 1), date(2024, month + 3, 1)) for month in (1, 4, 7))
SKU_DEFAULTS = {
    "description": "",
    "family": "f",
    "subfamily": "s",
    "case_weight_kg": 10.0,
    "cases_per_pallet": 10,
    "active": True,
    "max_division": 3,
    "pinned_location": None,
}


def sku_table(*rows):
    return pl.DataFrame([SKU_DEFAULTS | row for row in rows], schema=Skus.dtypes())


def racks(per_side, floor_aisles=0):
    """Aisles 4 m apart from x = 0, with locations at y = 2, 4, ... and two to a bay."""
    grid = regular_grid(per_side, 4.0, 2.0, floor_aisles).with_columns(
        divisible=True, blocked=False, compartments=1, floor=pl.lit("1")
    )
    return Locations.conform(pl.concat([grid, Locations.from_rows([])], how="diagonal_relaxed"))


def order_table(*rows):
    return Orders.from_rows([(date.fromisoformat(day), *rest, None, None)[:6] for day, *rest in rows])


def layout_table(*rows):
    """Rows of (location, sku), or (location, sku, level, division)."""
    return Positions.from_rows([(location, *(rest or (1, 1)), sku, None, None) for location, sku, *rest in rows])


def settings_for(locations, **changes):
    """Keys are written section__name."""
    rear = locations["y_m"].max() + 2
    base = {
        "warehouse": {"cross_aisles_y_m": [0.0, rear], "exits": [{"x_m": 0.0, "y_m": 0.0}]},
        "periods": {"first": Q1.start, "start_months": [1, 4, 7, 10]},
        "search": {"effort": 0.03},
    }
    return changed(parse_settings(base), **changes)


def changed(settings, **changes):
    return settings.changed({key.replace("__", "."): value for key, value in changes.items()})


def make_site(skus, locations, **changes):
    return Site(settings_for(locations, **changes), skus, locations)


def make_inputs(skus, locations, orders, layout=None, **changes):
    layout = layout_table() if layout is None else layout
    return Inputs(settings_for(locations, **changes), orders, skus, locations, layout)


def with_settings(inputs, **changes):
    return replace(inputs, settings=changed(inputs.settings, **changes))


def site_of(inputs):
    return Site(inputs.settings, inputs.skus, inputs.locations, inputs.paths)


def tables_through(last_step, inputs, period=Q2, journal=None):
    run, tables = period_run(inputs, period), {}
    for step in STEPS:
        tables |= step(run, journal or Journal(), tables)
        if step.name == last_step:
            return tables


def random_orders(skus, rng, loads, days=180):
    appeal = rng.pareto(1.2, skus.height) + 0.1
    rows = []
    for load in range(loads):
        day = Q1.start + timedelta(int(load * days / loads))
        size = min(skus.height, int(rng.integers(1, 9)))
        for sku in rng.choice(skus["sku"], size, replace=False, p=appeal / appeal.sum()):
            rows.append((day, f"L{load}", str(sku), int(rng.geometric(0.25)), None, None))
    return Orders.from_rows(rows)


def random_inputs(seed, is_odd=True, sku_count=36, loads=260, days=180, **changes):
    """Orders for so many days. An odd site has lanes, blocks, pins, odd bays and a middle cross aisle."""
    rng = np.random.default_rng(seed)
    locations = racks([3 * is_odd + 8 * (not is_odd), 10, 10, 8 + is_odd, 10], floor_aisles=int(is_odd))
    weights = {"heavy": 18.0, "medium": 11.0, "light": 5.0}
    skus = sku_table(
        *(
            {
                "sku": f"{number:03}",
                "description": f"Drink {number}",
                "family": "abc"[number % 3],
                "subfamily": (subfamily := str(rng.choice(list(weights)))),
                "case_weight_kg": weights[subfamily] + float(rng.integers(3)),
                "cases_per_pallet": int(rng.choice([12, 20, 45])),
            }
            for number in range(sku_count)
        )
    )
    if is_odd:
        count = locations.height
        locations = locations.with_columns(
            blocked=rng.random(count) < 0.04,
            divisible=rng.random(count) > 0.08,
            bay=pl.when(pl.Series(rng.random(count) > 0.05)).then("bay"),
        )
        if seed % 3 == 0:
            locations = locations.with_columns(pick_sequence=pl.col("y_m") - 100 * pl.col("x_m"))
        pin = str(rng.choice(locations.filter(~pl.col("blocked"))["location"])) if seed % 2 else None
        skus = skus.with_columns(
            active=rng.random(sku_count) > 0.06,
            max_division=rng.choice([1, 2, 3, 3, 3, 3], sku_count),
            pinned_location=pl.when(sku="000").then(pl.lit(pin, pl.String)),
        )
        changes = {
            "warehouse__floor_families": ["a"],
            "warehouse__floor_lane_pallets": 3,
            "warehouse__cross_aisles_y_m": [0.0, 11.0, 22.0],
            "warehouse__exits": [{"x_m": 4.0, "y_m": 0.0}, {"x_m": 14.0, "y_m": 22.0}],
        } | changes
    return make_inputs(skus, locations, random_orders(skus, rng, loads, days), **changes)


def code_order_layout(inputs):
    usable = inputs.locations.filter(~pl.col("blocked"), kind="rack")["location"]
    return layout_table(*zip(usable, inputs.skus["sku"], strict=False))


def write_site(folder, inputs):
    (folder / "raw").mkdir(parents=True, exist_ok=True)
    for name in ("orders", "skus", "locations", "current_layout"):
        if getattr(inputs, name).height:
            getattr(inputs, name).write_csv(folder / "raw" / f"{name}.csv")
    write_settings(folder, inputs.settings)
    return folder


def write_settings(folder, settings):
    lines = [
        f"{key} = {_toml(value)}" for key, value in settings.model_dump(exclude_unset=True, exclude_none=True).items()
    ]
    (folder / "site.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return str(value) if isinstance(value, date) else json.dumps(value)


def read_output(path):
    texts = dict.fromkeys(["sku", "location", "from_location", "to_location", "due_date"], pl.String)
    texts |= dict.fromkeys(["forced", "counted", "can_pause"], pl.Boolean)
    header = path.read_text(encoding="utf-8").partition("\n")[0].split(",")
    return pl.read_csv(path, schema_overrides={name: texts[name] for name in header if name in texts})


def snapshot(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def orders_until(inputs, day):
    return inputs.orders.filter(pl.col("date") <= day)


def steady_orders(rates, first, end):
    """On each weekday, a SKU has as many lines of 2 cases as its rate: a number, or a function of the date."""
    days = [day for day in pl.date_range(first, end, closed="left", eager=True) if day.weekday() < 5]
    return Orders.from_rows(
        [
            (day, f"{day} {load}", sku, 2, None, None)
            for day in days
            for sku, rate in rates.items()
            for load in range(rate(day) if callable(rate) else rate)
        ]
    )
