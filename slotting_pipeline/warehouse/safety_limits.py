"""The two limits on what may stand together: goods that are kept apart, and the load of a bay."""

import re

import numpy as np
import polars as pl
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from slotting_pipeline.settings import Rules
from slotting_pipeline.warehouse.bays import UPRIGHT_BAY

ROUNDING_M = 1e-6
ROUNDING_KG = 1e-4


class SafetyLimits:
    """SKUs with the same hazard classes form a group, and locations above each other share a spot.

    A bay here has all its levels, since one frame carries them.
    """

    def __init__(self, rules: Rules, skus: pl.DataFrame, locations: pl.DataFrame) -> None:
        self.group, self.conflicts = _groups(rules, skus)
        """By SKU, and whether two groups must be kept apart."""
        self.is_hazardous = self.conflicts.sum(axis=1)[self.group] > 0
        """By SKU: whether it must be kept from any."""
        self.keeps_apart = bool(self.conflicts.any())
        self.spot = np.zeros(locations.height, np.int64)
        """By location."""
        self.near = csr_array((1, 1), dtype=np.int64)
        """1 for two spots that are too near for such goods."""
        if self.keeps_apart:
            self.spot, self.near = _spots(locations, rules.keep_apart_m + ROUNDING_M)
        self.limits_bays = bool(locations["bay_max_kg"].count() and skus["case_weight_kg"].count())
        self.bay = np.zeros(locations.height, np.int64)
        """By location."""
        self.bay_max_kg = np.full(1, np.inf)
        if self.limits_bays:
            self.bay = locations.select(UPRIGHT_BAY.rank("dense").cast(pl.Int64) - 1).to_series().to_numpy().copy()
            self.bay_max_kg = np.full(self.bay.max() + 1, np.inf)
            np.fmin.at(self.bay_max_kg, self.bay, locations["bay_max_kg"].to_numpy())

    @property
    def are_set(self) -> bool:
        return self.keeps_apart or self.limits_bays

    def neighbours(self, sku: np.ndarray, location: np.ndarray) -> np.ndarray:
        """Returns by spot and group how many of those pick faces the group would be too near to."""
        barring = np.zeros((self.near.shape[0], len(self.conflicts)), np.int64)
        is_hazardous = self.is_hazardous[sku]
        np.add.at(barring, self.spot[location[is_hazardous]], self.conflicts[self.group[sku[is_hazardous]]])
        return self.near @ barring

    def are_near(self, location: int, others: np.ndarray) -> np.ndarray:
        spot = self.spot[location]
        return np.isin(self.spot[others], self.near.indices[self.near.indptr[spot] : self.near.indptr[spot + 1]])


def _groups(rules: Rules, skus: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    if not rules.keep_apart:
        return np.zeros(skus.height, np.int64), np.zeros((1, 1), bool)
    pairs = [(class_names(first), class_names(second)) for first, second in rules.keep_apart]
    named = {name for pair in pairs for side in pair for name in side}
    classes = [tuple(sorted(class_names(text) & named)) for text in skus["hazard_class"]]
    groups = sorted(set(classes))
    conflicts = np.zeros((len(groups), len(groups)), bool)
    for pair in pairs:
        first, second = ([bool(side.intersection(group)) for group in groups] for side in pair)
        conflicts |= np.outer(first, second) | np.outer(second, first)
    return np.array([groups.index(own) for own in classes]), conflicts


def _spots(locations: pl.DataFrame, apart_m: float) -> tuple[np.ndarray, csr_array]:
    # Each floor lies further from the next than any limit reaches.
    height_m = pl.col("floor").rank("dense") * (2 * apart_m + 1)
    places = locations.select(pl.coalesce("rack_x_m", "x_m"), "y_m", height_m).to_numpy()
    spots, spot = np.unique(places, axis=0, return_inverse=True)
    first, second = KDTree(spots).query_pairs(apart_m, output_type="ndarray").T
    own = np.arange(len(spots))
    ends = np.r_[first, second, own], np.r_[second, first, own]
    return spot, csr_array((np.ones(len(ends[0]), np.int64), ends), shape=(len(spots), len(spots)))


def class_names(text: str | None) -> set[str]:
    """Returns the classes in a SKU's cell, where they are joined by `|`. Letter case does not matter."""
    return {_as_typed(name.strip().casefold()) for name in (text or "").split("|")} - {""}


def _as_typed(name: str) -> str:
    """A spreadsheet may save 5.1 as 5,1 or 5.10, and 3 as 3.0."""
    if re.fullmatch(r"\d+[.,]\d0*", name):
        return name.replace(",", ".").rstrip("0").rstrip(".")
    return name
