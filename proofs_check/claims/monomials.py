"""Lemmas 4.1 and 4.2, on the dₖᵢ with tᵏ = Σᵢ dₖᵢ·Tᵢ(t): at this degree, and then by induction."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from flint import fmpq

from proofs_check import printed, toolkit
from proofs_check.verdicts import Case, Proof

# The induction starts here, where the recurrence's cases no longer overlap.
_BASE = 2


def nonnegative(case: Case, proof: Proof) -> None:
    table = _table(case, proof)
    proof.step(
        f"dₖᵢ ≥ 0 up to k = {len(table) - 1}",
        (
            {"k": k, "i": i, "d": d}
            for k, row in enumerate(table)
            for i, d in enumerate(row)
            if d < 0
        ),
    )
    values = _induction(proof)
    proof.close(
        "if every dₖⱼ ≥ 0, then so is each case of dₖ₊₁,ᵢ",
        all(value.is_nonnegative for value in values),
    )
    proof.scope = "all degrees"


def sum_to_one(case: Case, proof: Proof) -> None:
    import sympy

    table = _table(case, proof)
    proof.step(
        f"Σᵢ dₖᵢ = 1 up to k = {len(table) - 1}",
        ({"k": k, "sum": sum(row)} for k, row in enumerate(table) if sum(row) != 1),
    )
    _induction(proof)
    j = sympy.Symbol("j", integer=True, positive=True)
    proof.close(
        "each dₖⱼ is shared among the dₖ₊₁,ᵢ with weights that sum to 1",
        all(sum(weight for _, weight in _times_t(index)) == 1 for index in (sympy.S.Zero, j)),
    )
    proof.scope = "all degrees"


def _table(case: Case, proof: Proof) -> list[list[fmpq]]:
    """The toolkit's dₖᵢ, proved right and compared with the recurrence."""
    last = max(*case.degrees, _BASE)
    table = toolkit.checked_conversion(proof, "power", "chebyshev", last).transpose().tolist()
    proof.step(
        f"the recurrence gives dₖ₊₁,ᵢ up to k + 1 = {last}",
        (
            {"k": k, "i": i, "recurrence": cases, "d": table[k + 1][i]}
            for k in range(1, last)
            for i in range(k + 2)
            for cases in [printed.monomial_cases(table[k].__getitem__, k, i)]
            if set(cases) != {table[k + 1][i]}
        ),
    )
    return table


def _induction(proof: Proof) -> list[Any]:
    """Prove the recurrence for a symbolic k ≥ 2, and return its value in each region of i."""
    import sympy

    symbol = sympy.Function("d", nonnegative=True)

    def entry(k: Any, j: Any) -> Any:
        return symbol(j) if j <= k else sympy.S.Zero

    values, agreed = [], True
    try:
        for k, i in _regions():
            d = partial(entry, k)
            # Only t·Tᵢ₋₁ and t·Tᵢ₊₁ hold Tᵢ.
            sources = [j for j in (i - 1, i + 1) if j >= 0]
            actual = sum(w * d(j) for j in sources for index, w in _times_t(j) if index == i)
            cases = printed.monomial_cases(d, k, i)
            agreed &= bool(cases) and all(sympy.expand(case - actual) == 0 for case in cases)
            values += cases
    except TypeError:  # SymPy could not decide an inequality.
        agreed = False
    proof.close("for every k ≥ 2, the recurrence is the expansion of t·tᵏ (SymPy)", agreed)
    return values


def _regions() -> Iterator[tuple[Any, Any]]:
    """Pairs (k, i) in p, q ≥ 0 that together cover every k ≥ 2 and 0 ≤ i ≤ k + 1."""
    import sympy

    p, q = sympy.symbols("p q", integer=True, nonnegative=True)
    k = _BASE + p
    yield from ((k, sympy.S.Zero), (k, sympy.S.One), (3 + p + q, 2 + q), (k, k), (k, k + 1))


def _times_t(j: Any) -> list[tuple[Any, Any]]:
    """t·Tⱼ as pairs (index, weight), by solving the Chebyshev recurrence for it."""
    import sympy

    t, product, above, below = sympy.symbols("t product above below")
    if j <= 0:
        first, second = printed.basis_functions("chebyshev", 1, t)
        return [(sympy.S.One, sympy.cancel(t * first / second))]
    (solution,) = sympy.solve(printed.next_chebyshev(t, product / t, below) - above, product)
    if sympy.expand(solution - solution.diff(above) * above - solution.diff(below) * below) != 0:
        return []
    return [(j + 1, solution.diff(above)), (j - 1, solution.diff(below))]
