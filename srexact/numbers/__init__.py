"""The number contract: every result is exact, or comes with a radius proven to contain the truth.

Inside the package a *scalar* is FLINT's ``fmpq`` (exact) or ``arb`` (a ball). ``Number`` wraps one for users.
``certify`` is the one place where working precision is raised.
"""
