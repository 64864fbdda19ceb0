"""Chapter 3, section 1.2: local stability of the three equilibria of model (3.1)."""

from models.obesity_complications import I0, MODEL, delta, mu, mu_C, mu_G, phi1, phi2, rho
from reproductions.audit import Verdict, claim
from reproductions.audit.checks import stable

E0 = (I0 / mu, 0, 0, 0)


@claim("meghatria.thm-3.2", at="Theorem 3.2", expect=Verdict.CORRECTED)
def test_complication_free_state_is_stable(audit):
    """E0 is locally stable when phi1 < delta + mu + mu_G and phi2 < rho + mu."""
    audit.printed(stable(MODEL, E0, when=[phi1 < delta + mu + mu_G, phi2 < rho + mu]))
    audit.correction(
        stable(MODEL, E0, when=[phi1 < delta + mu + mu_C, phi2 < rho + mu]),
        "The bound on phi1 takes mu_C, not mu_G.",
    )
