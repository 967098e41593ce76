"""Random numbers for kernels. Each search owns its state, so threads cannot change a result."""

import numpy as np

from slotting_pipeline.compiled.kernels import inlined


def new_random_state(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inlined
def uniform(state: np.ndarray) -> float:
    """Returns a number from 0 up to 1, by a 64-bit linear congruential step."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(state[0] >> np.uint64(11)) * 2.0**-53


@inlined
def below(state: np.ndarray, count: int) -> int:
    """Returns a whole number from 0 up to `count`."""
    return int(uniform(state) * count)
