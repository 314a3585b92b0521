"""The claims on the two Lyapunov arguments, the figures and the conclusions."""

import numpy as np
import pandas as pd
import sympy as sp

from ... import Model, derivative_along, disease_free, equilibria, evaluate, formula, r0, simulate
from ..._model.formula import Formula
from ..._model.latex import latex
from ...claims import Finding, counterexample, missing, observed, proved, same_formula
from . import _model as paper
from ._claims_model import BOTH, FRACTIONS, at_rest, claims, in_both, names
from ._model import abbreviations, figures, initial, model, params, printed, printed_system

_SHARE = "The proof assumes the open share never exceeds its disease-free value"
_LIMITS = "Zero is written for the limits of S and V"
_WEIGHTS = "The function is stated without the weights that its working uses"
_CONSTANT = "The population is held constant although the disease kills"
_MERGED = "The balance of E merges its two sources of infection"
_LAST_SIGN = "A minus for a plus before the last bracket"
_OUR_RUN = f"ξ = {params['xi']}, ω = 0 and the start"
_RATIOS = {"x": "S/S_e", "w": "V/V_e", "y": "E/E_e", "z": "I/I_e"}
_BRACKETS = ("2 - x - 1/x", "2 - w - 1/w", "3 - 1/x - x*z/y - y/z", "3 - 1/w - w*z/y - y/z")


def _run(figure: str, start: dict[str, float] = initial) -> pd.DataFrame:
    return simulate(printed_system, figures[figure], start, np.linspace(0, 300, 301))


@claims.add("Section 3.6", "The derivative of $L$, before it is bounded.")
def first_lyapunov_derivative() -> Finding:
    return same_formula(
        "sigma*beta*(S + (1 - xi)*V)*I/(N*K1*K2) - I",
        derivative_along(printed_system, formula(printed["L of 3.6"], abbreviations)),
        where=names(printed_system),
    )


@claims.add("Section 3.6", "$L$ falls whenever $R_0 < 1$.", cause=_SHARE, rests_on=_OUR_RUN)
def first_lyapunov_step() -> Finding:
    values = figures["4.1"]
    function = formula(printed["L of 3.6"], abbreviations)
    slope = evaluate(derivative_along(printed_system, function), values | initial)
    return counterexample(
        "$L' \\le (R_0 - 1)I$.",
        "This needs $(S + qV)/N$ to be at most its disease-free value. At the start of our "
        f"Figure 4.1 it is not: $L'$ = +{slope:.3g} although $R_0$ = "
        f"{r0(printed_system, values):.4f}. Our appendix shows that $L$ falls in the end.",
        found=slope > 0 and r0(printed_system, values) < 1,
        step=True,
    )


@claims.add("Theorem 3.4, proof", "Without infection, $S$ and $V$ tend to zero.", cause=_LIMITS)
def limit_of_the_uninfected() -> Finding:
    return same_formula(
        {"S": 0, "V": 0},
        disease_free(printed_system),
        printed="$S \\to 0$ and $V \\to 0$.",
        computed="They tend to $S_0$ and $V_0$, as the theorem requires.",
    )


@claims.add(
    "Theorem 3.4, Section 5",
    "When the reproduction number is below 1, an outbreak of any size dies out.",
    main=True,
)
def disease_free_global_stability() -> Finding:
    balance = "mu*N_0*(a_0 - a) - omega*c*(V_0 - V) - I*(beta*(S + q**2*V)/N - epsilon*a)"
    identities = []
    for system, c in ((printed_system, "a - q"), (model, "xi")):
        known = names(system) | {"a": "A/N", "c": c}
        slope = derivative_along(system, formula("a", known))
        identities += [
            formula(sp.Symbol("N") * slope - formula(balance), known),
            formula(system.odes["V"] - formula("(mu + omega)*(V_0 - V) - q*beta*I*V/N"), known),
        ]
    return proved(
        "Proved with $L$, after $R_0$ is restated in its right form.",
        "True in both systems with the $R_0$ of Section 3.6, by a longer argument. The share "
        "$a = (S + qV)/N$ ends up no higher than $\\max(a_0, \\epsilon/\\beta)$, and from then "
        "on $L$ falls. The chapter's appendix gives the steps. As printed, $\\mu N_0$ replaces "
        "$\\Lambda$ in the second, and $\\omega(a - q)$ replaces $\\omega\\xi$.",
        zero=[
            *identities,
            *in_both(
                "R0 - sigma*beta*a_0/(K1*K2)",
                "(S + q**2*V)*N - A**2 - xi**2*S*V - (S + q**2*V)*(E + I + R)",
            ),
        ],
        positive=in_both("1 - sigma*epsilon/(K1*K2)"),
        nonnegative=[sp.factor(sp.together(each)) for each in in_both("a_0 - q")],
        fractions=FRACTIONS,
    )


@claims.add("Theorem 3.4, proof", "The disease also dies out when $R_0$ is exactly 1.")
def threshold_case() -> Finding:
    shared = claims.result("disease_free_global_stability")  # one algebra carries both proofs
    return Finding(
        "The proof ends with $R_0 \\le 1$, for $\\xi = 1$.",
        "True in both systems, for every $\\xi$. Any excess of $a$ over $a_0$ fades "
        "exponentially, so $L$ tends to a limit, and it can stay level only without infection.",
        shared.verdict,
        shared.evidence,
    )


@claims.add("(3.17)", "A sum of five like terms never rises.", cause=_WEIGHTS, rests_on=_OUR_RUN)
def second_lyapunov_function() -> Finding:
    rest = {f"{x}_e": size for x, size in equilibria(model, figures["4.2"])[-1].state.items()}
    factors = {"S": 1, "V": 1, "E": 2, "I": 2, "R": 1.02}
    state = {name: factor * rest[f"{name}_e"] for name, factor in factors.items()}
    values = figures["4.2"] | rest | state
    slope = evaluate(derivative_along(printed_system, printed["(3.17)"]), values)
    return counterexample(
        "$L = \\sum (X - X^* - X^*\\ln(X/X^*))$ over all five classes, and $L' \\le 0$.",
        f"From the endemic state of our Figure 4.2, double $E$ and $I$ and add 2% to $R$: "
        f"$L' = +{latex(slope, 3)}$. The paper's own working goes on to drop $R$ and weight $I$.",
        found=slope > 0 and sum(state.values()) <= evaluate("Lambda/mu", params),
        step=True,
    )


@claims.add("(3.19)", "$N$ is constant, so that $\\lambda = \\beta I$.", cause=_CONSTANT)
def constant_population() -> Finding:
    return same_formula(
        0,
        formula(sum(printed_system.odes.values()), {"omega": 0, "S": "Lambda/mu - V - E - I - R"}),
        printed="$N = \\Lambda/\\mu$ and $\\mu/\\Lambda = 1$.",
        computed="A change of units would give the second. But at that size $N' = -\\epsilon I$, "
        "so the step needs $\\epsilon = 0$, which Section 3.1.1 also sets.",
    )


@claims.add("(3.20)", "The balances at the endemic state. We show that of $E$.", cause=_MERGED)
def exposed_balance() -> Finding:
    return same_formula(
        "lambda*q*S",
        "K1*E",
        where=abbreviations | at_rest(printed_system),
        printed="$K_1E = \\lambda(1 - \\xi)S$, with $\\beta I$ for $\\lambda$.",
        computed="$K_1E = \\lambda(S + (1 - \\xi)V)$, which is what the paper's result uses.",
    )


@claims.add("After (3.23)", "The derivative, with $N$ held at 1.", cause=_LAST_SIGN)
def second_lyapunov_result() -> Finding:
    constant = Model(printed_system.flows, printed_system.infected, {"lambda": "beta*I"})
    S, V, E, I = (f"({x} - {x}_e*log({x}))" for x in "SVEI")  # noqa: E741
    function = formula(f"{S} + {V} + {E} + K1/sigma*{I}", abbreviations)
    # The four balances at the endemic state, each solved for one parameter.
    balanced: dict[str, Formula] = {
        "omega": 0,
        "p": "(q*beta*I_e + mu)*V_e/Lambda",
        "Lambda": "(beta*I_e + mu)*S_e + (q*beta*I_e + mu)*V_e",
        "sigma": "beta*I_e*(S_e + q*V_e)/E_e - mu",
        "gamma": "sigma*E_e/I_e - mu - epsilon",
    }
    where = {**abbreviations, **_RATIOS, **balanced}
    slope = derivative_along(constant, function)
    weights = ("mu*S_e", "mu*V_e", "beta*I_e*S_e", "q*beta*I_e*V_e")
    *first, last = (formula(f"{w}*({b})") for w, b in zip(weights, _BRACKETS, strict=True))
    return same_formula(
        sum(first) - last,
        slope,
        where=where,
        printed="Four brackets, none positive. Three are added and the last is subtracted.",
        computed="All four are added. With that sign the identity holds for constant $N$.",
    )


@claims.add("Section 3.7", "None of the four brackets is ever positive.")
def means_inequalities() -> Finding:
    # Three positive terms with product 1 can be written as f^3, g^3 and h^3 with fgh = 1.
    cubes = {"x": "1/f**3", "y": "z*h**3", "h": "1/(f*g)", "w": "x"}
    pair, triple = "(x - 1)**2/x", "(f + g + h)*((f - g)**2 + (g - h)**2 + (h - f)**2)/2"
    gaps = (pair, pair, triple, triple)
    return proved(
        "An arithmetic mean is at least the geometric mean.",
        "Each bracket is minus a sum of squares with positive weights. In our copy the fourth "
        "inequality has lost a minus sign, which the line above it has.",
        zero=[f"{bracket} + {gap}" for bracket, gap in zip(_BRACKETS, gaps, strict=True)],
        where=cubes,
    )


@claims.add("Theorem 3.5", "Without waning, the endemic state is globally stable if $R_0 > 1$.")
def endemic_global_stability() -> Finding:
    return missing(
        "Proved with (3.17).",
        "The mended proof works for $\\epsilon = 0$ and $N = \\Lambda/\\mu$, from starts "
        "with some infection. For $\\epsilon > 0$ we can prove only local stability, and have "
        "no counterexample.",
    )


@claims.add("Theorem 3.5", "Without waning, the endemic state is locally stable.", ours=True)
def endemic_local_stability() -> Finding:
    shares = {"b": "(S + q*V)/(S + V)", "theta": "S/(S + q*V)", "W": "m + q*lambda**2/m"}
    return proved(
        "Not stated apart from global stability.",
        "True for every $\\epsilon$. At an eigenvalue whose real part is not negative, one side "
        "of the characteristic equation would have modulus at least 1 and the other below 1. "
        "The chapter's appendix derives the equation and both bounds.",
        zero=[
            "(theta/(m + lambda) + (1 - theta)/(m + q*lambda))*(m + b*lambda)"
            " - (W + lambda*(b + q/b))/(W + lambda*(1 + q))"
        ],
        positive=["1 - sigma*epsilon/(K1*K2)"],
        nonnegative=["1 + q - b - q/b"],
        fractions=["xi"],
        where=abbreviations | shares,
    )


@claims.add("Theorem 3.5, Section 5", "There is exactly one endemic state if $R_0 > 1$.")
def endemic_uniqueness() -> Finding:
    zero, positive = [], []
    for system in BOTH:
        # A field of fractions cancels as it goes, where sp.cancel would take a minute.
        field, *_ = sp.field([*system.parameters, "lambda"], sp.QQ)
        denominator = field(formula("(lambda + mu)*(q*lambda + mu + omega)", abbreviations))
        terms = [*at_rest(system).values(), formula("-beta*I/lambda", at_rest(system))]
        gap = sum((field(term) * denominator for term in terms), field.zero)
        top, bottom = gap.numer.as_expr(), gap.denom.as_expr()
        c2, c1, c0 = (c / bottom for c in sp.Poly(top, sp.Symbol("lambda")).all_coeffs())
        zero.append(c0 - formula("N_0*mu*(mu + omega)*(1 - R0)", names(system)))
        positive += [sp.factor(c2), sp.factor(c1.subs("xi", 1))]
    return proved(
        "Deduced from global stability, after $R_0$ is restated as in Section 3.6.",
        "In both systems the force of infection solves a quadratic. Its leading coefficient is "
        "positive (it is a rising line if $\\xi = 1$) and its constant term has the sign of "
        "$1 - R_0$, so there is one positive root.",
        zero=zero,
        positive=positive,
        fractions=FRACTIONS,
    )


@claims.add("Section 3.8, table", "The symbol of the death rate from the disease.")
def death_rate_symbol() -> Finding:
    return missing(
        "$\\beta$, which the table also uses for the contact rate.",
        "It is $\\epsilon$, the only parameter of (2.1) that the table otherwise leaves out. "
        "Our copy may have misread the letter.",
    )


@claims.add("Figures 4.1 to 4.9", "The curves as drawn.")
def figure_curves() -> Finding:
    return missing(
        "Nine time plots.",
        "Our copy has no images, and its text gives no starting state, $\\xi$ or $\\omega$.",
    )


@claims.add("Section 4", "Infection rises, falls and then holds steady.")
def outbreak_shape() -> Finding:
    seeded = evaluate(disease_free(model), figures["4.1"]) | {"I": initial["I"]}
    ours, other = (_run("4.1", start)["I"].idxmax() for start in (initial, seeded))
    return missing(
        "Said of Figures 4.4 and 4.5, which we have not seen.",
        f"That turns on the start, which the paper omits. At $\\beta$ = 0.5, $I$ is highest "
        f"at $t$ = {ours:g} from ours, but at $t$ = {other:g} from beside the disease-free state.",
    )


@claims.add("Section 4", "More contact drives both $S$ and $V$ further down.", rests_on=_OUR_RUN)
def contact_rate() -> Finding:
    low, high = (_run(figure)[["S", "V"]].min() for figure in ("4.1", "4.2"))
    return observed(
        "A sharp fall in both in Figure 4.2.",
        f"From our start, the least $S$ goes from {low['S']:.2g} to {high['S']:.2g}, and the "
        f"least $V$ from {low['V']:.2g} to {high['V']:.2g}.",
        holds=(high < low).all(),
    )


@claims.add("Section 4", "An effective vaccine that lasts ends the disease.", rests_on="ξ = 1")
def eradication() -> Finding:
    lasting = figures["4.2"]  # the paper's largest contact rate
    least = (1 - 1 / r0(printed_system, lasting | {"xi": 0})) / lasting["p"]
    return observed(
        "Concluded from its figures. It does not say how effective.",
        f"At the paper's table and its largest $\\beta$, $R_0 < 1$ needs $\\xi$ > {least:.3f}.",
        holds=r0(printed_system, lasting | {"xi": 1}) < 1,
    )


@claims.add(
    "Abstract, Section 5",
    "When the reproduction number is above 1, the disease always settles to a steady level.",
    cause="The conclusion drops the condition that the vaccine never wanes",
    main=True,
    rests_on="rates far from the paper's table",
)
def always_settles() -> Finding:
    examples = (printed_system, paper.MILD_CYCLE), (model, paper.cycle)
    states = [equilibria(*example) for example in examples]
    theirs, ours = (latex({k: x for k, x in at.items() if x != params[k]}) for _, at in examples)
    dying = evaluate(formula("epsilon/K2", abbreviations), paper.cycle)
    return counterexample(
        "Stated without Theorem 3.5's $\\omega = 0$. That is no repair that we can prove.",
        f"No equilibrium of the printed system is stable at ${theirs}$, where nobody dies of the "
        f"disease. For the repaired system we found examples only where most cases die: "
        f"{dying:.1%} at ${ours}$. A search at the published values found none in either system.",
        found=all(x[-1].endemic and all(each.stable is False for each in x) for x in states),
    )


@claims.add("Section 5", "Vaccinating infected people is important in stopping transmission.")
def vaccinating_the_infected() -> Finding:
    return missing(
        "Said to be shown by the model.",
        "System (2.1) vaccinates only recruits, and has no flow from $E$ or $I$ to $V$, so it "
        "cannot test this. If the sentence means vaccinating against the infection, it is the "
        "second of the three recommendations, which holds.",
    )


@claims.add("Section 5", "Fewer contacts, more vaccination and a better vaccine each help.")
def control_measures() -> Finding:
    slopes = [
        sp.factor(sp.together(sign * r0(system).diff(sp.Symbol(name))))
        for system in BOTH
        for name, sign in (("beta", 1), ("p", -1), ("xi", -1))
    ]
    return proved(
        "The paper's three recommendations.",
        "In both systems $R_0$ rises with $\\beta$, and falls with $p$ and with $\\xi$.",
        positive=slopes,
        fractions=FRACTIONS,
    )
