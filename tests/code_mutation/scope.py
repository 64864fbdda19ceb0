"""What is mutated, and which tests may kill the mutants."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Group:
    """Packages that share their tests. A package is a name and the patterns of its files."""

    packages: dict[str, tuple[str, ...]]
    tests: tuple[str, ...]

    @property
    def files(self):
        return [path for package in self.packages for path in self.files_of(package)]

    def files_of(self, package):
        paths = (path for pattern in self.packages[package] for path in ROOT.glob(pattern))
        return sorted(path.relative_to(ROOT).as_posix() for path in paths)


# The theses' claims are left out: a claim that agrees with a broken check kills nothing.
GROUPS = {
    "checks": Group(
        {
            "verdicts": ("reproductions/audit/judge.py", "reproductions/audit/outcome.py"),
            "logic": ("reproductions/audit/logic/*.py",),
            "algebra": ("models/core/algebra.py", "models/core/stability.py"),
            "checks": ("reproductions/audit/checks/*.py",),
        },
        (
            "tests/engine",
            "tests/test_algebra.py",
            "tests/test_attraction.py",
            "tests/test_balance.py",
            "tests/test_crossing.py",
        ),
    ),
    "ode": Group(
        {
            "ODE solver": (
                "models/core/ode.py",
                "models/core/coordinates.py",
                "models/core/kernels.py",
            ),
            "ensembles": ("models/core/ensemble.py", "models/core/taylor.py"),
        },
        (
            "tests/test_ode.py",
            "tests/test_ensemble.py",
            "tests/test_system.py",
            "tests/solvers/ordinary",
        ),
    ),
    "fractional": Group(
        {"fractional": ("models/core/fractional/*.py",)},
        ("tests/fractional", "tests/solvers/fractional"),
    ),
}
# These start a new interpreter, which a mutant does not reach.
UNREACHED = ("test_a_second_run_does_not_compile", "test_nothing_is_printed_or_left_on_disk")
