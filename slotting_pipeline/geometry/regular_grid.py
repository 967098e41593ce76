"""A regular building."""

import polars as pl

END_CLEARANCE_M = 2.0
LOCATIONS_PER_BAY = 2


def regular_grid(per_side: list[int], aisle_pitch_m: float, slot_width_m: float, floor_aisles: int = 0) -> pl.DataFrame:
    """`per_side` gives each aisle's locations on one side. The first `floor_aisles` hold floor lanes."""
    aisle_digits = max(2, len(str(len(per_side))))
    slot_digits = max(2, len(str(max(per_side))))
    rows = [
        (
            f"{aisle + 1:0{aisle_digits}}{side}{slot + 1:0{slot_digits}}",
            f"{aisle + 1:0{aisle_digits}}",
            side,
            slot // LOCATIONS_PER_BAY + 1,
            round(aisle * aisle_pitch_m, 3),
            round(END_CLEARANCE_M + slot * slot_width_m, 3),
            "floor" if aisle < floor_aisles else "rack",
        )
        for aisle, count in enumerate(per_side)
        for side in "LR"
        for slot in range(count)
    ]
    return pl.DataFrame(rows, schema=["location", "aisle", "side", "bay", "x_m", "y_m", "kind"], orient="row")


def rear_cross_aisle_m(grid: pl.DataFrame) -> float:
    return round(grid.select(pl.max("y_m")).item() + END_CLEARANCE_M, 3)
