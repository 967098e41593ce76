"""The location list put on the floor plan, and what is wrong between the two."""

import numpy as np
import polars as pl
import shapely
from scipy.sparse.csgraph import breadth_first_order, connected_components

from slotting_pipeline.errors import InputError, Problems, listed
from slotting_pipeline.geometry.aisles import stops_of, with_aisles_and_sides
from slotting_pipeline.geometry.graph import TOUCH_M, Graph, Stops
from slotting_pipeline.geometry.network import MOST_JUNCTIONS_BESIDE_STOPS, tabled_junctions
from slotting_pipeline.geometry.parallel import floor_paths
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Warehouse

WIDEST_BUILDING_M = 2000
WIDEST_USUAL_BUILDING_M = 600
FARTHEST_FROM_A_PATH_M = 20
FARTHEST_USUALLY_M = 5
NEAR_MISS_M = 0.5
UNIT_REMEDY = (
    'If a file is not in metres, name the unit in its headers, as in "x (cm)" or "from_x (ft)". The exits in site.toml '
    "are always in metres."
)


def on_floor_plan(locations: pl.DataFrame, drawing: Drawing, warehouse: Warehouse, journal: Journal) -> pl.DataFrame:
    """Returns the locations, each with an aisle. Raises what would keep a picker from one of them."""
    paths = floor_paths(warehouse, locations, drawing.paths)
    _require_known_floors(drawing.file, paths, locations)
    _check_size(drawing.file, paths, locations, journal)
    graph = Graph(paths)
    stops = stops_of(graph, locations)
    is_picked = (locations["kind"] != "reserve").to_numpy()
    names = locations["location"].filter(is_picked)
    picked = Stops(*(column[is_picked] for column in stops))
    _check_gaps(drawing.file, graph, names, picked, journal)
    require_reachable(drawing, graph, names, picked)
    if misses := _near_misses(drawing, graph):
        journal.caution(
            f"{drawing.file}: paths end close to another without touching it, so nobody can turn there: "
            f"{listed(misses)}. Make them meet to within a centimetre."
        )
    return with_aisles_and_sides(graph, locations, stops)


def require_reachable(drawing: Drawing, graph: Graph, names: pl.Series, stops: Stops) -> None:
    """Pickers must get from any stop to any other, and to the exits and the reserve and back."""
    if len(tabled_junctions(graph, stops)) > MOST_JUNCTIONS_BESIDE_STOPS:
        raise InputError(
            f"{drawing.file} has more than {MOST_JUNCTIONS_BESIDE_STOPS:,} junctions next to locations, which is the "
            "limit. Give each aisle as one path, or on a map as one line of cells."
        )
    part = connected_components(graph.arcs, connection="strong")[1]
    exits = graph.marked("exit")
    hub = exits[np.bincount(part[stops.tail], minlength=part.max() + 1)[part[exits]].argmax()]
    junctions = np.arange(len(part))
    is_entered = np.isin(junctions, breadth_first_order(graph.arcs, hub, return_predecessors=False))
    is_left = np.isin(junctions, breadth_first_order(graph.arcs.T, hub, return_predecessors=False))
    piece = connected_components(graph.arcs, connection="weak")[1]

    def place(junction: int) -> str:
        return drawing.place_name(graph.junction_floor[junction], *graph.junction_xy[junction])

    doors = [(role, junction) for role in ("exit", "start") for junction in graph.marked(role)]
    reserve = graph.marked("reserve")
    if len(reserve) and not (is_entered[reserve].any() and is_left[reserve].any()):
        doors.append(("reserve", reserve[0]))
    things = pl.concat([names, pl.Series([f"the {role} at {place(junction)}" for role, junction in doors])])
    tail = np.r_[stops.tail, [junction for _, junction in doors]]
    head = np.r_[stops.head, [junction for _, junction in doors]]
    is_start = np.r_[np.zeros(len(names), bool), [role == "start" for role, _ in doors]]

    is_apart = piece[tail] != piece[hub]
    joined_floors = set(graph.junction_floor[piece == piece[hub]])
    is_on_another_floor = np.array([floor not in joined_floors for floor in graph.junction_floor[tail]])
    problems = Problems()

    def reject(where: np.ndarray, junction: np.ndarray, text: str) -> None:
        if where.any():
            near = place(junction[where][0])
            problems.append(
                f"{drawing.file}: {text.replace('WHERE', near)} That concerns {listed(things.filter(where))}."
            )

    stairs = (
        "Add STAIRS and a name to both sheets"
        if drawing.places is not None
        else ("Add a path with floor, to_floor and length_m, whose two ends each touch a path")
    )
    floors = listed(sorted(set(graph.junction_floor[tail[is_on_another_floor]])))
    reject(is_on_another_floor, tail, f"no stairs or lift join floor {floors} to the exit at {place(hub)}. {stairs}.")
    joining = (
        "Clear a way through the wall" if drawing.places is not None else "Make the paths meet to within a centimetre"
    )
    reject(is_apart & ~is_on_another_floor, tail, f"nobody can get from the exit at {place(hub)} to WHERE. {joining}.")
    turning = "Make it two-way, or turn it round"
    reject(~is_apart & ~is_left[head], head, f"a one-way path leads into a dead end at WHERE. {turning}.")
    reject(~is_apart & ~is_entered[tail] & ~is_start, tail, f"one-way paths only lead away from WHERE. {turning}.")
    problems.raise_if_any()


def _require_known_floors(file: str, paths: pl.DataFrame, locations: pl.DataFrame) -> None:
    floors = paths.filter(pl.col("floor") == pl.col("to_floor"), role="path")["floor"].unique().sort()
    remedy = f"The floors with paths in {file} are {listed(floors) or 'none'}."
    problems = Problems()
    for floor, names in (
        locations.filter(~pl.col("floor").is_in(floors.implode())).group_by("floor").agg("location").rows()
    ):
        problems.append(
            f"These locations are on floor {floor!r}, which has no paths: {listed(names)}. {remedy} Give the location "
            "list a column `floor` with those names."
        )
    for role, floor in paths.filter(pl.col("role") != "path", ~pl.col("floor").is_in(floors.implode()))[
        "role", "floor"
    ].rows():
        problems.append(
            f"site.toml: warehouse.{role}s has one on floor {floor!r}, which has no paths. {remedy} Name its floor, as "
            'in { x_m = 0, y_m = 0, floor = "Ground" }.'
        )
    stairs = paths.filter(pl.col("floor") != pl.col("to_floor"))
    for floor in sorted({*stairs["floor"], *stairs["to_floor"]} - set(floors)):
        problems.append(f"{file} has stairs or a lift to floor {floor!r}, which has no paths. {remedy} Fix either.")
    if "exit" not in paths["role"]:
        problems.append(
            f"{file} has no exit. Put one under [warehouse] in site.toml, as in exits = [{{ x_m = 0, y_m = 0 }}], or "
            "on a map write EXIT into a cell."
        )
    problems.raise_if_any()


def _check_size(file: str, paths: pl.DataFrame, locations: pl.DataFrame, journal: Journal) -> None:
    level = paths.filter(role="path")
    paths_m = np.ptp(np.vstack([level["from_x_m", "from_y_m"], level["to_x_m", "to_y_m"]]), axis=0).max()
    locations_m = np.ptp(locations["x_m", "y_m"].to_numpy(), axis=0).max()
    text = f"The paths of {file} span {paths_m:,.0f} m, and the locations {locations_m:,.0f} m."
    if paths_m > WIDEST_BUILDING_M:
        raise InputError(f"{text} No building is that large. {UNIT_REMEDY}")
    if paths_m > WIDEST_USUAL_BUILDING_M or (locations.height > 50 and paths_m > 3 * locations_m + 30):
        journal.caution(f"{text} That is unusual. {UNIT_REMEDY}")


def _check_gaps(file: str, graph: Graph, names: pl.Series, stops: Stops, journal: Journal) -> None:
    things = [*names, *(f"an {role}" if role == "exit" else f"a {role}" for role in graph.mark_role)]
    gap_m = np.r_[stops.gap_m, graph.mark_gap_m]
    far = [f"{things[at]} ({gap_m[at]:,.1f} m)" for at in np.argsort(-gap_m) if gap_m[at] > FARTHEST_USUALLY_M]
    text = (
        f"These are far from the nearest path in {file}, or from that of their aisle: {listed(far)}. Add the missing "
        f"path, or correct the coordinates. {UNIT_REMEDY}"
    )
    if gap_m.max() > FARTHEST_FROM_A_PATH_M:
        raise InputError(text)
    if far:
        journal.caution(text)


def _near_misses(drawing: Drawing, graph: Graph) -> list[str]:
    """The dead ends that lie just short of a path which they do not meet anywhere."""
    misses = []
    is_dead_end = np.bincount(graph.cut_junction) == 1
    for floor in graph.floors if drawing.places is None else ():
        level = graph.level_paths(floor)
        cuts = np.flatnonzero(is_dead_end[graph.cut_junction] & np.isin(graph.cut_path, level))
        ends = shapely.points(graph.junction_xy[graph.cut_junction[cuts]])
        end, near = shapely.STRtree(graph.lines[level]).query(ends, "dwithin", NEAR_MISS_M)
        is_miss = shapely.distance(graph.lines[graph.cut_path[cuts[end]]], graph.lines[level[near]]) > TOUCH_M
        misses += [
            drawing.place_name(floor, *graph.junction_xy[at])
            for at in np.unique(graph.cut_junction[cuts[end[is_miss]]])
        ]
    return misses
