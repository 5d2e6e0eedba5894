"""To and from SymPy. No text reaches SymPy's parser, which would evaluate it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from kts_exact.algebra.names import alphabetical, checked_names
from kts_exact.algebra.numbers import rational
from kts_exact.errors import InputError


def read_sympy(given: Any, variables: Any) -> tuple[list[Any], tuple[str, ...]]:
    """The terms of each equation, and the unknowns: as declared, else in alphabetical order."""
    items = list(given) if isinstance(given, list | tuple | sympy.MatrixBase) else [given]
    if variables is None and items and all(isinstance(item, sympy.Poly) for item in items):
        orders = {item.gens for item in items}
        if len(orders) == 1 and not any(item.free_symbols_in_domain for item in items):
            variables = orders.pop()
    sides = [_sides(item) for item in items]
    symbols = {symbol for pair in sides for side in pair for symbol in side.free_symbols}
    found = alphabetical(map(str, symbols))
    if len(found) < len(symbols):
        raise InputError("two different SymPy symbols have the same name")
    names = checked_names(found if variables is None else variables)
    context = fmpq_mpoly_ctx.get(("x", len(names)), "lex")
    unknowns = dict(zip(names, context.gens(), strict=True))
    try:
        return [
            (_expand(left, unknowns, context) - _expand(right, unknowns, context)).to_dict()
            for left, right in sides
        ], names
    except RecursionError:
        raise InputError("a SymPy expression is nested too deeply; expand it first") from None


def write_sympy(
    equations: Sequence[Mapping[tuple[int, ...], fmpq]], variables: Sequence[str]
) -> list[Any]:
    symbols = [sympy.Symbol(name) for name in variables]
    return [
        sympy.Add(
            *(
                sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *map(sympy.Pow, symbols, powers))
                for powers, c in terms.items()
            )
        )
        for terms in equations
    ]


def _sides(item: Any) -> tuple[Any, Any]:
    if isinstance(item, sympy.Equality):
        return item.lhs, item.rhs
    if isinstance(item, sympy.Poly):
        if item.domain.is_FiniteField:
            raise InputError("a Poly with a modulus is not a real polynomial")
        item = item.as_expr()
    if isinstance(item, str | sympy.Basic) and not isinstance(item, sympy.Expr):
        raise InputError(f"a {type(item).__name__} is not a SymPy expression, equality or Poly")
    if not isinstance(item, sympy.Expr):
        value = rational(item)
        item = sympy.Rational(int(value.p), int(value.q))
    return item, sympy.S.Zero


def _expand(node: Any, unknowns: dict[str, fmpq_mpoly], context: fmpq_mpoly_ctx) -> fmpq_mpoly:
    """Expand in exact arithmetic; SymPy's own expansion would round products of Floats."""
    if node.is_Rational or node.is_Float:
        return context.constant(rational(node))
    if node.is_Symbol or node.is_Indexed:
        if str(node) not in unknowns:
            raise InputError(f"{node} is not one of the unknowns {', '.join(unknowns)}")
        return unknowns[str(node)]
    if node.is_Add or node.is_Mul:
        parts = [_expand(argument, unknowns, context) for argument in node.args]
        return sum(parts[1:], parts[0]) if node.is_Add else math.prod(parts[1:], start=parts[0])
    if node.is_Pow and (node.exp.is_Rational or node.exp.is_Float):
        base, exponent = _expand(node.base, unknowns, context), rational(node.exp)
        if exponent.q == 1 and exponent >= 0:
            return base ** int(exponent.p)
        if exponent.q == 1 and base.is_constant() and not base.is_zero():
            return context.constant(1 / base.leading_coefficient()) ** int(-exponent.p)
    raise InputError(f"{str(node)[:60]} is not a polynomial with rational coefficients")
