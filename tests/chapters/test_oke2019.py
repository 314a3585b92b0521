import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

from replication import (
    critical_value,
    derivative_along,
    disease_free,
    equilibria,
    evaluate,
    formula,
    jacobian,
    mass_balance,
    next_generation,
    r0,
    simulate,
)
from replication.claims import is_positive, is_zero
from replication.papers import oke2019 as paper

model, params, saturated = paper.model, paper.params, paper.saturated
WITH_BETA = paper.variants["saturated"].params
NAMES = paper.abbreviations | {
    "N": "S + I + R + V",
    "S_p": paper.printed["S0"],
    "R_p": paper.readings["kindest"],
    "R_v": r0(model),
    "R0": r0(model).subs("rho", 0),
    **{f"{x}0": disease_free(model)[x] for x in "SV"},
}
S, I, z = sp.symbols("S I z")


def same(left, right, where=NAMES):
    return is_zero(formula(formula(left) - formula(right), where))


def read(chapter, anchor, where=None):
    """The last side of an equation in the text."""
    return chapter.sides(anchor, where, skip=1)[-1]


def value(text, at=params):
    return evaluate(formula(text, NAMES), at)


@pytest.fixture(scope="module")
def names(chapter):
    """With the abbreviations that the text brings in."""
    anchors = {"q": "q = K", "M": "M = K", "p": "p = K", "B": "B = K", "h": "h = K"}
    anchors |= {f"a{k}": f"a_{k} = {start}" for k, start in enumerate([r"\mu"] * 3 + ["x"], 1)}
    return NAMES | {name: read(chapter, anchor) for name, anchor in anchors.items()}


@pytest.fixture(scope="module")
def explorer(chapter):
    [source] = [cell.source for cell in chapter.code if "Preset(" in cell.source]
    space = {}
    exec(source.replace("\nreplace(", "\nshown = replace("), space)
    return space["shown"]


def test_what_the_reader_types_is_what_the_package_holds(chapter):
    typed = chapter.names
    assert (typed.model, typed.saturated) == (model, saturated)
    assert typed.treated_recover == paper.treated_recover
    assert (typed.params, typed.initial, typed.with_beta) == (params, paper.initial, WITH_BETA)
    assert all(same(typed.readings[how], each) for how, each in paper.readings.items())
    assert same(typed.R_v, "R_v") and same(typed.S_p, "S_p")
    for x, rate in (("S", typed.dS), ("V", typed.dV)):
        assert same(rate, model.odes[x], {"I": 0, "R": 0})
    chapter.says(f"total {sum(paper.initial.values()):.1f}", rf"$A/\mu$ = {value('A/mu'):,.0f}")


def test_the_equations_and_positivity(chapter):
    for x in "SIRV":
        chapter.derives(f"{x}' =", model.odes[x], NAMES)
        assert is_positive(model.odes[x].subs(x, 0), or_zero=True)
    for anchor, name in (("K =", "K"), ("K_1 =", "K1"), ("K_2 =", "K2")):
        chapter.derives(rf"{anchor} \mu", name, NAMES)


def test_the_disease_free_state_and_the_reproduction_number(chapter):
    for anchor in ("S_p =", r"S_0 = \frac", r"V_0 = \frac", r"V_0 = \rho", r"A = \mu(S_0"):
        chapter.derives(anchor, where=NAMES)
    matrices = next_generation(model)
    chapter.derives(r"\mathbf F =", matrices.F[0], NAMES)
    chapter.derives(r"\mathbf V =", matrices.V[0], NAMES)
    for anchor in (r"R_v = \frac{\lambda S_0}", r"R_0 = \lambda", r"R_p = \lambda"):
        chapter.derives(anchor, where=NAMES)


def test_what_leaving_out_waning_changes(chapter):
    assert same(model.odes["S"], "delta2*V", NAMES | {"S": "S_p", "I": 0, "R": 0})
    chapter.derives(r"\frac{R_v}{R_p}", where=NAMES)
    assert same("R_v", "R_p", NAMES | {"delta2": 0})
    [promised] = sp.solve(formula("R_p - 1", NAMES), "rho")
    chapter.says(
        f"is {value('R_v/R_p'):.2f} at Table 2, and {value('R_v/R_p', params | {'rho': 0.61}):.2f}",
        f"{value(promised):.3f} is enough, and it takes {critical_value(model, 'rho', params):.3f}",
    )
    assert value("S_p") < value("K/lambda") < value("S0")
    base = chapter.names.base
    np.testing.assert_allclose(base, simulate(model, params, paper.initial, base.index), 1e-4)
    assert base["S"].max() == pytest.approx(value("S0"), 1e-3) and base["I"].iloc[-1] > 490


def test_the_endemic_state(chapter, names):
    anchors = {x: rf"{x}^* = \frac" for x in "SIRV"}
    where = names | {f"{x}_star": read(chapter, anchor) for x, anchor in anchors.items()}
    at_rest = where | {x: f"{x}_star" for x in "SIRV"}
    assert all(same(rate, 0, at_rest) for rate in model.odes.values())
    for anchor in (anchors["S"], r"(\mu + \rho)S_0 -", "0 = A -"):
        chapter.derives(anchor, where=where)
    assert is_positive(formula("q", names))


def test_local_stability(chapter, names):
    chapter.derives("J =", jacobian(model), NAMES | {"x": "lambda*I"})
    free = (z * sp.eye(4) - jacobian(model, {"S": "S0", "I": 0})).det("berkowitz")
    assert same(free, "(z - K*(R_v - 1))*(z + K1)*(z + mu)*(z + M)", names)
    chapter.derives(r"\lambda S_0 - K =", where=NAMES)

    J = jacobian(model, {"S": "K/lambda", "I": "x/lambda"})
    quartic = (z * sp.eye(4) - J).det("berkowitz")
    for anchor in (r"z(z + \mu)(z + K_1)", "z^4 + a_1"):
        assert same(quartic, chapter.sides(anchor, names)[0], names)


def test_the_two_bounds_of_the_routh_hurwitz_test(chapter, names):
    first, second = read(chapter, r"= \mu h + xp"), read(chapter, r"= \mu h + K_1M")
    where = names | {"first": first, "second": second}
    for cleared in ("(first*a1 - a3)*B", "(second*a3 - a1*a4)*B"):
        assert is_positive(formula(cleared, where))
    assert same("first + second", "a2 - mu*(B - 2*h)", where)
    chapter.derives("B - 2h =", where=names)


def test_the_ceiling_on_s(chapter, names):
    chapter.derives("N' =", mass_balance(model), NAMES)
    chapter.derives("S' = M(", model.odes["S"], names)
    chapter.derives("MS_0 =", where=names)
    assert params["delta1"] <= params["delta2"]


def test_the_working_carries_over_to_saturating_incidence(chapter, names):
    g = read(chapter, "g(S) =")
    assert same(g * I, saturated.new_infections["I"])
    assert is_positive(sp.cancel(g.diff(S)))
    assert same(r0(saturated), g / sp.Symbol("K"), NAMES | {"S": "S0"})
    rest = names | {"S_star": read(chapter, "S^* = K/("), "I_star": read(chapter, "I^* = AK_1(")}
    rest |= {"S": "S_star", "I": "I_star", "R": "gamma*I/K1", "V": "rho*S/K2"}
    assert all(same(rate, 0, rest) for rate in saturated.odes.values())

    J = read(chapter, "J =", NAMES | {"x": g.diff(S) * I, "lambda": g / S})
    assert all(map(is_zero, J - jacobian(saturated)))
    chapter.derives("S' = M(", saturated.odes["S"], names | saturated.where)


@pytest.mark.parametrize("beta", [0.0001, 0.04, 0.0495, 0.055])
def test_saturated_runs_end_at_the_state_in_the_table(chapter, beta):
    [row] = (row for row in chapter.names.rows if row[r"$\beta$"] == beta)
    assert row["Top eigenvalue, real part"] < 0
    assert (row["$I$"] > 0) == (row["$R_v$"] > 1)
    slopes = [rate.subs(WITH_BETA | {"beta": beta}) for rate in saturated.odes.values()]
    function = sp.lambdify(["t", saturated.compartments], slopes)
    for start in ([*paper.initial.values()], [10, 4000, 0, 0]):
        end = solve_ivp(function, (0, 1e5), start, "LSODA", rtol=1e-9, atol=1e-9).y[:2, -1]
        assert end == pytest.approx([row["$S$"], row["$I$"]], abs=1e-3)


def test_how_far_saturation_closes_the_gap(chapter):
    ours = r0(saturated)
    theirs = formula("alpha*S_p/(K*(1 + beta*S_p))", NAMES)
    chapter.says(f"{value(theirs, WITH_BETA):.2f} in place of {value(ours, WITH_BETA):.2f}")
    assert same(ours / theirs, "R_v/R_p", NAMES | {"beta": 0})
    assert is_positive(
        -formula(formula("(1 + beta*S_p)/(1 + beta*S0)").diff(sp.Symbol("beta")), NAMES)
    )
    chapter.says(r"under 5% for any $\beta$ above 0.006")
    assert 1.049 < value(ours / theirs, WITH_BETA | {"beta": 0.006}) < 1.05

    low, high = (value(f"alpha/K - 1/{level}") for level in ("S_p", "S0"))
    assert value(theirs, WITH_BETA | {"beta": low}) == pytest.approx(1)
    assert value(ours, WITH_BETA | {"beta": high}) == pytest.approx(1)
    chapter.says(f"from {low:.4f} to {high:.4f}")
    [row] = (row for row in chapter.names.rows if low < row[r"$\beta$"] < high)
    assert row["$R_p$"] < 1 < row["$R_v$"]


def test_what_the_figures_show(chapter):
    assert r0(model, params | {"r": 0.119}) < 1 and r0(saturated, WITH_BETA | {"r": 0.119}) < 1
    assert r0(model, params | {"rho": 0.61}) < 1 < r0(saturated, WITH_BETA | {"rho": 0.61})
    constant, saturating = (run.iloc[-1] for run in chapter.names.usual.values())
    assert saturating["I"] > 5 * constant["I"] and saturating["S"] < 0.05 * value("S0")


def test_the_explorer_runs_both_models(explorer):
    title = explorer.params | explorer.presets[-1].params
    for values, system, own in ((explorer.params, model, params), (title, saturated, WITH_BETA)):
        shown = simulate(explorer.model, values, explorer.initial, [0, 150, 300])
        np.testing.assert_allclose(shown, simulate(system, own, paper.initial, shown.index), 1e-6)
    assert evaluate(explorer.printed_r0, explorer.params) == pytest.approx(value("R_p"))
    assert evaluate(explorer.printed_r0, title) == pytest.approx(1.2277, 1e-4)


def test_the_readings(chapter):
    table2, *faster = chapter.names.by_rate.values()
    assert max(table2[how] for how in paper.readings) < 1 < table2["ours"]
    for column, how in zip(faster, ("as printed", "bracket restored"), strict=True):
        assert column["kindest"] < column["ours"] < 1 < column[how]
    chapter.says(r"\frac{\lambda A}{(\mu + \rho)(\mu + \alpha + \gamma) - r}")


def test_when_the_treated_recover_cases_rise_unless_immunity_is_for_life(chapter):
    assert same(r0(paper.treated_recover), "R_v")
    leave, recover = chapter.names.states.values()
    assert recover["I"] > leave["I"]
    for_life = params | {"delta1": 0}
    pair = [equilibria(x, for_life)[-1].state["I"] for x in (model, paper.treated_recover)]
    assert pair[0] > 0 and np.isclose(*pair)


def test_exercises_1_to_3(chapter):
    typed = chapter.names
    before, after = (evaluate(typed.readings, at) for at in (params, typed.rescaled))
    assert [how for how in before if not np.isclose(before[how], after[how])] == ["as printed"]
    early, turn = typed.early, typed.turn
    assert early["I"].loc[:10].is_monotonic_decreasing
    assert early["S"][turn - 0.25] < value("K/lambda") < early["S"][turn + 0.25]
    assert same(model.odes["S"], "A - (mu + rho)*S - lambda*S*I + delta1*R + delta2*V")


def test_exercises_4_and_5(chapter):
    chapter.derives(r"R_v = \frac{R_0", where=NAMES)
    chapter.derives(r"R_p = \frac{R_0", where=NAMES)
    chapter.derives(r"\rho = K_2(R_0", critical_value(model, "rho"), NAMES)
    assert same(formula("R_p", NAMES).subs("rho", read(chapter, r"\rho = \mu(R_0", NAMES)), 1)
    chapter.says(f"about {value('K2/mu'):.0f} at Table 2")

    rest = equilibria(saturated, WITH_BETA)[-1].state["S"]
    rate = value(read(chapter, r"\rho = K_2(A/", {"S_star": rest}))
    assert r0(saturated, WITH_BETA | {"rho": rate}) == pytest.approx(1)
    chapter.says(f"{rest:.0f} people", f"{rate:.1f}, which is {rate / params['rho']:.0f} times")


def test_the_lyapunov_function(chapter):
    where = paper.abbreviations | {"i": "I - I_star", "I_prime": model.odes["I"]}
    chapter.derives("U' =", derivative_along(model, read(chapter, "U = ")), where)

    def along(function, ds):
        return function.diff("s") * formula(ds) + function.diff("v") * sp.Symbol("v_prime")

    moves = {"v_prime": read(chapter, r"v' = \rho s")}
    chapter.derives("Q_I' =", along(read(chapter, "Q_I = "), 0), moves | {"i": "s + v"})
    slope = along(read(chapter, "Q_X = "), read(chapter, "s' + v' =") - sp.Symbol("v_prime"))
    chapter.derives(r"\rho g\,Q_X' =", formula("rho*g") * slope, moves)
    for theorem in ("global_extinction", "global_persistence"):
        assert paper.claims.result(theorem).verdict == "reproduced"
