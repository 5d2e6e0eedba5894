"""The paper's formulas, transcribed and nothing more. These are the subjects of the checks.

Arguments typed Any may come from any ring: rationals, FLINT polynomials or SymPy symbols. Where a
constant may hold √2, its square is given, so that every comparison is between rationals.
"""

from collections.abc import Callable, Sequence
from math import comb, prod
from typing import Any

from flint import fmpq

BASES = ("bernstein", "power", "chebyshev")
INTERVALS = {"bernstein": (0, 1), "power": (-1, 1), "chebyshev": (-1, 1)}
# Theorem 4.3: the polygon of the first basis lies in that of the second.
INCLUSION = ("chebyshev", "power")


def next_chebyshev(t: Any, current: Any, previous: Any) -> Any:
    return 2 * t * current - previous


def basis_functions(basis: str, n: int, t: Any) -> list[Any]:
    """φ₀(t) … φₙ(t) (section 3)."""
    if basis == "power":
        return [t**k for k in range(n + 1)]
    if basis == "bernstein":
        return [comb(n, k) * (1 - t) ** (n - k) * t**k for k in range(n + 1)]
    functions = [t**0, t]
    while len(functions) <= n:
        functions.append(next_chebyshev(t, functions[-1], functions[-2]))
    return functions[: n + 1]


def support(basis: str, levels: Sequence[fmpq]) -> fmpq:
    """The greatest w·y over P₁ or P₂, given w·cᵢⱼ for each coefficient, c₀₀ first (section 3.1)."""
    if basis == "bernstein":
        return max(levels)
    return sum(map(abs, levels[1:]), levels[0])


def interval(basis: str, coefficients: Sequence[fmpq]) -> tuple[fmpq, fmpq]:
    """P₁ or P₂ of one real polynomial."""
    return -support(basis, [-c for c in coefficients]), support(basis, coefficients)


def tensor_constant(h_m: Any, h_n: Any) -> Any:
    """Lemma 3.1."""
    return h_m * h_n


def product_weight(n: int, other: int, i: int, k: int) -> fmpq:
    """The weight of cₖ·c′ᵢ₋ₖ in bᵢ (Lemma 3.2)."""
    return fmpq(comb(n, k) * comb(other, i - k), comb(n + other, i))


def lagrange_bound(n: int, i: int) -> fmpq:
    """The bound on column i of A⁻¹ in the proof of Theorem 3.3."""
    return prod((fmpq(max(n - j, j), abs(i - j)) for j in range(n + 1) if j != i), start=fmpq(1))


def orthogonal_sum(n: int, i: int, j: int) -> fmpq:
    """Σ Tᵢ·Tⱼ over the zeros of Tₙ, for i, j < n."""
    return fmpq(0) if i != j else fmpq(n, 2 if i else 1)


def inverse_norm_squared(n: int) -> fmpq:
    """‖A⁻¹‖₂² in the proof of Theorem 3.4."""
    return fmpq(2, n + 1)


def entry_bound(j: int) -> fmpq:
    """The bound on the power coefficients of Tⱼ in the proof of Lemma 3.5."""
    return fmpq(3) ** j


def conversion_bound(n: int) -> fmpq:
    """Lemma 3.5."""
    return fmpq(3 ** (n + 1) - 1, 2)


def xi_squared(basis: str, n: int) -> fmpq:
    """Theorems 3.3, 3.4 and 3.6."""
    if basis == "bernstein":
        return sum((lagrange_bound(n, i) for i in range(n + 1)), fmpq(0)) ** 2
    return fmpq(2) if basis == "chebyshev" else fmpq((3 ** (n + 1) - 1) ** 2, 2)


def theta_squared(basis: str, m: int, n: int) -> fmpq:
    """Corollaries 3.7 to 3.9."""
    if basis == "bernstein":
        return xi_squared(basis, m) * xi_squared(basis, n)
    if basis == "power":
        return fmpq((m + 1) * (n + 1) * (3 ** (m + 1) - 1) * (3 ** (n + 1) - 1), 2) ** 2
    return fmpq(2 * (m + 1) * (n + 1)) ** 2


def monomial_cases(d: Callable[[Any], Any], k: Any, i: Any) -> list[Any]:
    """dₖ₊₁,ᵢ from d(j) = dₖⱼ, by each case of Lemma 4.1's recurrence that applies to i."""
    cases = []
    if i >= k:
        cases.append(d(i - 1) / 2)
    if 2 <= i <= k - 1:
        cases.append((d(i - 1) + d(i + 1)) / 2)
    if 1 <= i <= 1:  # An inequality between symbols is decided or raises; == would say False.
        cases.append(d(2) / 2 + d(0))
    if i <= 0:
        cases.append(d(1) / 2)
    return cases


def bernstein_rows(n: int, centre: Any, r: Any) -> list[list[Any]]:
    """Row i: the control points of Zᵢₙ on [centre − r, centre + r], by section 4.1.1."""
    rising = (centre + r, centre - r)
    falling = (1 - centre - r, 1 - centre + r)
    rows, shared = [], [centre**0]
    for i in range(n + 1):
        gammas = shared
        for _ in range(n - i):
            gammas = _times_linear(gammas, *falling)
        rows.append([comb(n, i) * gamma / comb(n, k) for k, gamma in enumerate(gammas)])
        shared = _times_linear(shared, *rising)
    return rows


def chebyshev_rows(n: int, a: Any, b: Any) -> list[list[Any]]:
    """Row i: the λᵢₖ with Tᵢ(at + b) = Σₖ λᵢₖ Tₖ(t), by section 4.1.2, padded with zeros."""
    zero = 0 * a
    rows = [[a**0], [b, a]]
    for i in range(1, n):
        row = [zero] * (i + 2)
        row[1] = row[1] + 2 * a * rows[i][0]
        for k in range(1, i + 1):
            row[k + 1] = row[k + 1] + a * rows[i][k]
        for k in range(i):
            row[k] = row[k] + a * rows[i][k + 1] - rows[i - 1][k]
        for k in range(i + 1):
            row[k] = row[k] + 2 * b * rows[i][k]
        rows.append(row)
    return [row + [zero] * (n + 1 - len(row)) for row in rows[: n + 1]]


def gamma(theta: Any, sqrt: Callable[[Any], Any]) -> Any:
    return 1 / (4 * sqrt(theta * (4 * theta + 1)) - 8 * theta)


def patch_radii(theta: Any, gamma: Any, omega_domain: Any, cond: Any) -> list[Any]:
    """Theorem 2.1: a patch within every one of these radii needs no subdividing.

    A term that would divide by zero sets no bound and is left out.
    """
    terms = [(1 - 1 / gamma, omega_domain), (1 / (2 * theta), cond**2)]
    return [top / bottom / 2 for top, bottom in terms if bottom != 0]


def _times_linear(coefficients: list[Any], slope: Any, constant: Any) -> list[Any]:
    pairs = zip([0, *coefficients], [*coefficients, 0], strict=True)
    return [slope * lower + constant * same for lower, same in pairs]
