"""An (s, S) inventory: when the stock falls below s, order up to S. One replication is a month's daily cost.

Run this file, or ``srsim solve inventory.py:problem --budget 1000``.
"""

import numpy as np

import srsim

ORDER, UNIT, HOLDING, SHORTAGE = 32, 3, 1, 5  # costs: an order, a unit, a unit kept or owed for a day


def simulate(x: dict, rng: np.random.Generator) -> float:
    stock, cost = x["S"], 0
    for demand in rng.poisson(25, size=30).tolist():
        if stock < x["s"]:
            cost += ORDER + UNIT * (x["S"] - stock)
            stock = x["S"]
        stock -= demand
        cost += HOLDING * stock if stock > 0 else -SHORTAGE * stock
    return cost / 30


space = {"s": range(20, 81), "S": range(40, 101)}
problem = srsim.Simulation(simulate, space, feasible=lambda x: x["s"] < x["S"], name="inventory")

if __name__ == "__main__":
    result = srsim.minimize(problem, budget=1000, seed=1)
    low, high = result.interval
    print(f"{result.x} costs {result.mean:.1f} a day (95% interval {low:.1f} to {high:.1f})")
