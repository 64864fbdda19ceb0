"""The checks that claims are made of. Each returns an `Outcome`; see docs/adding-a-claim.md."""

from reproductions.audit.checks.algebraic import equivalent, identity, implies, satisfied
from reproductions.audit.checks.attraction import attracts
from reproductions.audit.checks.balance import balanced
from reproductions.audit.checks.crossing import hopf, transcritical
from reproductions.audit.checks.flow import equilibrium, invariant, lyapunov, positive
from reproductions.audit.checks.limits import settles_at, tends_to
from reproductions.audit.checks.numbers import digits, observed
from reproductions.audit.checks.stability import stable, unstable
from reproductions.audit.logic.strategies import admissible
from reproductions.audit.outcome import Outcome, Run, all_of, by_theorem, contradicted_by
from reproductions.audit.snippets import ode_snippet

__all__ = [
    "Outcome",
    "Run",
    "admissible",
    "all_of",
    "attracts",
    "balanced",
    "by_theorem",
    "contradicted_by",
    "digits",
    "equilibrium",
    "equivalent",
    "hopf",
    "identity",
    "implies",
    "invariant",
    "lyapunov",
    "observed",
    "ode_snippet",
    "positive",
    "satisfied",
    "settles_at",
    "stable",
    "tends_to",
    "transcritical",
    "unstable",
]
