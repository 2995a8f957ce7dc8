"""The chain at a constant M: its matrix, its stationary law, and the most visited state."""

from srexact.claims.scripts import chains as scripts
from srexact.claims.statement import Statement

PROPOSALS = (
    r"There are finitely many states. Each row of $R$ is a probability law over the other states "
    "(Definitions 1 and 2)."
)
SYMMETRIC = r"$R$ is symmetric (Assumption 2), and some state has $P > 0$."
_UNIQUE = "For uniqueness only: a finite chain with one closed class has one stationary law."

ROWS = Statement(
    id="rows-sum-to-one",
    title="Equations 3 and 4 define stochastic matrices",
    place="Equations 3 and 4",
    statement=r"The matrix with $R(x, z)\,A(P(z); M, n)$ off the diagonal, and with the diagonal that the "
    r"paper gives, has no negative entry, and each of its rows sums to 1.",
    hypotheses=(PROPOSALS, r"$0 \le P(x) \le 1$ and $1 \le n \le M$."),
    finding="No entry is negative and each row sums to 1, for any number of states.",
    argument=(
        r"Since $0 \le A \le 1$, a row accepts no more than it proposes, which keeps the diagonal "
        r"non-negative. Sums over the states are handled by induction on their number.",
    ),
    meaning="The incumbent is a Markov chain, so everything about the search can be computed from this "
    "matrix.",
    lemmas=scripts.STOCHASTIC,
)

STATIONARY_ORIGINAL = Statement(
    id="stationary-original",
    title="The stationary law of the original method",
    place="Theorem 2.2",
    statement=r"With a constant $M$, the law $\pi_x = P(x)^M / \sum_z P(z)^M$ is stationary for equation 3.",
    hypotheses=(PROPOSALS, SYMMETRIC),
    assumes=(_UNIQUE,),
    finding="Holds by detailed balance, for all M and any number of states.",
    argument=(
        r"The flow from $x$ to $z$ is proportional to $A(P(x))\,R(x, z)\,A(P(z))$, which is symmetric in the "
        r"two states. Summing this detailed balance over $x$ gives $\pi K = \pi$ for the matrix $K$. The "
        r"argument is made once, for both equations.",
    ),
    meaning="Where Assumption 1 holds too, this is the long-run share of iterations in each state. It does "
    "not depend on the neighbourhood, which only sets how soon it is reached.",
    lemmas=scripts.STATIONARY_ORIGINAL,
)

STATIONARY_RELAXED = Statement(
    id="stationary-relaxed",
    title="The stationary law of the relaxed method",
    place="Theorem 2.4 and equation 5",
    statement=r"With a constant $M$, the law $\pi_x = A(P(x); M, n) / \sum_z A(P(z); M, n)$ of equation 5 is "
    "stationary for equation 4.",
    hypotheses=(PROPOSALS, SYMMETRIC, r"$1 \le n \le M$."),
    assumes=(_UNIQUE,),
    finding="Holds by detailed balance, for all M and n and any number of states.",
    argument=("This is the detailed balance of `stationary-original`, with equation 4's sum for $A$.",),
    meaning="Equation 5 needs symmetric proposals. On a line or a grid, whose edges have fewer neighbours, "
    "it does not apply: `srexact stationary` gives the true law.",
    lemmas=scripts.STATIONARY_RELAXED,
)

MOST_VISITED = Statement(
    id="most-visited-consistent",
    title="The most visited state is optimal for every α",
    place="Section 4, an open question",
    statement=r"Keep $M$ constant, and divide each state's number of visits by its weight $\mu$. With "
    r"probability 1, from some iteration on, the state where this is largest has the largest $P$. This holds "
    r"for every $M$ and every $\alpha$.",
    hypotheses=(
        PROPOSALS,
        r"$\mu(x) R(x, z) = \mu(z) R(z, x)$ for positive weights $\mu$. For a symmetric $R$ they are all 1, "
        r"and for equally likely mutual neighbours they are the numbers of neighbours.",
        r"Every state is reachable from every other (Assumption 1), and has $P > 0$.",
    ),
    assumes=(
        "The ergodic theorem: in a finite irreducible chain, the shares of visits tend to the stationary law "
        "with probability 1.",
    ),
    finding="With constant M, visits over μ are ordered as P is, whatever α is.",
    argument=(
        r"Every proposed move is possible, so the chain is irreducible. Its stationary law is proportional "
        r"to $\mu(x)\,A(P(x))$, and $A$ rises strictly with $P$. So the long-run visits over $\mu$ are in "
        r"the strict order of $P$.",
    ),
    meaning=r"If you cannot be sure that $\alpha$ is above the threshold, keep $M$ constant and report the "
    r"most visited state (Alrefaei and Andradóttir's estimator), not the last one.",
    lemmas=scripts.MOST_VISITED,
)
