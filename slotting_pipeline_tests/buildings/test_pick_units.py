"""A face for pieces beside one for cases."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotting_pipeline import api
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.reslotting.parts import transfers_between
from slotting_pipeline.schemas.inputs import Orders
from slotting_pipeline.search.annealing import Charges
from slotting_pipeline.search.constraints import Constraints
from slotting_pipeline.search.engine import Engine, Search
from slotting_pipeline.search.move_mixes import empty_building_mix
from slotting_pipeline.search.parameters import DEFAULTS, Cooling
from slotting_pipeline.search.problem import make_problem
from slotting_pipeline.search.routings import WALK_ORDER
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline.travel.replay import replayed
from slotting_pipeline.warehouse.layouts import has_both_faces, to_slots
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    make_site,
    order_table,
    racks,
    read_output,
    sku_table,
    tables_through,
    with_settings,
    write_site,
)

GOODS = {"cases_per_pallet": 60, "units_per_case": 24, "case_volume_l": 20}
X = sku_table({"sku": "X"} | GOODS)


def shelves_and_racks(per_side=4):
    """Aisle 01 has shelves for pieces that hold three cases, and aisle 02 racks for cases."""
    is_shelf = pl.col("aisle") == "01"
    return racks([per_side, per_side]).with_columns(
        kind=pl.when(is_shelf).then(pl.lit("shelf")).otherwise("kind"),
        volume_l=pl.when(is_shelf).then(60.0),
        pick_unit=pl.when(is_shelf).then(pl.lit("piece")).otherwise(pl.lit("case")),
    )


def counted(places, *cases, locations=None):
    """Each of `cases` is an order of its own. The shelf is 2 m from the exit, and the rack 12 m."""
    site = make_site(X, shelves_and_racks() if locations is None else locations)
    orders = order_table(*(("2024-01-02", str(number), "X", own) for number, own in enumerate(cases)))
    layout = layout_table(*((place, "X") for place in places))
    row = headline(evaluate_layouts(site, {"x": layout}, orders, "held_out", ["serpentine"]))["x"]
    return row["mixed_pallet_m"], row["refills"], row["urgent_refills"], round(3600 * row["opening_hours"])


def test_pieces_come_from_their_face_and_cases_from_the_other():
    both = ["01L01", "02L04"]
    assert counted(both, 0.5, 0.25, 5) == (4 + 4 + 24, 0, 0, 0)
    # One tour stops at both: 2 m, 14 m round the rear, and 12 m back.
    assert counted(both, 5.5) == (28, 0, 0, 0)
    # Seven halves empty the shelf once, and 118 cases the pallet. Both are more than the face holds in a day.
    assert counted(both, *[0.5] * 7, 59, 59)[1:3] == (2, 2)


def test_a_sku_with_one_face_is_picked_there_alone():
    assert counted(["02L04"], 0.5, 5, 5.5) == (3 * 24, 0, 0, 2 * 15)
    assert counted(["01L01"], 0.5, 5) == (2 * 4, 1, 1, 0)


def test_a_location_for_either_opens_no_cases_and_serves_whole_ones_beside_a_piece_face():
    either = shelves_and_racks().with_columns(pl.col("pick_unit").replace("case", None))
    assert counted(["02L04"], 0.5, locations=either) == (24, 0, 0, 0)
    assert counted(["01L01", "02L04"], 0.5, 5, locations=either) == (4 + 24, 0, 0, 0)


def test_a_sku_that_moves_both_faces_takes_its_pieces_to_the_face_for_pieces():
    locations = shelves_and_racks().with_columns(
        pl.when(aisle="01", side="R").then(pl.format("9{}", "location")).otherwise("location").alias("location")
    )
    site = make_site(X, locations)
    start, goal = (
        to_slots(site, layout_table((shelf, "X"), (rack, "X")))
        for shelf, rack in [("01L01", "02L04"), ("901R01", "02L01")]
    )
    moved = transfers_between(site, start, goal)
    assert len(moved) == 2
    assert all(site.positions.pick_unit[source] == site.positions.pick_unit[target] for _, source, target in moved)


@pytest.fixture(scope="module")
def mixed_demand():
    """Two fast SKUs and thirty slow ones. All sell both ways, some lines and tours both at once."""
    rng = np.random.default_rng(0)
    rates = {"fast0": 8, "fast1": 6} | {f"slow{number}": 0.05 for number in range(30)}
    rows = [
        (day, f"{day} {rng.integers(30)}", sku, float(cases), None, None)
        for day in pl.date_range(Q1.start, date(2024, 4, 30), eager=True)
        for sku, rate in rates.items()
        for cases in [*rng.integers(1, 6, rng.poisson(rate)) / 24, *rng.integers(1, 6, rng.poisson(rate / 3))]
    ]
    locations = shelves_and_racks(18).filter((pl.col("aisle") == "02") | (pl.col("y_m") < 9))
    skus = sku_table(*({"sku": sku} | GOODS for sku in rates))
    return make_inputs(skus, locations, Orders.from_rows(rows), search__effort=0.1)


def units_of(inputs, layout):
    held = layout.drop_nulls("sku").join(inputs.locations, on="location")
    return {sku: set(units) for sku, units in held.group_by("sku").agg("pick_unit").rows()}


def test_a_fast_sku_earns_both_faces_and_a_slow_one_does_not(mixed_demand):
    # Each slow SKU sells two pieces and one case in the quarter, and there are shelves to spare.
    slow = [
        ("2024-02-01", f"{sku} {n}", sku, cases) for sku in ("slow0", "slow1") for n, cases in enumerate([2 / 24, 1])
    ]
    orders = pl.concat([Q1.orders(mixed_demand.orders).filter(pl.col("sku") < "slow"), order_table(*slow)])
    inputs = replace(mixed_demand, orders=orders, skus=mixed_demand.skus.join(orders, on="sku", how="semi"))
    layout = tables_through("routed_layout", inputs, Q1)["routed_layout"]
    units = units_of(inputs, layout)
    assert len(units) == 4 and layout.filter(pl.col("location") < "02")["sku"].has_nulls()
    assert {sku for sku, own in units.items() if own == {"piece", "case"}} == {"fast0", "fast1"}


def engine_and_layout(inputs):
    run, tables = period_run(inputs, Q2), tables_through("routed_layout", inputs)
    slots, workload = to_slots(run.site, tables["routed_layout"]), run.workload(tables["period_demand"])
    problem, mix = make_problem(run.site, run.site.work, workload, slots), empty_building_mix(DEFAULTS)
    return Engine(
        run.site, problem, workload.tours, Constraints(run.site), mix, DEFAULTS, WALK_ORDER, days=workload.days
    ), slots


@pytest.fixture(scope="module")
def narrow_engine(mixed_demand):
    split_shelves = mixed_demand.locations.with_columns(
        compartments=pl.when(kind="shelf", side="L").then(2).otherwise(1)
    )
    inputs = with_settings(mixed_demand, warehouse__narrow_aisles=True, picking__pickers=3)
    return engine_and_layout(replace(inputs, locations=split_shelves))


@settings(max_examples=15)
@given(seed=st.integers(0, 99))
def test_the_incremental_cost_of_both_faces_and_of_waiting_equals_a_recount(narrow_engine, seed):
    engine, start = narrow_engine
    search = Search(engine, start, np.random.default_rng(seed), is_exact=True)
    prices, without_waiting = search.solution.prices.copy(), replace(engine, days=None)
    seconds = search.run_round(Cooling(1, 20, 0.5), Charges(), 300 * search.detour_s)

    def handling_s(slots):
        held = pl.DataFrame({"position": slots.held(), "sku": slots.sku[slots.held()]})
        place, sku = engine.problem.positions[slots.held()], held["sku"].to_numpy()
        is_split = has_both_faces(engine.site, slots)[sku]
        part = (place["pick_unit"] == 1) & is_split
        cases = held.with_columns(part=part, cases=engine.problem.holds[sku, place["type"]])
        share = cases.select(pl.col("cases") / pl.sum("cases").over("sku", "part")).to_series().to_numpy()
        share = share * np.where(is_split, engine.problem.parts.shares["handling"][sku, part.astype(int)], 1)
        return np.bincount(place["stretch"], share * engine.problem.handling_s[sku], len(prices))

    shifted_s = handling_s(search.slots()) - handling_s(start)
    waiting_s = shifted_s @ (prices["price"] + prices["slope"] * shifted_s / 2)
    assert prices["price"].max() > 0 and (search.slots().sku != start.sku).any()
    assert seconds == pytest.approx(
        without_waiting.seconds(search.slots()) - without_waiting.seconds(start) + waiting_s
    )


def test_the_searchs_cost_of_both_faces_is_near_the_replays_count(mixed_demand):
    inputs = with_settings(mixed_demand, demand__basis="hindsight")
    inputs = replace(inputs, orders=Q1.orders(inputs.orders).with_columns(pl.col("date").dt.offset_by("91d")))
    engine, slots = engine_and_layout(inputs)
    assert has_both_faces(engine.site, slots).any()
    expected = replayed(engine.site, slots, period_run(inputs, Q2).planning_loads).labour_hours
    assert engine.seconds(slots) / 3600 == pytest.approx(expected, rel=0.04)


def write_with_pieces(folder, inputs):
    write_site(folder, inputs)
    orders = inputs.orders.with_columns((pl.col("cases") * 24).round().cast(int), unit=pl.lit("each"))
    orders.write_csv(folder / "raw/orders.csv")
    return folder


@pytest.mark.slow
def test_every_file_says_which_face_is_which(mixed_demand, slotting, tmp_path, page):
    pallets = layout_table(
        *zip(mixed_demand.locations.filter(kind="rack")["location"], mixed_demand.skus["sku"], strict=False)
    )
    site = write_with_pieces(tmp_path / "depot", replace(mixed_demand, current_layout=pallets))
    slotting("run", "--site", site, "--period", Q2.start)
    folder = site / "plans/2024-04-01"
    shelf = read_output(folder / "layout.csv").filter(sku="fast0", pick_unit="piece")["location"][0]
    step = read_output(folder / "moves.csv").filter(sku="fast0", to_location=shelf).row(0, named=True)
    assert (step["to_pick_unit"], step["action"]) == ("piece", "place")
    assert "gets a face for pieces" in step["reason"]
    assert "Pieces are picked here" in (folder / "moves.html").read_text()
    assert "for pieces" in (folder / "labels.html").read_text()
    page.goto((folder / "report.html").as_uri())
    page.fill("#search", "fast0")
    assert f"{shelf} (for pieces" in page.inner_text("#sku-card") and "(for cases" in page.inner_text("#sku-card")
    slotting("export", "--site", site, "--period", Q2.start, "--format", "erpnext")
    rules = pl.read_csv(site / "exports/2024-04-01/erpnext.csv").filter(item_code="fast0").sort("priority")
    assert (rules["pick_unit"][0], rules["pick_unit"][-1]) == ("case", "piece")


@pytest.mark.parametrize(
    ("header", "piece", "case"),
    [
        ("pick_unit", "piece", "case"),
        ("Pick UOM", "EA", "CS"),
        ("Entnahme", "Stück", "Karton"),
        ("kind", "Each pick", "Case pick"),
    ],
)
def test_the_pick_unit_is_recognised_in_a_wmss_words(mixed_demand, tmp_path, header, piece, case):
    site = write_with_pieces(tmp_path / "depot", mixed_demand)
    named = mixed_demand.locations.with_columns(pl.col("pick_unit").replace({"piece": piece, "case": case}))
    named.drop({header} - {"pick_unit"}, strict=False).rename({"pick_unit": header}).write_csv(
        site / "raw/locations.csv"
    )
    read = api.load_site(site)
    assert read.locations["location", "pick_unit"].equals(
        mixed_demand.locations["location", "pick_unit"].sort("location")
    )
    assert not read.warnings
    unused = api.load_site(site, {"input.columns.locations.pick_unit": ""})
    assert not unused.locations["pick_unit"].count()


def test_a_wrong_pick_unit_is_named_with_its_row(mixed_demand, tmp_path):
    wrong = mixed_demand.locations.with_columns(mixed_demand.locations["pick_unit"].scatter(2, "inner"))
    with pytest.raises(api.InputError, match=r"locations\.csv, row 4: pick_unit is 'inner'\. Write piece or case"):
        api.load_site(write_with_pieces(tmp_path / "depot", replace(mixed_demand, locations=wrong)))
