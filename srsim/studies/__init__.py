"""Simulation beside exact values: the only part of ``srsim`` that uses the analyses of ``srexact``."""
