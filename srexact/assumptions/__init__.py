"""Whether a problem meets the assumptions under which the search converges, and what to do if it does not."""

from srexact.assumptions.checking import Check, check
from srexact.assumptions.outcome import Assumption

__all__ = ["Assumption", "Check", "check"]
