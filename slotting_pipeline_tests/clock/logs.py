"""Generated logs of scans whose true times are known. They share no code with the product."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl

from slotting_pipeline_tests.sites import layout_table, make_inputs, order_table, racks, sku_table

NAMES = ["Quillfeather", "Marrowbone", "Thistlewood", "Ambergris", "Foxglove", "Nightjar"]
LOCATIONS = racks([12] * 6).with_columns(z_m=pl.Series([0.3, 1.2, 1.2, 2.4] * 36))
REAR_M = 26
PLACES = {name: (x, y, z) for name, x, y, z in LOCATIONS["location", "x_m", "y_m", "z_m"].rows()}
SKUS = [f"{number:03}" for number in range(100)]
FIRST_DAY = date(2024, 3, 1)


@dataclass(frozen=True)
class Crew:
    km_h: float = 3.2
    line_s: float = 16
    case_s: float = 3
    low_s: float = 6
    ladder_s: float = 14
    refill_minutes: float = 5
    paces: tuple = (0.88, 0.96, 1.04, 1.12)
    names: tuple = tuple(NAMES[:4])
    first_hour: int = 7


def homes(is_slotted):
    """By SKU. The first are the busiest, and in the slotted building they stand nearest the exit."""
    names = sorted(PLACES, key=lambda name: sum(PLACES[name][:2]))
    return dict(zip(SKUS, names if is_slotted else np.random.default_rng(1).permutation(names).tolist(), strict=False))


def orders_of(days, seed, first=FIRST_DAY, a_day=60, lines=9, skew=1.0):
    rng = np.random.default_rng(seed)
    appeal = (np.arange(len(SKUS)) + 2.0) ** -skew
    rows = []
    for day in range(days):
        for order in range(a_day):
            size = min(1 + rng.poisson(lines - 1), len(SKUS))
            for sku in rng.choice(SKUS, size, replace=False, p=appeal / appeal.sum()):
                rows.append((str(first + timedelta(day)), f"{day}-{order}", str(sku), int(rng.geometric(0.3))))
    return order_table(*rows)


def inputs_for(orders, **changes):
    skus = sku_table(*({"sku": sku, "cases_per_pallet": 400} for sku in SKUS))
    layout = layout_table(*((location, sku) for sku, location in homes(False).items()))
    rules = {"rules__family_zones": False, "rules__stackability": False}
    return make_inputs(skus, LOCATIONS, orders, layout, **rules | changes)


def way_m(a, b):
    if a[0] == b[0]:
        return abs(a[1] - b[1])
    return abs(a[0] - b[0]) + min(a[1] + b[1], 2 * REAR_M - a[1] - b[1])


def _tours(orders, home):
    for (day, order), lines in orders.group_by("date", "order_id", maintain_order=True):
        picks = [(home[sku], sku, int(cases)) for sku, cases in lines["sku", "cases"].rows()]
        picks.sort(key=lambda pick: (PLACES[pick[0]][0], PLACES[pick[0]][1] * (-1) ** int(PLACES[pick[0]][0] // 4)))
        yield day, order, picks


def _tour_seconds(picks, crew):
    """For each pick, and last for the way back."""
    points = [(0, 0, 1), *(PLACES[name] for name, _, _ in picks)]
    seconds = []
    for before, point, (_, _, cases) in zip(points, points[1:], picks, strict=False):
        reach_s = crew.low_s * (point[2] < 0.75) + crew.ladder_s * (point[2] > 2)
        seconds.append(way_m(before, point) * 3.6 / crew.km_h + crew.line_s + crew.case_s * cases + reach_s)
    return [*seconds, way_m(points[-1], (0, 0)) * 3.6 / crew.km_h]


def true_seconds(orders, home, crew=Crew()):
    return sum(sum(_tour_seconds(picks, crew)) for _, _, picks in _tours(orders, home))


def log_of(orders, home, seed, crew=Crew(), refill_share=0.0, other_share=0.0, burst_share=0.0):
    """The noise is lognormal. Pickers chat, take a break, and scan again a few seconds later.

    Between tours they may refill or put away, and they may confirm a whole tour at its end.
    """
    rng = np.random.default_rng(seed)
    rows = []
    clocks = {}
    for day, order, picks in _tours(orders, home):
        start = datetime(day.year, day.month, day.day, crew.first_hour)
        today = clocks.setdefault(day, rng.uniform(0, 300, len(crew.paces)))
        picker = int(today.argmin())
        now = today[picker]

        def taking(seconds, picker=picker):
            return seconds * crew.paces[picker] * rng.lognormal(-(0.25**2) / 2, 0.25)

        *seconds, back_s = _tour_seconds(picks, crew)
        own = []
        for (location, sku, cases), pick_s in zip(picks, seconds, strict=True):
            now += taking(pick_s) + (rng.random() < 0.04) * rng.lognormal(5, 0.8) + (rng.random() < 0.004) * 1500
            own.append([now, location, sku, cases, order, "Pick"])
            if rng.random() < 0.02:
                now += rng.uniform(0, 3)
                own.append([now, *own[-1][1:]])
        now += back_s + rng.uniform(30, 120)
        if rng.random() < burst_share:
            for at, row in enumerate(own):
                row[0] = now + 0.4 * at
        if rng.random() < other_share:
            now += rng.uniform(20, 200)
            own.append([now, "DOCK 1", SKUS[0], 40, None, "Putaway"])
        while rng.random() < refill_share:
            sku = str(rng.choice(SKUS))
            trip_m = 2 * (REAR_M - PLACES[home[sku]][1])
            now += taking(60 * crew.refill_minutes + trip_m * 3.6 / crew.km_h)
            own.append([now, home[sku], sku, 400, None, "Replenishment"])
        today[picker] = now
        rows += [(start + timedelta(seconds=int(at)), crew.names[picker], *rest) for at, *rest in own]
    columns = ["time", "picker", "location", "sku", "cases", "tour_id", "kind"]
    return pl.DataFrame(rows, columns, orient="row", infer_schema_length=None).sort("time", maintain_order=True)


def as_csv(log):
    return log.write_csv(datetime_format="%F %T")


def crew_with(**changes):
    return replace(Crew(), **changes)
