"""Long chains of moves cut into short ones, so that the crew can stop more often."""

import numpy as np

from slotting_pipeline.search.moves.groups import Group, groups_between
from slotting_pipeline.search.moves.quotes import Quotes
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.warehouse.layouts import LEVELS, Slots

SHORT_CHAIN = 3
PAIRS_TRIED = 5


def untangled(situation: Situation, start: Slots, quotes: Quotes, most_loss: float) -> Slots:
    """Two pallets of one chain that trade targets cut it in two. Each trade may cost at most `most_loss`."""
    building, slots = situation.site.building, quotes.slots
    allowed, tangles = situation.book(slots), groups_between(building, start, slots)
    while tangles:
        group = tangles.pop()
        if len(group.transfers) <= SHORT_CHAIN:
            continue
        for pair in _cheap_trades(Quotes(quotes.terms, quotes.paths, quotes.prices, slots), group, most_loss):
            traded = slots.copy()
            traded.sku[pair] = slots.sku[pair[::-1]]
            parts = groups_between(building, start, group.applied(building, start, traded))
            is_shorter = len(parts) > 1 and sum(len(part.transfers) for part in parts) <= len(group.transfers)
            if is_shorter and situation.keeps_rules(traded, allowed):
                slots = traded
                tangles += parts
                break
    return slots


def _cheap_trades(quotes: Quotes, group: Group, most_loss: float) -> np.ndarray:
    """Pairs of targets of one size and kind, the cheapest first."""
    targets = np.array([target for _, _, target in group.transfers if target is not None], dtype=np.int64)
    locations = targets // LEVELS
    division, is_lane = quotes.slots.division[locations], quotes.terms.is_lane[locations]
    gains = quotes.gains(targets, locations[:, None], division[:, None])
    are_alike = (division == division[:, None]) & (is_lane == is_lane[:, None])
    losses = -(gains + gains.T)
    first, second = np.nonzero(np.triu(are_alike & (losses <= most_loss), 1))
    cheapest = np.argsort(losses[first, second], kind="stable")[:PAIRS_TRIED]
    return np.stack([targets[first], targets[second]], axis=1)[cheapest]
