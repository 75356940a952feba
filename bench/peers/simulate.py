"""Time numpy's simulation of Poisson(100) x lognormal(0, 2): simulate.py REPEATS.

Prints numpy's version, then the best seconds a loss.
"""

import sys
import time

import numpy as np

BLOCKS = 200
# Blocks this small stay in the cache, which is numpy's fastest way.
YEARS = 500


def seconds_a_loss(rng: np.random.Generator) -> float:
    totals = np.empty((BLOCKS, YEARS))
    drawn = 0
    start = time.perf_counter()
    for block in totals:
        counts = rng.poisson(100, YEARS)
        ends = np.cumsum(counts)
        losses = rng.lognormal(0, 2, ends[-1])
        block[:] = np.add.reduceat(losses, ends - counts)
        drawn += losses.size
    return (time.perf_counter() - start) / drawn


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    print(np.__version__)
    print(min(seconds_a_loss(generator) for _ in range(int(sys.argv[1]))))
