"""Stochastic ruler searches: on the paper's examples, on tables, and on your own simulation."""

from typing import TYPE_CHECKING

from srexact.lazy import resolve

if TYPE_CHECKING:
    from srexact.errors import InputError as InputError
    from srsim.errors import Interrupted as Interrupted
    from srsim.errors import SimulationError as SimulationError
    from srsim.pilots import pilot as pilot
    from srsim.runs import run as run
    from srsim.search.replications import replicate as replicate
    from srsim.search.simulation import Simulation as Simulation
    from srsim.simopt import simopt_problem as simopt_problem
    from srsim.solve.driver import maximize as maximize
    from srsim.solve.driver import minimize as minimize
    from srsim.solve.optimizer import Optimizer as Optimizer
    from srsim.solve.optimizer import Trial as Trial
    from srsim.solve.solution import Solution as Solution
    from srsim.space import Categories as Categories
    from srsim.space import Ordered as Ordered
    from srsim.studies.crosscheck import Rig as Rig
    from srsim.studies.crosscheck import crosscheck as crosscheck
    from srsim.studies.reproduce import reproduce as reproduce

_HOMES = {
    "reproduce": "srsim.studies.reproduce",
    "crosscheck": "srsim.studies.crosscheck",
    "Rig": "srsim.studies.crosscheck",
    "minimize": "srsim.solve.driver",
    "maximize": "srsim.solve.driver",
    "Optimizer": "srsim.solve.optimizer",
    "Trial": "srsim.solve.optimizer",
    "Solution": "srsim.solve.solution",
    "Ordered": "srsim.space",
    "Categories": "srsim.space",
    "simopt_problem": "srsim.simopt",
    "pilot": "srsim.pilots",
    "Interrupted": "srsim.errors",
    "run": "srsim.runs",
    "replicate": "srsim.search.replications",
    "Simulation": "srsim.search.simulation",
    "InputError": "srexact.errors",
    "SimulationError": "srsim.errors",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    return resolve(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return __all__
