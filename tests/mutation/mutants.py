"""Every single slip in a model's equations."""

import random
from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Mutant:
    model: str
    state: sp.Symbol
    rate: sp.Expr
    slip: str

    def __str__(self):
        return f"{self.model}, equation of {self.state}: {self.slip}"


def mutants_of(model):
    """The mutants, and the number of slips discarded because they change nothing."""
    neighbours = {}
    for group in (model.states, tuple(model.parameters)):
        for i, symbol in enumerate(group):
            neighbours[symbol] = group[max(i - 1, 0) : i] + group[i + 1 : i + 2]
    mutants, discarded = {}, 0
    for state, rate in model.equations.items():
        for changed, slip in _slips(rate, neighbours):
            if _equal(changed, rate):
                discarded += 1
            else:
                # Two slips that give the very same formula are one mutant.
                mutants.setdefault((state, changed), Mutant(model.name, state, changed, slip))
    return list(mutants.values()), discarded


def _slips(rate, neighbours):
    for term in sp.Add.make_args(rate):
        for changed, slip in (*_of_term(term), *_within(term, neighbours)):
            yield rate - term + changed, f"{slip}: {term} -> {changed}"


def _of_term(term):
    return (-term, "sign flipped"), (sp.S.Zero, "term dropped"), (2 * term, "coefficient doubled")


def _within(part, neighbours):
    for other in neighbours.get(part, ()):
        yield other, f"{part} swapped for {other}"
    for i, argument in enumerate(part.args):
        changes = list(_within(argument, neighbours))
        # What stands in an exponent or a function is a term too, unless it is a sum of terms.
        inner = part.is_Function or (part.is_Pow and i == 1 and not argument.is_Number)
        if part.is_Add or (inner and isinstance(argument, sp.Expr) and not argument.is_Add):
            changes += _of_term(argument)
        for changed, slip in changes:
            yield part.func(*part.args[:i], changed, *part.args[i + 1 :]), slip


def _equal(first, second):
    """Numbers settle most cases quickly, but only algebra may discard a mutant."""
    gap, generator = first - second, random.Random(0)
    point = {s: sp.Float(generator.uniform(1, 2), 40) for s in sorted(gap.free_symbols, key=str)}
    value = sp.N(gap.xreplace(point))
    return bool(value.is_finite and abs(value) < 1e-25 and sp.simplify(gap) == 0)
