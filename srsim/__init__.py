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

_HOMES = {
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
