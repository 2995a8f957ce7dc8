"""The peers of the optimiser benchmark: Optuna's TPE and random search.

Neither pays for an infeasible state. Each recommends the trial with the best average, as
``study.best_params`` does. Both ignore the budget, so one run serves every smaller budget.
"""

from __future__ import annotations

import json
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
from optimisers_problems import Case, Vector

BUDGETS = (100, 300, 1000, 5000)


def random_search(case: Case, budget: int, seed: int) -> Vector:
    rng = np.random.default_rng([seed, 10])
    states = [case.draw(rng) for _ in range(budget // 10)]
    return min(states, key=lambda x: sum(case.replicate(x, rng) for _ in range(10)))


def tpe(case: Case, replications: int, budget: int, seed: int) -> dict[str, Any]:
    """Return, for each budget up to `budget`, the recommendation and TPE's own CPU seconds."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    rng = np.random.default_rng([seed, replications])
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    best: tuple[float, Vector] = (math.inf, ())
    marks, paid, own, misses = {}, 0, 0.0, 0
    while paid + replications <= budget:
        # Left alone, TPE can propose infeasible states without end. It gets feasible ones for
        # its ten random start-up trials, and after five misses in a row.
        if case.allowed and (paid < 10 * replications or misses >= 5):
            study.enqueue_trial(dict(zip(case.space, case.draw(rng), strict=True)))
        began = time.process_time()
        trial = study.ask()
        x = tuple(
            trial.suggest_int(name, axis[0], axis[-1])
            if isinstance(axis, range)
            else trial.suggest_categorical(name, axis)
            for name, axis in case.space.items()
        )
        own += time.process_time() - began
        value = math.inf  # TPE only ranks values, so this teaches it to avoid the state.
        misses = 0 if case.allows(x) else misses + 1
        if not misses:
            value = sum(case.replicate(x, rng) for _ in range(replications)) / replications
            paid += replications
            best = min(best, (value, x))
        began = time.process_time()
        study.tell(trial, value)
        own += time.process_time() - began
        marks.update({str(b): {"x": best[1], "seconds": own} for b in BUDGETS if paid <= b <= budget})
    return marks


def cached_tpe(
    cache: Path, case: Case, replications: int, budget: int, seed: int, *, compute: bool = True
) -> dict[str, Any] | None:
    """Return TPE's mark at `budget`, from the longest run in `cache` if one is there."""
    path = cache / f"{case.name}-{replications}-{seed}.json"
    marks = json.loads(path.read_text()) if path.exists() else {}
    if str(budget) not in marks and compute:
        marks = tpe(case, replications, budget, seed)
        cache.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_text(json.dumps(marks))
        path.with_suffix(".part").replace(path)
    return marks.get(str(budget))
