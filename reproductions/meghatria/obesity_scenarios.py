"""The parameter sets of chapter 4, for Figures 4.1 to 4.3, 4.8 and 4.9."""

from models import obesity_complications, obesity_network

_SHARED = {
    "I0": 50,
    "mu": 7.5e-4,
    "mu_C": 0.03,
    "mu_G": 0.05,
    "O": 15745,
    "C": 55,
    "D": 200,
    "G": 0,
}
COMPLICATIONS = {
    name: obesity_complications.MODEL.with_values(_SHARED | values)
    for name, values in {
        "(i)": {"rho": 0.47, "phi1": 0.39, "phi2": 0.23, "delta": 0.4},
        "(ii)": {"rho": 0.25, "phi1": 0.23, "phi2": 0.45, "delta": 0.15},
        "(iii)": {"rho": 0.17, "phi1": 0.25, "phi2": 0.15, "delta": 0.15},
    }.items()
}

# The captions give 8000, 500 and 1500 of a population of 10000.
_START = {"mu": 8.0e-4, "O": 0.8, "C": 0.05, "R": 0.15}
NETWORK = {
    name: obesity_network.MODEL.with_values(_START | values)
    for name, values in {
        "(i)": {
            "alpha": 7.7e-5,
            "gamma": 9.1e-5,
            "beta": 0.07,
            "delta": 0.089e-5,
            "lambda": 3.7e-5,
        },
        "(ii)": {
            "alpha": 0.0013,
            "gamma": 0.85e-3,
            "beta": 1.9e-4,
            "delta": 0.0016,
            "lambda": 2e-4,
        },
    }.items()
}
