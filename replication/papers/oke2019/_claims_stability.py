"""The claims of Sections 3 and 4: local and global stability."""

from functools import cache, partial

import numpy as np
import sympy as sp

from ... import Model, derivative_along, evaluate, formula, jacobian, r0, routh_hurwitz
from ..._model.latex import latex
from ...claims import Finding, argued, counterexample, proved, same_formula
from .._findings import starred
from ._claims_model import ENDEMIC, NO_WANING, OUR_LAMBDA, SIGN_OF_R, claims, names, with_names
from ._model import abbreviations, model, params, printed, readings

JACOBIAN = "A minus sign is lost from the Jacobian"
QUARTIC = "The characteristic polynomial is not that of the Jacobian"
SIGN_TEST = "A condition for instability is read as one for stability"
LYAPUNOV = "Signs and factors are lost in the Lyapunov derivative"

# The theorems promise extinction below 1 and persistence above it, and one slip spoils each kind.
_below_one = partial(claims.add, cause=NO_WANING, rests_on=OUR_LAMBDA)
_above_one = partial(claims.add, cause=SIGN_OF_R, rests_on=OUR_LAMBDA)


def _false_promise(outcome: str) -> Finding:
    """Every reading of (18) is below 1 where R_v is above it. All are proportional to lambda."""
    ours, highest = r0(model, params), max(evaluate(readings, params).values())
    low, high = (latex(params["lambda"] / each, 3) for each in (ours, highest))
    return counterexample(
        "With $R_0$ from (18).",
        "It holds with $R_v$ in place of (18). The paper gives no $\\lambda$. At Table 2 and any "
        f"$\\lambda$ from ${low}$ to ${high}$, every reading of (18) is below 1, yet {outcome}.",
        found=highest < 1 < ours,
        step=True,
    )


def _false_alarm(outcome: str) -> Finding:
    """(18) is above 1 where R_v is below it, with or without its bracket."""
    cases = {"as printed": params | {"r": 0.075}, "bracket restored": params | {"r": 0.119}}
    pairs = {how: (evaluate(readings[how], x), r0(model, x)) for how, x in cases.items()}
    told = ", and ".join(
        f"{theirs:.4g} ({how}) at $r$ = {cases[how]['r']}, where $R_v$ = {ours:.3f}"
        for how, (theirs, ours) in pairs.items()
    )
    return counterexample(
        "With $R_0$ from (18).",
        "It holds at Table 2 for every $\\lambda$, and always once (18) has its bracket and "
        f"the sign of $r$ that (19) has. But in Figure 2's range (18) is {told}. There {outcome}.",
        found=all(ours < 1 < theirs for theirs, ours in pairs.values()),
        step=True,
    )


def _printed_jacobian(susceptible: str, infected: str) -> list[list[str]]:
    """The form that (19) and (27) share."""
    return [
        [f"-(mu + rho) - lambda*{infected}", f"lambda*{susceptible}", "delta1", "delta2"],
        [f"lambda*{infected}", f"lambda*{susceptible} - (mu + alpha + gamma) - r", "0", "0"],
        ["0", "gamma", "-(mu + delta1)", "0"],
        ["rho", "0", "0", "-(mu + delta2)"],
    ]


@cache
def _endemic_conditions() -> tuple[sp.Expr, ...]:
    susceptible = formula("K/lambda", abbreviations)
    return routh_hurwitz(jacobian(model, {"S": susceptible, "I": "I_e"})).conditions


@claims.add("(19)", "The Jacobian at the disease-free state.", cause=NO_WANING)
def disease_free_jacobian() -> Finding:
    return same_formula(
        _printed_jacobian(printed["S0"], "0"),
        jacobian(model, {"S": names()["S_0"], "I": 0}),
        printed="Its second column begins $\\lambda A/(\\mu + \\rho)$, "
        "$\\lambda A/(\\mu + \\rho) - K$.",
        computed="It begins $-\\lambda S_0$, $\\lambda S_0 - K$.",
    )


@claims.add("(20), (21)", "The inequalities that end the proof of Theorem 3.1.", cause=SIGN_TEST)
def inequalities() -> Finding:
    return argued(
        "$R_0 - 1 > 0$, $-R_0 > -1$, $R_0 < 1$.",
        "The first contradicts the other two. Stability needs $R_0 - 1 < 0$.",
        "corrected",
    )


@_below_one("Theorem 3.1", "The disease-free state is locally stable if the paper's $R_0 < 1$.")
def disease_free_local_stability() -> Finding:
    return _false_promise("the eigenvalue $K(R_v - 1)$ is positive")


@_above_one("Theorem 3.1", "It is unstable if that $R_0 > 1$.")
def disease_free_instability() -> Finding:
    return _false_alarm("the state is stable")


@claims.add("(24), (25)", "$S \\le A/(\\mu + \\rho)$ wherever $N \\le A/\\mu$.", cause=NO_WANING)
def susceptible_bound() -> Finding:
    bound, free = (evaluate(each, params) for each in (printed["S0"], names()["S_0"]))
    return counterexample(
        "So $I' \\le 0$ whenever $R_0 < 1$, and $S \\to A/(\\mu + \\rho)$.",
        f"At Table 2 that is {bound:.2f}, but $S_0$ = {free:.2f}. The true bound is $A/\\mu$.",
        found=free > bound,
        step=True,
    )


@_below_one(
    "Theorem 3.2",
    "The infection dies out from every start if the paper's reproduction number is below 1.",
    main=True,
)
def disease_free_global_stability() -> Finding:
    return _false_promise("$R_v > 1$ and every outbreak settles at the endemic state")


@claims.add("(27)", "The Jacobian at the endemic state.", cause=JACOBIAN)
def endemic_jacobian() -> Finding:
    return same_formula(
        _printed_jacobian("S_e", "I_e"),
        jacobian(model, ENDEMIC),
        printed="The second entry of its first row is $\\lambda S^*$.",
        computed="It needs a minus sign, which (19) lacks too.",
    )


@claims.add("(28), (29)", "The coefficients of its characteristic polynomial.", cause=QUARTIC)
@starred
def leading_coefficients() -> Finding:
    G1 = "lambda*(mu + lambda)*(mu + lambda + delta1)*(mu + rho + lambda + delta2)*S_e + 1 - I_e"
    G2 = "(4 - 3*I_e)*mu + rho + (1 - I_e)*(delta1 + delta2 + alpha + r + gamma)"
    ours = _endemic_conditions()[0]
    return same_formula(
        f"({G2})/({G1})",
        ours,
        where=names(),
        printed="$G_1\\lambda^4 + G_2\\lambda^3 + \\dots$, where $\\lambda$ is the eigenvalue and, "
        "inside $G_1$, the transmission coefficient too.",
        computed=f"$G_2/G_1$ should be ${latex(ours)}$. $G_5$ has the wrong sign. $G_3$ and $G_4$ "
        "run together in our copy, so we do not judge them.",
    )


@claims.add("(29)", "Its constant term.", cause=QUARTIC, part_of="leading_coefficients")
def constant_term() -> Finding:
    return same_formula(
        "mu*K1*(mu + rho + delta2)*K*(1 - R0)",
        _endemic_conditions()[3],
        where=names(),
        computed="With a leading coefficient of 1 and our $R_v$, it is this with the sign changed.",
    )


@claims.add("After (29)", "The signs $+, +, +, +, -$ show stability.", cause=SIGN_TEST)
def rule_of_signs() -> Finding:
    # Just below the threshold, the formulas for the endemic state give a negative I.
    values = params | {"lambda": 0.99 * params["lambda"] / r0(model, params)}
    matrix = evaluate(jacobian(model, ENDEMIC), with_names(values))
    signs, growth = np.sign(np.poly(matrix)), np.linalg.eigvals(matrix).real.max()
    return counterexample(
        "By Descartes' rule there is one positive root, so the state is stable.",
        "A positive root means instability. At Table 2 the model's own quartic has those signs "
        f"when $R_v = 0.99$, where $I^*$ is negative, and it has the root +{growth:.4f}. "
        "When $R_v > 1$ all five coefficients are positive, and the Routh-Hurwitz test decides.",
        found=list(signs) == [1, 1, 1, 1, -1] and growth > 0,
        step=True,
    )


@_above_one("Theorem 4.1", "There is a locally stable endemic state if the paper's $R_0 > 1$.")
def endemic_local_stability() -> Finding:
    return _false_alarm("no endemic state exists")


@claims.add("(32)", "The derivative of the Lyapunov function $H$ of (31), by the chain rule.")
@starred
def chain_rule() -> Finding:
    return same_formula(
        ["(S - S_e)/S_e", "(I - I_e)/I", "(R - R_e)/R", "(V - V_e)/V"],
        [formula(printed["(31)"]).diff(sp.Symbol(name)) for name in model.compartments],
    )


@claims.add("(33)", "The equation for $S$ at rest, solved for $A$.")
@starred
def steady_identities() -> Finding:
    return same_formula("(mu + lambda*I_e + rho)*S_e - delta1*R_e - delta2*V_e", "A", where=names())


@claims.add("(34)", "The value of $\\lambda S$ at the endemic state.", cause=SIGN_OF_R)
@starred
def infected_identity() -> Finding:
    return same_formula("(mu + alpha + gamma) - r", formula("lambda*S_e", names()))


@claims.add("(35)", "The equation for $R$ at rest, solved for $\\mu + \\delta_1$.")
@starred
def recovered_identity() -> Finding:
    return same_formula("gamma*I_e/R_e", "mu + delta1", where=names())


@claims.add("(36)", "The equation for $V$ at rest, solved for $\\mu + \\delta_2$.")
@starred
def vaccinated_identity() -> Finding:
    return same_formula("rho*S_e/V_e", "mu + delta2", where=names())


@claims.add("(37)", "The derivative of $H$ with those identities put in.", cause=LYAPUNOV)
def lyapunov_derivative() -> Finding:
    # Only S is moved from the endemic state, so it does not matter where the bracket closes.
    return same_formula(
        "(S - S_e)/S_e*((mu + rho)*(S - S_e) + lambda*(S*I - S_e*I_e))",
        derivative_along(model, printed["(31)"]),
        where=names() | {name: ENDEMIC[name] for name in "IRV"},
        printed="Its bracket begins $\\mu(S - S^*) + \\lambda(SI - S^*I^*) + \\rho(S - S^*)$.",
        computed="These need minus signs, and the terms in $I'$ and $\\delta_2$ are absent.",
    )


@claims.add("(38)", "A way to split $SI - S^*I^*$.")
@starred
def product_identity() -> Finding:
    return same_formula("S_e*(I - I_e) + I*(S - S_e)", "S*I - S_e*I_e")


@claims.add("(39)", "An identity that rewrites the term of $H'$ in $R$.", cause=LYAPUNOV)
@starred
def ratio_identities() -> Finding:
    right = "gamma*I_e*(I/I_e - R/R_e - R_e*I/(R*I) + 1)"
    ours = "It lacks the factor $R - R_e$. In our copy, one $I$ on the right should also be $I_e$."
    return same_formula("gamma*(I/R - I_e/R_e)", right, computed=ours)


@claims.add("(40)", "An identity that rewrites the term of $H'$ in $V$.", cause=LYAPUNOV)
@starred
def vaccinated_ratio() -> Finding:
    right = "rho*S_e*(S/S_e - V/V_e - V_e*S/(V*S_e) + 1)"
    return same_formula("rho*(S/V - S_e/V_e)", right, computed="It lacks the factor $V - V_e$.")


@claims.add(
    "(41) to (44)",
    "The Lyapunov function $H$ of (31) never rises along a solution.",
    cause=LYAPUNOV,
    rests_on="a constant λ = 0.0002",
)
def lyapunov_sign() -> Finding:
    # The proof assumes R0 > 1, so this lambda puts every reading above 1.
    values = params | {"lambda": 2e-4}
    state = {"S": 1000, "I": 100, "R": 50, "V": 500}
    slope = evaluate(derivative_along(model, printed["(31)"]), with_names(values) | state)
    return counterexample(
        "$H' \\le 0$, as LaSalle's principle needs.",
        f"At Table 2 the paper's $R_0$ and ours then exceed 1, yet the state ${latex(state)}$ has "
        f"$H'$ = +{slope:.2f}. The function $L$ of the chapter's appendix never rises.",
        found=slope > 0
        and min(evaluate(readings, values).values()) > 1
        and sum(state.values()) < evaluate("A/mu", values),
        step=True,
    )


@_above_one(
    "Theorem 4.2",
    "Every outbreak settles at one endemic level if the paper's reproduction number is above 1.",
    main=True,
)
def endemic_global_stability() -> Finding:
    return _false_alarm("every outbreak ends")


@claims.add(
    "Theorems 3.1 and 4.1, mended",
    "Local stability passes from one state to the other at $R_v = 1$.",
    ours=True,
)
def local_threshold() -> Finding:
    J = jacobian(model, {"S": "S_0", "I": 0})
    others = J.extract([0, 2, 3], [0, 2, 3])
    return proved(
        "The disease-free state is stable below 1, and the endemic state above.",
        "The disease-free state has the eigenvalue $K(R_v - 1)$ and three negative ones. The "
        "endemic state passes the Routh-Hurwitz test whenever it is positive.",
        zero=[J[1, 0], J[1, 2], J[1, 3], formula(J[1, 1] - formula("K*(R0 - 1)"), names())],
        positive=[*routh_hurwitz(others).conditions, *_endemic_conditions()],
    )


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
_SQUARES = (
    "s_I**2 + K2*v_I**2/rho"
    " + (K1*(rho*s_R**2 + K2*v_R**2) + (rho*s_R - K2*v_R)**2)/(rho*gamma)"
    " + (mu*(rho*s_D**2 + K2*v_D**2) + (rho*s_D - K2*v_D)**2)/(rho*(alpha + r))"
)


@cache
def _quadratic_step() -> sp.Expr:
    """Zero if Q' = -_SQUARES - (S - S_e)(I - I_e), for the quadratic part Q and either state."""
    extra = {f"v_{x}": formula(f"rho*s_{x} - K2*v_{x}", _PARTS) for x in "RD"}
    extended = Model.from_odes(model.odes | extra, model.infected, model.new_infections)
    slope = derivative_along(extended, formula(_STORED, _PARTS))
    return formula(slope + formula(f"{_SQUARES} + (S - S_e)*(I - I_e)", _PARTS), _AT_REST)


def _by_our_function(state: str, sequel: str, infection_step: sp.Expr, start: str = "") -> Finding:
    """L is Q plus a term in I, whose derivative cancels the product that Q leaves over."""
    return proved(
        f"The {state} state is globally stable.",
        f"True for a constant $\\lambda${start}, by the function $L$ of the appendix. Its "
        f"derivative is minus a sum of squares, {sequel}.",
        zero=[_quadratic_step(), formula(infection_step, names())],
        nonnegative=[_SQUARES],
    )


@claims.add("Theorem 3.2, mended", "Every outbreak ends if $R_v < 1$.", ours=True)
def global_extinction() -> Finding:
    step = derivative_along(model, "I/lambda") - formula("(S - S_0)*I - K*(1 - R0)*I/lambda")
    return _by_our_function("disease-free", "minus $K(1 - R_v)I/\\lambda$", step)


@claims.add(
    "Theorem 4.2, mended", "Every outbreak settles at the endemic state if $R_v > 1$.", ours=True
)
def global_persistence() -> Finding:
    slope = derivative_along(model, "(I - I_e - I_e*log(I/I_e))/lambda")
    step = slope - formula("(S - S_e)*(I - I_e)")
    sequel = "which vanish together only at the endemic state"
    return _by_our_function("endemic", sequel, step, start=" and $I(0) > 0$")
