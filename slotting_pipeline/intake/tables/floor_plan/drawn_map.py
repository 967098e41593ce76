"""raw/map: a floor plan drawn in a spreadsheet, turned into paths and the places of the locations."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

import numpy as np
import polars as pl
import scipy

from slotting_pipeline.errors import InputError, Problems, listed, set_command
from slotting_pipeline.geometry.parallel import path_row, paths_table
from slotting_pipeline.intake.forms.drawn_grids import DrawnGrid
from slotting_pipeline.intake.tables.floor_plan.drawing import Drawing, require_few_paths
from slotting_pipeline.intake.tables.floor_plan.map_cells import MapFloor, cell_name, read_floors, texts_of_locations
from slotting_pipeline.intake.tables.floor_plan.map_racks import aisles_of, faces_of
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Warehouse

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class _Scale:
    """Cell A1 is at the top left, and y rises toward it."""

    file: str
    cell_m: float
    rows: int
    has_sheets: bool

    def xy(self, row: float, column: float) -> tuple[float, float]:
        return round(column * self.cell_m, 6), round((self.rows - 1 - row) * self.cell_m, 6)

    def name(self, floor: str, cell: tuple[int, int]) -> str:
        return cell_name(floor if self.has_sheets else None, cell)

    def place_name(self, floor: str, x_m: float, y_m: float) -> str:
        return self.name(floor, (self.rows - 1 - round(y_m / self.cell_m), round(x_m / self.cell_m)))


def read_map(file: str, grids: list[DrawnGrid], codes: list[str], warehouse: Warehouse, journal: Journal) -> Drawing:
    if warehouse.map_cell_m is None:
        raise InputError(
            f"site.toml: {file} needs the side of a cell in metres. Give it, as with "
            f"`{set_command('warehouse', 'map_cell_m', 1.2)}`."
        )
    text_of = texts_of_locations(grids, codes)
    floors = read_floors(file, grids, set(text_of.values()))
    scale = _Scale(file, warehouse.map_cell_m, max(len(floor.is_floor) for floor in floors), grids[0].sheet is not None)
    if unused := [grid.floor for grid in grids if grid.floor not in {floor.name for floor in floors}]:
        journal.note(f"{file}: the sheets {listed(unused)} have no racking or stairs, and are not used.")
    if texts := [f"{text[:40]!r} ({scale.name(f.name, cell)})" for f in floors for text, cell in f.other_texts.items()]:
        journal.warn(f"{file}: this text is no location's code, and counts as a wall: {listed(texts)}.")
    problems = Problems()
    rows = _stairs(floors, scale, warehouse, problems, journal)
    for floor in floors:
        rows += _paths(floor, scale)
        require_few_paths(file, len(rows))
        rows += [path_row(scale.xy(*cell), scale.xy(*cell), floor.name, role=role) for role, cell in floor.roles]
    racks = _racks(floors, scale, problems, journal)
    problems.raise_if_any()
    texts_by_location = pl.DataFrame({"location": list(text_of), "text": list(text_of.values())})
    return Drawing(file, paths_table(rows), scale.place_name, texts_by_location.join(racks, on="text").drop("text"))


def _paths(floor: MapFloor, scale: _Scale) -> Rows:
    """Each is a straight run of steps between floor cells, which are all allowed the same ways."""
    area = scipy.ndimage.label(floor.is_floor)[0]
    beside_racks = area[scipy.ndimage.binary_dilation(floor.is_racking)]
    is_used = floor.is_floor & np.isin(area, [*np.unique(beside_racks), *(area[cell] for cell in _doors(floor))])
    rows = []
    columns = is_used.T, floor.arrows[:, :, 0].T, floor.is_narrow.T, -1
    for is_floor, arrows, is_narrow, order in (columns, (is_used, floor.arrows[:, :, 1], floor.is_narrow, 1)):
        is_step = is_floor[:, :-1] & is_floor[:, 1:]
        is_narrow_step = is_narrow[:, :-1] | is_narrow[:, 1:]
        is_onward = is_step & (arrows[:, :-1] >= 0) & (arrows[:, 1:] >= 0)
        is_back = is_step & (arrows[:, :-1] <= 0) & (arrows[:, 1:] <= 0)
        for line, steps in enumerate(np.stack([is_onward, is_back, is_step & is_narrow_step], axis=2).tolist()):
            first = 0
            for (onward, back, narrow), run in groupby(steps):
                last = first + len(list(run))
                ends = [scale.xy(*(line, at)[::order]) for at in ((first, last) if onward else (last, first))]
                if onward or back:
                    rows.append(path_row(ends[0], ends[1], floor.name, one_way=onward != back, narrow=narrow))
                first = last
    return rows


def _doors(floor: MapFloor) -> list[tuple[int, int]]:
    return [*floor.stairs.values(), *(cell for _, cell in floor.roles)]


def _stairs(floors: list[MapFloor], scale: _Scale, warehouse: Warehouse, problems: Problems, journal: Journal) -> Rows:
    """Stairs that are on several sheets join each to the next."""
    ends = defaultdict(list)
    for floor in floors:
        for name, cell in floor.stairs.items():
            ends[name].append((floor.name, cell))
    problems += [
        f"{scale.file}: the stairs in {scale.name(*own[0])} lead nowhere. Write the same text on the sheet of the "
        "other floor, where they arrive."
        for own in ends.values()
        if len(own) == 1
    ]
    if ends and "map_stairs_m" not in warehouse.model_fields_set:
        journal.caution(
            f"Assumed: a flight of stairs takes as long as {warehouse.map_stairs_m:g} m of level floor. Give the real "
            f"figure with `{set_command('warehouse', 'map_stairs_m', warehouse.map_stairs_m)}`."
        )
    return [
        path_row(scale.xy(*cell), scale.xy(*other_cell), floor, to_floor=other_floor, length_m=warehouse.map_stairs_m)
        for own in ends.values()
        for (floor, cell), (other_floor, other_cell) in pairwise(own)
    ]


def _racks(floors: list[MapFloor], scale: _Scale, problems: Problems, journal: Journal) -> pl.DataFrame:
    """A rack's place is the middle of its face, so that its stop is the nearest point of any path."""
    rows = []
    names: dict[tuple[str, int], str] = {}
    shut_in = []
    unsure = []
    for floor in floors:
        faces, without_floor = faces_of(floor)
        shut_in += [f"{text} ({scale.name(floor.name, floor.racks[text][0])})" for text in without_floor]
        neighbours = scipy.ndimage.convolve(
            floor.is_floor.astype(int), [[0, 1, 0], [1, 0, 1], [0, 1, 0]], mode="constant"
        )
        shut_in += [f"{face.text} ({scale.name(floor.name, face.rack)})" for face in faces if not neighbours[face.stop]]
        shut_in += [f"the floor in {scale.name(floor.name, cell)}" for cell in _doors(floor) if not neighbours[cell]]
        unsure += [f"{face.text} ({scale.name(floor.name, face.rack)})" for face in faces if not face.is_sure]
        faces.sort(key=lambda face: (face.stop[1], -face.stop[0]))
        for face, aisle in zip(faces, aisles_of(floor, faces, scale.cell_m).tolist(), strict=True):
            name = names.setdefault((floor.name, aisle), str(len(names) + 1))
            rows.append((face.text, floor.name, *scale.xy(*np.add(face.rack, face.stop) / 2), name))
    if shut_in:
        problems.append(
            f"{scale.file}: nobody can get to {listed(shut_in)}. A rack faces across the longer line of racking that "
            "it is in. Leave the cell in front of it empty, and join that to the rest of the floor."
        )
    if unsure:
        journal.caution(
            f"{scale.file}: these racks could face several sides, and are taken to be picked from the left or from "
            f"above: {listed(unsure)}. Put # behind any that is picked from another side."
        )
    return pl.DataFrame(rows, ["text", "floor", "x_m", "y_m", "aisle"], orient="row")
