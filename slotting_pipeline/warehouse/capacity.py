"""What each SKU holds in each type of position."""

import numpy as np
import polars as pl

_MARGIN = 1 + 1e-9
"""So that ten cases of 0.1 litres fit into one litre."""


class Fit:
    """Its methods take rows of `skus` and rows of `types`, as two arrays that are broadcast together."""

    def __init__(self, skus: pl.DataFrame, types: pl.DataFrame, exclusive_zones: tuple[str, ...]) -> None:
        self._skus, self._types = (
            {c.name: c.cast(pl.Float64).to_numpy() for c in t if c.dtype.is_numeric()} for t in (skus, types)
        )
        self._is_shelf = (types["kind"] == "shelf").to_numpy()
        # By the distinct texts, of which there are few.
        wanted, self._wanted = np.unique(skus["zone"].fill_null("").to_numpy().astype(str), return_inverse=True)
        zones, self._zone = np.unique(types["zone"].fill_null("").to_numpy().astype(str), return_inverse=True)
        exclusive = {name.casefold() for name in exclusive_zones}
        self._admits = np.array(
            [
                [z.casefold() in zone_names(w) if zone_names(w) else z.casefold() not in exclusive for z in zones]
                for w in wanted
            ]
        )

    def cases(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        """Returns the cases of one turn that fit, whether or not the SKU may stand there."""
        return np.minimum(self._by_size(sku, type_), self._by_weight(sku, type_)).astype(np.int64)

    def allowed_cases(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        """Returns those cases, or 0 where the SKU may not stand."""
        return self.cases(sku, type_) * (self._is_in_zone(sku, type_) & self._may_be_divided(sku, type_))

    def limits(self, sku: np.ndarray, type_: np.ndarray) -> dict[str, np.ndarray]:
        """Returns whether the SKU passes each limit, by the limit's name for users."""
        return {
            "zone": self._is_in_zone(sku, type_),
            "size": self._by_size(sku, type_) > 0,
            "load limit": self._by_weight(sku, type_) > 0,
            "max_division": self._may_be_divided(sku, type_),
        }

    def _is_in_zone(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        return self._admits[self._wanted[sku], self._zone[type_]]

    def _may_be_divided(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        return self._is_shelf[type_] | (self._types["division"][type_] <= self._skus["max_division"][sku])

    def _by_weight(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        kg = self._types["max_kg"][type_] / self._types["division"][type_]
        return np.fmin(_whole(kg / self._skus["case_weight_kg"][sku]), 2**30)

    def _by_size(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        """Unknown sizes are NaN, and so is all that follows from them."""
        length, width, height = (self._skus[f"case_{name}_m"][sku] for name in ("length", "width", "height"))
        division = self._types["division"][type_]
        room_height = self._types["height_m"][type_]
        pallet = np.maximum(1, self._skus["cases_per_pallet"][sku] // division)
        layers = _whole(room_height / division / height)
        # Without cases_per_layer, only a case that is too tall by itself is barred.
        by_layers = np.where(layers == 0, 0, layers * self._skus["cases_per_layer"][sku])
        in_rack = np.where(np.isnan(pallet) | self._is_too_large_for_a_rack(sku, type_), 0, np.fmin(pallet, by_layers))
        front = self._types["width_m"][type_] / division
        depth = self._types["depth_m"][type_]
        rows = np.maximum(
            _whole(front / length) * _whole(depth / width), _whole(front / width) * _whole(depth / length)
        )
        upright = rows * _whole(room_height / height)
        by_volume = _whole(self._types["volume_l"][type_] / division / self._skus["case_volume_l"][sku])
        on_shelf = np.nan_to_num(np.where(np.isnan(upright), by_volume, upright))
        return np.where(self._is_shelf[type_], on_shelf, in_rack)

    def _is_too_large_for_a_rack(self, sku: np.ndarray, type_: np.ndarray) -> np.ndarray:
        """A case may be turned, but not stood on end. An unknown side bars nothing."""
        length, width = (self._skus[f"case_{name}_m"][sku] for name in ("length", "width"))
        front, depth = (self._types[name][type_] * _MARGIN for name in ("width_m", "depth_m"))
        return ((length > front) | (width > depth)) & ((width > front) | (length > depth))


def _whole(ratio: np.ndarray) -> np.ndarray:
    return np.floor(ratio * _MARGIN)


def zone_names(text: str | None) -> set[str]:
    """Returns the zones in a SKU's cell, where they are joined by `|`."""
    return {name.strip().casefold() for name in (text or "").split("|")} - {""}
