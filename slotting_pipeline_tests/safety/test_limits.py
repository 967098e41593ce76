"""The safety limits on sites that are small enough to work out by hand."""

from dataclasses import replace
from datetime import timedelta

import polars as pl
import pytest

from slotting_pipeline import api
from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.planning.soundness import check_layouts
from slotting_pipeline.warehouse.breaches import breaches_in, described
from slotting_pipeline.warehouse.layouts import unstack
from slotting_pipeline_tests.buildings.shelves import bins
from slotting_pipeline_tests.progress.own_floor import OwnFloor, held_in, plan_file
from slotting_pipeline_tests.safety.own_limits import OwnLimits
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    changed,
    layout_table,
    make_inputs,
    make_site,
    order_table,
    racks,
    site_of,
    sku_table,
    tables_through,
    with_settings,
    write_settings,
    write_site,
)

APART = {"rules__keep_apart": [["3", "5.1"]]}
NO_RULES = {"rules__family_zones": False, "rules__stackability": False, "reslot__move_minutes": 0.01}


def daily_orders(*skus):
    days = (str(Q1.start + timedelta(day)) for day in range(88))
    return order_table(*((day, f"{day} {load}", sku, 1) for day in days for load in range(3) for sku in skus))


def chemicals(*layout, pins=(None, None), length=6, **settings):
    """One aisle, with locations 2 m apart. The two are always ordered together."""
    skus = sku_table(
        {"sku": "bleach", "hazard_class": "5.1", "pinned_location": pins[0], "cases_per_pallet": 900},
        {"sku": "thinner", "hazard_class": "3", "pinned_location": pins[1], "cases_per_pallet": 900},
    )
    locations = racks([length]).filter(side="L").with_columns(divisible=False)
    return make_inputs(skus, locations, daily_orders(*skus["sku"]), layout_table(*layout), **NO_RULES | settings)


def planned(inputs):
    """Returns where each SKU ends up, the steps, and the warnings. No step may break a limit further."""
    journal = Journal()
    tables = tables_through("period_plan", inputs, journal=journal)
    assert not [check for check in check_layouts(site_of(inputs), "period_plan", tables, journal) if check.faults]
    limits = OwnLimits(inputs.skus, inputs.locations, inputs.settings.rules)
    assert not limits.first_unsafe_step(OwnFloor(inputs.locations, inputs.current_layout), tables["moves"].to_dicts())
    held = held_in(unstack(tables["period_plan"])["plan"])
    return {sku: location for (location, _), sku in held.items()}, tables["moves"], " ".join(journal.warnings)


@pytest.mark.parametrize(
    ("settings", "nearest"), [({}, "01L02"), (APART, "01L03"), (APART | {"rules__keep_apart_m": 4}, "01L04")]
)
def test_goods_come_as_near_as_the_limit_allows_and_exactly_that_far_is_too_near(settings, nearest):
    places, _, _ = planned(chemicals(("01L01", "bleach"), ("01L06", "thinner"), **settings))
    assert places == {"bleach": "01L01", "thinner": nearest}


def test_an_empty_building_is_filled_within_the_limit():
    places, _, _ = planned(chemicals(length=3, **APART))
    assert sorted(places.values()) == ["01L01", "01L03"]


def test_a_breach_is_named_and_mended_even_with_no_moves_allowed():
    inputs = chemicals(("01L03", "bleach"), ("01L04", "thinner"), reslot__max_moves=0, **APART)
    _, moves, warnings = planned(inputs)
    assert "bleach in 01L03 is 2.0 m from thinner in 01L04. The first steps mend that" in warnings
    assert moves["forced"].to_list() == [True] and "must be kept apart" in moves["reason"][0]


@pytest.mark.parametrize("busiest", ["bleach", "thinner"])
def test_two_such_skus_in_one_position_are_parted_and_both_can_move_on(busiest):
    inputs = chemicals(("01L06", "bleach"), ("01L06", "thinner"), **APART)
    is_kept = (pl.col("sku") == busiest) | pl.col("order_id").str.ends_with("0")
    tables = tables_through("period_plan", replace(inputs, orders=inputs.orders.filter(is_kept)))
    plan = unstack(tables["period_plan"])["plan"].drop_nulls("sku")
    assert sorted(plan["location"]) == ["01L01", "01L03"] and set(plan["sku"]) == {"bleach", "thinner"}


def test_a_forbidden_neighbour_leaves_before_a_pinned_sku_arrives():
    places, moves, _ = planned(chemicals(("01L06", "bleach"), ("01L02", "thinner"), pins=("01L01", None), **APART))
    assert places == {"bleach": "01L01", "thinner": "01L03"} and moves["sku"].to_list() == ["thinner", "bleach"]


def test_a_breach_that_cannot_be_mended_stays_with_a_warning_unless_the_reserve_can_serve():
    inputs = chemicals(("01L01", "bleach"), ("01L02", "thinner"), length=2, **APART)
    places, _, warnings = planned(inputs)
    assert len(places) == 2 and "cannot mend it: bleach in 01L01 is 2.0 m from thinner in 01L02" in warnings
    places, _, warnings = planned(with_settings(inputs, picking__from_reserve=True))
    assert len(places) == 1 and "cannot mend" not in warnings


def test_a_pin_whose_neighbour_has_nowhere_to_go_is_refused():
    inputs = chemicals(("01L01", "bleach"), ("01L03", "thinner"), length=3, pins=("01L02", None), **APART)
    with pytest.raises(InputError, match=r"bleach in 01L02 is 2.0 m from thinner in 01L03\. Pin the SKU elsewhere"):
        planned(inputs)


def bolts_and_foam(*layout, **settings):
    """Three bays of three levels for 400 kg each. A bin of bolts weighs 150 kg, and one of foam 3."""
    rows = (
        {"location": f"A{bay}-{level}", "bay": str(bay), "level": level, "y_m": 9 * bay, "bay_max_kg": 400}
        for bay in (1, 2, 3)
        for level in (1, 2, 3)
    )
    bolts = [{"sku": f"bolt{number}", "case_weight_kg": 0.375, "case_volume_l": 0.25} for number in (1, 2, 3)]
    foam = [{"sku": f"foam{number}", "case_weight_kg": 1, "case_volume_l": 30} for number in range(1, 7)]
    skus = sku_table(*bolts, *foam)
    alone = pl.col("order_id") + pl.col("sku")
    busy = daily_orders("bolt1", "bolt2", "bolt3").with_columns(order_id=alone)
    orders = pl.concat([busy, order_table(*(("2024-02-01", row["sku"], row["sku"], 1) for row in foam))])
    locations = bins(*rows)
    return make_inputs(
        skus, locations, orders, layout_table(*zip(locations["location"], layout, strict=False)), **NO_RULES | settings
    )


FOAM = [f"foam{number}" for number in range(1, 7)]


@pytest.mark.parametrize(
    "layout", [[], [*FOAM[:4], "bolt1", "bolt2", *FOAM[4:], "bolt3"], [*FOAM, "bolt1", "bolt2", "bolt3"]]
)
def test_only_two_bins_of_bolts_go_into_the_nearest_bay(layout):
    places, _, _ = planned(bolts_and_foam(*layout))
    assert sorted(places[f"bolt{number}"][:2] for number in (1, 2, 3)) == ["A1", "A1", "A2"]


def test_an_overloaded_bay_is_named_and_its_own_maximums_stay_until_it_is_mended():
    inputs = bolts_and_foam("bolt1", "bolt2", "bolt3", *FOAM)
    inputs = replace(inputs, current_layout=inputs.current_layout.with_columns(max_cases=2.0))
    assert "the bay of A1-1 holds 450 kg when full and may carry 400 (bolt1, bolt2, bolt3)" in planned(inputs)[2]
    at_once = tables_through("period_plan", inputs)["level_changes"].filter(stage=0)
    assert sorted(at_once["sku"]) == FOAM


def test_the_check_finds_a_stage_that_is_unsafe_though_the_plan_ends_safely():
    inputs = chemicals(("01L06", "bleach"), ("01L02", "thinner"), pins=("01L01", None), **APART)
    tables = tables_through("period_plan", inputs)
    tables["moves"] = tables["moves"].reverse().with_columns(stage=pl.Series([1, 2]))
    (check,) = (check for check in check_layouts(site_of(inputs), "period_plan", tables, Journal()) if check.faults)
    assert check.stops_the_run and check.faults == ["plan: bleach in 01L01 is 2.0 m from thinner in 01L02"]


def test_another_floor_is_far_enough():
    inputs = chemicals(**APART)
    site = make_site(inputs.skus, inputs.locations, **APART)
    layout = layout_table(("01L01", "bleach"), ("01L02", "thinner"))
    assert breaches_in(site, layout)
    site = make_site(inputs.skus, inputs.locations, **APART)
    site.locations = site.locations.with_columns(floor=pl.when(location="01L02").then(pl.lit("2")).otherwise("floor"))
    assert not breaches_in(site, layout) and not site.safety_limits.are_near(0, [1]).any()


def loaded(tmp_path, skus=None, locations=None, **settings):
    folder = write_site(tmp_path / "depot", chemicals(**settings))
    for name, text in {"skus": skus, "locations": locations}.items():
        if text:
            (folder / f"raw/{name}.csv").write_text(text, encoding="utf-8")
    return api.load_site(folder)


@pytest.mark.parametrize(
    ("classes", "pairs", "words"),
    [
        (("5.1", "3"), [], "no classes are kept apart"),
        (("", ""), [["3", "5.1"]], "no SKU has a hazard class"),
        (
            ("5.1", "Class 3"),
            [["3", "5.1"]],
            "names classes that no SKU has: 3. These classes of the SKU list are kept from nothing: class 3",
        ),
        (('"5,1"', "3.0"), [["3", "5.1"]], None),
        (("OX|8", "3"), [["3", "ox"]], None),
    ],
)
def test_classes_that_no_pair_matches_get_a_warning(tmp_path, classes, pairs, words):
    skus = "sku,cases_per_pallet,case_weight_kg,Hazard class\nbleach,9,1,{}\nthinner,9,1,{}\n".format(*classes)
    site = loaded(tmp_path, skus, rules__keep_apart=pairs)
    warnings = [text for text in site.warnings if "keep_apart" in text]
    assert len(warnings) == bool(words) and (not words or words in warnings[0])
    layout = layout_table(("01L01", "bleach"), ("01L02", "thinner"))
    assert bool(breaches_in(site_of(site._inputs), layout)) == (words is None)


def test_racks_that_stand_back_to_back_count_from_their_own_coordinates(tmp_path):
    rows = [("AL", "A", "L", -1), ("AR", "A", "R", 1), ("BL", "B", "L", 3), ("BR", "B", "R", 5)]
    locations = "location,aisle,side,x_m,y_m\n" + "".join("{},{},{},{},2\n".format(*row) for row in rows)
    site = site_of(loaded(tmp_path, locations=locations, **APART)._inputs)
    assert site.locations["x_m"].to_list() == [0, 0, 4, 4]
    assert (
        described(breaches_in(site, layout_table(("AR", "bleach"), ("BL", "thinner"))))
        == "bleach in AR is 2.0 m from thinner in BL"
    )
    assert site.safety_limits.are_near(1, [0, 1, 2, 3]).tolist() == [True, True, True, False]


def test_one_row_gives_a_bay_its_limit_in_any_unit_and_two_that_differ_are_refused(tmp_path):
    rows = "location,aisle,side,bay,x_m,y_m,Bay load (lb)\nA1,A,L,1,0,2,1000\nA2,A,L,1,0,4,{}\nA3,A,L,2,0,6,\n"
    assert loaded(tmp_path, locations=rows.format("")).locations["bay_max_kg"].round().to_list() == [454, 454, None]
    with pytest.raises(
        InputError, match=r"locations\.csv, row 3: Bay load \(lb\) is '2000'\. Another location of its bay"
    ):
        loaded(tmp_path, locations=rows.format(2000))


@pytest.mark.slow
def test_a_new_limit_is_noticed_and_kept_by_an_update_and_pins_that_break_it_lose_nothing(tmp_path, slotting):
    inputs = chemicals(("01L01", "bleach"), ("01L06", "thinner"))
    site = write_site(tmp_path / "depot", inputs)
    slotting("run", "--site", site)
    assert plan_file(site, "moves.csv")["to_location"].to_list() == ["01L02"]
    write_settings(site, changed(inputs.settings, **APART))
    said = slotting("export", "--site", site, "--period", Q2.start, "--format", "tryton").err
    assert "Its steps would break a safety limit: bleach in 01L01 is 2.0 m from thinner in 01L02" in said
    slotting("update", "--site", site)
    assert plan_file(site, "to_do.csv")["to_location"].to_list() == ["01L03"]
    assert "Nothing has changed" in slotting("update", "--site", site).out

    assert "leave a safety limit broken" in slotting("done", "--site", site, "--found", "thinner", "01L02").out
    slotting("update", "--site", site)
    assert plan_file(site, "to_do.csv")["from_location", "forced"].rows() == [("01L02", True)]

    files = {path: path.read_bytes() for path in (site / f"plans/{Q2.start}").glob("*.*")}
    chemicals(pins=("01L01", "01L02")).skus.write_csv(site / "raw/skus.csv")
    for command in ("update", "run"):
        said = slotting(command, "--site", site, expect=2).err
        assert "bleach in 01L01 is 2.0 m from thinner in 01L02. Pin one of each pair elsewhere" in said
    assert files == {path: path.read_bytes() for path in files}
