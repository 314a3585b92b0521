"""The list of claims, and our own results that its checks share.

Subscript 0 marks the disease-free state and e the endemic one, which is shown with a star.
In formulas, R0 is the model's reproduction number with vaccination, which the text calls R_v.
"""

from functools import cache

import sympy as sp

from ... import Model, derivative_along, disease_free, evaluate, formula, r0
from ...claims import Claims
from ._model import abbreviations, model

claims = Claims("oke2019")

NO_WANING = "The disease-free state leaves out the waning of the vaccine"
SIGN_OF_R = "The treatment rate is subtracted from the rate of leaving I"
OUR_LAMBDA = "a constant λ = 0.0001"


@cache
def names() -> dict[str, sp.Expr]:
    """Our abbreviations, R0 and both states. The claim `two_states` verifies the endemic one."""
    endemic = {
        "S_e": "K/lambda",
        "I_e": "A*K1*(1 - 1/R0)/(K*K1 - gamma*delta1)",
        "R_e": "gamma*I_e/K1",
        "V_e": "rho*S_e/K2",
    }
    free = disease_free(model)
    return abbreviations | {"R0": r0(model), "S_0": free["S"], "V_0": free["V"]} | endemic


def with_names(values: dict[str, float]) -> dict[str, float]:
    """The parameter values, with the value of each of `names` added."""
    return values | {name: evaluate(formula(name, names()), values) for name in names()}


ENDEMIC = {name: f"{name}_e" for name in model.compartments}

# One Lyapunov function proves both global theorems. With D = A/mu - N, the five classes have a
# fixed total, so whatever I, R and D hold above their values at rest is missing from S or from V.
# The parts s_X and v_X say which, and each v_X obeys the equation of V. Two are new variables.
_PARTS = abbreviations | {
    "s_I": "I - I_e - v_I",
    "s_R": "R - R_e - v_R",
    "s_D": "(S_e + I_e + R_e + V_e) - (S + I + R + V) - v_D",
    "v_I": "V_e - V - v_R - v_D",
}
# True of the disease-free and of the endemic state alike.
_AT_REST = abbreviations | {
    "R_e": "gamma*I_e/K1",
    "V_e": "rho*S_e/K2",
    "A": "(mu + rho)*S_e + K*I_e - delta1*R_e - delta2*V_e",
}
_STORED = (
    "v_I**2/(2*rho) + (rho*s_R**2 + (K1 + K2)*v_R**2)/(2*rho*gamma)"
    " + (rho*s_D**2 + (mu + K2)*v_D**2)/(2*rho*(alpha + r))"
)
SQUARES = (
    "s_I**2 + K2*v_I**2/rho"
    " + (K1*(rho*s_R**2 + K2*v_R**2) + (rho*s_R - K2*v_R)**2)/(rho*gamma)"
    " + (mu*(rho*s_D**2 + K2*v_D**2) + (rho*s_D - K2*v_D)**2)/(rho*(alpha + r))"
)


@cache
def quadratic_step() -> sp.Expr:
    """Zero if Q' = -SQUARES - (S - S_e)(I - I_e), for the quadratic part Q and either state."""
    extra = {f"v_{x}": formula(f"rho*s_{x} - K2*v_{x}", _PARTS) for x in "RD"}
    extended = Model.from_odes(model.odes | extra, model.infected, model.new_infections)
    slope = derivative_along(extended, formula(_STORED, _PARTS))
    return formula(slope + formula(f"{SQUARES} + (S - S_e)*(I - I_e)", _PARTS), _AT_REST)
