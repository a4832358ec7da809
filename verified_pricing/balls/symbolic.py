"""Formulas in sympy, which settles the exact ties that no ball can."""

from __future__ import annotations

import operator
from typing import Any

from flint import fmpq

from .formula import Formula, Real, translate

_MAX_NODES, _MAX_BITS, _MAX_EXPONENT = 400, 256, 64


def to_sympy(x: Real) -> Any:
    """The same number, or function of real symbols, as a sympy expression."""
    import sympy

    operations = {
        "^": operator.pow,
        "pi": lambda: sympy.pi,
        "name": lambda name: sympy.Symbol(name, real=True),
        **{name: getattr(sympy, name) for name in ("exp", "log", "erfc", "sin", "cos")},
    }
    return translate(x, lambda q: sympy.Rational(int(q.p), int(q.q)), operations)


def is_identically_zero(x: Real) -> bool:
    """Whether expanding `x` cancels every term. False means only that this is not shown."""
    if _cost(x) > _MAX_NODES:
        return False
    import sympy

    return bool(sympy.expand(sympy.expand_log(to_sympy(x), factor=True)) == 0)


def _cost(x: Real) -> int:
    """The size of `x` written out in full, or a large number where sympy would factor or expand for long."""
    stack: list[tuple[Any, int]] = [(x, 1)]
    total = 0
    while stack and total <= _MAX_NODES:
        node, copies = stack.pop()
        total += copies
        if isinstance(node, fmpq):
            total += _MAX_NODES * (node.height_bits() > _MAX_BITS)
        elif not isinstance(node, str):
            if node.op == "^" and isinstance(node.args[1], fmpq):
                copies *= min(int(abs(node.args[1]).ceil()), _MAX_EXPONENT) ** 2
            if node.op == "exp" or (node.op == "^" and not isinstance(node.args[1], fmpq)):
                total += _MAX_NODES * _hides_a_power(node.args[-1])
            stack.extend((argument, copies) for argument in node.args)
    return total


def _hides_a_power(exponent: Formula) -> bool:
    """sympy turns exp(n log q) into q^n, which it computes exactly however large n is."""
    stack: list[Any] = [exponent]
    logarithm = large = False
    for _ in range(_MAX_NODES):
        if not stack:
            break
        node = stack.pop()
        if isinstance(node, Formula):
            logarithm |= node.op == "log"
            stack.extend(node.args)
        elif isinstance(node, fmpq):
            large |= abs(node) > _MAX_EXPONENT or 0 < abs(node) * _MAX_EXPONENT < 1
    return bool(stack) or (logarithm and large)


def sympy_text(expression: Any) -> str:
    """A sympy expression in the grammar of `parser`, which then reads it like any other text."""
    import sympy

    replacements = {number: sympy.Rational(repr(float(number))) for number in expression.atoms(sympy.Float)}
    return str(expression.xreplace(replacements | {sympy.E: sympy.Symbol("exp(1)")}))
