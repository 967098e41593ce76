"""The safety limits as a test counts them by itself. It shares no code with the product."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, groupby
from operator import itemgetter

import polars as pl

PAIRS = [["3", "5.1"], ["8", "5.1"]]


def with_limits(inputs, rng, hazardous_share, bay_share):
    """Returns the SKUs with classes, and the locations with a limit that an average bay nearly reaches."""
    classes = [
        rng.choice(["3", "5.1", "5.1", "8|9"]) if rng.random() < hazardous_share else None for _ in inputs.skus["sku"]
    ]
    skus = inputs.skus.with_columns(hazard_class=pl.Series(classes, dtype=pl.String))
    skus = skus.with_columns(pl.when(pl.col("zone").is_null()).then("hazard_class"))  # A cage is too small for two.
    pallet_kg = (skus["cases_per_pallet"] * skus["case_weight_kg"]).mean()
    limit = pl.when(kind="shelf").then(300.0).when(kind="rack").then(round(2.8 * pallet_kg))
    bays = inputs.locations.select(pl.struct("aisle", "side", "bay").rank("dense")).to_series()
    is_limited = (rng.random(bays.max() + 1) < bay_share)[bays.to_numpy()]
    return skus, inputs.locations.with_columns(
        bay_max_kg=pl.when(pl.Series(is_limited), pl.col("bay").is_not_null()).then(limit)
    )


class OwnLimits:
    def __init__(self, skus, locations, rules):
        self.skus = {row["sku"]: row for row in skus.to_dicts()}
        self.locations = {row["location"]: row for row in locations.to_dicts()}
        self.pairs = {frozenset(pair) for pair in rules.keep_apart}
        self.apart_m = rules.keep_apart_m

    def breaches(self, floor):
        """Returns 1 for each two pick faces that are too near, and the kg too many for each bay."""
        faces = sorted((*position, sku) for position, sku in floor.held.items() if sku in self.skus)
        hazardous = [face for face in faces if self.skus[face[2]]["hazard_class"]]
        found = {pair: 1 for pair in combinations(hazardous, 2) if self._are_too_near(*pair)}
        excess = Counter()
        for location, _, sku in faces:
            place = self.locations[location]
            if place["bay_max_kg"]:
                bay = place["aisle"], place["side"], place["bay"]
                excess.setdefault(bay, -place["bay_max_kg"])
                excess[bay] += (
                    self._cases(self.skus[sku], place, floor.division[location]) * self.skus[sku]["case_weight_kg"]
                )
        return found | {bay: kg for bay, kg in excess.items() if kg > 1e-6}

    def first_unsafe_step(self, floor, steps):
        return self._first_unsafe(floor, ([step] for step in steps))

    def first_unsafe_stage(self, floor, steps):
        return self._first_unsafe(floor, (list(stage) for _, stage in groupby(steps, itemgetter("stage"))))

    def _first_unsafe(self, floor, runs_of_steps):
        """Returns the first steps after which a limit is broken further than before them, and by what."""
        before = self.breaches(floor)
        for steps in runs_of_steps:
            floor = floor.after(steps)
            after = self.breaches(floor)
            if worse := {what: size for what, size in after.items() if size > before.get(what, 0) + 1e-6}:
                return steps, worse
            before = after
        return None

    def _are_too_near(self, one, other):
        first, second = (self.skus[face[2]]["hazard_class"].split("|") for face in (one, other))
        here, there = ([self.locations[face[0]][axis] for axis in ("x_m", "y_m")] for face in (one, other))
        return math.dist(here, there) <= self.apart_m and any({a, b} in self.pairs for a in first for b in second)

    def _cases(self, sku, place, division):
        if place["kind"] == "shelf":
            cases = _exact(place["volume_l"]) / division // _exact(sku["case_volume_l"])
        else:
            cases = max(1, (sku["cases_per_pallet"] or 0) // division)
            if place["height_m"]:
                cases = min(
                    cases, _exact(place["height_m"]) / division // _exact(sku["case_height_m"]) * sku["cases_per_layer"]
                )
        if place["max_kg"]:
            cases = min(cases, _exact(place["max_kg"]) / division // _exact(sku["case_weight_kg"]))
        return max(cases, 1)


def _exact(number):
    return Fraction(str(number))
