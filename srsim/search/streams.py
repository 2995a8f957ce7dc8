"""Random streams, reserved by run and by purpose.

Each stream is NumPy's SFC64, which is small enough for the compiled loop to step in registers. Its four
words come from Philox, a counter-based generator, so run i gets the same streams on whichever worker, and
in whichever batch, it is made.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Family = Literal["runs", "replications"]

PROPOSAL, RULER, SIMULATOR, GLOBAL = range(4)
_FAMILIES = ("runs", "replications")


class Streams(NamedTuple):
    """The start and the candidates, θ, and h."""

    proposal: np.random.Generator
    ruler: np.random.Generator
    simulator: np.random.Generator


def stream_words(seed: int, first: int, count: int, family: Family = "runs") -> Words:
    """The generator states of runs ``first`` to ``first + count − 1``, indexed by run, purpose and word."""
    key = np.random.SeedSequence(seed, spawn_key=(_FAMILIES.index(family),))
    # One step of Philox's counter gives four words: one stream.
    raw = np.random.Philox(key, counter=4 * first).random_raw(16 * count)
    return raw.reshape(count, 4, 4)


def blank_streams() -> Streams:
    """Generators for ``rewind`` to fill, which is far cheaper than making new ones for each run."""
    return Streams(*(np.random.Generator(np.random.SFC64(0)) for _ in Streams._fields))


def rewind(streams: Streams, words: Words) -> Streams:
    """Put ``streams`` at the beginning of the run that has these ``words``."""
    for generator, state in zip(streams, words, strict=False):
        fresh = {"bit_generator": "SFC64", "state": {"state": state}, "has_uint32": 0, "uinteger": 0}
        generator.bit_generator.state = fresh
    return streams
