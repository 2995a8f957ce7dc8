"""The audit of the paper."""

from srexact.claims.claim import Audit, Claim
from srexact.claims.prover.library import Library
from srexact.claims.selfchecks import self_checks
from srexact.claims.statement import decide
from srexact.claims.topics import acceptance, chains, costs, examples, limits

# In the order of proof: each may cite the lemmas of those before it.
_STATEMENTS = (
    acceptance.BINOMIAL_TAIL,
    acceptance.MONOTONE,
    chains.ROWS,
    acceptance.RULER_ORDER,
    chains.STATIONARY_ORIGINAL,
    chains.STATIONARY_RELAXED,
    chains.MOST_VISITED,
    limits.ORIGINAL,
    limits.CORRECTED,
    limits.RELAXED,
    limits.SCHEDULE,
    costs.ACCEPTED,
    costs.ACCEPTED_CORRECTED,
    costs.REJECTED,
    *examples.EXAMPLES,
)

# A reader meets a claim before its correction.
_READING_ORDER = (
    chains.ROWS,
    acceptance.BINOMIAL_TAIL,
    acceptance.MONOTONE,
    acceptance.RULER_ORDER,
    chains.STATIONARY_ORIGINAL,
    chains.STATIONARY_RELAXED,
    limits.ORIGINAL,
    limits.RELAXED,
    limits.CORRECTED,
    chains.MOST_VISITED,
    costs.ACCEPTED,
    costs.ACCEPTED_CORRECTED,
    costs.REJECTED,
    limits.SCHEDULE,
    *examples.EXAMPLES,
)


def audit_paper() -> Audit:
    """Decide each claim of the paper, after checking this library's own code against the definitions."""
    checks, library = self_checks(), Library()
    trusted = all(check.passed for check in checks)
    decided = {statement.id: decide(statement, library, trusted=trusted) for statement in _STATEMENTS}
    claims = {statement.id: decided[statement.id][0] for statement in _READING_ORDER}
    return Audit(
        problem=None,
        alpha=None,
        claims=tuple(claims.values()),
        checks=checks,
        takeaways=_takeaways(claims),
        _certificates={name: certificate for name, (_, certificate) in decided.items()},
    )


def _takeaways(claims: dict[str, Claim]) -> tuple[str, ...]:
    """What a practitioner must know. Each is left out unless the claims that it rests on were decided."""

    def decided(*names: str) -> bool:
        return all(claims[name].verdict != "undecided" for name in names)

    found = []
    if decided("limit-relaxed", "limit-relaxed-corrected", "most-visited-consistent"):
        found.append(
            r"Choose $\alpha$ above $p_2$, the second largest pass probability, or the search does not "
            r"converge. "
            f"{claims['limit-relaxed'].finding} It needs $\\alpha > {limits.thresholds()['example2']}$. If "
            "you do not know $p_2$, keep $M$ constant and take the most visited state."
        )
    if decided("tests-if-accepted-corrected", "tests-if-rejected"):
        found.append(
            r"The relaxation is not always cheaper. It changes nothing until $M \ge 1/(1 - \alpha)$. From "
            r"there it saves tests on good candidates and spends more on poor ones, so compare at equal "
            r"simulation budgets."
        )
    if decided("any-growing-schedule", "example4-assumptions"):
        found.append(
            f"Let $M$ grow slowly, and check the neighbourhood. {claims['any-growing-schedule'].finding} In "
            f"Example 4, {claims['example4-assumptions'].finding} Run `srexact check` on your own problem."
        )
    return tuple(found)
