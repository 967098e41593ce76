"""The first and last place in a row that is in use."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined


@inlined
def count_in_span(counts: np.ndarray, span: np.ndarray, at: int, sign: int) -> None:
    """Changes a count, and keeps `span` on the outermost that are not 0. An empty span is (len(counts), -1)."""
    counts[at] += sign
    first = min(span[0], at)
    last = max(span[1], at)
    while first <= last and counts[first] == 0:
        first += 1
    while first <= last and counts[last] == 0:
        last -= 1
    span[0], span[1] = (first, last) if first <= last else (len(counts), -1)
