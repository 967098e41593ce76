"""The building drawn in characters, so that a wrong unit or a misplaced aisle shows in a terminal."""

import numpy as np

from slotting_pipeline.errors import counted
from slotting_pipeline.outputs.floor_plan import FloorPlan
from slotting_pipeline.warehouse.site import Site

MOST_COLUMNS = 68
MOST_ROWS = 20
CHARACTER_SHAPE = 2
MOST_AISLES_LISTED = 60
KINDS = {"reserve": ".", "floor": "=", "shelf": "+", "rack": "#"}
"""Of several kinds at one character, the last shows."""
DOORS = {"stairs": "/", "start": "S", "exit": "E"}


def describe_building(site: Site) -> list[str]:
    """Returns lines of text: each floor from above and to scale, with y rising upward, a legend, and the walk."""
    graph = site.building.network.graph
    lines = [f"The building has {counted(site.building.aisles, 'aisle')} on {counted(len(graph.floors), 'floor')}."]
    if site.has_waiting:
        stretches = f"{len(graph.narrow_edges):,} stretches" if len(graph.narrow_edges) > 1 else "one stretch"
        lines.append(f"Its {site.settings.picking.pickers:,} pickers cannot pass each other in {stretches} of aisle.")
    if site.has_pick_units:
        pieces, cases = (site.locations.filter(pick_unit=unit).height for unit in ("piece", "case"))
        lines.append(f"It has {counted(pieces, 'location')} for pieces, and {cases:,} for whole cases.")
    marks = set[str]()
    for floor in graph.floors:
        picture = _floor_picture(site, floor)
        marks |= set(picture.characters.ravel())
        lines += ["", *[f"Floor {floor}"] * (len(graph.floors) > 1), *picture.lines()]
    legend = [f"{mark} {name}" for name, mark in reversed((DOORS | KINDS).items()) if mark in marks]
    legend += ["- | path"] + ["^ v < > one way"] * bool(marks & set("^v<>"))
    return [*lines, f"{'':9} {'   '.join(legend)}", "", _walk_in_words(site)]


def draw_points(xy: np.ndarray, unit: str) -> str:
    """Returns locations from above, before anything is known of the aisles."""
    picture = _Picture(xy)
    picture.put(xy, KINDS["rack"])
    return "\n".join(picture.lines(unit))


class _Picture:
    def __init__(self, xy: np.ndarray) -> None:
        self._low = xy.min(axis=0)
        self._high = xy.max(axis=0)
        width_m, depth_m = self._high - self._low
        self._step_m = max(width_m / MOST_COLUMNS, depth_m / MOST_ROWS / CHARACTER_SHAPE, 0.25)
        rows, columns = self._cells(np.array([[self._high[0], self._low[1]]]))
        self.characters = np.full((rows[0] + 1, columns[0] + 1), " ")

    def put(self, xy: np.ndarray, mark: str) -> None:
        self.characters[self._cells(xy)] = mark

    def put_line(self, start: np.ndarray, end: np.ndarray, mark: str) -> None:
        self.put(np.linspace(start, end, int(np.hypot(*(end - start)) / self._step_m) + 2), mark)

    def lines(self, unit: str = "m") -> list[str]:
        labels = {len(self.characters) - 1: f"{self._low[1]:z,.0f} {unit}", 0: f"{self._high[1]:z,.0f} {unit}"}
        left = f"{self._low[0]:z,.0f} {unit}"
        right = f"{self._high[0]:z,.0f} {unit}"
        lines = [f"{labels.get(number, ''):>9} {''.join(line)}".rstrip() for number, line in enumerate(self.characters)]
        return [*lines, f"{'':9} {left} {right:>{max(self.characters.shape[1] - len(left) - 1, 0)}}"]

    def _cells(self, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = (self._high[1] - xy[:, 1]) / self._step_m / CHARACTER_SHAPE
        return rows.round().astype(int), ((xy[:, 0] - self._low[0]) / self._step_m).round().astype(int)


def _floor_picture(site: Site, floor: str) -> _Picture:
    graph = site.building.network.graph
    locations = site.all_locations.filter(floor=floor)
    picture = _Picture(
        np.vstack([graph.junction_xy[graph.junction_floor == floor], locations["x_m", "y_m"].to_numpy()])
    )
    paths = graph.level_paths(floor)
    is_along_y = np.abs(graph.direction[:, 1]) > np.abs(graph.direction[:, 0])
    for path in paths[np.argsort(~is_along_y[paths], kind="stable")]:
        picture.put_line(graph.start[path], graph.end[path], "|" if is_along_y[path] else "-")
    for kind, mark in KINDS.items():
        picture.put(locations.filter(kind=kind)["x_m", "y_m"].to_numpy(), mark)
    for path in paths[graph.paths["one_way"].to_numpy()[paths]]:
        picture.put((graph.start[[path]] + graph.end[[path]]) / 2, _arrow(graph.direction[path]))
    for name, mark in DOORS.items():
        junctions = graph.cut_junction[~graph.is_level[graph.cut_path]] if name == "stairs" else graph.marked(name)
        picture.put(graph.junction_xy[junctions[graph.junction_floor[junctions] == floor]], mark)
    return picture


def _walk_in_words(site: Site) -> str:
    building = site.building
    names = [label.text for label in FloorPlan(site).aisles]
    visits = np.split(building.walk, np.flatnonzero(np.diff(building.aisle[building.walk])) + 1)
    steps = []
    for visit in visits[:MOST_AISLES_LISTED]:
        first, last = building.network.xy[building.stop[visit[[0, -1]]]]
        steps.append(f"{names[building.aisle[visit[0]]]} {_arrow(last - first)}".rstrip())
    more = f" and {len(visits) - len(steps):,} more" * (len(visits) > len(steps))
    source = (
        "follows pick_sequence" if building.has_pick_sequence else "was worked out, since there is no pick_sequence"
    )
    arrows = "The mark after a name is the direction: ^ is up the drawing, v down, > right and < left."
    return f"The walk {source}. It takes the aisles {', '.join(steps)}{more}. {arrows}"


def _arrow(direction: np.ndarray) -> str:
    x, y = direction
    if abs(y) > abs(x):
        return "^" if y > 0 else "v"
    return ">" if x > 0 else "<" if x < 0 else ""
