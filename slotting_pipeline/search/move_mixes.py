"""How often each kind of search tries each operator, and where it sends SKUs."""

from collections.abc import Mapping
from typing import NamedTuple

from slotting_pipeline.search.neighbourhood import Targets
from slotting_pipeline.search.operators.dispatch import Operator
from slotting_pipeline.search.parameters import Parameters


class MoveMix(NamedTuple):
    shares: Mapping[Operator, float]
    """Of the tries. An operator that is left out is never tried."""
    targets: Targets


def empty_building_mix(parameters: Parameters, from_reserve: bool = False) -> MoveMix:
    """Returns the mix where there are no steps to retarget."""
    shares = {Operator.SWAP: parameters.swap_share, Operator.CHANGE_BEAMS: parameters.beam_share, Operator.RETARGET: 0}
    return MoveMix(_with_the_others(shares, parameters.placing_share * from_reserve), _targets(parameters))


def given_space_mix(parameters: Parameters) -> MoveMix:
    """Returns that mix without the operators that change a SKU's positions in number or size."""
    mix = empty_building_mix(parameters)
    kept = Operator.SWAP, Operator.SWAP_BLOCKS
    return mix._replace(shares={operator: mix.shares[operator] for operator in kept})


def step_mix(parameters: Parameters, from_reserve: bool = False) -> MoveMix:
    """Returns the mix where steps have a price. Half of the swaps give a planned step another target."""
    swaps = parameters.swap_share / 2
    shares = {Operator.SWAP: swaps, Operator.RETARGET: swaps, Operator.CHANGE_BEAMS: parameters.beam_share}
    return MoveMix(_with_the_others(shares, parameters.placing_share * from_reserve), _targets(parameters))


def _with_the_others(shares: dict[Operator, float], placing_share: float) -> dict[Operator, float]:
    """`placing_share` comes on top of all other tries."""
    others = [operator for operator in Operator if operator not in [*shares, Operator.GIVE_POSITION]]
    rest = dict.fromkeys(others, (1 - sum(shares.values())) / len(others))
    return shares | rest | {Operator.GIVE_POSITION: placing_share}


def _targets(parameters: Parameters) -> Targets:
    return Targets(
        float(parameters.local_share), parameters.peer_ranks, parameters.nearby_locations, parameters.beam_candidates
    )
