"""Pickers in narrow aisles: the day played through time, and plans that count it."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotting_pipeline.geometry.narrow_ways import OPEN_FLOOR
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run
from slotting_pipeline.settings import Warehouse
from slotting_pipeline.travel import waiting
from slotting_pipeline.travel.crowding import how_to_mark_narrow_aisles, note_of_crowding
from slotting_pipeline.travel.evaluation import evaluate_layouts, headline
from slotting_pipeline.travel.loads import make_loads
from slotting_pipeline.travel.replay import Replay, replayed
from slotting_pipeline.travel.routing import walks_m
from slotting_pipeline.warehouse.layouts import to_slots, unstack
from slotting_pipeline.warehouse.site import Site
from slotting_pipeline_tests.sites import (
    Q2,
    code_order_layout,
    layout_table,
    make_site,
    order_table,
    racks,
    random_inputs,
    site_of,
    sku_table,
    tables_through,
    with_settings,
    write_site,
)

SKUS = sku_table({"sku": "keg", "case_weight_kg": 30}, {"sku": "can"}, {"sku": "tin"})
# The exit is at (0, 0) and the cross aisles at y = 0 and 10. keg stands at (0, 8), can at (4, 2) and tin at (4, 8).
LAYOUT = layout_table(("01L04", "keg"), ("02L01", "can"), ("02L04", "tin"))
NARROW = {"warehouse__narrow_aisles": True, "picking__pickers": 2, "cost__speed_km_h": 3.6}
NO_RULES = {"rules__family_zones": False, "rules__stackability": False}


def figures(*lines, routing="serpentine", **changes):
    site = make_site(SKUS, racks([4, 4]), **NARROW | changes)
    return headline(evaluate_layouts(site, {"x": LAYOUT}, order_table(*lines), "held_out", [routing]))["x"]


def waited_s(*lines, **changes):
    return round(3600 * figures(*lines, **changes)["waiting_hours"])


def test_a_day_of_two_pickers_worked_out():
    day = [
        ("2024-01-02", load, sku, cases)
        for load, sku, cases in zip("ABCD", ["keg"] * 3 + ["can"], [1, 2, 1, 1], strict=True)
    ]
    # At 1 m/s, A has the first aisle for 8 + (10 + 4) + 8 = 30 s. B waits those 30 s, and has it until 64.
    # A's picker takes C at 30, and waits 34 s. B's picker takes D at 64, in the other aisle.
    assert waited_s(*day) == 30 + 34
    assert figures(*day)["labour_hours"] - figures(*day, picking__pickers=1)["labour_hours"] == pytest.approx(
        64 / 3600, abs=2e-6
    )
    assert waited_s(*day, picking__pickers=3) == 30 + 64
    assert waited_s(*day, labour__line_seconds=0, labour__case_seconds=1) == 17 + 18
    assert waited_s(*day, warehouse__narrow_aisles=["02"]) == 0


def test_each_day_starts_afresh():
    assert waited_s(("2024-01-02", "A", "keg", 1), ("2024-01-03", "B", "keg", 1)) == 0


@pytest.mark.parametrize("routing", ["serpentine", "optimal"])
def test_a_picker_who_only_drives_through_an_aisle_blocks_it_too(routing):
    # In one-way aisles, the way to can leads up the first aisle, for 10 s. Then keg's picker may enter.
    lines = ("2024-01-02", "A", "can", 1), ("2024-01-02", "B", "keg", 1)
    changes = {"warehouse__one_way_aisles": True, "warehouse__narrow_aisles": ["01"]}
    assert waited_s(*lines, routing=routing, **changes) == 10


def test_a_cross_aisle_cuts_a_narrow_aisle_in_two():
    # A is in the front half for 5 s, and then leaves it to B. It is 3 + 14 + 3 s in the rear half, where B comes at 10.
    # B then waits until 25, and finds the front half free on its way back.
    lines = ("2024-01-02", "A", "keg", 1), ("2024-01-02", "B", "keg", 1)
    assert waited_s(*lines, warehouse__cross_aisles_y_m=[0.0, 5.0, 10.0]) == 5 + 15


def random_day(seed, pickers, is_one_way):
    """A site where even the cross aisles are narrow, and a day of tours in it."""
    rng = np.random.default_rng(seed)
    inputs = random_inputs(
        seed % 2 + 1 if is_one_way else seed % 6,
        loads=1,
        picking__pickers=pickers,
        warehouse__one_way_aisles=is_one_way,
    )
    paths = site_of(inputs).paths.filter(role="path").with_columns(narrow=True)
    site = Site(inputs.settings, inputs.skus, inputs.locations, paths)
    sizes = rng.integers(1, 6, rng.integers(1, 25))
    point = np.concatenate([np.sort(rng.integers(site.building.points, size=size)) for size in sizes])
    start = np.r_[0, np.cumsum(sizes)]
    return site, waiting.TimedTours(start, np.zeros(len(sizes), np.int64), point, rng.uniform(5, 60, len(point)))


@given(seed=st.integers(0, 999), is_one_way=st.booleans())
def test_one_picker_never_waits_and_is_somewhere_for_the_whole_tour(seed, is_one_way):
    site, tours = random_day(seed, 1, is_one_way)
    waited, occupied = waiting.play_days(site, tours)
    driving_s = walks_m(site.building.distances, tours.start, tours.point).sum() * 3.6 / 5
    assert waited.sum() == 0
    assert occupied.sum() == pytest.approx(driving_s + tours.seconds.sum())


@given(seed=st.integers(0, 999), pickers=st.integers(2, 9), is_one_way=st.booleans())
def test_no_day_ends_in_a_deadlock(seed, pickers, is_one_way):
    """Against pickers who hold their stretch and stand in real queues. One can always go on, until all is picked."""
    site, tours = random_day(seed, pickers, is_one_way)
    start, stretch, seconds = waiting._stays(site.building.narrow_ways, site.building.distances, tours, 3.6 / 5)
    to_do = [list(zip(stretch[a:b], seconds[a:b], strict=True)) for a, b in pairwise(start)]
    busy, queues, waited, begun, finished = {}, {}, 0.0, min(pickers, len(to_do)), 0

    def arrive(tour, now):
        place, duration = to_do[tour][0]
        queue = queues.setdefault(place, [])
        if place == OPEN_FLOOR or not queue:
            busy[tour] = now + duration
        queue.append((tour, now))

    for tour in range(begun):
        arrive(tour, 0.0)
    while busy:
        tour = min(busy, key=lambda tour: (busy[tour], tour))
        now, (place, _) = busy.pop(tour), to_do[tour].pop(0)
        if place != OPEN_FLOOR and (queue := queues[place]).pop(0) and queue:
            waited += now - queue[0][1]
            busy[queue[0][0]] = now + to_do[queue[0][0]][0][1]
        if to_do[tour]:
            arrive(tour, now)
        elif (finished := finished + 1) and begun < len(to_do):
            arrive(begun, now)
            begun += 1
    assert finished == len(to_do)
    assert waiting.play_days(site, tours).waited_s.sum() == pytest.approx(waited)


@pytest.fixture(scope="module")
def crowded():
    changes = NO_RULES | {"warehouse__narrow_aisles": True, "picking__pickers": 6, "search__effort": 0.2}
    return random_inputs(2, is_odd=False, loads=2400, days=120, **changes)


def work_on_unseen_orders(inputs, layout):
    site = site_of(inputs)
    return replayed(site, to_slots(site, layout), make_loads(site, Q2.orders(inputs.orders)))


@pytest.mark.slow
def test_the_search_spreads_the_work_as_far_as_that_pays(crowded):
    alone = with_settings(crowded, picking__pickers=1)
    aware, blind = (
        work_on_unseen_orders(crowded, tables_through("routed_layout", inputs)["routed_layout"])
        for inputs in (crowded, alone)
    )
    assert aware.labour_hours < 0.8 * blind.labour_hours
    assert aware.hours["waiting"] < 0.6 * blind.hours["waiting"]
    assert aware.total_m > blind.total_m


def test_moves_save_hours_with_the_waiting_counted(crowded):
    inputs = replace(with_settings(crowded, reslot__max_moves=12), current_layout=code_order_layout(crowded))
    tables = tables_through("period_plan", inputs)
    before, after = (
        work_on_unseen_orders(crowded, unstack(tables["period_plan"])[name]) for name in ("current", "plan")
    )
    assert after.labour_hours < 0.85 * before.labour_hours
    assert after.hours["waiting"] < 0.7 * before.hours["waiting"]
    site = site_of(crowded)
    replay = Replay(site, to_slots(site, inputs.current_layout), period_run(inputs, Q2).planning_loads)
    by_cause = {cause: by_sku.sum() for cause, by_sku in replay.hours_by_sku("serpentine").items()}
    assert by_cause == pytest.approx(replay.travel("serpentine").hours)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "puts 75% of the picking into 1 of 4 aisles"),
        ({"picking__pickers": 3}, "assumes that pickers can pass"),
        ({"warehouse__narrow_aisles": True}, "picking.pickers is not set"),
        ({"warehouse__narrow_aisles": False}, None),
        ({"picking__pickers": 1}, None),
        (NARROW, None),
    ],
)
def test_a_plan_that_crowds_a_few_aisles_says_what_it_assumes(changes, words):
    orders = order_table(*(("2024-01-02", str(n), sku, 1) for n, sku in enumerate(["keg", "can", "tin", "tin"])))
    note_of_crowding(make_site(SKUS, racks([4] * 4), **changes), LAYOUT, orders, journal := Journal())
    assert [words in text for text in journal.beside_headline] == [True] * bool(words)


@pytest.mark.parametrize(
    ("warehouse", "remedy"),
    [
        ({"cross_aisles_y_m": [0.0, 9.0]}, "set warehouse.narrow_aisles = true"),
        ({}, "fill in the column narrow in raw/paths"),
        ({"map_cell_m": 1.2}, "replace the map by raw/paths, which has a column narrow"),
    ],
)
def test_the_way_to_mark_narrow_aisles_suits_the_floor_plan(warehouse, remedy):
    assert how_to_mark_narrow_aisles(Warehouse(**warehouse)) == remedy


def test_picking_that_is_spread_out_needs_no_note():
    orders = order_table(("2024-01-02", "A", "keg", 1), ("2024-01-02", "A", "can", 1))
    note_of_crowding(make_site(SKUS, racks([4] * 4)), LAYOUT, orders, journal := Journal())
    assert not journal.notices


@pytest.mark.slow
def test_the_report_maps_the_waiting_and_compare_prices_other_crews(crowded, slotting, tmp_path, page):
    inputs = with_settings(crowded, search__effort=0.02, reslot__max_moves=6)
    site = write_site(tmp_path / "depot", replace(inputs, current_layout=code_order_layout(inputs)))
    slotting("run", "--site", site, "--period", Q2.start)
    stored = pl.read_csv(site / "plans/2024-04-01/evaluation.csv").filter(window="period", routing="serpentine")
    page.goto((site / "plans/2024-04-01/report.html").as_uri())
    for scenario in ("current", "plan"):
        titles = page.locator(f"svg[data-waiting={scenario}] .waiting title").all_text_contents()
        shown = sum(float(title.split()[0]) for title in titles)
        assert shown == pytest.approx(stored.filter(scenario=pl.lit(scenario))["waiting_hours"].item(), rel=0.05)
    out = slotting("compare", "--site", site, "--period", Q2.start, "--set", "picking.pickers=1,3").out
    compared = pl.read_csv(site / "comparisons/2024-04-01/picking_pickers.csv").filter(scenario="plan")
    assert "of those, waiting" in out
    assert 0 == compared["waiting_hours"][0] < compared["waiting_hours"][1] < stored["waiting_hours"].max()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("[picking]\npickers = 0", "picking.pickers"),
        ("[labour]\ncase_seconds = -1", "labour.case_seconds"),
        ('narrow_aisles = ["99"]', "warehouse.narrow_aisles names 99, which no location has"),
    ],
)
def test_a_wrong_value_is_named(slotting, tmp_path, changes, words):
    site = write_site(tmp_path / "depot", random_inputs(2, is_odd=False, loads=20))
    warehouse = "[warehouse]\ncross_aisles_y_m = [0.0, 22.0]\nexits = [{ x_m = 0.0, y_m = 0.0 }]"
    (site / "site.toml").write_text(f"[periods]\nfirst = 2024-01-01\nstart_months = [1]\n{warehouse}\n{changes}\n")
    assert words in slotting("check", "--site", site, expect=2).err
