"""Distances and tours on any graph, against plain routines that know nothing of junctions and edges."""

import heapq
from collections import defaultdict
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.geometry.distances import NOWHERE, VECTOR_WIDTH, distance, set_ways_through
from slotting_pipeline.geometry.parallel import path_row
from slotting_pipeline.geometry.ways import corners_of_tour
from slotting_pipeline.travel.routing import best_orders_m, has_exact_router, optimal_tours_m, walks_m
from slotting_pipeline_tests.geometry.floors import building_of

SIDE = 12


def random_floor(seed):
    """Returns paths on whole metres, each metre as a step of its own, and a function that turns a place."""
    rng = np.random.default_rng(seed)
    angle = rng.uniform(0, 2 * np.pi) * (seed % 2)

    def turned(x, y):
        return x * np.cos(angle) - y * np.sin(angle), x * np.sin(angle) + y * np.cos(angle)

    paths = []
    steps = defaultdict(dict)
    for floor, is_along_y in product("12", (True, False)):
        for line in (0, *rng.choice(range(1, SIDE), 3, replace=False), SIDE):
            places = [(line, at) if is_along_y else (at, line) for at in range(SIDE + 1)][:: rng.choice([1, -1])]
            is_one_way = bool(0 < line < SIDE and rng.random() < 0.6)
            slowness = rng.choice([1, 1, 2.5])
            ends = turned(*places[0]), turned(*places[-1])
            paths.append(path_row(*ends, floor, one_way=is_one_way, length_m=float(SIDE * slowness)))
            for a, b in pairwise(places):
                steps[*a, floor][*b, floor] = slowness
                if not is_one_way:
                    steps[*b, floor][*a, floor] = slowness
    # Going up takes longer than coming down.
    for floor, to_floor, metres in (("1", "2", 9.0), ("2", "1", 4.0)):
        paths.append(path_row(turned(0, 5), turned(0, 5), floor, to_floor=to_floor, length_m=metres, one_way=True))
        steps[0, 5, floor][0, 5, to_floor] = metres
    return paths, steps, turned


def shortest_ways(steps, start):
    found = {}
    queue = [(0, start)]
    while queue:
        metres, place = heapq.heappop(queue)
        if place not in found:
            found[place] = metres
            for following, length in steps[place].items():
                heapq.heappush(queue, (metres + length, following))
    return found


def random_building(seed, count):
    paths, steps, turned = random_floor(seed)
    rng = np.random.default_rng(seed)
    places = [list(steps)[at] for at in rng.choice(len(steps), count, replace=False)]
    exits = [(3, 0, "1"), (SIDE, 7, "1")]
    starts = [(0, 9, "1")] * (seed % 3 == 0)
    doors = [[turned(x, y) for x, y, _ in own] for own in (exits, starts)]
    building = building_of(paths, [(*turned(x, y), floor) for x, y, floor in places], *doors)
    ways = {place: shortest_ways(steps, place) for place in [*places, *exits, *starts]}

    def tour_m(locations):
        ends = [(start, exit_) for exit_ in exits for start in starts or [exit_]]
        stops = [places[at] for at in locations]
        return min(sum(ways[a][b] for a, b in pairwise([start, *stops, exit_])) for start, exit_ in ends)

    return building, np.array([[ways[a][b] for b in places] for a in places]), tour_m


@kernel
def all_three_ways(distances):
    points = len(distances.points)
    tables = np.zeros((3, points, points + VECTOR_WIDTH), np.float32)
    for a in range(points):
        set_ways_through(tables[0, a], distances, 0, points, a, NOWHERE, 0.0)
        set_ways_through(tables[1, a], distances, 0, points, NOWHERE, a, 0.0)
        for b in range(points):
            tables[2, a, b] = distance(distances, a, b)
    return tables[:, :, :points]


@pytest.mark.parametrize("seed", range(12))
def test_distances_equal_those_of_a_plain_shortest_path_routine(seed):
    building, expected, tour_m = random_building(seed, 70)
    assert (expected != expected.T).any()
    assert building.network.stop_to_stop_m(building.stop[:, None], building.stop) == pytest.approx(expected)
    onward, back, single = all_three_ways(building.distances)[:, building.point][:, :, building.point]
    for found in (onward, back.T, single):
        assert found == pytest.approx(expected, abs=1e-4)
    visited = building.walk[::7]
    walked_m = walks_m(building.distances, np.array([0, len(visited)]), building.point[visited])
    assert walked_m == pytest.approx([tour_m(visited)])


@pytest.mark.parametrize("seed", range(6))
def test_an_optimal_tour_of_a_few_stops_is_the_shortest_of_all(seed):
    building, _, tour_m = random_building(seed, 6)
    found_m = optimal_tours_m(building, np.array([0, 6]), np.arange(6))
    assert found_m == pytest.approx([min(map(tour_m, permutations(range(6))))])


def turned_aisles(cross_aisles, degrees):
    cos = np.cos(np.radians(degrees))
    sin = np.sin(np.radians(degrees))

    def turned(x, y):
        return round(x * cos - y * sin, 5), round(x * sin + y * cos, 5)

    paths = [path_row(turned(x, 0), turned(x, 31), "1", aisle=f"at {x}") for x in range(0, 30, 3)]
    paths += [path_row(turned(0, y), turned(27, y), "1") for y in cross_aisles]
    return building_of(paths, [turned(x, y + 0.5) for x in range(0, 30, 3) for y in range(30)], [turned(13, 0)])


@pytest.mark.parametrize("cross_aisles", [[0, 31], [0, 10, 21, 31]])
def test_the_search_for_long_tours_is_near_the_exact_router_which_also_serves_turned_aisles(cross_aisles):
    straight, turned = (turned_aisles(cross_aisles, degrees) for degrees in (0, 30))
    rng = np.random.default_rng(0)
    points = np.concatenate([np.sort(rng.choice(straight.points, 25, replace=False)) for _ in range(60)])
    start = np.arange(0, len(points) + 1, 25)
    proven_m = optimal_tours_m(straight, start, points)
    assert has_exact_router(turned)
    assert optimal_tours_m(turned, start, points) == pytest.approx(proven_m, abs=1e-3)
    excess = best_orders_m(turned.distances, start, points) / proven_m - 1
    assert excess.min() > -1e-6
    assert excess.mean() < 0.003


def test_the_walk_through_two_halls_at_right_angles_passes_each_aisle_once():
    """Two aisles along y and two along x, each 10 m long and 3 m apart. Going up one and down the next is 26 m."""
    lines = [
        (0, 0, 0, 10),
        (3, 0, 3, 10),
        (0, 10, 3, 10),
        (0, 0, 16, 0),
        (6, 0, 6, -3),
        (6, -3, 16, -3),
        (16, 0, 16, -3),
    ]
    places = [(x, y) for x in (0, 3) for y in (1, 5, 9)] + [(x, y) for y in (0, -3) for x in (7, 11, 15)]
    building = building_of([path_row(line[:2], line[2:], "1") for line in lines], places, [(0, 0)])
    assert building.aisles == 4
    assert building.aisle[building.walk].tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3]
    assert walks_m(building.distances, np.array([0, 12]), np.arange(12)).tolist() == [26 + 26 + 2 * 3]


def test_the_drawn_way_of_a_tour_is_as_long_as_it_is_counted():
    building = turned_aisles([0, 10, 31], 30)
    points = np.array([4, 35, 36, 170, 299])
    corners = np.array([xy for _, *xy in corners_of_tour(building.network, building.stop_of_point[points])])
    counted_m = walks_m(building.distances, np.array([0, 5]), points)[0]
    assert np.hypot(*np.diff(corners, axis=0).T).sum() == pytest.approx(counted_m)
