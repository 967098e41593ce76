"""A layout as a search keeps it, with a running account for each SKU."""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.compiled.kernels import inlined
from slotting_pipeline.compiled.records import Record, record_type, records
from slotting_pipeline.search.pieces import PIECES, PIECES_BESIDE_CASES
from slotting_pipeline.search.problem import Problem
from slotting_pipeline.search.waiting_prices import PRICE
from slotting_pipeline.warehouse.layouts import FREE, Slots
from slotting_pipeline.warehouse.positions import PIECE

NONE = -1
FACE = record_type(
    sku=np.int32,
    next=np.int32,  # The SKU's next position, or NONE.
    cases=np.float64,
    picking_s=np.float64,  # The SKU's picking if all of it were done here.
)
ACCOUNT = record_type(
    sku=np.int32,
    trial=np.int32,  # Where the move under way keeps its copy of this account.
    first_face=np.int32,
    faces=np.int32,
    kept_faces=np.int32,  # Those that it had before any step.
    turns=np.int32,
    capacity=np.float64,
    picking_case_s=np.float64,  # The sum over its faces of cases times picking_s.
    refill_s=np.float64,  # Of one round of its turns.
    served=np.float64,
    refill_factor=np.float64,
    urgent_s=np.float64,  # These three are its `Stock`, which is slow to look up.
    seconds=np.float64,  # All its work.
)


class Solution(NamedTuple):
    faces: np.ndarray
    """By position."""
    division: np.ndarray
    """By location."""
    accounts: np.ndarray
    """By SKU."""
    prices: np.ndarray
    """By stretch. Empty while waiting is not counted."""
    is_piece: np.ndarray
    """By position. Empty where pieces and cases make no difference."""
    listed: np.ndarray
    """Room for the positions of one SKU."""

    def slots(self) -> Slots:
        return Slots(self.division.copy(), self.faces["sku"].astype(np.int64))


def new_solution(slots: Slots, problem: Problem) -> Solution:
    """Returns the layout without SKUs that the master lacks. Its accounts are empty until `cost.recount_accounts`."""
    skus = len(problem.skus)
    return Solution(
        faces=records(FACE, len(slots.sku), sku=np.where(slots.sku < skus, slots.sku, FREE)),
        division=slots.division.astype(np.int64),
        accounts=records(ACCOUNT, skus, sku=np.arange(skus)),
        prices=records(PRICE, 0),
        is_piece=problem.positions["pick_unit"] == PIECE if len(problem.parts.shares) else np.zeros(0, bool),
        listed=np.zeros(len(slots.sku), np.int32),
    )


@inlined
def first_in_use(location: Record, division: int) -> int:
    """Returns the first of the location's positions under that division."""
    return location.first_position + location.is_rack * (division * (division - 1) // 2)


@inlined
def face_at_phase(solution: Solution, account: Record, phase: float) -> int:
    """Returns the position that a pick is made from, or NONE. Each takes a share of the picks by its capacity."""
    part = int(phase)
    if phase - part >= account.served:
        return NONE  # It is picked from the reserve.
    share = (phase - part) / account.served
    if len(solution.is_piece):
        return _face_for_part(solution, account, part, share)
    faces = solution.faces
    position = account.first_face
    cases = share * account.capacity
    while position != NONE and faces[position].next != NONE and cases >= faces[position].cases:
        cases -= faces[position].cases
        position = faces[position].next
    return position


@inlined
def _face_for_part(solution: Solution, account: Record, part: int, phase: float) -> int:
    faces = solution.faces
    wants_pieces = part >= PIECES
    capacity = 0.0
    position = account.first_face
    while position != NONE:
        capacity += faces[position].cases * (solution.is_piece[position] == wants_pieces)
        position = faces[position].next
    has_both = 0 < capacity < account.capacity
    if part == PIECES_BESIDE_CASES and not has_both:
        return NONE
    cases = phase * (capacity if has_both else account.capacity)
    found = NONE
    position = account.first_face
    while position != NONE and cases >= 0:
        if not has_both or solution.is_piece[position] == wants_pieces:
            cases -= faces[position].cases
            found = position
        position = faces[position].next
    return found


@inlined
def link(faces: np.ndarray, account: Record, position: int) -> None:
    """Adds a position to the SKU's list of them, which is in rising order."""
    before = _face_before(faces, account, position)
    if before == NONE:
        faces[position].next = account.first_face
        account.first_face = position
    else:
        faces[position].next = faces[before].next
        faces[before].next = position


@inlined
def unlink(faces: np.ndarray, account: Record, position: int) -> None:
    before = _face_before(faces, account, position)
    if before == NONE:
        account.first_face = faces[position].next
    else:
        faces[before].next = faces[position].next


@inlined
def _face_before(faces: np.ndarray, account: Record, position: int) -> int:
    before = NONE
    after = account.first_face
    while after != NONE and after < position:
        before = after
        after = faces[after].next
    return before
