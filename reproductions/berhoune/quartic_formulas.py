"""The coefficients of (5.9): as printed, and as they should be.

The printed brackets of Q3 and Q4 do not balance. Each is closed here where the derived
coefficient would close it, and the claims also give a reason that no bracket affects.
"""

from models.malaria import (
    Lambda_h,
    Lambda_v,
    alpha,
    beta_h,
    beta_v,
    gamma_a,
    gamma_e,
    gamma_h,
    gamma_u,
    gamma_v,
    mu_h,
    mu_v,
    rho,
    sigma,
    theta_h,
)
from reproductions.berhoune.malaria_formulas import R0_SQUARED, k1, k2, k3, k4, k5

# Two groups that the page spells out every time.
c = k2 - (1 - theta_h) * gamma_h
d = alpha * gamma_h * (1 - theta_h) + k2 * (1 - alpha)

# fmt: off
Q1 = (
    Lambda_h * mu_h * rho**2 * k4**2 * k5
    * ((k2 + alpha * gamma_e) * c + alpha * gamma_h * gamma_h * (1 - theta_h)
       + k2 * gamma_e * (1 - alpha))
    * (mu_v * (k2 + alpha * gamma_e) + beta_v * alpha * gamma_e * c + mu_v * gamma_e * d)
)
Q2 = (
    Lambda_h * mu_v * k4 * k5 * rho
    * ((rho * k1 * k2 * c + k2 * k3 * k4 * (k2 + alpha * gamma_e)
        + k2 * gamma_e * (k4 + gamma_a) * d)
       * (mu_v * (k2 + alpha * gamma_e + beta_v * alpha * gamma_e) * c + mu_v * gamma_e * d)
       + (k2 + alpha * gamma_e) * c + gamma_e * d)
    * (rho * mu_v * k1 * k2 * k4 * c)
    - beta_h * beta_v * gamma_h * Lambda_v
    * ((k1 * k2 - theta_h * gamma_h * alpha * gamma_e) * c - theta_h * gamma_h * gamma_e * d)
    * (rho * k4 * alpha * gamma_e * c + (sigma * k2 * k4 + rho * k4) * gamma_e * d)
)
Q3 = (
    Lambda_h * mu_v * k5
    * (rho * k1 * k2**2 * k3 * k4**2
       * ((mu_v * k2 + mu_v * alpha * gamma_e + beta_v * alpha * gamma_e) * c
          + mu_v * gamma_e * (alpha * gamma_h * (1 - theta_h) + k2 * gamma_e * (1 - alpha)))
       + mu_v * rho * k1 * k2**2 * k3 * k4**2 * ((k2 + alpha * gamma_e) * c + gamma_e * d)
       + (k2 * k3 * k4 * (k2 + alpha * gamma_e) + rho * k2 * k3 * k4 * c
          + k2 * gamma_e * (k4 + gamma_a) * (alpha * (1 - theta_h) + k2 * (1 - alpha)))
       * (k2 * k3 * k4 * (mu_v * k2 + mu_v * alpha * gamma_e + beta_v * alpha * gamma_e)
          + mu_v * rho * k1 * k2 * k4 * c
          + (mu_v * k2 * k4 + mu_v * k2 * gamma_a + sigma * k2 * k4 + rho * k2) * gamma_e * d))
    - beta_h * beta_v * gamma_v * Lambda_v
    * ((rho * (k1 * k2 * k4 - theta_h * gamma_h * k4 * alpha * gamma_e) * c
        - rho * theta_h * gamma_h * k4 * gamma_e * d)
       * (sigma * k2 * k4 * gamma_e * d + k2 * k3 * k4 * alpha * gamma_e)
       + (k1 * k2**2 * k3 * k4 + mu_h * k1 * k2 * k4 * rho * c
          - k2 * gamma_u * gamma_a * gamma_e * (alpha * gamma_a * (1 - theta_h) + k2 * (1 - alpha))
          - theta_h * gamma_h * alpha * gamma_e * k2 * k3 * k4)
       * (rho * k4 * alpha * gamma_e * c + gamma_e * (rho * k4 + sigma * k2 * k4) * d))
)
Q4 = (
    Lambda_h * mu_v * k5
    * (mu_v * k1 * k2**3 * k3 * k4
       * (rho * k1 * k4 - c + k3 * k4 * (k2 + alpha * gamma_e) + gamma_e * (k4 + gamma_a) * d)
       + k1 * k2**3 * k3 * k4
       * (k3 * k4 * (mu_v * k2 + alpha * gamma_e + beta_v * alpha * gamma_e)
          + rho * mu_v * k1 * k4 * c
          + (mu_v * k4 + gamma_a * gamma_u + sigma * k4 + rho) * gamma_e * d))
    - beta_h * beta_v * gamma_v * Lambda_v
    * ((k1 * k2**2 * k3 * k4 + rho * mu_h * k1 * k2 * k4 * c
        - k2 * gamma_u * gamma_a * gamma_e * d - theta_h * gamma_h * alpha * gamma_e * k2 * k3 * k4)
       * (sigma * gamma_e * k2 * k4 * d + alpha * gamma_e * k2 * k3 * k4)
       + mu_h * k1 * k2**2 * k3 * k4 * (rho * k4 * alpha * gamma_e * c + rho * k4 * gamma_e * d))
)
# fmt: on
Q5 = Lambda_h * mu_v**2 * k1**2 * k2**4 * k3**2 * k4**2 * k5 * (1 - R0_SQUARED)

# At an endemic state N_h = Lambda_h P / M and I_h + sigma A_h = Lambda_h lambda_h U / M, where
# P, M and U are polynomials in lambda_h with these coefficients.
p0 = k1 * k2**2 * k3 * k4
p1 = k2 * (rho * k1 * k4 * c + k3 * k4 * (k2 + alpha * gamma_e) + gamma_e * (k4 + gamma_a) * d)
p2 = rho * k4 * ((k2 + alpha * gamma_e) * c + gamma_e * d)
u0 = k2 * k4 * gamma_e * (alpha * k3 + sigma * d)
u1 = rho * k4 * gamma_e * (alpha * c + d)
m0 = mu_h * p0
m1 = (
    p0
    + rho * mu_h * k1 * k2 * k4 * c
    - k2 * gamma_e * (gamma_u * gamma_a * d + theta_h * gamma_h * alpha * k3 * k4)
)
m2 = rho * k4 * (k1 * k2 * c - theta_h * gamma_h * gamma_e * (alpha * c + d))
G = Lambda_h * mu_v * k5
H = beta_h * beta_v * gamma_v * Lambda_v

TRUE_Q2 = G * (2 * mu_v * p1 * p2 + beta_v * (p1 * u1 + p2 * u0)) - H * m2 * u1
TRUE_Q3 = G * (mu_v * (p1**2 + 2 * p0 * p2) + beta_v * (p0 * u1 + p1 * u0)) - H * (
    m1 * u1 + m2 * u0
)
TRUE_Q4 = G * p0 * (2 * mu_v * p1 + beta_v * u0) - H * (m0 * u1 + m1 * u0)

# The definitions above, for a reader of the errata.
NOTATION = (
    "Here G = Lambda_h mu_v k5, H = beta_h beta_v gamma_v Lambda_v, "
    "c = k2 - (1 - theta_h) gamma_h, d = alpha gamma_h (1 - theta_h) + k2 (1 - alpha), "
    "p0 = k1 k2^2 k3 k4, "
    "p1 = k2 (rho k1 k4 c + k3 k4 (k2 + alpha gamma_e) + gamma_e (k4 + gamma_a) d), "
    "p2 = rho k4 ((k2 + alpha gamma_e) c + gamma_e d), "
    "u0 = k2 k4 gamma_e (alpha k3 + sigma d), u1 = rho k4 gamma_e (alpha c + d), m0 = mu_h p0, "
    "m1 = p0 + rho mu_h k1 k2 k4 c - k2 gamma_e (gamma_u gamma_a d + theta_h gamma_h alpha k3 k4) "
    "and m2 = rho k4 (k1 k2 c - theta_h gamma_h gamma_e (alpha c + d))."
)
