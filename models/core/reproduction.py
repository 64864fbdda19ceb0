"""R0 by the next-generation matrix (van den Driessche and Watmough, Math. Biosci. 180, 2002)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp

from models.core.algebra import factored, vanishes
from models.core.elimination import NoClosedFormError, Solution, solve_nonnegative
from models.core.equilibria import conserved_totals
from models.core.errors import InputError
from models.core.stability import characteristic_coefficients
from models.core.system import Point, System, Values, exact


@dataclass(frozen=True, eq=False)
class NextGeneration:
    """The infected classes, linearised at the disease-free state: x' = (F - V) x."""

    model: System
    disease_free: Solution
    new_infections: Mapping[sp.Symbol, sp.Expr]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        """F V^-1."""
        # The inverse of a pattern of plain symbols is far cheaper than that of the formulas.
        names = {entry: sp.Dummy() for entry in self.V if entry != 0}
        pattern = sp.Matrix(self.V).applyfunc(lambda entry: names.get(entry, entry))
        inverse = pattern.to_DM().to_field().inv().to_Matrix()
        return factored(self.F * inverse.xreplace({name: entry for entry, name in names.items()}))

    @cached_property
    def r0(self) -> sp.Expr:
        """The spectral radius of F V^-1 as a formula. Raises `SolverError` if it has none."""
        radii = []
        for block in self.matrix.strongly_connected_components():
            a = characteristic_coefficients(self.matrix.extract(block, block))
            while len(a) > 1 and a[-1] == 0:
                a.pop()
            degree = len(a) - 1
            if degree and not any(a[1:-1]):
                radii.append(factored(-a[-1]) ** sp.Rational(1, degree))
            elif degree == 2:
                radii.append((factored(-a[1]) + sp.sqrt(factored(a[1] ** 2 - 4 * a[2]))) / 2)
            elif degree:
                raise NoClosedFormError(f"R0 is the root of a polynomial of degree {degree}")
        return sp.Max(*radii, evaluate=False) if len(radii) > 1 else sp.Add(*radii)

    def value(self, values: Values | None = None) -> float:
        """R0 as a number, from the eigenvalues of F V^-1."""
        numbers = self.model.with_values(values).exact_parameters
        f, v = (np.array(matrix.xreplace(numbers), dtype=float) for matrix in (self.F, self.V))
        return float(np.abs(np.linalg.eigvals(f @ np.linalg.inv(v))).max())


def disease_free_state(model: System) -> Solution:
    """The equilibrium without infection; of a continuum, the one with everybody susceptible."""
    if not model.infected:
        raise InputError(f"{model.name} names no infected classes")
    absent = dict.fromkeys(model.infected, sp.S.Zero)
    start = {state: exact(value) for state, value in model.initial.items()}
    equations = [sp.S(rate.xreplace(absent)) for rate in model.rhs]
    equations += [sp.S(t.xreplace(absent)) - t.xreplace(start) for t in conserved_totals(model)]
    healthy = sorted((s for s in model.states if s not in absent), key=lambda s: -model.initial[s])
    candidates = []
    for solution in solve_nonnegative(equations, healthy):
        free = [state for state in healthy if solution[state] == state]
        # Classes that infection draws on keep their size; the others, such as the immune, empty.
        drawn_on = set().union(*(term.free_symbols for term in _susceptible_factors(model)))
        chosen = {state: start[state] if state in drawn_on else sp.S.Zero for state in free}
        state = {s: factored(solution.get(s, sp.S.Zero).xreplace(chosen)) for s in model.states}
        numbers = [sp.N(x.xreplace(model.exact_parameters)) for x in state.values()]
        if all(number.is_nonnegative for number in numbers):
            candidates.append((sum(map(bool, numbers)), sum(numbers), state))
    if not candidates:
        raise InputError(f"{model.name} has no equilibrium without {', '.join(map(str, absent))}")
    return max(candidates, key=lambda candidate: candidate[:2])[2]


def _susceptible_factors(model: System) -> list[sp.Expr]:
    return [sp.numer(term) for term in _new_infections(model).values()]


def _new_infections(model: System) -> dict[sp.Symbol, sp.Expr]:
    """The gains of each infected class that no other infected class loses."""
    terms = {state: signed_terms(model.equations[state]) for state in model.infected}
    healthy = set(model.states) - set(model.infected)
    infections = {}
    for state, own in terms.items():
        gains = [term for term in own if not term.could_extract_minus_sign()]
        losses = [-term for other in terms if other != state for term in terms[other]]
        gains = [gain for gain in gains if gain not in losses]
        contacts = [gain for gain in gains if gain.free_symbols & healthy]
        infections[state] = sp.Add(*(contacts or gains))
    return infections


def signed_terms(formula: sp.Expr) -> list[sp.Expr]:
    """The formula as a sum of products. Denominators and factors such as 1 - p stay whole."""
    if formula.is_Add:
        return [term for argument in formula.args for term in signed_terms(argument)]
    if formula.is_Mul:
        for factor in formula.args:
            if factor.is_Add and not _is_complement(factor):
                rest = sp.Mul(*(other for other in formula.args if other is not factor))
                return [term for part in factor.args for term in signed_terms(part * rest)]
    return [] if formula == 0 else [formula]


def _is_complement(total: sp.Expr) -> bool:
    constant, rest = total.as_coeff_Add()
    return bool(constant > 0) and all(t.could_extract_minus_sign() for t in sp.Add.make_args(rest))


def next_generation(
    model: System, *, new_infections: Values | None = None, disease_free: Point | None = None
) -> NextGeneration:
    """Split the infected classes into new infections and transitions.

    R0 depends on the split; its threshold does not. `new_infections` maps infected classes to the
    terms that count as new, in place of the automatic choice.
    """
    state = disease_free_state(model) if disease_free is None else model.point(disease_free)
    if new_infections is None:
        gains = _new_infections(model)
    else:
        given = {str(name): exact(term) for name, term in new_infections.items()}
        if strangers := set(given) - set(map(str, model.infected)):
            raise InputError(f"{min(strangers)} is not an infected class of {model.name}")
        gains = {s: given.get(str(s), sp.S.Zero) for s in model.infected}
    new = sp.ImmutableMatrix(list(gains.values()))
    rates = sp.ImmutableMatrix([model.equations[s] for s in model.infected])
    try:
        f, v = (factored(m.jacobian(model.infected).xreplace(state)) for m in (new, new - rates))
    except ZeroDivisionError:
        raise InputError(f"{model.name} divides by zero at its disease-free state") from None
    if vanishes(characteristic_coefficients(v)[-1]):
        raise InputError(f"V is singular in {model.name}: some infected class is never left")
    return NextGeneration(model, state, gains, f, v)
