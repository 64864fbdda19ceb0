"""The stepping loops over one block of steps. Python runs them as they are, or Numba compiles them.

Every method has the form y[n] = sums[n] + (the sum of weights[n - j] f[j] over j <= n). On entry
`sums` holds everything from before the block; on return it holds y. `recent[rule, state]` is the
weights by falling lag, ending at lag 0. Each loop returns the first step that it could not take,
or `stop`, and leaves the last values that it tried in `y`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from models.core.kernels import Array

NEWTON_ITERATIONS = 100
# Newton's method converges quadratically, so after a change this small the error is rounding.
NEWTON_TOLERANCE = 1e-10


def pece(
    rhs: Any,
    jacobian: Any,
    p: Array,
    times: Array,
    recent: Array,
    sums: Array,
    f: Array,
    y: Array,
    work: Array,
    start: int,
    stop: int,
) -> int:
    """Predict by rule 0, evaluate, correct by rule 1, evaluate."""
    rates, newest = work[0], recent.shape[2] - 1
    for n in range(start, stop):
        for i in range(len(y)):
            add_recent(sums, recent, f, i, start, n)
            y[i] = sums[0, i, n]
        evaluate(rhs, times[n], y, p, rates)
        if not finite(rates):
            return n
        for i in range(len(y)):
            y[i] = sums[1, i, n] + recent[1, i, newest] * rates[i]
        evaluate(rhs, times[n], y, p, rates)
        if not (finite(rates) and finite(y)):
            return n
        for i in range(len(y)):
            sums[1, i, n], f[i, n] = y[i], rates[i]
    return stop


def implicit(
    rhs: Any,
    jacobian: Any,
    p: Array,
    times: Array,
    recent: Array,
    sums: Array,
    f: Array,
    y: Array,
    work: Array,
    start: int,
    stop: int,
) -> int:
    """Solve y = sums + weights[0] f(t, y) by Newton's method, from the previous step's y."""
    size, newest = len(y), recent.shape[2] - 1
    rates, change, before, matrix = work[0], work[1], work[2], work[3:]
    for n in range(start, stop):
        for i in range(size):
            add_recent(sums, recent, f, i, start, n)
            before[i] = abs(y[i])
        evaluate(rhs, times[n], y, p, rates)
        if not finite(rates):
            return n
        converged, orientation = False, 0.0
        for iteration in range(NEWTON_ITERATIONS):
            evaluate(jacobian, times[n], y, p, matrix)
            for i in range(size):
                weight = recent[0, i, newest]
                change[i] = sums[0, i, n] + weight * rates[i] - y[i]
                for j in range(size):
                    # An infinite slope, as of sqrt(y) at 0, is left out of this iteration.
                    entry = matrix[i, j]
                    matrix[i, j] = -weight * entry if math.isfinite(entry) else 0.0
                matrix[i, i] += 1.0
            orientation = eliminate(matrix, change)
            if orientation == 0 or not finite(change):
                return n
            converged = negligible(change, y, before, iteration)
            if not move(rhs, times[n], y, p, change, rates):
                return n
            if converged:
                break
        # On the root that continues the solution, the determinant is positive as for a zero step.
        if not converged or orientation < 0:
            return n
        for i in range(size):
            sums[0, i, n], f[i, n] = y[i], rates[i]
    return stop


def negligible(change: Array, y: Array, before: Array, iteration: int) -> bool:
    each, largest_change, largest = True, 0.0, 0.0
    for i in range(len(y)):
        scale = abs(y[i]) + before[i]
        each = each and abs(change[i]) <= NEWTON_TOLERANCE * scale + 1e-300
        largest_change, largest = max(largest_change, abs(change[i])), max(largest, scale)
    # A state near zero can keep jittering with the rounding of the larger ones.
    return each or (iteration >= 10 and largest_change <= 1e-13 * largest)


def move(rhs: Any, t: float, y: Array, p: Array, change: Array, rates: Array) -> bool:
    """Add `change` to `y`, halved as often as it takes to stay where the rates are defined."""
    for i in range(len(y)):
        y[i] += change[i]
    for _ in range(40):
        evaluate(rhs, t, y, p, rates)
        if finite(rates):
            return finite(y)
        for i in range(len(y)):
            change[i] /= 2
            y[i] -= change[i]
    return False


# native.py gives each function below a counterpart in plain loops.


def evaluate(function: Any, t: float, y: Array, p: Array, out: Array) -> None:
    out[...] = function(t, y, p)


def finite(values: Array) -> bool:
    return all(map(math.isfinite, values.tolist()))


def add_recent(sums: Array, recent: Array, f: Array, i: int, start: int, n: int) -> None:
    """Add the terms of steps `start` to `n - 1` to the sums of state `i` at step `n`."""
    sums[:, i, n] += recent[:, i, start - n - 1 : -1] @ f[i, start:n]


def eliminate(matrix: Array, vector: Array) -> float:
    """Replace `vector` by the solution of the linear system; return the determinant's sign."""
    sign = float(np.linalg.slogdet(matrix)[0])
    if sign:
        vector[:] = np.linalg.solve(matrix, vector)
    return sign
