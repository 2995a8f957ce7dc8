"""Stochastic ruler searches: on the paper's examples, on tables, and on your own simulation."""

from typing import TYPE_CHECKING

from srexact.lazy import resolve

if TYPE_CHECKING:
    from srexact.errors import InputError as InputError
    from srsim.errors import SimulationError as SimulationError

_HOMES = {
    "InputError": "srexact.errors",
    "SimulationError": "srsim.errors",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    return resolve(__name__, _HOMES, name)


def __dir__() -> list[str]:
    return __all__
