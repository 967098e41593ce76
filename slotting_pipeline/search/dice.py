"""Random numbers for kernels. Each search owns its state, so threads cannot change a result."""

import numpy as np

from slotting_pipeline.compiled import inlined


def new_dice(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inlined
def uniform(dice: np.ndarray) -> float:
    """From 0 up to 1, by a 64-bit linear congruential step."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(dice[0] >> np.uint64(11)) * 2.0**-53


@inlined
def below(dice: np.ndarray, count: int) -> int:
    return int(uniform(dice) * count)


@inlined
def accepts(dice: np.ndarray, change: float, temperature: float) -> bool:
    """Metropolis' rule."""
    return change < 0 or (change < 12 * temperature and uniform(dice) < np.exp(-change / temperature))
