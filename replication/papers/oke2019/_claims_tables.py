"""The claims of Section 5: the tables, and what the text says of the figures."""

import sympy as sp

from ... import evaluate, formula
from ..._model.latex import latex
from ...claims import Finding, missing, proved
from ._claims_model import claims, names
from ._model import initial, model, params


def _slope(quantity: str, parameter: str) -> sp.Expr:
    return formula(quantity, names()).diff(sp.Symbol(parameter))


def _critical_lambda(**changes: float) -> str:
    return latex(evaluate(formula("lambda/R0", names()), params | changes), 4)


@claims.add("Tables 1 and 2", "The values with which the model is simulated.")
def tabled_values() -> Finding:
    return missing(
        "Eight parameters and four initial values.",
        "Neither $\\lambda$ nor $\\beta$ is among them. At these values the disease persists "
        f"exactly when $\\lambda > {_critical_lambda()}$.",
    )


@claims.add("Figure 1, text", "A vaccine that wanes faster leads to more infection.")
def waning() -> Finding:
    return proved(
        "More susceptible people become infected as immunity is lost.",
        "$R_v$ and $I^*$ both rise with $\\delta_2$, whatever the other values.",
        zero=[_slope("I_e", "delta2") - formula("mu*rho*S_e*K1/(K2**2*q)")],
        positive=[_slope("R0", "delta2"), "q"],
        where=names(),
    )


@claims.add("Figure 2, text", "Treatment curtails the spread of the disease.")
def treatment() -> Finding:
    return proved(
        "Shown for $r$ from 0.016 to 0.119.",
        "$R_v$ falls as $r$ rises. So does $I^*$, whose numerator falls as its denominator rises.",
        positive=[-_slope("R0", "r"), _slope("q", "r")],
    )


@claims.add("Figure 3, text", "Without treatment or vaccination there is an epidemic.")
def no_control() -> Finding:
    return missing(
        "$I$ rises gradually.",
        f"It depends on the missing $\\lambda$. The disease persists if "
        f"$\\lambda > {_critical_lambda(rho=0, r=0)}$, as it does with ours.",
    )


@claims.add("Figures 6 and 8, text", "Vaccinating faster reduces the disease and can eliminate it.")
def vaccination() -> Finding:
    critical = formula("K2*(lambda*A/(mu*K) - 1)")
    return proved(
        "Shown for $\\rho$ from 0.21 to 0.61.",
        "$R_v$ falls as $\\rho$ rises, and reaches 1 at $\\rho = K_2(\\lambda A/(\\mu K) - 1)$. "
        "Whether 0.61 is enough depends on $\\lambda$.",
        zero=[names()["R0"].subs(sp.Symbol("rho"), critical) - 1],
        positive=[-_slope("R0", "rho")],
        where=names(),
    )


@claims.add("Figures 1 to 8", "The curves as drawn.")
def figure_curves() -> Finding:
    slope = evaluate(model.odes["S"], params | initial)
    return missing(
        "Seven time plots and a phase diagram. The curve of Figure 1 is said to decline.",
        "Our copy has no images, and the paper gives no $\\lambda$. With ours, $S$ starts by "
        f"rising at {slope:.1f} per unit time, and declines only when the outbreak comes.",
    )
