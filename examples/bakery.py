"""How many loaves to bake each day. One replication is a week's loss from stale bread and missed sales.

``pilot.csv`` is the output of ``srsim pilot bakery.py:problem --replications 40 --out pilot.csv``.
"""

import numpy as np

import srsim

STALE, MISSED = 1.15, 1.90  # the loss on a loaf too many, and on a loaf too few


def simulate(x: dict, rng: np.random.Generator) -> float:
    surplus = x["loaves"] - rng.poisson(rng.gamma(40, 2.5, size=7))
    return round(float(np.where(surplus > 0, STALE * surplus, -MISSED * surplus).sum()), 2)


problem = srsim.Simulation(simulate, {"loaves": range(75, 195, 15)})
