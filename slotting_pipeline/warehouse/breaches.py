"""The safety limits that a layout breaks, recomputed from its table alone and without the search's own checks."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import polars as pl

from slotting_pipeline.errors import InputError, listed
from slotting_pipeline.warehouse.bays import UPRIGHT_BAY
from slotting_pipeline.warehouse.layouts import pinned_slots, to_layout
from slotting_pipeline.warehouse.safety_limits import ROUNDING_KG, ROUNDING_M, class_names
from slotting_pipeline.warehouse.site import Site

_FACE = ("location", "level", "sku")


class Breach(NamedTuple):
    text: str
    locations: list[str]
    kg: float = 0
    """The load of a bay."""


Breaches = dict[object, Breach]
"""By the two pick faces, or by the bay."""
_Found = tuple[int, object, Breach]
"""The number of a layout, and one of its breaches with its key."""


def breaches_in(site: Site, layout: pl.DataFrame) -> Breaches:
    return _breaches_of_each(site, [layout])[0]


def overloaded_locations(site: Site, layout: pl.DataFrame) -> list[str]:
    if not site.safety_limits.limits_bays:
        return []
    return [name for _, _, breach in _overloaded(site, _faces(site, [layout])) for name in breach.locations]


def described(breaches: Breaches) -> str:
    return listed(dict.fromkeys(breach.text for breach in breaches.values()))


def worse_breaches(site: Site, layouts: Iterable[pl.DataFrame]) -> Breaches:
    """Returns those that any of the layouts has anew, or further than the one before it."""
    if not site.safety_limits.are_set:
        return {}
    return {
        key: breach
        for before, after in pairwise(_breaches_of_each(site, list(layouts)))
        for key, breach in after.items()
        if key not in before or breach.kg > before[key].kg + ROUNDING_KG
    }


def require_pins_apart(site: Site) -> None:
    if not site.safety_limits.keeps_apart:
        return
    faces = _faces(site, [to_layout(site, pinned_slots(site))])
    if breaches := {key: breach for _, key, breach in _too_near(site, faces)}:
        raise InputError(
            f"raw/skus pins SKUs that must be kept apart by more than {site.settings.rules.keep_apart_m:g} m: "
            f"{described(breaches)}. Pin one of each pair elsewhere or take its pin away, or change rules.keep_apart."
        )


def _breaches_of_each(site: Site, layouts: list[pl.DataFrame]) -> list[Breaches]:
    """All are checked at once, since the layouts of a plan's stages differ little."""
    breaches: list[Breaches] = [{} for _ in layouts]
    if site.safety_limits.are_set:
        faces = _faces(site, layouts)
        for number, key, breach in chain(_too_near(site, faces), _overloaded(site, faces)):
            breaches[number][key] = breach
    return breaches


def _faces(site: Site, layouts: list[pl.DataFrame]) -> pl.DataFrame:
    """The column `layout` has the number of each one's layout."""
    numbered = (layout.lazy().select(*_FACE, "division", layout=number) for number, layout in enumerate(layouts))
    held = pl.concat(numbered).filter(pl.col("level") <= pl.col("division"))
    locations = site.locations.lazy().with_columns(whole_bay=UPRIGHT_BAY, x_m=pl.coalesce("rack_x_m", "x_m"))
    locations = locations.select("location", "kind", "floor", "x_m", "y_m", "whole_bay", "bay_max_kg")
    skus = site.skus.lazy().select("sku", "hazard_class", "case_weight_kg")
    return held.join(locations, on="location").join(skus, on="sku").sort(*_FACE, "layout").collect()


def _too_near(site: Site, faces: pl.DataFrame) -> Iterator[_Found]:
    rules = site.settings.rules
    faces = faces.drop_nulls("hazard_class")
    faces = faces.group_by(*_FACE, "floor", "hazard_class", "x_m", "y_m", maintain_order=True).agg("layout")
    in_layouts = {(location, level, sku): set(own) for location, level, sku, own in faces[*_FACE, "layout"].rows()}
    faces = faces.drop("layout")
    texts = faces["hazard_class"].unique()
    distance = ((pl.col("x_m") - pl.col("x_m_right")) ** 2 + (pl.col("y_m") - pl.col("y_m_right")) ** 2).sqrt()
    for pair in rules.keep_apart:
        cells = ([text for text in texts if class_names(text) & class_names(name)] for name in pair)
        first, second = (faces.filter(pl.col("hazard_class").is_in(own)) for own in cells)
        near = first.join(second, on="floor", maintain_order="left_right").with_columns(apart_m=distance)
        for row in near.filter(pl.col("apart_m") <= rules.keep_apart_m + ROUNDING_M).iter_rows(named=True):
            one, other = sorted(tuple(row[column + side] for column in _FACE) for side in ("", "_right"))
            if one == other:
                continue
            text = f"{one[2]} in {one[0]} is {row['apart_m']:.1f} m from {other[2]} in {other[0]}"
            for number in in_layouts[one] & in_layouts[other]:
                yield number, (one, other), Breach(text, [one[0], other[0]])


def _overloaded(site: Site, faces: pl.DataFrame) -> Iterator[_Found]:
    faces = faces.drop_nulls(["bay_max_kg", "case_weight_kg"])
    at = site.positions.at(site.building.indices(faces["location"]), *faces["division", "level"].to_numpy().T)
    cases = pl.Series(site.cases_at(site.sku_indices(faces["sku"]), at))
    pallets = pl.when(kind="floor").then(site.settings.warehouse.floor_lane_pallets).otherwise(1)
    heaviest_first = pl.col("sku").sort_by("kg", descending=True, maintain_order=True)
    bays = (
        faces.with_columns(kg=cases * pallets * pl.col("case_weight_kg"))
        .group_by("layout", "whole_bay", maintain_order=True)
        .agg("location", heaviest_first, pl.sum("kg"), pl.min("bay_max_kg"))
        .filter(pl.col("kg") > pl.col("bay_max_kg") + ROUNDING_KG)
    )
    for number, bay, locations, skus, kg, most_kg in bays.rows():
        text = f"the bay of {locations[0]} holds {kg:,.0f} kg when full and may carry {most_kg:,.0f}"
        yield number, tuple(bay.values()), Breach(f"{text} ({listed(dict.fromkeys(skus))})", locations, kg)
