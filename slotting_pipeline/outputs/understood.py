"""For each column that was read, a fact that exposes a mistake to someone who knows the warehouse."""

import polars as pl

from slotting_pipeline.errors import counted
from slotting_pipeline.warehouse.inputs import Inputs


def facts_of(inputs: Inputs) -> dict[tuple[str, str], str]:
    """Returns them by table and role."""
    facts = {("orders", role): fact for role, fact in _of_orders(inputs).items()}
    facts |= {("skus", role): fact for role, fact in _of_skus(inputs).items()}
    facts |= {("locations", role): fact for role, fact in _of_locations(inputs.locations).items()}
    stock = inputs.current_layout.drop_nulls("sku")
    facts["current_layout", "location"] = f"{stock['location'].n_unique():,} in use"
    facts["current_layout", "sku"] = f"{counted(stock['sku'].n_unique(), 'SKU')} with a position"
    return facts


def _of_orders(inputs: Inputs) -> dict[str, str]:
    orders = inputs.orders
    days = orders["date"].unique().sort()
    lines = orders.group_by("date", "order_id").len()
    busiest = orders.group_by("sku").len().sort("len", "sku", descending=[True, False])
    sku, its_lines = busiest.row(0)
    description = inputs.skus.filter(sku=sku)["description"].item()[:40]
    facts = {
        "date": f"{counted(len(days), 'day')}, from {days[0]} to {days[-1]}",
        "order_id": f"{counted(lines.height, 'order')}, typically of {counted(_typical(lines['len']), 'line')}",
        "sku": f"{counted(busiest.height, 'SKU')}; the busiest is {f'{sku} {description}'.strip()}, in "
        f"{counted(its_lines, 'line')}",
        "cases": f"a typical line has {_typical_quantity(inputs)}",
    }
    for role, noun in (("tour_id", "tour"), ("wave_id", "wave")):
        if len(counts := orders.drop_nulls(role).group_by("date", role).agg(pl.n_unique("order_id"))["order_id"]):
            facts[role] = f"{counted(len(counts), noun)}, typically of {counted(_typical(counts), 'order')}"
    return facts


def _typical_quantity(inputs: Inputs) -> str:
    lines = inputs.orders.join(inputs.skus["sku", "units_per_case", "cases_per_pallet"], on="sku")
    pieces = (lines["cases"] * lines["units_per_case"]).drop_nulls()
    if (lines["units_per_case"] == 1).fill_null(False).all():
        return counted(_typical(pieces), "piece")
    cases = _typical(lines["cases"])
    text = counted(cases, "case") if cases.is_integer() else f"{cases:,.2f} times a case"
    if len(pieces):
        text += f" ({counted(_typical(pieces), 'piece')})"
    if len(pallets := (lines["cases"] / lines["cases_per_pallet"]).drop_nulls()):
        text += f", or {_typical(pallets):.0%} of a pallet"
    return text


def _of_skus(inputs: Inputs) -> dict[str, str]:
    skus = inputs.skus
    unordered = skus.join(inputs.orders, on="sku", how="anti").height
    facts = {"sku": f"{skus.height:,} listed, {unordered:,} of them never ordered"}
    facts |= {role: f"{skus[role].n_unique():,} different" for role in ("family", "subfamily")}
    units = {"case_weight_kg": " kg", "case_volume_l": " litres", "cases_per_pallet": "", "units_per_case": ""}
    return facts | {
        role: f"typically {_typical(skus[role]):,g}{unit}" for role, unit in units.items() if skus[role].count()
    }


def _of_locations(locations: pl.DataFrame) -> dict[str, str]:
    picked = locations.filter(pl.col("kind") != "reserve")
    span_m = {axis: pl.max(axis) - pl.min(axis) for axis in ("x_m", "y_m")}
    depths_m = picked.group_by("floor", "aisle").agg(m=pl.max_horizontal(*span_m.values()))["m"]
    aisles = f"{counted(len(depths_m), 'aisle')}, typically {_typical(depths_m):,.0f} m deep"
    width_m, depth_m = picked.select(**span_m).row(0)
    return {
        "location": f"{picked.height:,} to pick from, in {aisles}",
        "x_m": f"{width_m:,.0f} m from end to end",
        "y_m": f"{depth_m:,.0f} m from end to end",
    }


def _typical(values: pl.Series) -> float:
    return float(values.quantile(0.5, "lower") or 0)
