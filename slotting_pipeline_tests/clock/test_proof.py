"""What the scans show of a re-slot."""

from datetime import timedelta

import polars as pl
import pytest

from slotting_pipeline.clock.proof import NOT_MOVED, TOO_EARLY, proof_by_clock
from slotting_pipeline_tests.clock.logs import (
    FIRST_DAY,
    NAMES,
    Crew,
    crew_with,
    homes,
    inputs_for,
    log_of,
    orders_of,
    true_seconds,
)
from slotting_pipeline_tests.clock.test_fitting import WITHOUT_TOURS, as_scans
from slotting_pipeline_tests.sites import layout_table, site_of

LATER = FIRST_DAY + timedelta(31)
OTHER_MIX = {"lines": 5, "skew": 0.7, "a_day": 100}
NEW_CREW = crew_with(names=(*NAMES[:2], *NAMES[4:]), paces=(0.88, 0.96, 1.4, 1.5))


def proof(orders, log, later_orders, later_log, **columns):
    both = pl.concat([orders, later_orders])
    old, new = (layout_table(*((place, sku) for sku, place in homes(is_new).items())) for is_new in (False, True))
    scans = as_scans(pl.concat([log, later_log]).with_columns(**columns))
    return proof_by_clock(site_of(inputs_for(both)), old, new, scans, both)


def true_saving_pct(orders, slower=1):
    return 100 * (1 - slower * true_seconds(orders, homes(True)) / true_seconds(orders, homes(False)))


@pytest.mark.parametrize("columns", [{}, WITHOUT_TOURS], ids=["tours", "no tours"])
@pytest.mark.parametrize(
    ("mix", "crew"), [({}, Crew()), (OTHER_MIX, Crew()), ({}, NEW_CREW)], ids=["same", "mix", "crew"]
)
def test_the_interval_holds_the_true_saving(orders, log, mix, crew, columns):
    later = orders_of(12, 1, LATER, **mix)
    found = proof(orders, log, later, log_of(later, homes(True), 1, crew), **columns)
    assert 0 < found.clock_low_pct <= true_saving_pct(later) <= found.clock_high_pct
    assert found.clock_high_pct - found.clock_low_pct < (10 if crew == Crew() else 25)


def test_a_crew_that_got_slower_in_the_new_layout_shows(orders, log):
    later = orders_of(12, 1, LATER)
    slower = crew_with(paces=tuple(1.3 * pace for pace in Crew().paces))
    found = proof(orders, log, later, log_of(later, homes(True), 1, slower))
    assert (
        found.clock_low_pct
        <= true_saving_pct(later, slower=1.3)
        <= found.clock_high_pct
        < 0
        < found.predicted_saved_pct
    )


@pytest.mark.parametrize(("mix", "crew"), [(OTHER_MIX, Crew()), ({}, NEW_CREW)], ids=["mix", "crew"])
def test_it_claims_nothing_where_only_the_orders_or_the_pickers_changed(orders, log, mix, crew):
    later = orders_of(12, 1, LATER, **mix)
    found = proof(orders, log, later, log_of(later, homes(False), 1, crew))
    assert (found.clock_note, found.clock_saved_pct) == (NOT_MOVED, None)


def test_the_days_of_the_moving_count_as_neither_before_nor_after(orders, log):
    later = orders_of(16, 1, LATER)
    is_early = pl.col("date") < LATER + timedelta(8)
    halfway = {sku: homes(at % 2 == 0)[sku] for at, sku in enumerate(homes(True))}
    later_log = pl.concat([log_of(later.filter(is_early), halfway, 1), log_of(later.filter(~is_early), homes(True), 2)])
    found = proof(orders, log, later, later_log)
    assert found.clock_low_pct <= true_saving_pct(later.filter(~is_early)) <= found.clock_high_pct


def test_a_few_days_are_too_early(orders, log):
    later = orders_of(3, 1, LATER)
    assert proof(orders, log, later, log_of(later, homes(True), 1)).clock_note == TOO_EARLY
