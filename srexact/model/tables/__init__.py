"""Users' tables, from files, data frames and arrays.

Each source becomes a ``Table`` of named columns (``delimited``, ``workbook``, ``frames``), whose numbers are
read exactly (``numerals``). ``problems`` and ``edges`` give the columns their meaning.
"""

from srexact.model.tables.edges import read_edges
from srexact.model.tables.problems import read_problem

__all__ = ["read_edges", "read_problem"]
