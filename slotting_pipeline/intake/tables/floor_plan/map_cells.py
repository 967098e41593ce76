"""raw/map as a grid of cells for each floor, and what each cell is."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import scipy

from slotting_pipeline.errors import LISTED_AT_MOST, InputError, Problems, listed
from slotting_pipeline.intake.forms.drawn_grids import Cell, DrawnGrid
from slotting_pipeline.spreadsheets import column_letters

ARROWS = {"^": (-1, 0), "v": (1, 0), "<": (0, -1), ">": (0, 1)}
"""As steps in rows and columns."""
_OTHER_ARROWS = {"↑": "^", "↓": "v", "←": "<", "→": ">", "V": "v"}
ROLES = {"EXIT": "exit", "START": "start", "RESERVE": "reserve"}
_STAIRS = re.compile(r"STAIRS(?:[\s:_-]+(.*)|(\d+))?", re.IGNORECASE)
WALL = "#"
NARROW = "NARROW"


@dataclass
class MapFloor:
    name: str
    is_floor: np.ndarray
    is_racking: np.ndarray
    is_narrow: np.ndarray
    arrows: np.ndarray
    """By row and column: the step that its arrow points along, or zeros."""
    racks: dict[str, list[Cell]] = field(default_factory=dict)
    """By text. A merged cell has several."""
    roles: list[tuple[str, Cell]] = field(default_factory=list)
    stairs: dict[str, Cell] = field(default_factory=dict)
    other_texts: dict[str, Cell] = field(default_factory=dict)


def cell_name(floor: str | None, cell: Cell) -> str:
    return f"cell {column_letters(cell[1] + 1)}{cell[0] + 1}" + f" of sheet {floor!r}" * (floor is not None)


def texts_of_locations(grids: list[DrawnGrid], codes: list[str]) -> dict[str, str]:
    """Returns by location the text that stands for it: its code, or else the longest start of its code."""
    texts = {text for grid in grids for text in grid.texts.values()}
    found = {code: code for code in codes if code in texts}
    starts = {text for text in texts - found.keys() if not _is_floor_or_wall(text)}
    by_start = defaultdict(list)
    for code in set(codes) - found.keys():
        if start := next((code[:end] for end in range(len(code) - 1, 0, -1) if code[:end] in starts), None):
            by_start[start].append(code)
    # "A" above an aisle is a label, and must not take in the locations that the map lacks.
    labels = {text[:end] for text in (*found, *by_start) for end in range(1, len(text)) if _ends_a_part(text, end)}
    for start, own in by_start.items():
        # Where A1 stands for A1-2, it does not stand for A10-2.
        whole_parts = [code for code in own if _ends_a_part(code, len(start))]
        found |= dict.fromkeys([] if start in labels else whole_parts or own, start)
    return found


def read_floors(file: str, grids: list[DrawnGrid], rack_texts: set[str]) -> list[MapFloor]:
    """Sheets with neither racking, an exit nor stairs, such as a legend, are left out."""
    problems = Problems()
    floors = [_read_floor(file, grid, rack_texts, problems) for grid in grids]
    places = defaultdict(list)
    for grid in grids:
        for cell, text in grid.texts.items():
            if text in rack_texts:
                places[text].append(cell_name(grid.sheet, cell))
    twice = [f"{text} (in {listed(cells)})" for text, cells in places.items() if len(cells) > 1]
    if twice:
        problems.append(
            f"{file} has these codes more than once: {listed(twice)}. Keep each in one cell. Merge the cells of a "
            "bay that is longer than one."
        )
    problems.raise_if_any()
    if not rack_texts:
        raise InputError(f"{file} has no code of the location list. Write each into the cell where its rack stands.")
    return [floor for floor in floors if floor.racks or floor.stairs]


def _read_floor(file: str, grid: DrawnGrid, rack_texts: set[str], problems: Problems) -> MapFloor:
    nowhere = np.zeros(grid.shape, bool)
    floor = MapFloor(grid.floor, ~nowhere, nowhere.copy(), nowhere.copy(), np.zeros((*grid.shape, 2), int))
    for first, text in grid.texts.items():
        cells = grid.merged.get(first, [first])
        index = tuple(np.array(cells).T)
        if text in rack_texts:
            floor.is_floor[index] = False
            floor.is_racking[index] = True
            floor.racks[text] = cells
        elif arrow := ARROWS.get(_OTHER_ARROWS.get(text, text)):
            floor.arrows[index] = arrow
        elif text.upper() == NARROW:
            floor.is_narrow[index] = True
        elif role := ROLES.get(text.upper()):
            floor.roles += [(role, cell) for cell in cells]
        elif stairs := _STAIRS.fullmatch(text):
            name = (stairs[1] or stairs[2] or "").casefold()
            if name in floor.stairs:
                both = f"{cell_name(None, floor.stairs[name])} and {cell_name(grid.sheet, first)}"
                problems.append(f"{file}: {text!r} is in both {both}. Give each flight of stairs a name of its own.")
            floor.stairs[name] = cells[len(cells) // 2]
        else:
            floor.is_floor[index] = False
            if text != WALL:
                floor.other_texts.setdefault(text, first)
    marks = floor.is_narrow
    floor.is_narrow = _marked_aisles(floor.is_floor, marks) | _marked_aisles(floor.is_floor.T, marks.T).T
    problems += [
        f"{file}: {NARROW} in {cell_name(grid.sheet, (row, column))} is not between two racks or walls. Draw a narrow "
        "aisle one cell wide, and write the word inside it."
        for row, column in np.argwhere(marks & ~floor.is_narrow).tolist()[:LISTED_AT_MOST]
    ]
    return floor


def _marked_aisles(is_floor: np.ndarray, marks: np.ndarray) -> np.ndarray:
    """Returns the cells of each aisle that runs down a column, is one cell wide, and has a mark."""
    padded = np.pad(is_floor, ((0, 0), (1, 1)))
    is_hemmed_in = is_floor & ~padded[:, :-2] & ~padded[:, 2:]
    aisle = scipy.ndimage.label(is_hemmed_in, [[0, 1, 0]] * 3)[0]
    return is_hemmed_in & np.isin(aisle, aisle[marks])


def _is_floor_or_wall(text: str) -> bool:
    return (
        text == WALL
        or _OTHER_ARROWS.get(text, text) in ARROWS
        or text.upper() in (*ROLES, NARROW)
        or bool(_STAIRS.fullmatch(text))
    )


def _ends_a_part(code: str, end: int) -> bool:
    """Whether the code changes there between letters, digits and marks."""
    before = code[end - 1]
    after = code[end]
    return not (before.isalnum() and after.isalnum()) or before.isdigit() != after.isdigit()
