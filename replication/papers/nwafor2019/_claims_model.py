"""The list of claims, and those on the population, the steady states and R0.

A verdict is on the system as printed. A formula, state, matrix or system is one claim.
Subscript 0 marks the disease-free state and e the endemic.
"""

from functools import cache

import sympy as sp

from ... import Model, disease_free, evaluate, formula, jacobian, mass_balance, next_generation, r0
from ..._model.formula import Formula
from ..._model.latex import latex
from ...claims import Claims, Finding, counterexample, proved, same_formula
from ._model import abbreviations, figures, model, params, printed, printed_system

claims = Claims("nwafor2019")

BOTH = (printed_system, model)
FRACTIONS = ("p", "xi")

# The slips that spoil more than one claim.
WANING = "The susceptible class gains ωΛ in place of ωV"
SIGN = "A minus for a plus in the steady value of V"
INTEGRAL = "The equation for V is integrated incorrectly"
TOTAL = "The disease-free total is not the sum of its classes"
BRACKET = "The contact rate multiplies only the first of two terms"


@cache
def names(system: Model) -> dict[str, Formula]:
    """The abbreviations, and our own derivation of this system's disease-free state and R0."""
    return {
        **abbreviations,
        **{f"{name}_0": value for name, value in disease_free(system).items()},
        "N": system.where["N"],
        "N_0": "S_0 + V_0",
        "a_0": "(S_0 + q*V_0)/N_0",
        "R0": r0(system),
    }


@cache
def at_rest(system: Model) -> dict[str, sp.Expr]:
    """The steady state under a given force of infection, which makes the equations linear."""
    linear = Model(system.flows, system.infected)
    (state,) = sp.linsolve(list(linear.odes.values()), sp.symbols(system.compartments))
    return dict(zip(system.compartments, state, strict=True))


def in_both(*steps: Formula) -> list[sp.Expr]:
    """Each step of a proof, written out for each of the two systems."""
    return [formula(step, names(system)) for system in BOTH for step in steps]


@claims.add("(2.1)", "Waning moves people from $V$ to $S$.", cause=WANING)
def waning_flow() -> Finding:
    gain, loss = (
        sp.Symbol("omega") * printed_system.odes[x].diff(sp.Symbol("omega")) for x in "SV"
    )
    return same_formula(
        gain,
        -loss,
        printed=f"$S$ gains ${latex(gain)}$.",
        computed=f"$V$ loses ${latex(-loss)}$, so that is what $S$ must gain.",
    )


@claims.add("Section 3.1.1", "The five equations add up to births minus deaths.", cause=WANING)
def total_population() -> Finding:
    theirs = formula("Lambda - mu*N - epsilon*I", printed_system.where)
    extra = sp.factor(sp.expand(mass_balance(printed_system) - theirs))
    return same_formula(
        theirs,
        mass_balance(printed_system),
        printed="$N' = \\Lambda - \\mu N - \\epsilon I$.",
        computed=f"The printed system also has ${latex(extra)}$. With $\\omega V$ in place of "
        "$\\omega\\Lambda$, the paper's sum is right.",
    )


@claims.add("Section 3.1.1", "The bound on $N(t)$ that follows from $N' \\le \\Lambda - \\mu N$.")
def population_bound() -> Finding:
    bound, t = formula("exp(-mu*t)*n + Lambda/mu*(1 - exp(-mu*t))"), sp.Symbol("t")
    return proved(
        "$N(t) \\le e^{-\\mu t}N(0) + (1 - e^{-\\mu t})\\Lambda/\\mu$.",
        "The right side starts at $N(0)$ and solves $N' = \\Lambda - \\mu N$, so it is a bound "
        "wherever that inequality holds.",
        zero=[
            bound.diff(t) - formula("Lambda - mu*b", {"b": bound}),
            bound.subs(t, 0) - formula("n"),
        ],
    )


@claims.add("Theorem 3.1", "The region $N \\le \\Lambda/\\mu$ is invariant.", cause=WANING)
def invariant_region() -> Finding:
    full = {"S": "Lambda/mu"} | dict.fromkeys("VEIR", "0")
    slope = sp.expand(formula(mass_balance(printed_system), full))
    return same_formula(
        0,
        slope,
        printed="For system (2.1).",
        computed=f"With $\\Lambda/\\mu$ people, all susceptible, $N' = {latex(slope)}$, so any "
        "waning takes them out of it. The theorem and its proof hold once $S$ gains $\\omega V$.",
    )


@claims.add("Theorem 3.2", "A solution that starts positive stays positive.")
def positivity() -> Finding:
    return proved(
        "Proved with an integrating factor.",
        "In both systems no class can fall once it is empty, and each loses people at a bounded "
        "rate per head.",
        nonnegative=[rate.subs(x, 0) for system in BOTH for x, rate in system.odes.items()],
        fractions=FRACTIONS,
    )


@claims.add("After (3.2)", "A closed formula for $V(t)$.", cause=INTEGRAL)
def vaccinated_formula() -> Finding:
    without_infection = formula("p*Lambda/(mu + omega) + V*exp(-(mu + omega)*t)")
    return same_formula(
        without_infection.subs("t", 0),
        "V",
        printed="Without infection: $p\\Lambda/(\\mu + \\omega) + V(0)e^{-(\\mu + \\omega)t}$.",
        computed="That is not $V(0)$ at $t = 0$. The first term needs the factor "
        "$1 - e^{-(\\mu + \\omega)t}$, and with infection the integral has no such closed form.",
    )


@claims.add("After (3.2)", "$V$ stays above its start.", cause=INTEGRAL, rests_on="the start")
def vaccinated_rise() -> Finding:
    state = {"S": 0.001, "V": 0.034, "E": 0, "I": 0, "R": 0}
    slope = evaluate(printed_system.odes["V"], params | state | {"omega": 0})
    return counterexample(
        "$V(t) > V(0)$.",
        f"From our $V(0)$ = {state['V']} it falls even without waning, with "
        f"$V' = {latex(slope, 3)}$. The theorem needs only $V > 0$.",
        found=slope < 0,
        step=True,
    )


@claims.add("Section 3.2", "The steady state, in terms of the force of infection $\\lambda$.")
def steady_state() -> Finding:
    theirs = {
        "S": "(1 - p + omega)*Lambda/(lambda + mu)",
        "V": "Lambda*p/(lambda*(1 - xi) + mu + omega)",
        "E": "lambda*(S + (1 - xi)*V)/(mu + sigma)",
        "I": "sigma*E/(mu + epsilon + gamma)",
        "R": "gamma*I/mu",
    }
    return same_formula(
        theirs,
        at_rest(printed_system),
        where=at_rest(printed_system),
        printed="Five formulas, solved one from another.",
        computed="All five hold for the printed system.",
    )


@claims.add("(3.4)", "The same state as collected, where only $V$ differs.", cause=SIGN)
def steady_vaccinated() -> Finding:
    return same_formula(
        "Lambda*p/(lambda*(1 - xi) - (mu + omega))",
        at_rest(printed_system)["V"],
        computed="The denominator is $\\lambda(1 - \\xi) + \\mu + \\omega$, as the paper has it a "
        "few lines earlier. The minus recurs in (3.5), so we do not put it down to our copy.",
    )


@claims.add("(3.5)", "The disease-free state.", cause=SIGN)
def disease_free_state() -> Finding:
    theirs = {
        "S": "(1 - p + omega)*Lambda/(lambda + mu)",
        "V": "Lambda*p/(lambda*(1 - xi) - (mu + omega))",
    }
    ours = disease_free(printed_system)
    return same_formula(
        theirs,
        ours,
        where={"lambda": 0},
        computed="Here $\\lambda = 0$, and the sign from (3.4) would make $V$ negative. The "
        f"printed system has $S_0 = {latex(ours['S'])}$ and $V_0 = {latex(ours['V'])}$.",
    )


@claims.add("(3.10)", "The matrix of new infections, by its one entry.", cause=BRACKET)
def new_infections() -> Finding:
    return same_formula(
        "(beta*S_0 + (1 - xi))/N_0",
        next_generation(printed_system).F[0, 1],
        where=names(printed_system),
        computed="$\\beta(S_0 + (1 - \\xi)V_0)/N_0$, as in Section 3.6. The bracket and $V_0$ are "
        "missing from (3.12) too, so we do not put them down to our copy.",
    )


@claims.add("(3.11)", "The matrix of transitions.")
def transitions() -> Finding:
    theirs = [["K1", 0], ["-sigma", "K2"]]
    return same_formula(theirs, next_generation(printed_system).V, where=abbreviations)


@claims.add("After (3.11)", "The inverse of the matrix of transitions.")
def inverse_of_v() -> Finding:
    theirs = [["1/K1", 0], ["sigma/(K1*K2)", "1/K2"]]
    return same_formula(theirs, next_generation(printed_system).V_inverse, where=abbreviations)


@claims.add("(3.13)", "The population at the disease-free state.", cause=TOTAL)
def disease_free_total() -> Finding:
    theirs = formula("(omega*((1 - p)*Lambda + omega*V_0) + p*Lambda*mu)/(mu*(omega + mu))")
    given, total = (
        evaluate(formula(each, names(printed_system)), params | {"omega": 0})
        for each in (theirs, "N_0")
    )
    return same_formula(
        theirs,
        "N_0",
        where=names(printed_system),
        computed=f"It is $S_0 + V_0$. Without waning that is {total:.3g} in both systems, where "
        f"(3.13) gives {given:.3g}.",
    )


@claims.add("(3.14)", "The first row of the next-generation matrix.", cause=TOTAL)
def next_generation_row() -> Finding:
    theirs = [
        "sigma*beta*(S_0 + q*V_0)/(((1 - p)*Lambda + omega*V_0)*K1*K2)",
        "beta*(S_0 + q*V_0)/K2",
    ]
    return same_formula(
        theirs,
        list(next_generation(printed_system).matrix[0, :]),
        where=names(printed_system),
        computed="It is $(\\sigma/K_1, 1)$ times $\\beta(S_0 + qV_0)/(N_0K_2)$: both "
        "entries must be divided by $N_0$. We supply the bracket round $S_0 + qV_0$.",
    )


@claims.add("(3.15)", "The reproduction number.", cause=BRACKET)
def reproduction_number() -> Finding:
    return same_formula(
        printed["(3.15)"].replace("gamma + mu", "gamma + mu + epsilon"),
        r0(printed_system),
        where=names(printed_system),
        printed=f"${latex(formula(printed['(3.15)']))}$",
        computed="$\\sigma\\beta$ must multiply both terms, as in Section 3.6. The bracket is "
        "missing from (3.10) to (3.14) too. The $\\epsilon$ that $\\gamma + \\mu$ lacks is missing "
        "only here, so we put that down to our copy.",
    )


@claims.add(
    "Theorem 3.3",
    "The disease-free state is locally stable.",
    cause="Theorem 3.3 leaves out the condition that its proof states",
    rests_on="ξ = 0.9 and ω = 0, from the table's ranges",
)
def disease_free_local_stability() -> Finding:
    number = r0(printed_system, figures["4.2"])
    return counterexample(
        "With no condition. The proof and Section 5 add $R_0 < 1$.",
        f"At the $\\beta$ of Figure 4.2, $R_0$ = {number:.3f}, so the state is unstable. "
        "With that condition, and the $R_0$ of Section 3.6, the theorem holds.",
        found=number > 1,
        step=True,
    )


@claims.add("Theorem 3.3, mended", "The $R_0$ of Section 3.6 decides local stability.", ours=True)
def mended_local_stability() -> Finding:
    factored = formula(
        "(z + mu)**2*(z + mu + omega)*((z + K1)*(z + K2) - sigma*beta*A/(S + V))",
        names(printed_system),
    )
    shifted = [
        sp.Symbol("z") * sp.eye(5) - jacobian(system, {"E": 0, "I": 0, "R": 0}) for system in BOTH
    ]
    return proved(
        "By the theorem of van den Driessche and Watmough.",
        "True in both systems with the $R_0$ of Section 3.6. The "
        "eigenvalues are $-\\mu$ twice, $-\\mu - \\omega$, and the roots of "
        "$z^2 + (K_1 + K_2)z + K_1K_2(1 - R_0)$.",
        zero=[matrix.det("laplace") - factored for matrix in shifted],
    )


@claims.add("Section 3.6", "The reproduction number, as restated for the global proof.")
def restated_reproduction_number() -> Finding:
    return same_formula(
        in_both(printed["R0 of 3.6"]),
        [r0(system) for system in BOTH],
        printed="$R_0 = \\sigma\\beta(S_0 + (1 - \\xi)V_0)/(N_0K_1K_2)$.",
        computed="Right in both systems, each with its own $S_0$ and $V_0$. We read one "
        "$\\alpha$ as $\\sigma$, as in the lines that follow it.",
    )


@claims.add("Section 3.6", "The left eigenvector $(0, 1)$ of $V^{-1}F$ gives the weights of $L$.")
def lyapunov_weights() -> Finding:
    steps = next_generation(printed_system)
    weights = steps.V_inverse[1, :]
    return same_formula(
        [0, "R0", "sigma/(K1*K2)", "1/K2"],
        [*(weights * steps.F), *weights],
        where=names(printed_system),
        printed=f"$L = {latex(formula(printed['L of 3.6']))}$.",
        computed="The eigenvector and both weights are right.",
    )
