"""A floor that a test keeps by itself. It shares no code with the product."""

from collections import Counter
from copy import copy

from slotting_pipeline_tests.sites import layout_table, read_output


class Impossible(AssertionError):
    pass


class OwnFloor:
    def __init__(self, locations, layout):
        rows = locations["location", "kind", "aisle", "side", "bay"].rows()
        self.bay = {name: (*bay,) if kind == "rack" and bay[-1] else name for name, kind, *bay in rows}
        self.division = dict(locations["location", "compartments"].rows())
        self.held = {}
        self.staged = Counter()
        for location, level, division, sku in layout["location", "level", "division", "sku"].rows():
            self.division |= dict.fromkeys(self.bay_of(location), division)
            if sku:
                self.held[location, level] = sku

    def copy(self):
        other = copy(self)
        other.division, other.held, other.staged = map(copy, (self.division, self.held, self.staged))
        return other

    def bay_of(self, location):
        return [name for name, bay in self.bay.items() if bay == self.bay[location]]

    def free_positions(self):
        positions = ((name, level + 1) for name, count in self.division.items() for level in range(count))
        return [position for position in positions if position not in self.held]

    def can_make(self, step):
        try:
            self.copy().make(step)
        except Impossible:
            return False
        return True

    def make(self, step):
        sku = step["sku"]
        source = step["from_location"], step["from_level"]
        target = step["to_location"], step["to_level"]
        if step["action"] == "divide":
            bay = self.bay_of(target[0])
            _require(not any(location in bay for location, _ in self.held), step)
            self.division |= dict.fromkeys(bay, step["division"])
            return
        if source[0] == "STAGING":
            _require(self.staged[sku] > 0, step)
            self.staged[sku] -= 1
        elif source[0]:
            _require(self.held.pop(source, None) == sku, step)
        if target[0] == "STAGING":
            self.staged[sku] += 1
        elif target[0]:
            _require(target not in self.held and step["division"] == self.division[target[0]], step)
            self.held[target] = sku

    def after(self, steps):
        floor = self.copy()
        for step in steps:
            floor.make(step)
        return floor

    def exported(self):
        """Every position, as a WMS lists them."""
        positions = ((name, level + 1, count) for name, count in self.division.items() for level in range(count))
        return layout_table(*((name, self.held.get((name, level)), level, count) for name, level, count in positions))


def held_in(layout):
    return {(location, level): sku for location, level, sku in layout["location", "level", "sku"].rows() if sku}


def _require(is_possible, step):
    if not is_possible:
        raise Impossible(step)


def plan_file(site, name):
    return read_output(site / "plans/2024-04-01" / name)


def floor_after(inputs, steps):
    return OwnFloor(inputs.locations, inputs.current_layout).after(steps.to_dicts())


def leads_to_the_layout(site, floor, steps="to_do.csv"):
    return floor.after(plan_file(site, steps).to_dicts()).held == held_in(plan_file(site, "layout.csv"))
