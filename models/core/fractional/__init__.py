"""Fractional calculus and solvers for Caputo systems; see docs/fractional.md."""

from models.core.fractional.grunwald import Decoupled, dqlt, grunwald_linear, grunwald_system
from models.core.fractional.matignon import Sector, matignon
from models.core.fractional.methods import METHODS
from models.core.fractional.mittag_leffler import mittag_leffler
from models.core.fractional.operators import (
    caputo_derivative,
    fractional_integral,
    grunwald_derivative,
    riemann_liouville_derivative,
)
from models.core.fractional.orders import OrderedSystem, with_order
from models.core.fractional.solver import solve
from models.core.fractional.weights import grunwald_weights

__all__ = [
    "METHODS",
    "Decoupled",
    "OrderedSystem",
    "Sector",
    "caputo_derivative",
    "dqlt",
    "fractional_integral",
    "grunwald_derivative",
    "grunwald_linear",
    "grunwald_system",
    "grunwald_weights",
    "matignon",
    "mittag_leffler",
    "riemann_liouville_derivative",
    "solve",
    "with_order",
]
