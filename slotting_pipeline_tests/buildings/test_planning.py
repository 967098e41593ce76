from dataclasses import replace
from datetime import date
from fractions import Fraction

import numpy as np
import polars as pl
import pytest

from slotting_pipeline.demo.shelf_site import ShelfSize, write_shelf_site
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.in_memory import period_run, run_steps
from slotting_pipeline.schemas.catalogue import LAYOUT_TABLES
from slotting_pipeline.travel.evaluation import headline
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline.warehouse.rules import rule_faults
from slotting_pipeline_tests.buildings.shelves import bins, mixed_inputs
from slotting_pipeline_tests.crew import follow
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    layout_table,
    make_inputs,
    racks,
    random_inputs,
    read_output,
    site_of,
    sku_table,
    steady_orders,
    with_settings,
)


def planned(inputs, journal=None):
    tables = run_steps(period_run(inputs, Q2), journal or Journal())
    return unstack(*(tables[name] for name in LAYOUT_TABLES)), tables


def misplaced(inputs, layout):
    """The limits of the mixed buildings, apart from the product's table."""
    skus, places = (
        rows.rows_by_key(key, named=True, unique=True)
        for rows, key in ((inputs.skus, "sku"), (inputs.locations, "location"))
    )
    for location, level, division, name, *_ in layout.drop_nulls("sku").rows():
        sku, place = skus[name], places[location]
        if place["kind"] == "shelf":
            fits = division == place["compartments"] and Fraction(place["volume_l"]) / division >= sku["case_volume_l"]
        else:
            fits = sku["cases_per_pallet"] and (place["height_m"] or 9) / division >= sku["case_height_m"]
        in_zone = place["zone"] in sku["zone"].split("|") if sku["zone"] else place["zone"] != "cage"
        if not (fits and in_zone and (place["max_kg"] or 1e9) / division >= sku["case_weight_kg"]) or place["blocked"]:
            yield location, level, name


@pytest.mark.parametrize("seed", range(12))
def test_no_layout_or_step_breaks_fit_load_limits_or_zones(seed):
    rules = {
        "rules__family_zones": seed % 3 == 0,
        "rules__stackability": seed % 2 == 0,
        "rules__heavy_first": seed % 4 == 1,
    }
    rules |= (
        {"picking__method": "cart", "picking__orders_per_tour": 4}
        if seed > 5
        else {"space__cover_days": 3}
        if seed < 2
        else {}
    )
    inputs, rng = (
        mixed_inputs(seed, reslot__move_minutes=0.05, reslot__max_moves=(15, "unlimited")[seed % 2], **rules),
        np.random.default_rng(seed),
    )
    anywhere = inputs.locations.sample(30, seed=seed).select(
        "location", level=1, division="compartments", sku=rng.permutation(inputs.skus["sku"])[:30]
    )
    inputs = replace(inputs, current_layout=layout_table(*anywhere["location", "sku", "level", "division"].rows()))
    layouts, tables = planned(inputs, journal := Journal())
    before = set(misplaced(inputs, layouts.pop("current")))
    assert before and {"frequency", "plan"} <= layouts.keys()
    # With racks and shelves in different aisles, no run of aisles may suit every SKU of a family.
    assert "routed" in layouts or (rules["rules__family_zones"] and "keeps the rules" in str(journal.notices))
    placeable = set(inputs.skus.filter(site_of(inputs).fits_somewhere)["sku"])
    for name, layout in layouts.items():
        assert set(layout["sku"].drop_nulls()) >= placeable, name
        stays = {row[2] for row in misplaced(inputs, layout)}
        assert not stays & placeable and all(sku in " ".join(journal.warnings) for sku in stays), name
    start = unstack(tables["period_plan"])["current"]
    pauses = list(follow(site_of(inputs), start, tables["moves"]))
    assert all(set(misplaced(inputs, layout)) <= before for layout in pauses)
    assert pauses[-1].drop_nulls().rows() == layouts["plan"].drop_nulls().rows()


def shelf_inputs(locations, rates, *skus, layout=None, **changes):
    master = {sku: {"sku": sku, "case_volume_l": 0.001, "cases_per_pallet": None} for sku in rates}
    master |= {sku["sku"]: master[sku["sku"]] | sku for sku in skus}
    return make_inputs(
        sku_table(*master.values()), locations, steady_orders(rates, Q1.start, Q2.start), layout, **changes
    )


def places(layout):
    return dict(layout.drop_nulls("sku")["sku", "location"].rows())


@pytest.mark.parametrize(("heights", "order"), [([0.3, 1.0, 1.8, 2.4], "2134"), ([None] * 4, "1234")])
def test_the_fastest_sku_gets_the_easiest_level(heights, order):
    locations = bins(*({"location": str(level), "level": level, "z_m": z} for level, z in enumerate(heights, 1)))
    layouts, _ = planned(shelf_inputs(locations, {"a": 9, "b": 5, "c": 3, "d": 1}, search__effort=0.3))
    assert "".join(places(layouts["routed"])[sku] for sku in "abcd") == order


def test_a_sku_that_fits_nowhere_is_named_with_its_limit_and_the_rest_are_planned():
    odd = {"sku": "big", "case_volume_l": 500}, {"sku": "lead", "case_weight_kg": 90}, {"sku": "ice", "zone": "frozen"}
    locations = bins(*({"location": name, "max_kg": 50} for name in "ABCD"))
    layouts, _ = planned(
        shelf_inputs(locations, dict.fromkeys(["big", "lead", "ice", "ok"], 1), *odd), journal := Journal()
    )
    assert places(layouts["plan"]).keys() == {"ok"}
    for limit, sku in {"size": "big", "load limit": "lead", "zone": "ice"}.items():
        assert any(f"because of the {limit}, and gets no position: {sku}." in text for text in journal.beside_headline)


def test_a_sku_outside_its_zone_is_a_forced_move_that_says_what_fits():
    locations = bins({"location": "dry"}, {"location": "cold", "zone": "cold", "volume_l": 30, "y_m": 9})
    milk = {"sku": "milk", "zone": "cold", "case_volume_l": 1}
    moves = planned(shelf_inputs(locations, {"milk": 1}, milk, layout=layout_table(("dry", "milk"))))[1]["moves"]
    reason = "SKU milk stands outside its zone. Only 30 cases fit here: take the rest to the reserve."
    assert moves["to_location", "forced", "cases_that_fit", "reason"].rows() == [("cold", True, 30, reason)]


def test_a_sku_can_leave_a_shared_bin_and_none_enters_it():
    locations = bins({"location": "near"}, {"location": "far", "y_m": 50})
    layout = layout_table(("far", "hot"), ("far", "cold"), ("far", "warm"))
    layouts, tables = planned(shelf_inputs(locations, {"hot": 9, "cold": 1, "warm": 2}, layout=layout))
    assert places(layouts["plan"]) == {"hot": "near", "cold": "far", "warm": "far"} and tables["moves"].height == 1


def test_in_a_mixed_building_each_sku_stands_where_it_costs_least():
    locations = pl.concat([racks([1]).head(1).with_columns(y_m=9.0), bins({"location": "shelf", "aisle": "01"})])
    skus = (
        {"sku": sku, "case_volume_l": litres, "cases_per_pallet": 500}
        for sku, litres in (("bulky", 25), ("small", 0.1))
    )
    layouts, _ = planned(shelf_inputs(locations, {"bulky": 5, "small": 2}, *skus))
    assert places(layouts["routed"]) == {"bulky": "01L01", "small": "shelf"}


@pytest.mark.parametrize(("seed", "has_zones"), [(0, False), (1, True), (2, False), (3, False)])
def test_heavy_first_stops_crushing(seed, has_zones):
    inputs = random_inputs(seed, is_odd=False, rules__family_zones=has_zones)
    crushing = headline(planned(inputs, journal := Journal())[1]["scenario_evaluations"])["plan"]["crush_risk"]
    assert crushing > 0.05 and any("rules.heavy_first prevents that" in text for text in journal.warnings)
    layouts, tables = planned(with_settings(inputs, rules__heavy_first=True))
    walk = inputs.locations.select("location", point=site_of(inputs).building.point)
    stops = layouts["routed"].join(inputs.skus, on="sku").join(walk, on="location")
    pairs = stops.join(stops, how="cross").filter(pl.col("point") < pl.col("point_right"))
    pairs = pairs.filter(pl.col("family") == pl.col("family_right")) if has_zones else pairs
    assert (pairs["case_weight_kg_right"] <= 1.25 * pairs["case_weight_kg"]).all(ignore_nulls=False)
    assert has_zones or headline(tables["scenario_evaluations"])["plan"]["crush_risk"] == 0


@pytest.mark.slow
def test_a_generated_shelf_site_goes_through_every_command(slotting, tmp_path, page):
    write_shelf_site(tmp_path, date(2026, 5, 6), ShelfSize(80, 3, 4, 2500))
    settings = (tmp_path / "site.toml").read_text()
    quick = "[search]\neffort = 0.03\n[reslot]\nmove_minutes = 0.5\n"
    (tmp_path / "site.toml").write_text(settings.replace("[reslot]\n", quick))
    assert "Shelves are picked from on every level: 1, 2, 3, 4, 5" in slotting("check", "--site", tmp_path).out
    assert "The crew's sheet, moves.html, has" in slotting("demo", tmp_path, "--shelves").out
    slotting("backfill", "--site", tmp_path, "--from", "2026-04-01")
    slotting("compare", "--site", tmp_path, "--period", "2026-04-01", "--set", "picking.orders_per_tour=2,12")
    layout = read_output(tmp_path / "plans/2026-04-01/layout.csv")
    bins_file = slotting("export", "--site", tmp_path, "--period", "2026-04-01", "--format", "erpnext").out.strip()
    assert pl.read_csv(bins_file)["capacity"].sum() == layout["capacity_cases"].sum()
    page.goto((tmp_path / "plans/2026-04-01/report.html").as_uri())
    for level in (1, 4):
        page.select_option("#level", str(level))
        used = page.locator('#after-map rect[data-at]:not([fill="#e9ecef"])').count()
        assert used == layout.filter(location_level=level)["sku"].count()
    page.select_option("#aisle", label="02")
    assert page.locator("#after-aisle rect[data-at]").count() == layout.filter(aisle=2).height
    elsewhere = layout.drop_nulls("sku").filter(pl.col("location_level") != 4, pl.col("aisle") != 2)
    page.fill("#search", elsewhere["sku"][0])
    assert page.locator("#after-map rect.found").count() and page.locator("#after-aisle rect.found").count()
    page.fill("#search", layout.filter(location_level=5, aisle=2)["location"][0])
    assert page.input_value("#level") == "5" and page.locator("#aisle option:checked").inner_text() == "02"


def test_an_empty_building_keeps_both_rules_where_only_some_shapes_have_room_for_them():
    inputs = mixed_inputs(5)
    layouts, _ = planned(inputs, journal := Journal())
    assert not list(misplaced(inputs, layouts["routed"]))
    assert not rule_faults(site_of(inputs), layouts["routed"], True, True)
    assert not any("does without" in text for text in journal.beside_headline)


def inputs_that_cannot_be_stacked(**changes):
    """The only bins for the heavy SKU are in the middle of the one aisle, so light SKUs stand on both sides of it."""
    limits = [5.0, 5.0, 500.0, 5.0, 5.0]
    locations = bins(*({"location": f"B{n}", "y_m": 2 + n, "max_kg": kg} for n, kg in enumerate(limits)))
    weights = {"a": 1.0, "b": 1.0, "c": 20.0, "d": 1.0, "e": 1.0}
    shared = {"family": "f", "case_volume_l": 1.0, "cases_per_pallet": None}
    skus = sku_table(
        *({"sku": sku, "subfamily": str(kg), "case_weight_kg": kg} | shared for sku, kg in weights.items())
    )
    return make_inputs(skus, locations, steady_orders(dict.fromkeys(weights, 1), Q1.start, Q2.start), **changes)


def test_an_empty_building_gives_up_a_default_rule_that_it_cannot_keep_but_not_one_that_was_asked_for():
    inputs = inputs_that_cannot_be_stacked()
    layouts, _ = planned(inputs, journal := Journal())
    assert "routed" not in layouts and not list(misplaced(inputs, layouts["plan"]))
    assert not rule_faults(site_of(inputs), layouts["plan"], True, False)
    assert any("does without rules.stackability." in text for text in journal.beside_headline)
    with pytest.raises(InputError, match="Turn one off"):
        planned(inputs_that_cannot_be_stacked(rules__family_zones=True, rules__stackability=True), Journal())


def test_a_storage_zone_that_is_too_small_is_not_blamed_on_the_rules():
    """Of the cage's bins, only one holds a case of 50 litres and 9 kg. The SKUs 001 and 021 both need it."""
    with pytest.raises(InputError, match=r"No position was left for 1 SKU: 0[02]1\. Too few locations suit") as error:
        planned(mixed_inputs(35))
    assert "rules" not in str(error.value)


def test_a_building_without_a_space_plan_is_filled_with_as_many_days_of_cover_as_fit():
    """Twelve bins of 100 cases hold 10 days of three SKUs that need 60, 40 and 20 cases a day."""
    locations = bins(*({"location": f"B{number:02}", "y_m": 2 + number} for number in range(12)))
    free_refills = {"labour__refill_minutes": 0, "labour__urgent_refill_minutes": 0}
    rates = {"a": 30, "b": 20, "c": 10}
    skus = sku_table(*({"sku": sku, "case_volume_l": 1.0, "cases_per_pallet": None} for sku in rates))
    orders = steady_orders(rates, Q1.start, Q2.start)
    inputs = make_inputs(skus, locations, orders, space__cover_days="fill", picking__method="cart", **free_refills)
    plan = planned(inputs)[0]["plan"]
    assert dict(plan.group_by("sku").len().rows()) == {"a": 6, "b": 4, "c": 2}
