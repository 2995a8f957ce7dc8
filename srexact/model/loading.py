"""Turning what a user calls a problem (a name, a file, ``file.py:name``) into a ``Problem``."""

import importlib.util
import os
import sys
from pathlib import Path

from srexact.errors import InputError, quoted
from srexact.model.examples import EXAMPLES, UNLISTED_EXAMPLES
from srexact.model.neighbours import Neighbourhood
from srexact.model.problem import Problem
from srexact.model.rule import Schedule
from srexact.model.ruler import RulerLike

ProblemLike = Problem | str | os.PathLike[str]


def load(
    problem: ProblemLike,
    *,
    ruler: RulerLike | None = None,
    neighbours: Neighbourhood | str | None = None,
    maximize: bool | None = None,
    schedule: str | Schedule | None = None,
    start: object = None,
) -> Problem:
    """The problem named by ``problem``, with these settings overridden."""
    if not isinstance(problem, Problem):
        name = str(problem)
        if name in UNLISTED_EXAMPLES:
            raise InputError(f"{name} has no exact model; simulate it with `srsim run {name}`")
        found = EXAMPLES[name]() if name in EXAMPLES else load_object(name)
        if not isinstance(found, Problem):
            raise InputError(f"{quoted(name)} is not a Problem")
        problem = found
    return problem.replace(
        ruler=ruler, neighbours=neighbours, maximize=maximize, schedule=schedule, start=start
    )


def load_object(spec: str) -> object:
    """The object ``name`` of ``file.py:name``. This runs the file, as importing it would."""
    file, _, name = spec.rpartition(":")
    path = Path(file)
    module_spec = importlib.util.spec_from_file_location(path.stem, path) if path.is_file() else None
    if module_spec is None or module_spec.loader is None:
        raise InputError(f"{quoted(spec)} names no example and no file")
    module = sys.modules[path.stem] = importlib.util.module_from_spec(module_spec)
    module_spec.loader.exec_module(module)
    return getattr(module, name)
