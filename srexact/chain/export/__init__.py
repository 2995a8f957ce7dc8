"""The transition matrix as a file for other tools: CSV, LaTeX, Matrix Market or PRISM."""

from srexact.chain.export.document import FORMATS, Export, export_matrix

__all__ = ["FORMATS", "Export", "export_matrix"]
