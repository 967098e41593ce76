"""A site's settings, SKUs and building: what every step needs."""

from copy import copy
from functools import cached_property

import numpy as np
import polars as pl

from slotting_pipeline.geometry.parallel import floor_paths
from slotting_pipeline.settings import Settings
from slotting_pipeline.warehouse.building import Building
from slotting_pipeline.warehouse.capacity import Fit
from slotting_pipeline.warehouse.positions import PositionTable
from slotting_pipeline.warehouse.safety_limits import SafetyLimits
from slotting_pipeline.work_model import work_model

NO_PALLET = 10**12
"""The cases on a pallet of a SKU that has none: no line fills it."""


class Site:
    """SKUs and locations are sorted by name, and arrays follow that order, so the files' row order never matters."""

    def __init__(
        self, settings: Settings, skus: pl.DataFrame, locations: pl.DataFrame, paths: pl.DataFrame | None = None
    ) -> None:
        """Without `paths`, the building has the parallel aisles that the settings describe."""
        self.settings = settings
        self.work = work_model(settings)
        self.skus = skus.sort("sku")
        self.all_locations = locations.sort("location")
        self.locations = self.all_locations.filter(pl.col("kind") != "reserve")
        """Those that are picked from."""
        self.paths = floor_paths(settings.warehouse, self.all_locations, paths)
        self.building = Building(self.locations, self.paths)
        self.sku_index = {sku: i for i, sku in enumerate(self.skus["sku"])}
        self.cases_per_pallet = self.skus["cases_per_pallet"].fill_null(NO_PALLET).to_numpy().copy()
        self.case_weight_kg = self.skus["case_weight_kg"].fill_null(0).to_numpy().copy()
        self.has_weights = bool(self.case_weight_kg.any())
        self.max_division = np.minimum(self.skus["max_division"].to_numpy(), settings.space.max_division)
        self.pins = self.skus.filter("active", pl.col("pinned_location").is_not_null()).select(
            "sku", location="pinned_location"
        )

    @property
    def has_waiting(self) -> bool:
        """Whether one picker can be in another's way."""
        return self.settings.picking.pickers > 1 and len(self.building.network.graph.narrow_edges) > 0

    @cached_property
    def case_word(self) -> str:
        """What the crew calls the unit that orders count."""
        return "piece" if self.skus["units_per_case"].eq_missing(1).all() else "case"

    @cached_property
    def has_pick_units(self) -> bool:
        return bool(self.locations["pick_unit"].count())

    def without_rules(self, *rules: str) -> "Site":
        """Returns the site with these settings of [rules] turned off."""
        return self.with_rules(**dict.fromkeys(rules, False))

    def with_rules(self, **are_on: bool) -> "Site":
        site = copy(self)
        site.settings = self.settings.changed({f"rules.{rule}": is_on for rule, is_on in are_on.items()})
        return site

    def sku_indices(self, skus: pl.Series) -> np.ndarray:
        """-1 for a blank or unknown SKU."""
        known = self.skus["sku"]
        places = pl.int_range(len(known), eager=True)
        return skus.replace_strict(known, places, default=-1, return_dtype=pl.Int64).to_numpy().astype(np.int64)

    def by_sku(self, frame: pl.DataFrame, column: str) -> np.ndarray:
        """A column of numbers as an array over all SKUs, with 0 for those that `frame` lacks."""
        joined = self.skus.select("sku").join(frame.select("sku", column), on="sku", how="left", maintain_order="left")
        return joined[column].fill_null(0).to_numpy().copy()

    @cached_property
    def positions(self) -> PositionTable:
        return PositionTable(self.locations, self.building, self.settings)

    def sharing(self, *layouts: pl.DataFrame) -> "Site":
        """Returns the site with a twin for each further SKU that any of the layouts has in one position."""
        counts = [layout.group_by("location", "division", "level").agg(pl.col("sku").count()) for layout in layouts]
        shared = pl.concat(counts).filter(pl.col("sku") > 1, pl.col("location").is_in(self.building.names.implode()))
        if shared.is_empty():
            return self
        shared = shared.group_by("location", "division", "level").agg(pl.max("sku"))
        site = copy(self)
        at = self.positions.at(self.building.indices(shared["location"]), *shared["division", "level"].to_numpy().T)
        site.positions = self.positions.with_twins(np.sort(np.repeat(at, shared["sku"].to_numpy() - 1)))
        return site

    @cached_property
    def fit(self) -> Fit:
        return Fit(self.skus, self.positions.types, self.settings.warehouse.exclusive_zones)

    @cached_property
    def capacity(self) -> np.ndarray:
        """The cases of one turn, by SKU and type of position; 0 where the SKU may not stand."""
        return self.fit.allowed_cases(np.arange(self.skus.height)[:, None], np.arange(self.positions.types.height))

    @cached_property
    def usable_types(self) -> np.ndarray:
        """Those of the locations that are not blocked, and not lanes that nobody may use."""
        is_usable = ~self.building.is_blocked & ~(self.building.is_floor & (not self.settings.warehouse.floor_families))
        return np.unique(self.positions.type[is_usable[self.positions.location]])

    @cached_property
    def fits_somewhere(self) -> np.ndarray:
        """By SKU. A pinned one always does."""
        return self.capacity[:, self.usable_types].any(axis=1) | self.is_pinned

    @cached_property
    def is_pinned(self) -> np.ndarray:
        """By SKU."""
        return np.isin(np.arange(self.skus.height), self.sku_indices(self.pins["sku"]))

    @cached_property
    def is_bound_to_zone(self) -> np.ndarray:
        """By SKU: whether it names zones, and they keep it out of most of the building."""
        locations = np.bincount(self.positions.type[self.positions.first[:-1]], minlength=self.positions.types.height)
        share = (self._admitted_types * locations).sum(axis=1)
        return self.skus["zone"].is_not_null().to_numpy() & (share < self.locations.height / 2)

    @cached_property
    def zone_groups(self) -> np.ndarray:
        """By SKU: a number that those SKUs share which may stand in the same storage zones."""
        return np.unique(self._admitted_types, axis=0, return_inverse=True)[1]

    @cached_property
    def _admitted_types(self) -> np.ndarray:
        """By SKU and type of position: whether its zone admits the SKU."""
        types = np.arange(self.positions.types.height)
        return self.fit.limits(np.arange(self.skus.height)[:, None], types)["zone"]

    @cached_property
    def is_all_pallets(self) -> bool:
        """Whether it is a building as in the paper: any SKU fits any rack location or lane, and those are all alike."""
        types = self.positions.types
        if "shelf" in types["kind"] or types["pool"].n_unique() > types["kind"].n_unique():
            return False
        may_be_divided = types["division"].to_numpy() <= self.skus["max_division"].to_numpy()[:, None]
        return bool(((self.capacity > 0) == may_be_divided)[self.skus["active"].to_numpy()].all())

    @cached_property
    def _exact_fit(self) -> Fit:
        return Fit(self.skus, self.positions.exact_types, self.settings.warehouse.exclusive_zones)

    def cases_at(self, sku: np.ndarray, position: np.ndarray) -> np.ndarray:
        """Returns the cases of one turn as they stand: at least 1, even where the SKU may not stand."""
        return np.maximum(1, self._exact_fit.cases(sku, self.positions.exact_type[position]))

    def limits_at(self, sku: np.ndarray, position: np.ndarray) -> dict[str, np.ndarray]:
        """Returns whether each SKU passes each limit of its position, by the limit's name."""
        return self._exact_fit.limits(sku, self.positions.exact_type[position])

    @cached_property
    def safety_limits(self) -> SafetyLimits:
        return SafetyLimits(self.settings.rules, self.skus, self.locations)

    @cached_property
    def most_turn_kg(self) -> np.ndarray:
        """The weight of one full turn, by SKU and type of position, in the largest location of the type."""
        types = self.positions.largest_types
        cases = Fit(self.skus, types, ()).cases(np.arange(self.skus.height)[:, None], np.arange(types.height))
        return np.maximum(cases, 1) * self.case_weight_kg[:, None]

    @cached_property
    def subfamilies(self) -> pl.DataFrame:
        """`family`, `subfamily` and `weight_kg`, heaviest first in each family."""
        weight = pl.col("case_weight_kg").fill_null(0).mean().round(9)
        return (
            self.skus.group_by("family", "subfamily")
            .agg(weight_kg=weight)
            .sort("family", "weight_kg", "subfamily", descending=[False, True, False])
        )

    @cached_property
    def is_open(self) -> np.ndarray:
        """The locations that a plan may fill: neither blocked nor pinned."""
        is_open = ~self.building.is_blocked
        is_open[self.building.indices(self.pins["location"])] = False
        return is_open

    @cached_property
    def open_racks(self) -> np.ndarray:
        return np.flatnonzero(self.is_open & self.positions.is_rack)

    @cached_property
    def open_lanes(self) -> np.ndarray:
        return np.flatnonzero(self.is_open & self.building.is_floor)

    @cached_property
    def dividable(self) -> tuple[int, np.ndarray]:
        return self.building.dividable_bays(self.is_open)


def planned_site(settings: Settings, skus: pl.DataFrame, locations: pl.DataFrame, paths: pl.DataFrame) -> Site:
    """Returns the site in the building that a plan was made for. Its stored `paths` have their own exits.

    A plan of format 2 has none. It stands in today's parallel aisles, or else in ones that just enclose it.
    """
    if not paths.is_empty():
        settings = settings.changed({"warehouse.exits": [], "warehouse.starts": []})
    elif not settings.warehouse.cross_aisles_y_m:
        left, front = locations.select(pl.min("x_m", "y_m")).row(0)
        rear = locations.select(pl.max("y_m")).item()
        enclosing = {
            "cross_aisles_y_m": [front - 1, rear + 1],
            "exits": [{"x_m": left, "y_m": front - 1}],
            "starts": [],
        }
        settings = settings.changed({f"warehouse.{key}": value for key, value in enclosing.items()})
    return Site(settings, skus, locations, paths)
