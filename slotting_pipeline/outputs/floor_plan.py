"""Where everything in the building is drawn, in metres. The floors lie next to each other in one picture."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.spatial import cKDTree

from slotting_pipeline.geometry.aisles import LEAST_GAP_FOR_A_SIDE_M
from slotting_pipeline.geometry.graph import sine
from slotting_pipeline.geometry.ways import corners_of_tour
from slotting_pipeline.warehouse.natural_order import natural_key
from slotting_pipeline.warehouse.site import Site

# Okabe and Ito's colours, then some of Paul Tol's: both sets are made for colour-blind readers.
COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#332288", "#882255", "#999933"]
FREE_COLOUR = "#e9ecef"
RACK_DEPTH_SHARE = 0.28
USUAL_PITCH_M = 4.0
GAP_BETWEEN_FLOORS_SHARE = 0.15


class Label(NamedTuple):
    text: str
    x: float
    y: float


class FloorPlan:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.graph = graph = site.building.network.graph
        self.pitch_m = _pitch_m(site)
        places = [graph.junction_xy[graph.junction_floor == floor] for floor in graph.floors]
        low = np.array([xy.min(axis=0) for xy in places]) - self.pitch_m / 2
        high = np.array([xy.max(axis=0) for xy in places]) + self.pitch_m / 2
        size = high - low
        # They go along the axis that keeps the picture squarer.
        axis = int(size[:, 1].sum() / size[:, 0].max() < size[:, 0].sum() / size[:, 1].max())
        steps = size[:, axis] + GAP_BETWEEN_FLOORS_SHARE * size.max()
        shifts = np.zeros_like(low)
        shifts[:, axis] = low[0, axis] + np.cumsum(steps) - steps - low[:, axis]
        self._shifts = dict(zip(graph.floors, shifts, strict=True))
        self.low = (low + shifts).min(axis=0)
        self.high = (high + shifts).max(axis=0)
        corners = np.stack([low[:, 0], high[:, 1]], axis=1) + shifts
        self.floors = [Label(name, *xy) for name, xy in zip(graph.floors, corners.round(3).tolist(), strict=True)]
        """Each at its top left corner."""

    def drawn(self, floor: np.ndarray | list[str], xy: np.ndarray) -> np.ndarray:
        """Returns where places of the building are in the picture."""
        return (xy + np.array([self._shifts[name] for name in floor]).reshape(-1, 2)).round(3)

    def stops(self, stops: np.ndarray) -> np.ndarray:
        network = self.site.building.network
        return self.drawn(network.floor[stops], network.xy[stops])

    @cached_property
    def paths(self) -> pl.DataFrame:
        """Those that stay on one floor: `x`, `y`, `to_x`, `to_y` and `one_way`."""
        graph = self.graph
        level = graph.is_level
        ends = np.hstack([self.drawn(graph.floor[level], xy[level]) for xy in (graph.start, graph.end)])
        paths = pl.DataFrame(ends, ["x", "y", "to_x", "to_y"], orient="row")
        return paths.with_columns(graph.paths["one_way"].filter(level))

    @cached_property
    def doors(self) -> list[Label]:
        """Each exit and start, and both ends of all stairs. The two ends have the same number."""
        graph = self.graph
        doors = [(role, junction) for role in ("exit", "start") for junction in graph.marked(role)]
        stairs = np.flatnonzero(~graph.is_level)
        for number, path in enumerate(stairs, 1):
            name = f"stairs {number}" if len(stairs) > 1 else "stairs"
            doors += [(name, junction) for junction in graph.cut_junction[graph.cut_path == path]]
        junctions = [junction for _, junction in doors]
        xy = self.drawn(graph.junction_floor[junctions], graph.junction_xy[junctions])
        return [Label(name, *own) for (name, _), own in zip(doors, xy.tolist(), strict=True)]

    @cached_property
    def aisles(self) -> list[Label]:
        """By aisle: its name, a little past its rear end, and past a cross aisle that lies there."""
        building = self.site.building
        rows = self.site.locations.select("aisle", number=building.aisle, along_m=building.depth_m, stop=building.stop)
        rows = rows.group_by("number").agg(pl.col("aisle").unique(), pl.col("stop").sort_by("along_m", "stop").last())
        rows = rows.sort("number")
        last_stops = rows["stop"].to_numpy()
        network = building.network
        aisle, junction = building.aisle_junctions.T
        to_junction = self.graph.junction_xy[network.junctions[junction]] - network.xy[last_stops[aisle]]
        ahead_m = (to_junction * building.aisle_direction[aisle]).sum(axis=1)
        past_m = np.full(building.aisles, 0.25 * self.pitch_m)
        np.maximum.at(past_m, aisle, np.where(ahead_m < self.pitch_m, ahead_m, 0))
        xy = self.stops(last_stops) + (past_m + 0.25 * self.pitch_m)[:, None] * building.aisle_direction
        return [Label(min(names, key=natural_key), *own) for names, own in zip(rows["aisle"], xy.tolist(), strict=True)]

    @cached_property
    def rectangles(self) -> pl.DataFrame:
        """By location: `left`, `bottom`, `width` and `height`, to be turned about the origin by `turn` degrees.

        The files give no sizes, so they follow from the spacing.
        """
        building = self.site.building
        locations = self.site.locations
        direction = building.aisle_direction[building.aisle]
        xy = self.stops(building.stop)
        rows = locations.select(
            "location",
            "side",
            "level",
            aisle=building.aisle,
            stop=building.stop,
            across=sine(xy, direction),
            along=(xy * direction).sum(axis=1),
            leftward=sine(direction, locations["x_m", "y_m"].to_numpy() - building.network.xy[building.stop]),
            turn=np.degrees(np.arctan2(-direction[:, 0], direction[:, 1])) + 0.0,
        )
        gap = pl.col("along").sort().diff().over("aisle", "side")
        length = rows.select(gap.filter(gap > 0.01).median()).item() or 1.0
        depth = RACK_DEPTH_SHARE * self.pitch_m
        is_first_side = pl.col("side").rank("dense").over("aisle") == 1
        by_name = is_first_side & ~pl.col("side").str.to_lowercase().is_in(["r", "right"])
        is_left = (
            pl.when(pl.col("leftward").abs() > LEAST_GAP_FOR_A_SIDE_M).then(pl.col("leftward") > 0).otherwise(by_name)
        )
        # Bins that share a place, side and level are drawn next to each other.
        place = "stop", is_left, "level"
        share = 0.92 * length / pl.len().over(place)
        return rows.select(
            "location",
            left=pl.col("across") + pl.when(is_left).then(-0.49 * self.pitch_m).otherwise(0.49 * self.pitch_m - depth),
            bottom=pl.col("along") - 0.46 * length + share * pl.int_range(pl.len()).over(place),
            width=depth,
            height=share,
            turn="turn",
        ).with_columns(pl.col("left", "bottom", "width", "height").round(3), pl.col("turn").round(4))

    def tour(self, stops: np.ndarray) -> list[list[list[float]]]:
        """Returns the corners of a tour along these stops, as one line for each stay on a floor."""
        lines: list[list[list[float]]] = []
        last_floor = None
        for floor, x, y in corners_of_tour(self.site.building.network, stops):
            if floor != last_floor:
                lines.append([])
            lines[-1] += self.drawn([floor], np.array([[x, y]])).tolist()
            last_floor = floor
        return lines


def _pitch_m(site: Site) -> float:
    """The usual distance from the middle of an aisle to the next aisle."""
    building = site.building
    network = building.network
    floor = np.unique(network.floor.astype(str), return_inverse=True)[1]
    places = np.column_stack([network.xy, 1e6 * floor])[building.stop]
    order = np.lexsort((building.depth_m, building.aisle))
    sizes = np.bincount(building.aisle)
    middles = order[np.cumsum(sizes) - (sizes + 1) // 2]
    near = cKDTree(places).query_ball_point(places[middles], 3 * USUAL_PITCH_M)
    pitches = []
    for middle, others in zip(middles, near, strict=True):
        apart_m = np.abs(
            sine(building.aisle_direction[building.aisle[middle]], places[others, :2] - places[middle, :2])
        )
        apart_m = apart_m[(building.aisle[others] != building.aisle[middle]) & (apart_m > 0.5)]
        pitches += [apart_m.min()] if len(apart_m) else []
    return round(float(np.quantile(pitches, 0.25, method="lower")), 3) if pitches else USUAL_PITCH_M


def lowest_level(site: Site) -> pl.Series:
    """Returns whether each location is on the lowest level that is picked from at its place."""
    level = pl.col("level").fill_null(1)
    return site.locations.select(level == level.min().over("floor", "x_m", "y_m", "side")).to_series()


def family_colours(site: Site) -> dict[str, str]:
    return {family: COLOURS[i % len(COLOURS)] for i, family in enumerate(sorted(set(site.skus["family"])))}
