"""Pyomo's linear expressions in rational arithmetic. Its own compiler works in doubles."""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import pyomo.environ as pyo
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor
from pyomo.repn import generate_standard_repn

from crlp.model import HUGE_BOUND
from crlp.model.meaning import is_short, meaning

# From the `id` of each variable to its coefficient, and from CONSTANT to the constant.
Linear: TypeAlias = dict[int, Fraction]
CONSTANT = 0

_LARGEST_EXPONENT = 10_000
_RATIONAL = (
    *(nodes.SumExpression, nodes.NegationExpression, nodes.ProductExpression),
    *(nodes.DivisionExpression, nodes.PowExpression),
)


class Reader:
    """`doubt` is the first reason why the result may not be what the user stated."""

    def __init__(self) -> None:
        self.doubt = ""
        self._visitor = StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda parent, child, place: self._enter(child),
            exitNode=self._combined,
        )

    def linear(self, expression: Any) -> Linear:
        """Fixed variables count as constants."""
        return {CONSTANT: Fraction(), **self._visitor.walk_expression(expression)}

    def bound(self, expression: Any, infinity: float, less: Fraction = Fraction()) -> Any:
        """A Fraction, or a double that stands for no bound."""
        value = infinity if expression is None else pyo.value(expression)
        if isinstance(value, float) and value * math.copysign(1, infinity) >= HUGE_BOUND:
            return value
        return self.linear(expression)[CONSTANT] - less

    def _enter(self, node: Any) -> tuple[bool, Linear | None]:
        """Whether the walk goes on below this node, and otherwise its value."""
        is_pyomos = hasattr(node, "is_expression_type")
        if is_pyomos and node.is_expression_type():
            is_rational = node.is_named_expression_type() or isinstance(node, _RATIONAL)
            return (True, None) if is_rational else (False, self._in_doubles(node))
        if is_pyomos and node.is_variable_type() and not node.fixed:
            return False, {id(node): Fraction(1)}
        return False, self._constant(pyo.value(node) if is_pyomos else node)

    def _constant(self, number: Any) -> Linear:
        if hasattr(number, "denominator"):
            return {CONSTANT: meaning(number)}
        if not is_short(double := float(number)):
            self.doubt = self.doubt or f"{double!r} may come from arithmetic in doubles"
        return {CONSTANT: meaning(double)}

    def _combined(self, node: Any, parts: list[Linear]) -> Linear:
        constants = [part[CONSTANT] if part.keys() == {CONSTANT} else None for part in parts]
        if node.is_named_expression_type() or isinstance(node, nodes.SumExpression):
            return _sum(parts)
        if isinstance(node, nodes.NegationExpression):
            return _times(parts[0], Fraction(-1))
        if isinstance(node, nodes.ProductExpression):
            for factor, other in zip(constants, reversed(parts), strict=True):
                if factor is not None:
                    return _times(other, factor)
        if isinstance(node, nodes.DivisionExpression) and constants[1]:
            return _times(parts[0], 1 / constants[1])
        if isinstance(node, nodes.PowExpression) and (exponent := constants[1]) is not None:
            is_whole = exponent.denominator == 1 and abs(exponent) <= _LARGEST_EXPONENT
            if exponent == 1:
                return parts[0]
            if is_whole and constants[0]:
                return {CONSTANT: constants[0] ** int(exponent)}
        return self._in_doubles(node)

    def _in_doubles(self, node: Any) -> Linear:
        """Such as the root of a parameter, or a product of variables that cancels."""
        self.doubt = self.doubt or f"{str(node)[:60]} is computed in doubles"
        terms = generate_standard_repn(node, quadratic=False)
        pairs = zip(map(id, terms.linear_vars), terms.linear_coefs, strict=True)
        return {key: meaning(float(value)) for key, value in [*pairs, (CONSTANT, terms.constant)]}


def _sum(parts: list[Linear]) -> Linear:
    total: Linear = {}
    for part in parts:
        for key, value in part.items():
            total[key] = total.get(key, 0) + value
    return total


def _times(linear: Linear, factor: Fraction) -> Linear:
    return {key: factor * value for key, value in linear.items()}
