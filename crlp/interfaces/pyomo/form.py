"""A Pyomo model as a LinearProgram or a ConvexProgram.

Pyomo's own compiler drops constant and free rows, judges the former with no tolerance, and drops
variables whose coefficients are zero. Its HiGHS interface gives them all values, and so does this.
"""

from itertools import chain
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core.expr.visitor import identify_variables
from pyomo.network import Port
from pyomo.repn.linear import LinearRepnVisitor
from pyomo.repn.quadratic import QuadraticRepnVisitor
from pyomo.repn.util import OrderedVarRecorder, VarRecorder, categorize_valid_components
from scipy import sparse

from crlp.model import LinearProgram, model_of
from crlp.model.stated import Terms, within_doubles

_HARMLESS = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression, pyo.Suffix),
    *(pyo.Set, pyo.RangeSet, pyo.ExternalFunction, Port),
}


class Form:
    """`program` and its linear part `lp`, with the variable of each column and the constraint of
    each row."""

    def __init__(self, model: Any) -> None:
        _, unknown = categorize_valid_components(model, active=True, valid=_HARMLESS)
        if unknown:
            kinds = ", ".join(sorted(kind.__name__ for kind in unknown))
            raise IncompatibleModelError(f"crlp takes no {kinds}")
        objectives = list(model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) > 1:
            raise IncompatibleModelError("crlp takes no model with several objectives")
        self.has_objective = bool(objectives)
        self._objective = objectives[0].expr if objectives else 0
        self.constraints = list(model.component_data_objects(pyo.Constraint, active=True))

        rows, sides = _Rows(), []
        offset = rows.add_objective(objectives[0]) if objectives else rows.add(0, model)
        for constraint in self.constraints:
            lower, body, upper = constraint.to_bounded_expression()
            constant = rows.add(body, constraint)
            sides.append((_value(lower, -np.inf) - constant, _value(upper, np.inf) - constant))
        self.variables = rows.variables(model)
        matrix = rows.matrix(self.variables)
        row_lower, row_upper = np.array(sides, float).reshape(-1, 2).T
        col_lower, col_upper = np.array([*map(_bounds, self.variables)], float).reshape(-1, 2).T
        self.lp = LinearProgram(
            matrix[[0]].toarray()[0],
            matrix[1:],
            row_lower,
            row_upper,
            col_lower,
            col_upper,
            self.has_objective and not objectives[0].is_minimizing(),
            offset,
            integrality=[*map(_is_integer, self.variables)],
        )
        try:
            self.program = model_of(self.lp, rows.hessian(self.variables))
        except ValueError as error:  # it is not convex, or has integer variables
            raise IncompatibleModelError(str(error)) from None

    def as_stated(self) -> LinearProgram:
        """`lp` with the numbers of the expressions themselves, for a proof."""
        from crlp.interfaces.pyomo.exact import CONSTANT, Reader

        reader, width = Reader(), len(self.variables)
        columns = {id(variable): j for j, variable in enumerate(self.variables)}
        costs, sides, entries = reader.linear(self._objective), [], dict[int, Any]()
        for i, constraint in enumerate(self.constraints):
            lower, body, upper = constraint.to_bounded_expression()
            terms = reader.linear(body)
            constant = terms.pop(CONSTANT)
            sides += [reader.bound(lower, -np.inf, constant), reader.bound(upper, np.inf, constant)]
            entries |= {i * width + columns[key]: value for key, value in terms.items()}
        bounds = []
        for variable in self.variables:
            lower, upper = (variable,) * 2 if variable.fixed else (variable.lower, variable.upper)
            bounds += [reader.bound(lower, -np.inf), reader.bound(upper, np.inf)]

        places, values = np.fromiter(entries, np.int64), np.array([*entries.values()], object)
        doubles = within_doubles(values).astype(float)
        c: Any = [costs.get(key, 0) for key in columns]
        A = sparse.coo_array((doubles, np.divmod(places, max(width, 1))), self.lp.A.shape)
        limits = sides[0::2], sides[1::2], bounds[0::2], bounds[1::2]
        offset: Any = costs[CONSTANT]
        lp = LinearProgram(c, A, *limits, self.lp.maximize, offset, integrality=self.lp.integrality)
        stated = {**lp.stated, "A": Terms(places, values)}
        return lp.derive(stated=stated, rounding_note=reader.doubt or lp.rounding_note)


class _Rows:
    """Linear expressions, one after another. Fixed variables count as constants."""

    def __init__(self) -> None:
        self._by_id: dict[int, Any] = {}
        self._visitor = LinearRepnVisitor({}, var_recorder=VarRecorder(self._by_id, None))
        self._expressions: list[Any] = []
        self._starts, self._ids, self._factors = [0], list[int](), list[float]()
        self._products: dict[tuple[int, int], float] = {}  # of the objective

    def add_objective(self, objective: Any) -> float:
        visitor = QuadraticRepnVisitor({}, var_recorder=OrderedVarRecorder(self._by_id, {}, None))
        terms = visitor.walk_expression(objective.expr)
        self._products = {
            pair: factor for pair, factor in (terms.quadratic or {}).items() if factor
        }
        return self._add_terms(terms, objective.expr, objective)

    def add(self, expression: Any, owner: Any) -> float:
        """Returns the constant of the expression."""
        return self._add_terms(self._visitor.walk_expression(expression), expression, owner)

    def _add_terms(self, terms: Any, expression: Any, owner: Any) -> float:
        if terms.nonlinear is not None:
            raise IncompatibleModelError(
                "crlp takes linear constraints and a linear or quadratic objective, "
                f"but {owner.name} is not of that kind"
            )
        self._expressions.append(expression)
        self._ids.extend(terms.linear)
        self._factors.extend(terms.linear.values())
        self._starts.append(len(self._ids))
        try:
            return float(terms.constant)
        except (TypeError, ValueError):
            raise ValueError(f"{owner.name} has a constant without a value") from None

    def variables(self, model: Any) -> list[Any]:
        """All that the expressions mention, be it only as fixed or with the coefficient zero."""
        keys = dict.fromkeys(chain(self._ids, *self._products))
        mentioned = {key: self._by_id[key] for key in keys}
        if any(id(other) not in mentioned for other in model.component_data_objects(pyo.Var)):
            for expression in self._expressions:
                mentioned.update((id(found), found) for found in identify_variables(expression))
        return list(mentioned.values())

    def matrix(self, variables: list[Any]) -> sparse.csr_array:
        places = {id(variable): j for j, variable in enumerate(variables)}
        cols = np.fromiter(map(places.__getitem__, self._ids), np.int32, len(self._ids))
        shape = len(self._expressions), len(variables)
        return sparse.csr_array((np.array(self._factors, float), cols, self._starts), shape)

    def hessian(self, variables: list[Any]) -> sparse.coo_array | None:
        """A matrix Q that makes x Q x / 2 the quadratic part of the objective."""
        if not self._products:
            return None
        places = {id(variable): j for j, variable in enumerate(variables)}
        pairs = np.array([(places[first], places[second]) for first, second in self._products])
        factors = np.array(list(self._products.values()), float)
        return sparse.coo_array((2 * factors, pairs.T), shape=(len(variables), len(variables)))


def _value(side: Any, default: float) -> float:
    return default if side is None else pyo.value(side)


def _bounds(variable: Any) -> tuple[float, float]:
    if variable.fixed:
        return variable.value, variable.value
    lower, upper = variable.bounds
    return -np.inf if lower is None else lower, np.inf if upper is None else upper


def _is_integer(variable: Any) -> bool:
    if variable.fixed or variable.is_continuous():
        return False
    if not variable.is_integer():
        raise IncompatibleModelError(f"{variable.name} is neither real nor integer")
    return True
