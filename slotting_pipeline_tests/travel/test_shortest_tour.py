from itertools import pairwise, permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from slotting_pipeline.travel.shortest_tour import make_sweep, shortest_tours_m

AISLES = np.array([0.0, 3.0, 6.0, 12.0, 15.0])


def brute_force(cross, exits, stops):
    def between(a, b):
        return (
            abs(a[1] - b[1]) if a[0] == b[0] else abs(a[0] - b[0]) + min(abs(a[1] - c) + abs(b[1] - c) for c in cross)
        )

    return min(sum(between(a, b) for a, b in pairwise([e, *order, e])) for e in exits for order in permutations(stops))


@settings(max_examples=300)
@given(
    cross=st.sets(st.integers(0, 30), min_size=2, max_size=5).map(sorted),
    stops=st.lists(st.tuples(st.sampled_from(AISLES.tolist()), st.integers(-2, 32)), min_size=1, max_size=6),
    doors=st.lists(st.tuples(st.integers(-2, 17), st.integers(0, 4)), min_size=1, max_size=2),
)
def test_the_recursion_equals_brute_force(cross, stops, doors):
    """Stops may lie on or outside the cross aisles, and exits between aisles."""
    exits = [(x, cross[row % len(cross)]) for x, row in doors]
    x, y = np.array(stops, dtype=float).T
    sweep = make_sweep(AISLES, np.array(cross, float), np.array(exits, float), x, y)
    found = shortest_tours_m(sweep, np.array([0, len(x)]), np.arange(len(x)))
    assert found.tolist() == [brute_force(cross, exits, stops)]
