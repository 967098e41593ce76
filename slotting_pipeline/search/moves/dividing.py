"""Dividing a bay within a budget.

New beams save nothing until the positions are filled, so annealing, which goes step by step, would never try them.
"""

from typing import NamedTuple

import numpy as np

from slotting_pipeline.search.moves.budget_annealing import Terms
from slotting_pipeline.search.moves.quotes import Quotes
from slotting_pipeline.search.moves.situation import Situation
from slotting_pipeline.search.rule_book import fitting_locations
from slotting_pipeline.warehouse.layouts import FREE, LEVELS, Slots

BAYS_PER_LOOK = 100


class Division(NamedTuple):
    gain: float
    """After the price of its moves."""
    moves: int
    """Those that it adds: a pallet that is moved anyway only gets another target."""
    locations: np.ndarray
    division: int
    sources: np.ndarray
    """The positions whose SKUs go into the bay, its own among them."""


class Divider:
    def __init__(self, situation: Situation, terms: Terms, rng: np.random.Generator) -> None:
        self.situation, self.site, self.rng = situation, situation.site, rng
        building, is_fixed = self.site.building, ~self.site.is_open | ~self.site.building.is_divisible
        is_kept = terms.origin != FREE
        is_kept[terms.changeable] = False
        is_fixed[np.flatnonzero(is_kept) // LEVELS] = True
        self._bays = [bay for bay in building.bays if not is_fixed[bay].any()]

    def best(self, quotes: Quotes, step_price: float) -> Division | None:
        """Of a sample of the bays, each filled with the SKUs that gain most there."""
        terms, slots = quotes.terms, quotes.slots
        bays = [self._bays[i] for i in self.rng.permutation(len(self._bays))[:BAYS_PER_LOOK]]
        found = []
        for division in range(2, self.site.settings.space.max_division + 1):
            if coarser := [bay for bay in bays if slots.division[bay[0]] < division]:
                sources, gains = self._gains(quotes, np.array([bay[0] for bay in coarser]), division)
                is_new_move = terms.origin[sources] == slots.sku[sources]
                found += [
                    _filled(slots, bay, division, sources, gain - step_price * is_new_move, is_new_move)
                    for bay, gain in zip(coarser, gains, strict=True)
                ]
        return max(filter(None, found), key=lambda option: option.gain, default=None)

    def _gains(self, quotes: Quotes, places: np.ndarray, division: int) -> tuple[np.ndarray, np.ndarray]:
        """The positions whose SKUs have space enough with that division instead, and by place what each would gain."""
        terms, sku = quotes.terms, quotes.slots.sku[quotes.held]
        cases = quotes.cases_after(quotes.held, places[0], division)
        fits = (terms.least_cases[sku] <= cases) & (cases <= terms.most_cases[sku])
        # One position for each SKU, so that the gains add up.
        by_chance = self.rng.permutation(np.flatnonzero(fits & (terms.max_division[sku] >= division)))
        at = by_chance[np.unique(sku[by_chance], return_index=True)[1]]
        gains, book = quotes.gains(quotes.held[at], places[:, None], division), self.situation.book(quotes.slots)
        bands = book.map.band[sku[at]]
        for band in np.unique(bands):
            gains[np.ix_(~fitting_locations(book, band)[places], bands == band)] = -np.inf
        return quotes.held[at], gains


def _filled(
    slots: Slots, bay: np.ndarray, division: int, sources: np.ndarray, gains: np.ndarray, is_new_move: np.ndarray
) -> Division | None:
    """None unless the bay's own SKUs can all stay."""
    is_own = (sources[:, None] // LEVELS == bay).any(axis=1)
    if is_own.sum() < (slots.sku.reshape(-1, LEVELS)[bay] != FREE).sum():
        return None
    others = np.flatnonzero(~is_own & (gains > 0))
    chosen = np.r_[np.flatnonzero(is_own), others[np.argsort(-gains[others], kind="stable")]][: len(bay) * division]
    return Division(float(gains[chosen].sum()), int(is_new_move[chosen].sum()), bay, division, sources[chosen])


def divided(slots: Slots, terms: Terms, change: Division) -> tuple[Slots, Terms]:
    slots, origin = slots.copy(), terms.origin.copy()
    positions = (change.locations * LEVELS + np.arange(change.division)[:, None]).ravel()
    skus = slots.sku[change.sources]
    slots.sku[change.sources] = FREE
    slots.sku[positions[: len(skus)]], slots.division[change.locations] = skus, change.division
    were_here = origin[positions][origin[positions] != FREE]
    origin[positions] = FREE
    return slots, terms._replace(
        origin=origin,
        changeable=np.union1d(terms.changeable, positions),
        division=slots.division,
        cleared=terms.cleared + np.bincount(were_here, minlength=len(terms.cleared)),
    )
