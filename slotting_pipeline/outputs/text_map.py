"""The building drawn in characters, so that a wrong unit or a misplaced aisle shows in a terminal."""

import numpy as np
import polars as pl

from slotting_pipeline.settings import Warehouse

MOST_COLUMNS, MOST_ROWS, CHARACTER_SHAPE = 68, 16, 2
MARKS = {"reserve": ".", "floor": "=", "shelf": "+", "rack": "#"}
"""Of several kinds at one character, the last shows."""


def text_map(locations: pl.DataFrame, warehouse: Warehouse) -> list[str]:
    """Returns lines of text: the building from above and to scale, with the front at the bottom, and a legend."""
    exits, cross_aisles = np.array([(way.x_m, way.y_m) for way in warehouse.exits]), warehouse.cross_aisles_y_m
    xs, ys = np.r_[locations["x_m"], exits[:, 0]], np.r_[locations["y_m"], cross_aisles]
    step_m = max(np.ptp(xs) / MOST_COLUMNS, np.ptp(ys) / MOST_ROWS / CHARACTER_SHAPE, 0.5)

    def row(y: object) -> np.ndarray:
        return np.round((ys.max() - np.asarray(y)) / step_m / CHARACTER_SHAPE).astype(int)

    def column(x: object) -> np.ndarray:
        return np.round((np.asarray(x) - xs.min()) / step_m).astype(int)

    picture = np.full((row(ys.min()) + 1, column(xs.max()) + 1), " ")
    picture[row(cross_aisles)] = "-"
    for kind, mark in MARKS.items():
        own = locations.filter(kind=kind)
        picture[row(own["y_m"]), column(own["x_m"])] = mark
    picture[row(exits[:, 1]), column(exits[:, 0])] = "E"
    labels = {int(row(y)): f"{y:,.0f} m" for y in (ys.min(), ys.max(), *cross_aisles)}
    left, right = f"{xs.min():,.0f} m", f"{xs.max():,.0f} m" * bool(np.ptp(xs))
    legend = [f"{mark} {kind}" for kind, mark in reversed(MARKS.items()) if kind in locations["kind"]]
    return [
        *(f"{labels.get(number, ''):>9} {''.join(line)}".rstrip() for number, line in enumerate(picture)),
        f"{'':9} {left} {right:>{max(picture.shape[1] - len(left) - 1, 0)}}".rstrip(),
        f"{'':9} {'   '.join([*legend, '- cross aisle', 'E exit'])}",
    ]
