"""Which loads share a cart."""

import numpy as np

from slotting_pipeline.compiled.kernels import kernel
from slotting_pipeline.warehouse.site import Site

FULL = 1 + 1e-9
"""So that ten tenths fill a cart exactly."""


def case_shares(site: Site) -> np.ndarray:
    """Returns the share of a cart that one case of each SKU takes: a row for weight, and one for volume."""
    picking = site.settings.picking
    litres = site.skus["case_volume_l"].fill_null(0).to_numpy()
    return np.stack([site.case_weight_kg / (picking.cart_kg or np.inf), litres / (picking.cart_litres or np.inf)])


def in_cartfuls(cases: np.ndarray, case_share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cuts each line that overfills a cart by itself into parts. Returns the line and the cases of every part."""
    most_cases = np.maximum(1, np.floor(FULL / np.maximum(case_share, 1e-12)))
    counts = np.maximum(1, np.ceil(cases / most_cases / FULL)).astype(np.int64)
    line = np.repeat(np.arange(len(cases)), counts)
    parts_before = np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts)
    return line, np.minimum(most_cases[line], cases[line] - parts_before * most_cases[line])


@kernel
def fill_carts(wave: np.ndarray, load: np.ndarray, shares: np.ndarray, loads_per_cart: int) -> np.ndarray:
    """Returns the cart of each line. The lines come by wave and load, and `shares` has a row for each limit."""
    cart = np.zeros(len(load), np.int64)
    current = -1
    loads_on_it = 0
    weight = 0.0
    volume = 0.0
    start = 0
    while start < len(load):
        end = start + 1
        while end < len(load) and load[end] == load[start] and wave[end] == wave[start]:
            end += 1
        own_weight = shares[0, start:end].sum()
        own_volume = shares[1, start:end].sum()
        has_room = loads_on_it < loads_per_cart and weight + own_weight <= FULL and volume + own_volume <= FULL
        if start == 0 or wave[start] != wave[start - 1] or not has_room:
            current += 1
            loads_on_it = 0
            weight = 0.0
            volume = 0.0
        loads_on_it += 1
        for line in range(start, end):
            if line > start and (weight + shares[0, line] > FULL or volume + shares[1, line] > FULL):
                # A load that overfills a cart alone is split like a mixed pallet, and shares none of its carts.
                current += 1
                loads_on_it = loads_per_cart
                weight = 0.0
                volume = 0.0
            weight += shares[0, line]
            volume += shares[1, line]
            cart[line] = current
        start = end
    return cart
