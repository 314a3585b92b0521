from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from published import run_cells
from scipy.signal import find_peaks

import replication as rp
from replication import Flow, Model, formula
from replication.claims import is_positive, is_zero

STARS = {"S_star": "1/R0", "I_star": "mu*(R0 - 1)/beta"}
SIR = STARS | {"K": "gamma + mu", "R0": "beta/K"}
RATES = {"K1": sp.Symbol("K_1"), "K2": sp.Symbol("K_2")}
SEIR = STARS | RATES | {"R0": "beta*sigma/(K1*K2)", "m": "mu*R0"}
z, w = sp.symbols("z w")


@pytest.fixture(scope="module")
def c(chapter):
    return chapter.names


@pytest.fixture(scope="module")
def seir(chapter):
    odes = {
        "S": chapter.sides(r"S' = \mu", nth=1)[1],
        "E": chapter.sides(r"E' = \beta", RATES)[1],
        "I": chapter.sides(r"I' = \sigma", RATES)[1],
    }
    return Model.from_odes(odes, ["E", "I"], {"E": "beta*S*I"})


def test_the_text_the_code_and_the_explorer_have_one_model(chapter, c):
    explorer = run_cells([chapter.code[0].source])[-1].explorer
    for name, rate in c.sir.odes.items():
        chapter.derives(f"{name}' =", rate, SIR)
        assert is_zero(rate - explorer.model.odes[name])
    assert explorer.params == c.params
    chapter.derives(r"R_0 = \beta/K", rp.r0(c.sir), SIR)
    chapter.says(f"give $R_0 = {rp.r0(c.sir, c.params):g}$")


def test_both_equilibria(chapter, c):
    assert c.free == {c.S: 1, c.I: 0, c.R: 0}
    chapter.derives(r"0 = (\beta S - K)", c.dI, SIR)
    chapter.derives(r"0 = \frac{\mu}{S^*}", where=SIR)
    for anchor, x in (("S^* = 1/R_0", c.S), (r"I^* = \mu(R_0 - 1)/", c.I), ("R^* =", c.R)):
        chapter.derives(anchor, c.endemic[x], SIR)
    assert all(is_zero(f.subs(state)) for f in c.sir.odes.values() for state in (c.free, c.endemic))


def test_linearising_leaves_out_only_the_product(chapter, c):
    nudged = {c.S: formula("S_star + x", SIR), c.I: formula("I_star + y", SIR)}
    chapter.derives("x' =", c.dS.subs(nudged) + formula("beta*x*y"), SIR)
    chapter.derives("y' =", c.dI.subs(nudged) - formula("beta*x*y"), SIR)


def test_the_jacobians_and_their_eigenvalues(chapter, c):
    assert rp.jacobian(c.sir)[:2, :2] == c.J
    for nth, state in enumerate(({}, c.free, c.endemic)):
        chapter.derives(r"J = \begin", c.J.subs(state), SIR, nth)
    quadratic = (z * sp.eye(2) - c.J.subs(c.endemic)).det()
    assert is_zero(chapter.sides(r"z^2 + \mu R_0", SIR)[0] - quadratic)
    swing = max(c.found[-1].eigenvalues, key=np.imag)
    assert np.isclose(complex(chapter.sides("z^2 + 0.15z")[0].subs(z, swing)), 0)
    chapter.says(rf"z = {swing.real:.3f} \pm {swing.imag:.3f}i")


def test_a_nudge_swings_and_fades_as_the_eigenvalues_say(chapter, c):
    gap = c.nudged["I"].to_numpy() - c.level["I"]
    first, second = find_peaks(gap)[0][:2]
    period = c.times[second] - c.times[first]
    assert abs(period - 30) < 0.5
    chapter.says(f"or about {period:.0f}", "e^{-0.075t}")
    assert np.isclose(gap[second] / gap[first], np.exp(-0.075 * period), rtol=0.05)
    assert np.allclose(gap, c.y, atol=0.05 * c.extra)


def test_the_third_eigenvalue_belongs_to_r_alone(chapter, c):
    surplus = rp.simulate(c.sir, c.params, c.level | {"R": c.level["R"] + 0.1}, [0, 20]).iloc[-1]
    assert np.isclose(surplus["R"] - c.level["R"], 0.1 * np.exp(-0.05 * 20))
    assert np.isclose(surplus["I"], c.level["I"])
    no_R = Model.from_odes({"S": c.dS, "I": c.dI}, ["I"], c.sir.new_infections)
    slow, fast = (rp.equilibria(m, c.params)[-1].eigenvalues[0].real for m in (c.sir, no_R))
    chapter.says(f"Why ${slow:g}$ for the endemic state, and not ${fast:g}$?")


def test_the_cubic_by_hand(chapter, c, seir):
    chapter.derives(r"R_0 = \beta\sigma", rp.r0(seir), SEIR)
    rest = {"S": "S_star", "E": "K2*I_star/sigma", "I": "I_star"}
    rest = {x: formula(value, SEIR) for x, value in rest.items()}
    assert all(is_zero(rate.subs(rest)) for rate in seir.odes.values())

    J = rp.jacobian(seir, rest)
    chapter.derives(r"J = \begin{pmatrix} -m &", J, SEIR)
    assert all(map(is_zero, J - c.J3.subs(c.m, formula("m", SEIR))))
    cubic = (z * sp.eye(3) - J).det("berkowitz")
    # The reader of TeX takes Q(z) for a product.
    Q = chapter.sides("Q(z) = {}", SEIR)[1] / z
    chapter.derives("P(z) = {} (z + m)", cubic, SEIR | {"Q": Q})
    chapter.derives("P(z) = {} z(z + m)", cubic, SEIR)
    for k, coefficient in enumerate((c.a1, c.a2, c.a3), start=1):
        chapter.derives(f"a_{k} = {'(m' if k == 3 else 'm'}", coefficient, RATES)


def test_the_last_condition_holds(chapter, c):
    chapter.says(r"a_1a_2 &> m(K_1 + K_2)^2 \\ &> mK_1K_2 > a_3")
    chain = [c.a1 * c.a2, formula("m*(K_1 + K_2)**2"), formula("m*K_1*K_2"), c.a3]
    assert all(is_positive(sp.expand(larger - smaller)) for larger, smaller in pairwise(chain))
    assert is_zero(rp.routh_hurwitz(c.J3).determinants[0] - (c.a1 * c.a2 - c.a3))


def test_the_weight_that_shows_a_disease_dies_out(chapter, seir):
    slope = rp.derivative_along(seir, "w*E + I")
    chapter.derives(r"L' = (\sigma - wK_1)", slope, SEIR)
    chapter.says(r"L' &= K_2(R_0S - 1)\,I")
    assert is_zero(slope.subs(w, formula("sigma/K_1")) - formula("K2*(R0*S - 1)*I", SEIR))

    rates = {"beta": 1.5, "sigma": 0.5, "K_1": 1, "K_2": 1, "mu": 0.5}
    point = rates | {"S": 0.99, "E": 0, "I": 0.01}
    assert rp.r0(seir, rates) < 1
    assert rp.evaluate(slope, point | {"w": 1}) > 0 > rp.evaluate(slope, point | {"w": 0.5})


def test_the_weight_that_shows_a_disease_settles(chapter, c):
    gaps = SIR | {"x": "S - S_star", "y": "I - I_star", "S_prime": c.dS, "I_prime": c.dI}
    for anchor in (r"S'/S = \mu", r"I'/I = \beta S", r"S'/S = -", r"I'/I = \beta x"):
        chapter.derives(anchor, where=gaps)
    slope = rp.derivative_along(c.sir, c.g(c.S) + w * c.g(c.I))
    chapter.derives(r"L' = -\frac{\mu x^2}", slope, gaps)
    assert is_zero(c.dL - rp.derivative_along(c.sir, c.L))
    assert is_zero(c.dL - formula("-mu*x**2/(S*S_star)", gaps))

    along = c.params | dict(c.path)
    rises = {k: rp.evaluate(slope, along | {"w": k}).max() > 1e-12 for k in (0.5, 1, 2)}
    assert rises == {0.5: True, 1: False, 2: True}
    assert np.allclose(c.height, rp.evaluate(c.L, c.params | {"S": c.across, "I": c.up}))


@pytest.fixture(scope="module")
def bracket(c):
    return sp.cancel(c.clinic.odes["I"].subs(c.S, 1 - c.I) / c.I)


def test_the_clinic(chapter, c, bracket):
    chapter.derives(r"I' = \Big(", bracket * c.I)
    chapter.derives(r"R_0 = \beta/(\gamma + \tau)", rp.r0(c.clinic, at=c.everyone))
    chapter.says(f"which give $R_0 = {rp.r0(c.clinic, c.busy, c.everyone):g}$")
    exact = bracket.subs({name: sp.Rational(str(value)) for name, value in c.busy.items()})
    chapter.derives("0 = 0.2 -", exact)
    chapter.derives("0 = (2 - 3I)", exact * 10 * (1 + 10 * c.I))
    assert not any(x.endemic for x in rp.equilibria(c.clinic, c.busy | {"h": 0}, at=c.everyone))


def test_two_fates(c):
    runs = (rp.simulate(c.clinic, c.busy, {"S": 1 - I, "I": I}, [0, 1000]) for I in (0.05, 0.1))
    assert [round(run["I"][1000], 4) for run in runs] == [0, 0.5]


def test_positive_coefficients_are_not_enough(chapter):
    chapter.says("$z^3 + z^2 + z + 6$", "$(z + 2)(z^2 - z + 3)$", "real part $+1/2$")
    assert sp.expand((z + 2) * (z**2 - z + 3)) == z**3 + z**2 + z + 6
    assert rp.routh_hurwitz([1, 1, 1, 6]).determinants[0] == 1 - 6
    assert np.isclose(np.roots([1, 1, 1, 6]).real.max(), 0.5)


def test_an_outbreak_can_rise_before_it_dies_out(chapter, c):
    chapter.derives("L' = K(R_0S - 1)I", rp.derivative_along(c.sir, "I"), SIR)
    flows = [Flow(None, "S", "(1 - p)*mu"), Flow(None, "R", "p*mu")]
    flows += [Flow("S", "I", "beta*S*I", infection=True), Flow("I", "R", "gamma*I")]
    vaccinated = Model([*flows, *(Flow(x, None, f"mu*{x}") for x in "SIR")], ["I"])
    values = c.params | {"p": 0.8}
    chapter.says(f"$p = 0.8$ we have $R_v = {rp.r0(vaccinated, values):g}$")
    run = rp.simulate(vaccinated, values, {"S": 0.99, "I": 0.01}, [0, 5, 200])
    assert run["I"][5] > 0.1 and run["I"][200] < 1e-9


def test_the_squared_distance_rises_at_times_and_ends_small(c):
    assert (c.D - c.D.cummin()).max() > 1e-3 and c.D.loc[80:].max() < 1e-4


def test_the_weights_when_the_exposed_transmit(chapter, seir):
    more = formula("beta*S*kappa*E")
    odes = seir.odes | {"S": seir.odes["S"] - more, "E": seir.odes["E"] + more}
    early = Model.from_odes(odes, ["E", "I"], {"E": seir.new_infections["E"] + more})
    weights = RATES | {"v": "beta/K2", "u": rp.r0(early), "R0": "u"}
    chapter.derives(r"u = \frac{\kappa", where=weights)
    slope = rp.derivative_along(early, formula("u*E + v*I", weights))
    chapter.derives(r"L' = u\beta", slope, weights)


def test_where_the_branch_bends_back(chapter, c, bracket):
    branch = chapter.sides(r"\beta = \frac{1}{1 - I}")[1]
    assert is_zero(bracket.subs(c.beta, branch))
    chapter.says(r"The slope $\gamma + \tau - \tau h$")
    assert is_zero(branch.diff(c.I).subs(c.I, 0) - formula("gamma + tau - tau*h"))
