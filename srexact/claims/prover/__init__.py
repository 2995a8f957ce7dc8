"""Finds the proofs that ``srexact.recheck`` checks, from short scripts that say which facts to combine."""
