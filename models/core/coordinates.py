"""The coordinates in which a system is integrated, chosen so that rare classes stay accurate.

An infection can fall by hundreds of decades and return. With an ordinary absolute tolerance it
would cross zero in the trough, and the return would be lost or negative.
"""

from __future__ import annotations

import numpy as np
import sympy as sp

from models.core.kernels import Array
from models.core.system import System

# Infected classes that feed one another are followed down to this size.
TRACE = 1e-100
_LOWEST_LOGARITHM = -300.0


class Coordinates:
    """Leaves out classes that stay empty, and takes the logarithm of those with x' = x g."""

    def __init__(self, model: System) -> None:
        self._kernels, self._parameters = model.kernels, model.parameter_vector
        self._size = len(model.states)
        empty = empty_for_ever(model)
        moving = [state for state in model.states if state not in empty]
        self._moving = np.array([state not in empty for state in model.states])
        self._origin = model.initial_vector[self._moving]
        self._logged = np.array([_is_proportional(model, state) for state in moving], dtype=bool)
        absent = dict.fromkeys(model.infected, sp.S.Zero)
        coupled = [s in absent and model.equations[s].xreplace(absent) == 0 for s in moving]
        self.traced = np.array(coupled, dtype=bool) & ~self._logged
        self.start = np.where(self._logged, 0.0, self._origin)

    def tolerances(self, rtol: float, *, trace: bool) -> Array:
        scale = np.abs(self._origin[self._origin != 0]).min(initial=1.0)
        plain = np.where(self.traced & trace, TRACE, 1e-3 * rtol * scale)
        return np.where(self._logged, rtol, plain)

    def states(self, u: Array, lowest: float = -np.inf) -> Array:
        """The model's states, for one vector of coordinates or for one in each row."""
        y = np.zeros((*u.shape[:-1], self._size))
        grown = self._origin * np.exp(np.maximum(u * self._logged, lowest))
        y[..., self._moving] = np.where(self._logged, grown, u)
        return y

    def rhs(self, t: float, u: Array) -> Array:
        y = self.states(u, _LOWEST_LOGARITHM)
        rates: Array = self._kernels.rhs(t, y, self._parameters)[self._moving]
        return rates / np.where(self._logged, y[self._moving], 1.0)

    def jacobian(self, t: float, u: Array) -> Array:
        y = self.states(u, _LOWEST_LOGARITHM)
        plain = self._kernels.jacobian(t, y, self._parameters)[np.ix_(self._moving, self._moving)]
        scale = np.where(self._logged, y[self._moving], 1.0)
        matrix: Array = plain * scale / scale[:, None] - np.diag(self.rhs(t, u) * self._logged)
        return matrix


def empty_for_ever(model: System) -> set[sp.Symbol]:
    empty = {state: sp.S.Zero for state in model.states if model.initial[state] == 0}
    pending = set(empty)
    while pending:
        state = pending.pop()
        rate = model.equations[state]
        if state in empty and rate.xreplace(empty) != 0:
            del empty[state]
            pending |= {other for other in empty if state in model.kernels.inputs[other]}
    return set(empty) if len(empty) < len(model.states) else set()


def _is_proportional(model: System, state: sp.Symbol) -> bool:
    rate = model.equations[state]
    return bool(
        model.initial[state] > 1e-100
        and rate.xreplace({state: sp.S.Zero}) == 0
        and rate.is_rational_function(state)
    )
