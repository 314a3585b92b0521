"""The models that are timed, and their accurate solutions."""

import math
from dataclasses import dataclass, replace

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from replication import Flow, Model
from replication.papers import kolawole2024


@dataclass(frozen=True)
class Case:
    """A run to time. A sweep varies `swept` from half its value to double."""

    name: str
    model: Model
    params: dict[str, float]
    initial: dict[str, float]
    times: np.ndarray
    swept: str

    def spread(self, sets: int) -> np.ndarray:
        return self.params[self.swept] * np.geomspace(0.5, 2, sets)

    def reference(self, changed: dict[str, float], stiff: bool = False) -> np.ndarray:
        """The solution by SciPy at its tightest, sharing no code with either contestant."""
        names = self.model.compartments
        values = {sp.Symbol(name): value for name, value in (self.params | changed).items()}
        odes = [ode.xreplace(values) for ode in self.model.odes.values()]
        slope = sp.lambdify([sp.Symbol("t"), sp.symbols(names)], odes, "math")
        start = [self.initial.get(name, 0) for name in names]
        method = "Radau" if stiff or self.name == "stiff" else "DOP853"
        span = self.times[[0, -1]]
        return solve_ivp(slope, span, start, method, self.times, rtol=1e-13, atol=1e-14).y.T


def error(found: np.ndarray, exact: np.ndarray) -> float:
    """The largest error, as a share of its compartment's peak."""
    return float((np.abs(found - exact) / np.abs(exact).max(axis=-2, keepdims=True)).max())


_PAPER = kolawole2024.variants["simulation"]  # its equation (2.35)
ORDINARY = Case(
    "ordinary",
    _PAPER.model,
    dict(_PAPER.params),
    dict(_PAPER.initial),
    np.linspace(0, 200, 201),
    "alpha",
)
STIFF = Case(
    "stiff",
    ORDINARY.model,
    ORDINARY.params | {"sigma": 1e4},
    ORDINARY.initial,
    ORDINARY.times,
    "alpha",
)
SEASONAL = Case(
    "seasonal",
    Model(
        [
            Flow(None, "S", "mu*N"),
            Flow("S", "E", "beta*(1 + a*cos(omega*t))*S*I/N", infection=True),
            Flow("E", "I", "sigma*E"),
            Flow("I", "R", "gamma*I"),
            *(Flow(name, None, f"mu*{name}") for name in "SEIR"),
        ],
        ["E", "I"],
    ),
    {"N": 1e6, "mu": 0.02, "beta": 1240, "a": 0.08, "omega": 2 * math.pi}
    | {"sigma": 365 / 8, "gamma": 365 / 5},
    {"S": 60_000, "E": 400, "I": 250, "R": 939_350},
    np.linspace(0, 20, 1041),
    "a",
)
LATENT = Case(
    "stiff",
    Model(
        [
            Flow(None, "S", "mu*K"),
            Flow("S", "E", "beta*S*I/K", infection=True),
            Flow("E", "I", "sigma*E"),
            Flow("I", "R", "gamma*I"),
            *(Flow(name, None, f"mu*{name}") for name in "SEIR"),
        ],
        ["E", "I"],
    ),
    {"K": 1000, "mu": 0.002, "beta": 0.4, "sigma": 30, "gamma": 0.1},
    {"S": 990, "I": 10},
    np.linspace(0, 400, 201),
    "beta",
)
# From a model that is only just stiff to one that is very stiff.
STIFFENING = [
    replace(LATENT, params=LATENT.params | {"sigma": sigma}) for sigma in (30, 300, 3000, 100_000)
]
CASES = (ORDINARY, STIFF, SEASONAL)
