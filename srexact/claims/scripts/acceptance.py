"""One candidate: the acceptance probability, and the pass probability under a covering ruler."""

from srexact.claims.prover.search import Lemma

BINOMIAL_TAIL = (
    Lemma(
        "C_all",
        "There is one way to choose everything",
        "M >= 0, n == M => C(M, n) == 1",
        "induction(M=M - 1, n=n - 1); C(M, n); C_excess(M=M - 1)",
        cases="M <= 0",
        induction="M",
    ),
    Lemma(
        "C_symmetric",
        "Binomial coefficients are symmetric",
        "n >= 0, k >= 0, M == n + k => C(M, n) == C(M, k)",
        "C_all(); C_all(n=k); C(M, n); C(M, k); induction(M=M - 1, n=n - 1); induction(M=M - 1, k=k - 1)",
        cases="n <= 0; k <= 0",
        induction="M",
    ),
    Lemma(
        "A_gap",
        "Asking for one more pass loses one binomial term",
        "0 <= n <= M => A(p, M, n) - A(p, M, n + 1) == C(M, n)*pow(p, n)*pow(1 - p, M - n)",
        "pow(p, n); pow(1 - p, M - n); C(M, n); C_none(M=M - 1); C_excess(M=M - 1); A_accepted(M=M - 1);"
        "A_rejected(M=M - 1); induction(M=M - 1, n=n - 1); induction(M=M - 1); A(p, M, n); A(p, M, n + 1)",
        cases="n <= 0; n >= M",
        induction="M",
    ),
    Lemma(
        "A_more",
        "Allowing one more test gains one term of equation 4",
        "1 <= n <= M => A(p, M, n) - A(p, M - 1, n) == C(M - 1, M - n)*pow(p, n)*pow(1 - p, M - n)",
        "A(p, M, n); A_gap(M=M - 1, n=n - 1); C_symmetric(M=M - 1, n=n - 1, k=M - n); pow(p, n)",
    ),
    Lemma(
        "sum_is_acceptance",
        "Equation 4's sum is the probability that the algorithm accepts",
        "1 <= n <= M + 1 => S(p, n, M) == A(p, M, n)",
        "S(p, n, M); A_rejected(); A_more(); induction(M=M - 1)",
        cases="n <= M",
        induction="M",
        goal=True,
    ),
    Lemma(
        "B_telescopes",
        "The binomial terms telescope",
        "0 <= n <= k + 1, k <= M => B(p, M, n, k) == A(p, M, n) - A(p, M, k + 1)",
        "B(p, M, n, k); A_gap(n=k); induction(k=k - 1); same_needed(j=k + 1)",
        cases="n <= k",
        induction="k + 1",
    ),
    Lemma(
        "sum_is_tail",
        "Equation 4's sum is the binomial tail",
        "1 <= n <= M => S(p, n, M) == B(p, M, n, M)",
        "sum_is_acceptance(); B_telescopes(k=M); A_rejected(n=M + 1)",
        goal=True,
    ),
    Lemma(
        "A_mirror",
        "Rejecting is accepting, with passes and failures exchanged",
        "M >= 0, 0 <= n <= M + 1 => A(p, M, n) + A(1 - p, M, M - n + 1) == 1",
        "induction(M=M - 1, n=n - 1); induction(M=M - 1); A(p, M, n); A(1 - p, M, M - n + 1)",
        cases="n <= 0; n <= M",
        induction="M",
    ),
    Lemma(
        "A_all",
        "When every test must pass, acceptance is a power",
        "M >= 0, n == M => A(p, M, n) == pow(p, M)",
        "induction(M=M - 1, n=n - 1); A_rejected(M=M - 1); A(p, M, n); pow(p, M)",
        cases="M <= 0",
        induction="M",
    ),
    Lemma(
        "sum_is_power",
        "At $n = M$ equation 4 is equation 3",
        "M >= 1 => S(p, M, M) == pow(p, M)",
        "sum_is_acceptance(n=M); A_all(n=M)",
        goal=True,
    ),
)

_RISES = (
    "induction(M=M - 1, n=n - 1); A(p, M, n); A(q, M, n);"
    "sign(q, A(q, M - 1, n - 1) - A(p, M - 1, n - 1)); sign(1 - q, A(q, M - 1, n) - A(p, M - 1, n));"
    "sign(q - p, A(p, M - 1, n - 1) - A(p, M - 1, n))"
)

MONOTONE = (
    Lemma(
        "cancel",
        "A positive factor cancels",
        "u > 0, u*v >= 0 => v >= 0",
        "sign(u, -v)",
        cases="v >= 0",
    ),
    Lemma(
        "cancel_strict",
        "It cancels from a strict inequality too",
        "u >= 0, u*v > 0 => v > 0",
        "sign(u, -v)",
        cases="v > 0",
    ),
    Lemma(
        "A_range",
        "Acceptance is a probability",
        "0 <= p <= 1, M >= 0, n >= 0 => 0 <= A(p, M, n) <= 1",
        "induction(M=M - 1, n=n - 1); induction(M=M - 1); A(p, M, n);"
        "sign(p, A(p, M - 1, n - 1)); sign(1 - p, A(p, M - 1, n));"
        "sign(p, 1 - A(p, M - 1, n - 1)); sign(1 - p, 1 - A(p, M - 1, n))",
        cases="n <= 0; n <= M",
        induction="M",
    ),
    Lemma(
        "pow_sign",
        "Powers keep their sign",
        "p >= 0, n >= 0 => pow(p, n) >= 0",
        "induction(n=n - 1); pow(p, n); sign(p, pow(p, n - 1))",
        cases="n <= 0",
        induction="n",
    ),
    Lemma(
        "pow_positive",
        "Powers of a positive number are positive",
        "p > 0, n >= 0 => pow(p, n) > 0",
        "induction(n=n - 1); pow(p, n); sign(p, pow(p, n - 1))",
        cases="n <= 0",
        induction="n",
    ),
    Lemma(
        "C_positive",
        "Binomial coefficients are positive",
        "0 <= n <= M => C(M, n) >= 1",
        "C_all(); C(M, n); induction(M=M - 1, n=n - 1); induction(M=M - 1)",
        cases="n <= 0; n >= M",
        induction="M",
    ),
    Lemma(
        "A_falls",
        "Acceptance never rises with $n$",
        "0 <= p <= 1, 0 <= n <= M => A(p, M, n + 1) <= A(p, M, n)",
        "A_gap(); C_positive(); pow_sign(); pow_sign(p=1 - p, n=M - n);"
        "sign(C(M, n), pow(p, n), pow(1 - p, M - n))",
    ),
    Lemma(
        "falls_with_n",
        "Acceptance falls strictly with $n$",
        "0 < p < 1, 0 <= n <= M => A(p, M, n + 1) < A(p, M, n)",
        "A_gap(); C_positive(); pow_positive(); pow_positive(p=1 - p, n=M - n);"
        "sign(C(M, n), pow(p, n), pow(1 - p, M - n))",
        goal=True,
    ),
    Lemma(
        "A_rises",
        "Acceptance never falls with $p$",
        "0 <= p <= q <= 1, M >= 0, n >= 0 => A(p, M, n) <= A(q, M, n)",
        f"induction(M=M - 1); A_falls(M=M - 1, n=n - 1); {_RISES}",
        cases="n <= 0; n <= M",
        induction="M",
    ),
    Lemma(
        "rises_with_p",
        "Acceptance rises strictly with $p$",
        "0 <= p < q <= 1, 1 <= n <= M => A(p, M, n) < A(q, M, n)",
        "A_rises(M=M - 1); A_rises(M=M - 1, n=n - 1); A_falls(M=M - 1, n=n - 1); pow_zero(n=n - 1);"
        "A_gap(M=M - 1, n=n - 1); C_none(M=M - 1, n=n - 1); pow_positive(p=1 - p, n=M - n);"
        f"{_RISES}",
        cases="n <= 1",
        induction="M",
        goal=True,
    ),
    Lemma(
        "A_positive",
        "A candidate that can pass can be accepted",
        "0 < p <= 1, 1 <= n <= M => A(p, M, n) > 0",
        "rises_with_p(p=0, q=p); A_range(p=0)",
    ),
)

RULER_ORDER = (
    Lemma(
        "P_linear",
        "The pass probability is linear in the mean",
        "(high - low)*P(x) == high - f(x)",
        "ruler_ends(); ruler_uniform(); linearity(u=high*div(1, high - low), v=-div(1, high - low));"
        "ruler_covers(); div(1, high - low); times((high - low)*div(1, high - low) - 1, high - f(x))",
    ),
    Lemma(
        "order_kept",
        "A better mean has a larger pass probability",
        "f(x) < f(z) => P(x) > P(z)",
        "ruler_ends(); P_linear(); P_linear(x=z); sign(high - low, P(z) - P(x))",
        cases="P(x) > P(z)",
        goal=True,
    ),
    Lemma(
        "strictly_inside",
        "A mean inside the ruler has a pass probability inside $(0, 1)$",
        "low < f(x) < high => 0 < P(x) < 1",
        "P_linear(); sign(high - low, -P(x)); sign(high - low, P(x) - 1)",
        cases="P(x) > 0; P(x) < 1",
        goal=True,
    ),
    Lemma(
        "best_is_optimal",
        "The best pass probability belongs to a best mean",
        "P(x) >= P(z) => f(x) <= f(z)",
        "order_kept(x=z, z=x)",
        cases="f(x) <= f(z)",
        goal=True,
    ),
)
