"""The definitions and hypotheses that proofs start from.

``srexact.recheck.theory`` states them a second time, on purpose: a proof from anything else fails there.
"""

_PRINTED = "C(k - 1, k - n)*pow(p, n)*pow(1 - p, k - n)"

# A function's parameters, and the statements that define it.
FUNCTIONS: dict[str, tuple[str, dict[str, str]]] = {
    "pow": (
        "pn",
        {"pow_zero": "n == 0 => pow(p, n) == 1", "pow_step": "n >= 1 => pow(p, n) == p*pow(p, n - 1)"},
    ),
    "C": (
        "Mn",
        {
            "C_none": "M >= 0, n == 0 => C(M, n) == 1",
            "C_excess": "0 <= M < n => C(M, n) == 0",
            "C_step": "M >= 1, n >= 1 => C(M, n) == C(M - 1, n - 1) + C(M - 1, n)",
        },
    ),
    "div": ("uv", {"divide": "v > 0 => u == v*div(u, v)"}),
    "a": (
        "x",
        {
            "a_original": "equation == 3 => a(x) == pow(P(x), tests)",
            "a_relaxed": "equation == 4 => a(x) == S(P(x), needed, tests)",
        },
    ),
    "K": (
        "xz",
        {
            "K_up": "x < z => K(x, z) == R(x, z)*a(z)",
            "K_down": "x > z => K(x, z) == R(x, z)*a(z)",
            "K_stay": "x == z => K(x, z) == 1 - Out(x, states)",
        },
    ),
    "pi": ("x", {"pi_value": "pi(x) == mu(x)*a(x)*div(1, Total(states))"}),
    "level": (
        "",
        {
            "level_original": "equation == 3 => level == best",
            "level_best": "equation == 4, best <= alpha => level == best",
            "level_alpha": "equation == 4, best > alpha => level == alpha",
        },
    ),
    "L": (
        "x",
        {
            "L_below": "P(x) < level => L(x) == 0",
            "L_above": "P(x) > level => L(x) == 1",
            "L_best": "P(x) == level, level == best => L(x) == 1",
            "L_tied": "P(x) == level, level < best => L(x) == 1/2",
        },
    ),
    "Miss": (
        "cpk",
        {
            "Miss_empty": "k == 0 => Miss(c, p, k) == 1",
            "Miss_step": "k >= 1 => Miss(c, p, k) == Miss(c, p, k - 1)*(1 - c*pow(p, k))",
        },
    ),
    "limit": ("x", {"limit_value": "limit(x) == div(L(x), Weights(states))"}),
}

for _name, _accepted, _cost in (
    ("A", 1, ""),
    ("Ta", 0, " + A(p, M, n)"),
    ("Tr", 0, " + 1 - A(p, M, n)"),
    ("T", 0, " + 1"),
):
    _here, _after = f"{_name}(p, M, n)", f"p*{_name}(p, M - 1, n - 1) + (1 - p)*{_name}(p, M - 1, n)"
    FUNCTIONS[_name] = (
        "pMn",
        {
            f"{_name}_accepted": f"M >= 0, n == 0 => {_here} == {_accepted}",
            f"{_name}_rejected": f"0 <= M < n => {_here} == 0",
            f"{_name}_step": f"1 <= n <= M => {_here} == {_after}{_cost}",
        },
    )

for _name, _parameters, _first, _summand in (
    ("S", "pn", "n", _PRINTED),
    ("U", "pn", "n", f"k*{_PRINTED}"),
    ("B", "pMn", "n", "C(M, k)*pow(p, k)*pow(1 - p, M - k)"),
    ("Proposed", "x", "1", "R(x, k)"),
    ("Out", "x", "1", "R(x, k)*a(k)"),
    ("Row", "x", "1", "K(x, k)"),
    ("Total", "", "1", "mu(k)*a(k)"),
    ("Mass", "", "1", "pi(k)"),
    ("In", "z", "1", "pi(k)*K(k, z)"),
    ("Weights", "", "1", "L(k)"),
):
    _here, _before = (f"{_name}({', '.join([*_parameters, last])})" for last in ("k", "k - 1"))
    FUNCTIONS[_name] = (
        f"{_parameters}k",
        {
            f"{_name}_empty": f"k == {_first} - 1 => {_here} == 0",
            f"{_name}_step": f"k >= {_first} => {_here} == {_before} + {_summand}",
        },
    )

STATE = "1 <= x <= states"
STATES = f"{STATE}, 1 <= z <= states"

AXIOMS = {name: text for _, definitions in FUNCTIONS.values() for name, text in definitions.items()} | {
    "exp_zero": "exp(0) == 1",
    "exp_sum": "exp(u + v) == exp(u)*exp(v)",
    "exp_tangent": "exp(u) >= 1 + u",
    "same_A": "p == q => A(p, M, n) == A(q, M, n)",
    "same_needed": "n == j => A(p, M, n) == A(p, M, j)",
    "same_T": "M == k => T(p, M, M) == T(p, k, k)",
    "same_Miss": "j == k => Miss(c, p, j) == Miss(c, p, k), pow(p, j + 1) == pow(p, k + 1)",
    "same_state": "x == z => pi(x) == pi(z), Out(x, states) == Out(z, states)",
    "rule": "1 <= needed <= tests, 3 <= equation <= 4",
    "all_needed": "equation == 3 => needed == tests",
    "P_range": f"{STATE} => 0 <= P(x) <= 1",
    "R_sign": f"{STATES} => R(x, z) >= 0",
    "R_rows": f"{STATE} => Proposed(x, states) == 1",
    "R_loops": f"{STATE}, x == z => R(x, z) == 0",
    "top_state": "1 <= top <= states, 0 < best <= 1",
    "top_value": "x == top => P(x) == best",
    "P_best": f"{STATE} => P(x) <= best",
    "mu_sign": f"{STATE} => mu(x) > 0",
    "R_reversible": f"{STATES} => mu(x)*R(x, z) == mu(z)*R(z, x)",
    "mu_one": "mu(x) == 1",
    "ceiling": "equation == 4 => 0 < alpha < 1, needed - 1 < alpha*tests <= needed",
    "gap_sign": "gap > 0",
    "gap_below": f"{STATE}, P(x) < level => P(x) + gap <= level",
    "gap_above": f"{STATE}, P(x) > level => P(x) - gap >= level",
    "tie_value": f"{STATE}, P(x) == alpha, alpha < best => tie == 1",
    "berry_esseen": "0 < p < 1, M >= 1, n - 1 < p*M <= n => "
    "(B(p, M, n, M) - 1/2)*(B(p, M, n, M) - 1/2)*M*p*(1 - p) <= 1",
    "ruler_ends": "low < high",
    "ruler_uniform": "P(x) == G(x, high*div(1, high - low), -div(1, high - low))",
    "linearity": "G(x, u, v) == u + v*G(x, 0, 1)",
    "ruler_covers": "G(x, 0, 1) == f(x)",
}
