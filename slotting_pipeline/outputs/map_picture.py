"""A small picture of a layout, for Dagster's UI."""

import io

import polars as pl
from PIL import Image, ImageDraw

from slotting_pipeline.outputs.floor_plan import FREE_COLOUR, family_colours, lowest_level, rectangles
from slotting_pipeline.warehouse.site import Site

LONGEST_SIDE_PX, MARGIN_M = 520, 4


def map_png(site: Site, layout: pl.DataFrame) -> bytes:
    building, colours = site.building, family_colours(site)
    xs, ys = [*building.x, *building.exits[:, 0]], [*building.y, *building.cross_aisles]
    left, top = min(xs) - MARGIN_M, max(ys) + MARGIN_M
    width_m, height_m = max(xs) + MARGIN_M - left, top - min(ys) + MARGIN_M
    scale = LONGEST_SIDE_PX / max(width_m, height_m)
    picture = Image.new("P", (round(width_m * scale) + 1, round(height_m * scale) + 1), "white")
    draw = ImageDraw.Draw(picture)

    def box(x: float, y: float, width: float, height: float, colour: str) -> None:
        draw.rectangle(
            [(x - left) * scale, (top - y - height) * scale, (x + width - left) * scale, (top - y) * scale], colour
        )

    rows = layout.join(rectangles(site).filter(lowest_level(site)), on="location").join(site.skus, on="sku", how="left")
    for x, y, width, height, level, division, family in rows[
        "left", "bottom", "width", "height", "level", "division", "family"
    ].rows():
        box(x + width * (level - 1) / division, y, width / division, height, colours.get(family, FREE_COLOUR))
    for x, y in building.exits:
        box(x - 1, y - 0.5, 2, 1, "black")
    picture.save(content := io.BytesIO(), "PNG")
    return content.getvalue()
