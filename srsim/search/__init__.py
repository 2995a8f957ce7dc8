"""The search itself. It draws h and θ and compares them; it never reads P(x) or A.

A *landscape* is a problem made ready for searching: a *walk* (states and proposals), a *source* of
replications, and a ruler. A *plan* is the rule, the stops and what to record. A *run* is one search from
start to stop. The plain loop and the compiled loop take the same draws, so they give the same runs.
"""
