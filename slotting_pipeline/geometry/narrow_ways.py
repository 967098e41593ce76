"""Which narrow stretches lie on the way between two places.

A **stretch** is the part of a narrow path between two junctions. It holds one picker at a time.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.compiled.records import record_type, records
from slotting_pipeline.geometry.distances import POINT
from slotting_pipeline.geometry.network import Network

OPEN_FLOOR = 0
"""Stands for all places where pickers can pass. Stretch s is row s - 1 of the graph's `narrow_edges`."""
NO_ARC = -1
EQUAL_M = 1e-6
ARC = record_type(tail=np.int32, head=np.int32, stretch=np.int32, metres=np.float64)


class NarrowWays(NamedTuple):
    """The places are the points of the walk, and after them the junctions of the network."""

    places: np.ndarray
    stretch: np.ndarray
    """By place."""
    ends: np.ndarray
    """The places where tours start and end, in the shape of `Distances.ends_m`."""
    between_m: np.ndarray
    arcs: np.ndarray
    last_arc: np.ndarray
    """From junction to junction: the last narrow arc on the shortest way, or NO_ARC."""


def make_narrow_ways(network: Network, stop_of_point: np.ndarray) -> NarrowWays:
    graph = network.graph
    stretches = {(a, b): number for number, (a, b) in enumerate(graph.narrow_edges.tolist(), 1)}

    def stretches_of(tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        pairs = zip(np.minimum(tails, heads).tolist(), np.maximum(tails, heads).tolist(), strict=True)
        return np.array([stretches.get(pair, OPEN_FLOOR) for pair in pairs], np.int64)

    incoming = graph.arcs.tocsc()
    incoming.sort_indices()
    heads = np.repeat(np.arange(incoming.shape[1]), np.diff(incoming.indptr))
    arcs = records(ARC, len(heads), tail=incoming.indices, head=heads, metres=incoming.data)
    arcs["stretch"] = stretches_of(incoming.indices, heads)
    last_arc = np.empty(network.between_m.shape, np.int32)
    for number, junction in enumerate(network.junctions):
        metres = dijkstra(graph.arcs, indices=junction)
        last_arc[number] = _last_narrow_arcs(arcs, incoming.indptr, metres, np.argsort(metres))[network.junctions]
    # From here on only narrow arcs are used, and the network has the junctions of all of those.
    for end in ("tail", "head"):
        arcs[end] = np.searchsorted(network.junctions, arcs[end])

    junctions = np.arange(len(network.junctions))
    points = network.stops[stop_of_point]
    places = np.concatenate([points, records(POINT, len(junctions), tail=junctions, head=junctions)], dtype=POINT)
    stretch = stretches_of(network.junctions[places["tail"]], network.junctions[places["head"]])
    ends = np.ascontiguousarray(network.end_junctions()[:, :, stop_of_point] + len(points))
    return NarrowWays(places, stretch, ends, network.between_m, arcs, last_arc)


@kernel
def _last_narrow_arcs(arcs: np.ndarray, first_arc: np.ndarray, metres: np.ndarray, order: np.ndarray) -> np.ndarray:
    """By junction of the graph. Of equally short ways, the one from the first neighbour counts."""
    last = np.full(len(metres), NO_ARC, np.int32)
    for junction in order[1:]:
        for number in range(first_arc[junction], first_arc[junction + 1]):
            arc = arcs[number]
            if metres[arc.tail] + arc.metres <= metres[junction] + EQUAL_M and metres[arc.tail] < metres[junction]:
                last[junction] = last[arc.tail] if arc.stretch == OPEN_FLOOR else number
                break
    return last
