"""The list of claims, and those up to (2.17): the model, its equilibria and its R0.

A numbered formula, state, matrix or system is one claim, and so is a row of a table.
Subscript 0 marks the disease-free state and e the endemic one, which is shown with a star.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp

from ... import disease_free, evaluate, formula, jacobian, mass_balance, next_generation, r0
from ..._model.formula import Formula
from ..._model.latex import latex
from ...claims import Claims, Finding, counterexample, missing, proved, same_formula
from .._findings import doubting_our_copy, starred
from ._model import abbreviations, initial, model, params, printed, simulation_params

claims = Claims("kolawole2024")

PRINTED_R0 = formula(printed["(2.17)"], abbreviations)
TRANSPOSED = "A transposed inverse drops deaths during latency from R0"
_LINEAR = "A nonlinear system is called linear"
_BOUND = "A bound on S leaves out infection"
_DIVISORS = "The endemic state is solved with wrong divisors"
_TOTAL = "S + V + E + I + R"
_ENDEMIC = {
    "S": "K1*K2/(alpha*sigma)",
    "V": "beta1*S_e/(beta2 + mu)",
    "E": "K2*I_e/sigma",
    "I": "mu*K3*(R0 - 1)/(alpha*(beta2 + mu))",
    "R": "rho*I_e/mu",
}


@cache
def names() -> dict[str, Formula]:
    """The abbreviations, R0, S_0, V_0 and the endemic state, for use as `where`."""
    free = disease_free(model)
    return (
        abbreviations
        | {"R0": r0(model), "S_0": free["S"], "V_0": free["V"]}
        | {f"{name}_e": value for name, value in _ENDEMIC.items()}
    )


def named(id: str, check: Callable[..., Finding], *arguments: Any) -> Callable[[], Finding]:
    """A check that like claims share, under the id of one of them."""

    def row() -> Finding:
        return check(*arguments)

    row.__name__ = id
    return row


@claims.add("Section 2.1", "Exposed people become infectious at a rate called $\\gamma$.")
def progression_symbol() -> Finding:
    return missing(
        "$\\gamma$, once.",
        "The table and the equations call it $\\sigma$. Our copy may have misread the letter.",
    )


@claims.add("Before (2.1)", "The differential equations are linear.", cause=_LINEAR)
def linear_system() -> Finding:
    return same_formula(
        sp.zeros(5),
        jacobian(model).diff(sp.Symbol("I")),
        printed="Linear.",
        computed="The Jacobian depends on the state, because of the product $\\alpha SI$.",
    )


@claims.add("(2.3)", "The total population obeys $N' = \\theta - \\mu N - \\delta I$.")
def total_population() -> Finding:
    return same_formula(
        "theta - mu*N - delta*I",
        mass_balance(model),
        where={"N": _TOTAL},
        computed="The same. The line before it omits $+\\rho I$.",
    )


@claims.add("(2.4)", "The solution of $N' = \\theta - \\mu N$, which bounds the population.")
def population_bound() -> Finding:
    theirs = formula("theta/mu + (N0 - theta/mu*exp(-mu*t))")
    finding = same_formula(
        theirs.diff(sp.Symbol("t")),
        formula("theta - mu*N", {"N": theirs}),
        printed="$\\theta/\\mu + (N(0) - (\\theta/\\mu)e^{-\\mu t})$.",
        computed="That does not solve it. The bracket should close before the exponential: "
        "$\\theta/\\mu + (N(0) - \\theta/\\mu)e^{-\\mu t}$. The stated limit is right, "
        "and the bracket may have moved in our copy.",
    )
    return doubting_our_copy(finding)


@claims.add("After (2.4)", "A population that starts at or below $\\theta/\\mu$ stays there.")
def invariant_region() -> Finding:
    return proved(
        "$N(t) \\le \\theta/\\mu$.",
        "True, since $N' \\le \\theta - \\mu N$. The paper's simulation starts outside this "
        f"region, with $N$ = {sum(initial.values()):g} and $\\theta/\\mu$ = "
        f"{evaluate('theta/mu', simulation_params):g}.",
        nonnegative=[formula(f"theta - mu*({_TOTAL})") - mass_balance(model)],
    )


@claims.add("Theorem 2.1", "Solutions that start positive stay positive.")
def positivity() -> Finding:
    return proved(
        "Proved by a lower bound on each compartment.",
        "True: each compartment loses people in proportion to its size, and its gains are "
        "never negative.",
        nonnegative=[rate.subs(sp.Symbol(name), 0) for name, rate in model.odes.items()],
    )


@claims.add("(2.6)", "An exponential floor under $S$.", cause=_BOUND)
def susceptible_bound() -> Finding:
    margin = evaluate(model.odes["S"] + formula("(beta1 + mu)*S"), simulation_params | initial)
    return counterexample(
        "$S' \\ge -(\\beta_1 + \\mu)S$.",
        f"Infection also empties $S$. At the start of (2.35), $S' + (\\beta_1 + \\mu)S = "
        f"{margin:.5g}$. Adding $\\alpha I$ to the bracket mends the proof.",
        found=margin < 0,
        step=True,
    )


def _bounds(classes: str) -> Finding:
    rates = {"V": "beta2 + mu", "E": "mu + sigma", "I": "mu + delta + rho", "R": "mu"}
    floors = {x: -formula(f"({rates[x]})*{x}") for x in classes}
    return proved(
        ", ".join(f"${x}' \\ge {latex(floor)}$" for x, floor in floors.items()),
        "True, since the gains are never negative.",
        nonnegative=[model.odes[x] - floor for x, floor in floors.items()],
    )


for _number, _id in enumerate(("vaccinated", "exposed", "infectious", "recovered"), start=7):
    _add = claims.add(f"(2.{_number})", f"An exponential floor under ${_id[0].upper()}$.")
    _add(named(f"{_id}_bound", _bounds, _id[0].upper()))


@claims.add("(2.7) to (2.10)", "The four floors together.", part_of="vaccinated_bound")
def other_bounds() -> Finding:
    return _bounds("VEIR")


@claims.add("(2.12)", "The disease-free state, with $K_3 = \\beta_1 + \\beta_2 + \\mu$.")
def disease_free_state() -> Finding:
    theirs = {"S": "theta*(beta2 + mu)/(mu*K3)", "V": "theta*beta1/(mu*K3)", "E": 0, "I": 0, "R": 0}
    return same_formula(theirs, disease_free(model), where=abbreviations)


def _endemic(classes: str, printed: str | None = None) -> Finding:
    cases = "(theta*sigma*alpha + K1*K2*(beta1*beta2 - (mu + beta1)))/(K1*K2*alpha*sigma)"
    theirs = {"S": "K1*K2/(alpha*sigma)", "V": "beta1*K1*K2/(alpha*sigma)"}
    theirs |= {"E": f"K2/sigma*{cases}", "I": cases, "R": f"rho/mu*{cases}"}
    return same_formula({x: theirs[x] for x in classes}, _ENDEMIC, where=names(), printed=printed)


@claims.add(
    "(2.13)",
    "The endemic state. $K_1 = \\mu + \\sigma$ and $K_2 = \\mu + \\delta + \\rho$.",
    cause=_DIVISORS,
)
@starred
def endemic_state() -> Finding:
    return _endemic(
        "SVEIR",
        "$S_e$ is right. $V_e$ lacks the divisor $\\beta_2 + \\mu$, and so does $I_e$, which also "
        "has a stray $\\sigma$. $E_e$ and $R_e$ are in the right ratios to it.",
    )


for _id, _classes in (("susceptible", "S"), ("vaccinated", "V"), ("infected", "EIR")):
    _add = claims.add("(2.13)", f"The endemic {_id}.", cause=_DIVISORS, part_of="endemic_state")
    _add(starred(named(f"endemic_{_id}", _endemic, _classes)))


@claims.add("(2.16)", "The matrix $F$ of new infections.")
def new_infections() -> Finding:
    theirs = [[0, "alpha*theta*(beta2 + mu)/(mu*K3)"], [0, 0]]
    return same_formula(theirs, next_generation(model).F, where=abbreviations)


@claims.add("(2.16)", "The matrix $V$ of transitions.")
def transitions() -> Finding:
    return same_formula(
        [["K1", 0], ["-sigma", "K2"]], next_generation(model).V, where=abbreviations
    )


@claims.add("(2.16)", "The matrices $F$ and $V$.", part_of="transitions")
def next_generation_matrices() -> Finding:
    return transitions() if new_infections().verdict == "reproduced" else new_infections()


@claims.add("(2.16)", "The inverse of the matrix of transitions.", cause=TRANSPOSED)
def inverse_of_v() -> Finding:
    return same_formula(
        [["1/K1", "sigma/(K1*K2)"], [0, "1/K2"]],
        next_generation(model).V_inverse,
        where=abbreviations,
        computed="Its transpose: $\\sigma/(K_1K_2)$ belongs below the diagonal.",
    )


@claims.add("(2.17)", "The basic reproduction number.", cause=TRANSPOSED)
def reproduction_number() -> Finding:
    return same_formula(
        PRINTED_R0,
        r0(model),
        computed="It lacks the factor $\\sigma/(\\mu + \\sigma)$, the chance of surviving the "
        f"latent period. At Table 2.1 it gives {evaluate(PRINTED_R0, params):.3g} for "
        f"{r0(model, params):.3g}, and at (2.35) {evaluate(PRINTED_R0, simulation_params):.3g} "
        f"for {r0(model, simulation_params):.3g}. The paper evaluates it at neither.",
    )
