"""The paper's claims: its system and equilibria, its thresholds, and its table and figures."""

import numpy as np
import pandas as pd
import sympy as sp

from ... import (
    Model,
    critical_value,
    derivative_along,
    disease_free,
    equilibria,
    evaluate,
    formula,
    jacobian,
    mass_balance,
    r0,
    simulate,
)
from ...claims import Claims, Finding, counterexample, missing, observed, proved, same_formula
from ._model import WEIGHTS, abbreviations, backfiring, bistable, initial, model, params, printed

claims = Claims("peter2018")

# The slips that spoil more than one claim.
_LOCAL_AS_GLOBAL = "A threshold for small outbreaks is applied to all outbreaks"
_FIXED_FORCE = "The force of infection is treated as a constant"


def _names() -> dict[str, sp.Expr]:
    """Our abbreviations, and the reproduction numbers with and without vaccination."""
    number = r0(model)
    return abbreviations | WEIGHTS | {"R_v": number, "R0": number.subs("varphi", 0)}


def _run(start: dict[str, float] = initial, **changes: float) -> pd.DataFrame:
    return simulate(model, params | changes, start, np.linspace(0, 150, 601))


def _stable_cases(values: dict[str, float]) -> float:
    """The number infectious at the largest stable equilibrium."""
    return max(each.state["I"] for each in equilibria(model, values) if each.stable)


def _growth_identity() -> sp.Expr:
    """Zero if I + qE changes at the rate K(R_e - 1)I, where R_e is beta/K times the mean weight."""
    weighted = "lambda*(w_S*S + w_V*V + w_E*E + w_R*R) - K*I"
    return derivative_along(model, formula("I + q*E", WEIGHTS)) - formula(weighted, model.where)


@claims.add("(1), (2)", "The equations move people between classes.", cause="A term lacks its λ")
def reinfection_term() -> Finding:
    return same_formula(
        mass_balance(model) + formula("alpha1*delta2*(1 - lambda)*R", model.where),
        "Lambda - mu*(S + V + E + I + R) - d*I",
        printed="Both times, the last term of $E'$ is $\\alpha_1\\delta_2R$, with no $\\lambda$.",
        computed="That creates people. With $\\lambda$ it does not, and gives the printed $R_v$.",
    )


@claims.add("Theorem 2", "The system has a unique solution.")
def unique_solution() -> Finding:
    state = sp.symbols(model.compartments)
    degree_one = [
        sum(x * rate.diff(x) for x in state) - rate
        for rate in (ode.subs("Lambda", 0) for ode in model.odes.values())
    ]
    return proved(
        "The partial derivatives are continuous and bounded.",
        "True for $N > 0$. Births apart, doubling the state doubles every rate, so the partial "
        "derivatives depend only on the shares $S/N, \\dots, R/N$, which are bounded.",
        zero=degree_one,
    )


@claims.add("Theorem 2, proof", "The partial derivatives.", cause=_FIXED_FORCE)
def partial_derivatives() -> Finding:
    return same_formula(
        formula("(1 - phi)*lambda", model.where),
        model.odes["E"].diff("V"),
        printed="Among those that we can read, $\\partial E'/\\partial V = (1 - \\phi)\\lambda$.",
        computed="Each leaves out the slope of $\\lambda = \\beta I/N$. The theorem still holds.",
    )


@claims.add("Invariant region", "No compartment becomes negative.")
def nobody_negative() -> Finding:
    return proved(
        "Stated without proof.",
        "The rate of change of an empty compartment is never negative.",
        nonnegative=[rate.subs(name, 0) for name, rate in model.odes.items()],
        fractions=["phi", "alpha", "alpha1"],
    )


@claims.add(
    "Invariant region",
    "The population stays below a bound.",
    cause="The bound for S is given for the whole population",
)
def population_bound() -> Finding:
    bound = evaluate("Lambda/(mu + varphi)", params)
    growth = evaluate(mass_balance(model), params | dict.fromkeys("VEIR", 0) | {"S": bound})
    return counterexample(
        "$N \\le \\Lambda/(\\mu + \\varphi)$. The last symbol is blurred, but any rate added to "
        "$\\mu$ makes the bound too low.",
        f"That bounds $S$. At $N$ = {bound:.1f} with no infection the population still grows, by "
        f"{growth:.1f} a year. The bound for $N$ is $\\Lambda/\\mu$.",
        found=growth > 0,
        step=True,
    )


@claims.add("Equilibrium states", "The disease-free state.")
def free_state() -> Finding:
    theirs = {
        "S": "Lambda/(mu + varphi)",
        "V": "Lambda*varphi/((mu + varphi)*(mu + r))",
        "R": "Lambda*varphi*r/(mu*(mu + varphi)*(mu + r))",
    }
    return same_formula(theirs, disease_free(model))


def _at_rest(name: str) -> sp.Expr:
    """The size at which one compartment rests, given the others and the force of infection."""
    return sp.solve(Model(model.flows, model.infected).odes[name], sp.Symbol(name))[0]


@claims.add("Equilibrium states", "$S$ and $V$ at an endemic state, in terms of $\\lambda$.")
def endemic_state() -> Finding:
    theirs = {
        "S": "Lambda/(mu + varphi + lambda)",
        "V": "Lambda*varphi/((mu + varphi + lambda)*(mu + r + (1 - phi)*lambda))",
    }
    return same_formula(theirs, {"S": _at_rest("S"), "V": _at_rest("V").subs("S", _at_rest("S"))})


@claims.add("Equilibrium states", "$I$ at an endemic state.")
def endemic_infectious() -> Finding:
    theirs = "((1 - alpha)*lambda*S + (delta1*lambda + omega)*E + (1 - alpha1)*delta2*lambda*R)/K"
    return same_formula(theirs, _at_rest("I"), where=abbreviations)


@claims.add("Equilibrium states", "$E$ at an endemic state.")
def endemic_rest() -> Finding:
    return missing("Too garbled in our copy to compare.", "The denominator looks like ours.")


@claims.add("Equilibrium states", "$R$ at an endemic state.")
def endemic_recovered() -> Finding:
    return missing("In our copy we cannot tell sums from products.", "The factors look like ours.")


@claims.add("Proposition 1, proof", "The Jacobian.")
def jacobians() -> Finding:
    return missing("Most entries are illegible in our copy.", "We cannot compare them.")


@claims.add("Proposition 1, proof", "The Jacobian at the disease-free state.")
def jacobian_without_disease() -> Finding:
    return missing("In our copy the entries have slid between columns.", "We cannot place them.")


@claims.add("Before Proposition 1", "The denominator of $R_v$, where it is first given.")
def first_denominator() -> Finding:
    return missing("Our copy lacks the factor $\\mu + \\varphi$.", "Every later line has it.")


@claims.add("Proposition 1 onwards", "The reproduction number with vaccination, $R_v$.")
def reproduction_number() -> Finding:
    agrees = "The same, with $N = \\Lambda/\\mu$. We close a bracket that our copy leaves open."
    return same_formula(printed["Rv"], r0(model), where=abbreviations, computed=agrees)


@claims.add("Proposition 1", "The disease-free state is stable if $R_v < 1$, unstable if above.")
def local_stability() -> Finding:
    matrix = jacobian(model, disease_free(model))
    healthy, infected = ([model.compartments.index(x) for x in part] for part in ("SVR", "EI"))
    rest, block = matrix[healthy, healthy], matrix[infected, infected]
    (a, b), (c, d) = block.tolist()
    diagonal = zip(rest.diagonal(), ("mu + varphi", "mu + r", "mu"), strict=True)
    return proved(
        "Argued from the sign of a determinant.",
        "Three eigenvalues are $-\\mu - \\varphi$, $-\\mu - r$ and $-\\mu$. The block for $E$ and "
        "$I$ has the determinant $(\\mu + \\omega)K(1 - R_v)$, and a negative trace if $R_v < 1$.",
        zero=[
            *matrix[infected, healthy],
            *rest.upper_triangular(1),
            *(entry + formula(rate) for entry, rate in diagonal),
            a * d - b * c - formula("(mu + omega)*K*(1 - R_v)"),
            a + d + formula("(mu + omega) + K*(1 - R_v)") + b * c / formula("mu + omega"),
        ],
        positive=[b, c],
        fractions=["phi"],
        where=_names(),
    )


@claims.add(
    "Proposition 1, proof",
    "The Jacobian's determinant is positive when $R_v < 1$.",
    cause="Stability is read from the sign of a determinant",
)
def determinant() -> Finding:
    value = np.linalg.det(evaluate(jacobian(model, disease_free(model)), params))
    theirs = evaluate(formula(f"({printed['det']})/N_0", abbreviations), params)
    return counterexample(
        "$\\det J > 0$, so all eigenvalues have negative real parts.",
        "The paper's expression for it is right, apart from a positive factor $N$, but is "
        "negative when $R_v < 1$. A sign alone cannot show stability. The proposition still holds.",
        found=value < 0 and r0(model, params) < 1 and np.isclose(theirs / value, 1),
        step=True,
    )


@claims.add("After Proposition 1", "The reproduction number without vaccination, $R_0$.")
def basic_number() -> Finding:
    literal, ours = (evaluate(formula(x, _names()), params) for x in ("beta*(1 - alpha)/K", "R0"))
    return missing(
        "In our copy the numerator has $(1 - \\alpha)(\\mu + \\omega)$.",
        "We get $(1 - \\alpha)\\mu + \\omega$, as does the paper's next line, so the scan may have "
        f"moved a bracket. At Table 1 the two give {literal:.4f} and {ours:.4f}.",
    )


@claims.add("After Proposition 1", "The ratio of $R_v$ to $R_0$.")
def ratio() -> Finding:
    return same_formula(printed["Rv/R0"], "R_v/R0", where=_names())


@claims.add(
    "After Proposition 1",
    "Vaccination always lowers the reproduction number.",
    cause="An inequality that needs a condition is taken as general",
    rests_on="α = 1 and β = 0.9",
)
def vaccination_always_helps() -> Finding:
    before, after = r0(model, backfiring | {"varphi": 0}), r0(model, backfiring)
    return counterexample(
        "$R_v < R_0$ for every $\\varphi > 0$ and $0 < \\phi < 1$.",
        f"It holds at the published values. At ours it rises from {before:.4f} to {after:.4f}.",
        found=after > before,
    )


@claims.add("Critical level", "The rate at which $R_v = 1$.", cause="A φ stays after solving for φ")
def critical_rate() -> Finding:
    return same_formula(
        formula(printed["varphi_c"], abbreviations),
        critical_value(model, "varphi"),
        printed="Here and in the next line, the denominator has $\\delta_2\\varphi r$.",
        computed="With $\\delta_2r$ in its place, the formula is right.",
    )


@claims.add("Critical level", "The same rate in terms of $R_0$.")
def critical_rate_in_r0() -> Finding:
    return missing(
        "Our copy has only part of this line, with the factor $1 - R_0$.",
        "We get $\\mu(R_0 - 1)/(1 - R_\\infty)$, where $R_\\infty$ is the limit of $R_v$ under "
        "ever faster vaccination.",
    )


@claims.add(
    "Critical level",
    "Vaccinating faster than the critical rate eliminates the disease.",
    cause=_LOCAL_AS_GLOBAL,
    rests_on="β = 0.7 and δ₁ = 0.5",
)
def critical_rate_eliminates() -> Finding:
    critical, cases = critical_value(model, "varphi", bistable), _stable_cases(bistable)
    return counterexample(
        "$\\varphi > \\varphi^c$ removes the endemic state.",
        "It holds at the published values, where the disease dies out at any rate of vaccination. "
        f"At ours, the rate {bistable['varphi']} exceeds $\\varphi^c$ = {critical:.4f}, yet a "
        f"stable state has {cases:,.0f} people infectious.",
        found=bistable["varphi"] > critical and cases > 0,
    )


@claims.add("Table 1", "The force of infection.", cause=_FIXED_FORCE)
def force_of_infection() -> Finding:
    fixed = Model(model.flows, model.infected, {"lambda": printed["lambda"]})
    cases = simulate(fixed, {x: params[x] for x in fixed.parameters}, initial, [0, 5000])["I"]
    return observed(
        f"{printed['lambda']} a year, taken from another paper.",
        f"In system (1) it is $\\beta I/N$, which cannot exceed $\\beta$ = {params['beta']}, so we "
        f"compute it. Held at the printed value, it would keep {cases[5000]:.0f} infectious.",
        holds=float(printed["lambda"]) <= params["beta"],
        step=True,
    )


@claims.add("Figures 1 to 3", "The curves as drawn.")
def figure_curves() -> Finding:
    return missing(
        "Three time plots.",
        "Our copy has no images and no initial state. The axes are in weeks, the table in years.",
    )


@claims.add("Figures 1 and 2, text", "An effective vaccine cuts the peaks of $E$ and $I$ sharply.")
def lower_peaks() -> Finding:
    none, tabled, good = (_run(**x).max() for x in ({"varphi": 0}, {}, {"phi": 0.95}))
    return missing(
        "No initial state, and no value for an effective vaccine.",
        f"From our start, $I$ is never above its first value. The peak of $E$ is {none['E']:.1f} "
        f"without vaccination, {tabled['E']:.1f} at Table 1, and {good['E']:.1f} with "
        "$\\phi$ = 0.95.",
    )


@claims.add("Figure 3, text", "The number recovered rises quickly, and then falls.")
def recovered_curve() -> Finding:
    crowd = 3 * evaluate("Lambda/mu", params)
    recovered = _run(initial | {"S": crowd})["R"]
    return missing(
        "No initial state.",
        f"From our start it only rises. From $S$ = $3\\Lambda/\\mu$ it rises to "
        f"{recovered.max():,.0f} and falls to {recovered.iloc[-1]:,.0f}, as the surplus dies off.",
    )


@claims.add(
    "Abstract, Conclusion",
    "Vaccination can cut the numbers exposed and infectious, and stop the disease spreading.",
    main=True,
    rests_on="β = 0.3. At Table 1, from our start, vaccination raises the peak of the exposed",
)
def vaccination_prevents_spread() -> Finding:
    values = params | {"beta": 0.3}
    return observed(
        "Shown by numerical examples.",
        "It can: the table's vaccination rate removes a stable endemic state. Table 1 itself "
        "cannot show this, since there the disease dies out with no vaccination.",
        holds=_stable_cases(values | {"varphi": 0}) > 0 == _stable_cases(values),
    )


@claims.add("Conclusion", "If $R_v > 1$, the disease persists.")
def persistence() -> Finding:
    effective = formula("beta*(w_S*S + w_V*V + w_E*E + w_R*R)/(K*N_0)", disease_free(model))
    return proved(
        'The subscript is blurred. We read $v$, since our copy has "R," here as it has for '
        '$R_v$ in Proposition 1, and "Ry" for $R_0$.',
        "If $I$ tended to zero, the population would tend to the disease-free state. Near it "
        "$I + qE$ grows when $R_v > 1$, so the disease cannot die out.",
        zero=[_growth_identity(), effective - formula("R_v")],
        where=_names(),
    )


@claims.add(
    "Conclusion",
    "A reproduction number of 1 is the threshold between extinction and persistence, so that "
    "below 1 the disease always dies out.",
    cause=_LOCAL_AS_GLOBAL,
    main=True,
    rests_on="β = 0.5, δ₁ = 0.5, α = 0.9 and no vaccination",
)
def sharp_threshold() -> Finding:
    # Unvaccinated, both numbers are the same, so this case holds whichever one is meant.
    values = bistable | {"varphi": 0, "alpha": 0.9, "beta": 0.5}
    number, cases = r0(model, values), _stable_cases(values)
    return counterexample(
        "The value 1 is the threshold between the extinction and the persistence of the disease.",
        f"It holds at the published values. At ours, $R_0 = R_v$ = {number:.4f} and a stable "
        f"state has {cases:,.0f} people infectious.",
        found=number < 1 and cases > 0,
    )


@claims.add(
    "Table 1", "If $\\beta < K$, as in Table 1, the disease dies out from every start.", ours=True
)
def extinction_at_table() -> Finding:
    return proved(
        "Only small outbreaks are treated, in Proposition 1.",
        "No weight exceeds 1, so $(I + qE)' \\le (\\beta - K)I$. At the published values "
        f"$\\beta/K$ = {evaluate(formula('beta/K', abbreviations), params):.3f}.",
        zero=[_growth_identity()],
        positive=[formula("K - beta", abbreviations).subs(params)],
        nonnegative=[f"1 - w_{name}" for name in "SVER"],
        fractions=["alpha", "alpha1", "phi", "delta1", "delta2"],
        where=_names(),
    )
