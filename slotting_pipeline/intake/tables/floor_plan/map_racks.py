"""Which way each rack of a map faces, and which aisle that puts it in."""

from typing import NamedTuple

import numpy as np
import scipy

from slotting_pipeline.geometry.graph import groups
from slotting_pipeline.intake.forms.drawn_grids import Cell
from slotting_pipeline.intake.tables.floor_plan.map_cells import MapFloor

WIDEST_AISLE_M = 4.5
_ALONG_A_COLUMN = [[0, 1, 0]] * 3
_ALONG_A_ROW = np.transpose(_ALONG_A_COLUMN)


class Face(NamedTuple):
    text: str
    rack: Cell
    step: Cell
    """From the rack to its stop."""
    is_sure: bool
    """Whether that is the only floor that it could face."""

    @property
    def stop(self) -> Cell:
        return self.rack[0] + self.step[0], self.rack[1] + self.step[1]


def faces_of(floor: MapFloor) -> tuple[list[Face], list[str]]:
    """Returns the racks that face the floor, and the texts of those that do not."""
    in_column = _line_lengths(floor.is_racking, _ALONG_A_COLUMN)
    in_row = _line_lengths(floor.is_racking, _ALONG_A_ROW)
    is_floor = np.pad(floor.is_floor, 1)
    is_entered = np.pad(_entered_floor(floor), 1)
    faces = []
    shut_in = []
    for text, cells in floor.racks.items():
        middle = cells[(len(cells) - 1) // 2]
        steps = [(0, -1), (0, 1)] * int(in_column[middle] >= in_row[middle])
        steps += [(-1, 0), (1, 0)] * int(in_row[middle] >= in_column[middle])
        options = [Face(text, _edge_cell(cells, middle, step), step, True) for step in steps]
        options = [face for face in options if is_floor[face.stop[0] + 1, face.stop[1] + 1]]
        options = [face for face in options if is_entered[face.stop[0] + 1, face.stop[1] + 1]] or options
        if options:
            faces.append(options[0]._replace(is_sure=len(options) == 1))
        else:
            shut_in.append(text)
    return faces, shut_in


def aisles_of(floor: MapFloor, faces: list[Face], cell_m: float) -> np.ndarray:
    """Returns a number for each face. A straight line of floor is one aisle, and so are two between facing racks."""
    in_column, columns = scipy.ndimage.label(floor.is_floor, _ALONG_A_COLUMN)
    in_row, rows = scipy.ndimage.label(floor.is_floor, _ALONG_A_ROW)
    line = {face[1:3]: in_column[face.stop] if face.step[1] else columns + in_row[face.stop] for face in faces}
    own = []
    opposite = []
    for (rack, step), number in line.items():
        for cells in range(2, int(WIDEST_AISLE_M / cell_m) + 2):
            cell = rack[0] + cells * step[0], rack[1] + cells * step[1]
            if (facing := line.get((cell, (-step[0], -step[1])))) is not None:
                own.append(number)
                opposite.append(facing)
            if not (0 <= cell[0] < len(in_row) and 0 <= cell[1] < len(in_row[0]) and floor.is_floor[cell]):
                break
    return groups(columns + rows + 1, np.array(own, int), np.array(opposite, int))[[line[face[1:3]] for face in faces]]


def _line_lengths(is_racking: np.ndarray, neighbours: object) -> np.ndarray:
    line = scipy.ndimage.label(is_racking, neighbours)[0]
    return np.bincount(line.ravel())[line]


def _entered_floor(floor: MapFloor) -> np.ndarray:
    """Empty cells outside the walls are floor too, but no exit or stairs lead there."""
    area = scipy.ndimage.label(floor.is_floor)[0]
    return np.isin(area, [area[cell] for cell in (*floor.stairs.values(), *(cell for _, cell in floor.roles))])


def _edge_cell(cells: list[Cell], middle: Cell, step: Cell) -> Cell:
    """Of a merged cell: the last of its parts in that direction."""
    while (middle[0] + step[0], middle[1] + step[1]) in cells:
        middle = middle[0] + step[0], middle[1] + step[1]
    return middle
