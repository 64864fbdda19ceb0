"""Solutions of integer-order systems, through SciPy."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from scipy import integrate

from models.core.coordinates import TRACE, Coordinates
from models.core.errors import InputError, SolverError, unknown_name
from models.core.kernels import Array
from models.core.system import System, Values
from models.core.trajectory import Trajectory, time_grid

METHODS = ("LSODA", "Radau", "BDF", "DOP853")
MAX_SOLVER_STEPS = 1_000_000
# Progress is reviewed after this many steps.
_ROUND = 2000
_TRIAL_STEPS = 40


def simulate(
    model: System,
    until: float,
    *,
    steps: int = 1000,
    values: Values | None = None,
    method: str | None = None,
    rtol: float = 1e-10,
) -> Trajectory:
    """The solution at `steps + 1` equally spaced times; `values` sets parameters and the start.

    Step sizes are adaptive, so `steps` does not affect accuracy. The default method is LSODA,
    which detects stiffness, and Radau takes over where LSODA fails or crawls.
    """
    if np.any(np.asarray(model.order) != 1):
        raise InputError(f"{model.name} has order {model.order}: use a fractional solver")
    return solve_at(model.with_values(values), time_grid(until, steps), method=method, rtol=rtol)


def solve_at(
    model: System, times: Array, *, method: str | None = None, rtol: float = 1e-10
) -> Trajectory:
    """The solution at increasing `times`, from the model's initial values at `times[0]`."""
    if method is not None and method not in METHODS:
        raise unknown_name("method", method, METHODS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        states = _integrate(model, times, method, rtol)
    if not np.isfinite(states).all():
        raise SolverError(f"the solution of {model.name} blows up before t = {times[-1]:g}")
    return Trajectory(tuple(map(str, model.states)), times, states)


def _integrate(model: System, times: Array, method: str | None, rtol: float) -> Array:
    model.kernels.rhs(times[0], model.initial_vector, model.parameter_vector)
    coordinates = Coordinates(model)

    def start(name: str, t: float, u: Array, *, trace: bool = True) -> Any:
        options: dict[str, Any] = {"rtol": rtol, "atol": coordinates.tolerances(rtol, trace=trace)}
        if name != "DOP853":
            options["jac"] = coordinates.jacobian
        return getattr(integrate, name)(coordinates.rhs, t, u.copy(), times[-1], **options)

    path = np.empty((len(times), len(coordinates.start)))
    path[0] = coordinates.start
    solver = start(method or "LSODA", times[0], path[0])
    filled, reviewed = 1, times[0]
    for count in range(1, MAX_SOLVER_STEPS + 1):
        solver.step()
        if solver.status == "failed" and not method and isinstance(solver, integrate.LSODA):
            solver = start("Radau", solver.t, solver.y)
            continue
        stalled = count % _ROUND == 0 and solver.t - reviewed <= 1e-11 * abs(solver.t)
        if solver.status == "failed" or stalled:
            raise SolverError(
                f"{model.name} cannot be continued past t = {solver.t:.6g}: the solution blows up "
                "or the equations switch without end"
            )
        if solver.t >= times[filled]:
            reached = int(np.searchsorted(times, solver.t, side="right"))
            path[filled:reached] = solver.dense_output()(times[filled:reached]).T
            filled = reached
            if filled == len(times):
                path[coordinates.traced & (np.abs(path) < 100 * TRACE)] = 0.0
                return coordinates.states(path)
        if count % _ROUND == 0:
            pace, reviewed = (solver.t - reviewed) / _ROUND, solver.t
            if not method and times[-1] - solver.t > _ROUND * pace:
                # Near an equilibrium LSODA's errors are too small for it to notice stiffness.
                trace = bool(np.all(np.abs(solver.y[coordinates.traced]) > TRACE))
                if _outpaces(start("Radau", solver.t, solver.y, trace=trace), pace):
                    solver = start("Radau", solver.t, solver.y, trace=trace)
    raise SolverError(
        f"{model.name} reached only t = {solver.t:.6g} in {MAX_SOLVER_STEPS:,} solver steps; "
        "choose an earlier end time"
    )


def _outpaces(solver: Any, pace: float) -> bool:
    """Whether `solver` soon takes steps long enough to repay their higher cost."""
    for _ in range(_TRIAL_STEPS):
        if solver.status == "running":
            solver.step()
    return bool(solver.status != "failed" and solver.step_size > 30 * pace)
