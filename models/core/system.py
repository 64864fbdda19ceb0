"""A system of differential equations, written once in SymPy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from models.core.errors import InputError, unknown_name
from models.core.kernels import Array, Kernels

# Numbers by symbol or by name.
Values: TypeAlias = Mapping[Any, Any]
# A formula for each state: by state, or in the order of the equations.
Point: TypeAlias = Mapping[Any, Any] | Sequence[Any]


def symbols(names: str) -> tuple[sp.Symbol, ...]:
    """Real symbols from names separated by spaces.

    They carry no sign, so that SymPy never decides an inequality before a check sees it.
    """
    return tuple(sp.Symbol(name, real=True) for name in names.split())


(TIME,) = symbols("t")


def exact(value: Any) -> sp.Expr:
    """A number or formula with decimals as the rationals they spell: 0.1 is 1/10."""
    if isinstance(value, float | np.floating):
        return sp.Rational(repr(float(value)))
    if isinstance(value, str):
        return sp.Rational(value)
    formula = sp.sympify(value, strict=True)
    return formula.xreplace({f: sp.Rational(repr(float(f))) for f in formula.atoms(sp.Float)})


@dataclass(frozen=True, eq=False)
class System:
    """Equations `D^order state = formula`, with default parameter values and a default start."""

    name: str
    equations: Mapping[sp.Symbol, sp.Expr]
    parameters: Mapping[sp.Symbol, float]
    initial: Mapping[sp.Symbol, float]
    infected: tuple[sp.Symbol, ...] = ()
    order: float | tuple[float, ...] = 1.0
    initial_slope: Mapping[sp.Symbol, float] = field(default_factory=dict)
    title: str = ""
    time_unit: str = ""

    def __post_init__(self) -> None:
        equations = {state: exact(formula) for state, formula in self.equations.items()}
        object.__setattr__(self, "equations", MappingProxyType(equations))
        object.__setattr__(self, "infected", tuple(self.infected))
        for name in ("parameters", "initial", "initial_slope"):
            numbers = {key: _finite(key, value) for key, value in getattr(self, name).items()}
            object.__setattr__(self, name, MappingProxyType(numbers))
        self._validate()

    def _validate(self) -> None:
        if not self.equations:
            raise InputError(f"{self.name} has no equations")
        states, parameters = set(self.equations), set(self.parameters)
        used = set().union(*(formula.free_symbols for formula in self.equations.values()))
        for names, problem in (
            (states & parameters, "is both a state and a parameter"),
            ((states | parameters) & {TIME}, "is time and cannot be declared"),
            (used - states - parameters - {TIME}, "is neither a state nor a parameter"),
            (states - set(self.initial), "has no initial value"),
            ({*self.initial, *self.infected, *self.initial_slope} - states, "is not a state"),
        ):
            if names:
                raise InputError(f"{self.name}: {min(map(str, names))} {problem}")

    @cached_property
    def states(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.equations)

    @cached_property
    def rhs(self) -> sp.ImmutableMatrix:
        """The right-hand side, as a column."""
        return sp.ImmutableMatrix(list(self.equations.values()))

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        return self.rhs.jacobian(self.states)

    @cached_property
    def autonomous(self) -> bool:
        return not any(formula.has(TIME) for formula in self.equations.values())

    @cached_property
    def kernels(self) -> Kernels:
        """The right-hand side and the Jacobian as functions of floats."""
        return Kernels(TIME, self.equations, tuple(self.parameters))

    def point(self, point: Point) -> dict[sp.Symbol, sp.Expr]:
        """`point` as an exact formula for each state."""
        if isinstance(point, Mapping):
            given = _by_symbol("state", point, self.states)
            if missing := [str(state) for state in self.states if state not in given]:
                raise InputError(f"the point gives no value for {', '.join(missing)}")
            return {state: exact(given[state]) for state in self.states}
        if len(point) != len(self.states):
            raise InputError(f"{self.name} has {len(self.states)} states, not {len(point)}")
        return {state: exact(value) for state, value in zip(self.states, point, strict=True)}

    def jacobian_at(self, point: Point) -> sp.ImmutableMatrix:
        return self.jacobian.xreplace(self.point(point))

    def derivative(self, function: sp.Expr) -> sp.Expr:
        """The rate of change of `function` along solutions."""
        terms = (function.diff(state) * rate for state, rate in self.equations.items())
        return sp.Add(function.diff(TIME), *terms)

    def with_values(self, values: Values | None = None) -> System:
        """The same equations with other parameter values or initial values."""
        if not values:
            return self
        given = _by_symbol("parameter or state", values, (*self.parameters, *self.states))
        changed = replace(
            self,
            parameters={p: given.get(p, value) for p, value in self.parameters.items()},
            initial={state: given.get(state, self.initial[state]) for state in self.states},
        )
        changed.__dict__["kernels"] = self.kernels
        return changed

    def specialised(self, name: str, replacements: Values) -> System:
        """A special case. Replaced parameters disappear; a replaced state loses its equation."""
        given = _by_symbol("parameter or state", replacements, (*self.parameters, *self.states))
        formulas = {symbol: exact(formula) for symbol, formula in given.items()}

        def kept(mapping: Values) -> dict[sp.Symbol, Any]:
            return {symbol: value for symbol, value in mapping.items() if symbol not in given}

        return replace(
            self,
            name=name,
            equations={s: rate.xreplace(formulas) for s, rate in kept(self.equations).items()},
            parameters=kept(self.parameters),
            initial=kept(self.initial),
            initial_slope=kept(self.initial_slope),
            infected=tuple(state for state in self.infected if state not in given),
            order=tuple(kept(dict(zip(self.states, self.order, strict=True))).values())
            if isinstance(self.order, tuple)
            else self.order,
        )

    @property
    def exact_parameters(self) -> dict[sp.Symbol, sp.Rational]:
        return {parameter: exact(value) for parameter, value in self.parameters.items()}

    @property
    def parameter_vector(self) -> Array:
        return np.array(list(self.parameters.values()), dtype=float)

    @property
    def initial_vector(self) -> Array:
        return np.array([self.initial[state] for state in self.states], dtype=float)


def _finite(symbol: sp.Symbol, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{symbol} must be a finite number, not {value!r}")
    return number


def _by_symbol(kind: str, values: Values, known: Sequence[sp.Symbol]) -> dict[sp.Symbol, Any]:
    named = {symbol.name: symbol for symbol in known}
    for key in values:
        if str(key) not in named:
            raise unknown_name(kind, str(key), named)
    return {named[str(key)]: value for key, value in values.items()}
