"""Checks an audit's certificates, with the standard library alone and nothing of the prover.

Read in this order:

- ``theory``: the definitions, and the formal statement of each general claim;
- ``logic`` and ``algebra``: the rules by which a proof is checked;
- ``cases`` and ``examples``: the counterexamples, and the paper's examples;
- ``assumptions``, ``problem`` and ``passing``: the claims about one problem;
- ``audit`` and ``data``: the files, and which claims they must hold.

The ``coq`` modules are a separate check, of the formal proofs.
"""

from srexact.recheck.audit import Recheck, recheck

__all__ = ["Recheck", "recheck"]
