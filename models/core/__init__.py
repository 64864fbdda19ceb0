"""Systems of differential equations, their analysis and their solvers."""

from models.core.disease_free import disease_free_state
from models.core.equilibria import Equilibrium, equilibria, exact_equilibria
from models.core.errors import InputError, SolverError
from models.core.ode import simulate
from models.core.reproduction import NextGeneration, next_generation
from models.core.sensitivity import equilibrium_sensitivity, sensitivity_index
from models.core.stability import characteristic_coefficients, eigenvalues, hurwitz_conditions
from models.core.system import TIME, System, symbols
from models.core.trajectory import Trajectory

__all__ = [
    "TIME",
    "Equilibrium",
    "InputError",
    "NextGeneration",
    "SolverError",
    "System",
    "Trajectory",
    "characteristic_coefficients",
    "disease_free_state",
    "eigenvalues",
    "equilibria",
    "equilibrium_sensitivity",
    "exact_equilibria",
    "hurwitz_conditions",
    "next_generation",
    "sensitivity_index",
    "simulate",
    "symbols",
]
