"""Chapter 4's notation and printed formulas that several sections use."""

from __future__ import annotations

import sympy as sp

from models.sabr import a, alpha, b, beta1, beta2, chi, gamma1, gamma2, mu, r, xi

# chi = nu + mu, and nu is a rate.
IN_MODEL = chi >= mu
# The tetrahedron, within the orthant.
OMEGA = a + b + r <= 1

Ra = beta1 / (mu + alpha + gamma1)
Rb = beta2 / (mu + gamma2)
R0 = sp.Max(Ra, Rb, evaluate=False)
lambda1 = beta1 * (Ra - 1) / Ra
lambda2 = beta2 * (Rb - 1) / Rb
rho1 = lambda1 * beta2 - lambda2 * beta1
rho2 = rho1 * (chi + gamma1) + alpha * beta1 * (chi + gamma2)

E1 = (0, 0, 0)
E2 = (0, chi * lambda2 / (beta2 * (chi + gamma2)), gamma2 * lambda2 / (beta2 * (chi + gamma2)))
E3 = (
    chi * lambda1 * rho1 / (beta1 * rho2),
    chi * alpha * lambda1 / rho2,
    gamma1 * lambda1 * rho1 / (beta1 * rho2) + gamma2 * alpha * lambda1 / rho2,
)

# Section 4.3, where the thesis writes R'a, R'b, R'0, E'0 and E'1.
Ra_prime = Ra * chi / (chi + xi)
Rb_prime = Rb * chi / (chi + xi)
R0_prime = sp.Max(Ra_prime, Rb_prime, evaluate=False)
E0_prime = (0, 0, xi / (xi + chi))
E1_prime = (
    0,
    (chi * (Rb - 1) - xi) / (Rb * (gamma2 + chi)),
    (gamma2 * (Rb - 1) + xi) / (Rb * (gamma2 + chi)),
)
