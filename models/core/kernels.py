"""A system's right-hand side and Jacobian as functions of floats."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from models.core.errors import SolverError

Array: TypeAlias = NDArray[np.float64]


class Kernels:
    """Evaluates `f(t, y, p)` and its Jacobian. A value that is not finite raises `SolverError`."""

    def __init__(
        self,
        time: sp.Symbol,
        equations: Mapping[sp.Symbol, sp.Expr],
        parameters: Sequence[sp.Symbol],
    ) -> None:
        self._equations = equations
        self._symbols = (time, *equations, *parameters)

    @cached_property
    def inputs(self) -> dict[sp.Symbol, set[sp.Symbol]]:
        """The symbols in each state's equation."""
        return {state: formula.free_symbols for state, formula in self._equations.items()}

    def rhs(self, t: float, y: Array, p: Array) -> Array:
        return self._evaluate(self._rhs, t, y, p)

    def jacobian(self, t: float, y: Array, p: Array) -> Array:
        rows, columns, entries = self._jacobian
        matrix = np.zeros((len(y), len(y)))
        matrix[rows, columns] = self._evaluate(entries, t, y, p)
        return matrix

    @cached_property
    def _rhs(self) -> Callable[..., Any]:
        return self._compile(list(self._equations.values()))

    @cached_property
    def _jacobian(self) -> tuple[list[int], list[int], Callable[..., Any]]:
        # Only the entries that can be non-zero, so that large sparse systems stay cheap.
        rows, columns, entries = [], [], []
        for row, (target, formula) in enumerate(self._equations.items()):
            used = self.inputs[target]
            for column, state in enumerate(self._equations):
                if state in used:
                    rows.append(row)
                    columns.append(column)
                    entries.append(formula.diff(state).replace(sp.DiracDelta, lambda *_: 0))
        return rows, columns, self._compile(entries)

    def _compile(self, formulas: list[sp.Expr]) -> Callable[..., Any]:
        # Users' names never reach generated code.
        plain = {s: sp.Symbol(f"a{i}", real=True) for i, s in enumerate(self._symbols)}
        renamed = [sp.S(formula).xreplace(plain) for formula in formulas]
        # Hoisting a subexpression out of its branch could evaluate a guarded division.
        branching = any(formula.has(sp.Piecewise) for formula in renamed)
        function: Callable[..., Any] = sp.lambdify(
            list(plain.values()), renamed, "math", cse=not branching, docstring_limit=0
        )
        return function

    def _evaluate(self, function: Callable[..., Any], t: float, y: Array, p: Array) -> Array:
        arguments = (float(t), *y.tolist(), *p.tolist())
        try:
            result = np.array(function(*arguments), dtype=float)
        except (ArithmeticError, ValueError, TypeError):
            raise SolverError(self._diagnosis(arguments)) from None
        if not np.isfinite(result).all():
            raise SolverError(self._diagnosis(arguments))
        return result

    def _diagnosis(self, arguments: Sequence[float]) -> str:
        when = f"at t = {arguments[0]:.6g}"
        if max(map(abs, arguments[1:])) < 1e100:
            values = dict(zip(self._symbols, map(sp.Float, arguments), strict=True))
            for state, formula in self._equations.items():
                for part in sp.postorder_traversal(formula):
                    if fault := _fault(part, values):
                        return f"the equation of {state} {fault} {when}; change the values given"
        return f"the equations have no finite value {when}: the solution blows up"


def _fault(part: sp.Basic, values: Mapping[sp.Symbol, sp.Float]) -> str | None:
    if not isinstance(part, sp.Pow | sp.log):
        return None
    base = part.args[0].xreplace(values)
    if isinstance(part, sp.log):
        return f"takes the logarithm of {part.args[0]} <= 0" if base.is_nonpositive else None
    power = part.exp.xreplace(values)
    if base.is_zero and power.is_negative:
        return f"has a division by {part.base}, which is zero"
    if base.is_negative and not part.exp.is_Integer:
        return f"takes a fractional power of {part.base} < 0"
    return None
