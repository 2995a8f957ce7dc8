"""Staffing a clinic, modelled in SimPy. One replication is a morning's wages plus the cost of waiting.

Run this file, or ``srsim solve staffing.py:problem --budget 300``. It needs ``pip install simpy``.
"""

import numpy as np
import simpy

import srsim

WAGES = {"clerks": 80, "nurses": 140}  # for a morning
WAITING = 0.5  # for a minute that a patient waits
OPEN, BETWEEN_ARRIVALS, AT_DESK = 240, 3.0, 4.0  # minutes


def simulate(x: dict, rng: np.random.Generator) -> float:
    env = simpy.Environment()
    desk, nurses = simpy.Resource(env, x["clerks"]), simpy.PriorityResource(env, x["nurses"])
    waits = []

    def patient(arrival: float):
        yield env.timeout(arrival)
        paperwork, treatment = rng.exponential(AT_DESK), rng.gamma(2, 7.5)
        with desk.request() as turn:
            yield turn
            yield env.timeout(paperwork)
        with nurses.request(priority=treatment if x["order"] == "shortest first" else 0) as turn:
            yield turn
            waits.append(env.now - arrival - paperwork)
            yield env.timeout(treatment)

    for arrival in rng.uniform(0, OPEN, rng.poisson(OPEN / BETWEEN_ARRIVALS)):
        env.process(patient(arrival))
    env.run()
    return sum(wage * x[role] for role, wage in WAGES.items()) + WAITING * sum(waits)


space = {"clerks": range(1, 7), "nurses": range(1, 16), "order": ["as they come", "shortest first"]}
problem = srsim.Simulation(simulate, space, name="clinic")

if __name__ == "__main__":
    result = srsim.minimize(problem, budget=300, seed=1)
    low, high = result.interval
    print(f"{result.x} costs {result.mean:.0f} a morning (95% interval {low:.0f} to {high:.0f})")
