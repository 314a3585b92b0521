import pytest
from textbook import SEIR, SIR_VALUES, open_sir

from replication import (
    Flow,
    Model,
    ModelError,
    critical_value,
    disease_free,
    elasticities,
    equilibria,
    formula,
    r0,
)
from replication.claims import is_zero


def test_births_and_deaths_settle_the_state():
    assert disease_free(open_sir()) == {"S": formula("Lambda/mu"), "I": 0, "R": 0}


def test_a_closed_population_needs_at():
    with pytest.raises(ModelError, match=r"not unique.*`at`"):
        disease_free(SEIR)
    assert disease_free(SEIR, {"S": 1000}) == {"S": 1000, "E": 0, "I": 0, "R": 0}
    assert disease_free(SEIR, {"N": "N0", "R": 10})["S"] == formula("N0 - 10")


def test_at_fixes_only_what_is_free():
    model = open_sir(births="(1 - p)*mu*N", extra=[Flow(None, "R", "p*mu*N")])
    assert disease_free(model, {"N": 1}) == {"S": formula("1 - p"), "I": 0, "R": formula("p")}


def test_logistic_growth_gives_the_living_state():
    state = disease_free(open_sir(births="a*S*(1 - S/K)"))
    assert (state["S"] - formula("K*(1 - mu/a)")).equals(0)


@pytest.mark.parametrize(
    ("model", "at", "cause"),
    [
        (open_sir(), {"S": 5}, "not an equilibrium"),
        (SEIR, {"I": 1}, "Nobody is infected"),
        (SEIR, {"S": -1}, "negative"),
        (SEIR, {"s": 1}, "Did you mean 'S'"),
        (open_sir("lambda*S"), None, "even when nobody is infected"),
        (open_sir("beta*cos(t)*S*I"), None, "depends on time"),
        (Model([Flow(None, "S", "b"), Flow("S", "I", "S*I", True)], ["I"]), None, "never"),
    ],
)
def test_no_state_names_the_cause(model, at, cause):
    with pytest.raises(ModelError, match=cause):
        disease_free(model, at)


def with_births(*extra, deaths_go_to=None):
    flows = [Flow(None, "S", "mu*K"), Flow("S", "I", "b*S*I/K", True), Flow("I", "R", "g*I")]
    return Model([*flows, *(Flow(x, deaths_go_to, f"mu*{x}") for x in "SIR"), *extra], ["I"])


@pytest.mark.parametrize(
    "model",
    [
        with_births(Flow(None, "C", "b*S*I/K")),
        with_births(deaths_go_to="D"),
        with_births(Flow(None, None, "b*S*I/K", count="C")),
    ],
)
def test_a_tally_does_not_derail_the_analysis(model):
    params = {"mu": 0.01, "K": 1000, "b": 0.5, "g": 0.1}
    assert r0(model) == formula("b/(g + mu)")
    assert r0(model, params) == pytest.approx(0.5 / 0.11)
    assert elasticities(model, params)["g"] == pytest.approx(-0.1 / 0.11)
    free, endemic = equilibria(model, params)
    assert (endemic.state["S"], endemic.state["I"]) == pytest.approx((220, 780 / 11))
    assert (free.stable, endemic.stable) == (False, True)


def test_a_tally_that_is_counted_among_the_living_is_named():
    model = with_births(Flow("S", "I", "S*I/(S + D)", True), deaths_go_to="D")
    with pytest.raises(ModelError, match="Nobody leaves 'D'"):
        disease_free(model)


def growing(growth, *extra):
    flows = [Flow(None, "S", growth), Flow("S", "I", "b*S*I", True), Flow("I", None, "g*I")]
    return Model([*flows, *extra], ["I"])


def test_a_negative_root_is_no_candidate():
    found = r0(growing("L + a*S", Flow("S", None, "k*S^2")))
    assert is_zero(found - formula("b*(a + sqrt(a^2 + 4*k*L))/(2*g*k)"))


def test_several_living_states_are_listed_and_each_moves_with_its_parameters():
    model = growing("r*S*(1 - S/K)*(S/A - 1)")
    params = {"r": 1, "K": 100, "A": 10, "b": 0.02, "g": 1}
    with pytest.raises(ModelError, match=r'S = 10; or S = 100\..*at={"S": "100"}'):
        r0(model, params)
    with pytest.raises(ModelError, match="S = A; or S = K"):
        r0(model)
    assert r0(model, at={"S": "K"}) == formula("b*K/g")
    assert r0(model, params, at={"S": "100"}) == pytest.approx(2)
    assert elasticities(model, params, {"S": 100}) == {"A": 0, "K": 1, "b": 1, "g": -1, "r": 0}


def test_the_advised_compartment_is_one_that_can_be_given():
    flows = [Flow("S", "V", "v*S"), Flow("V", "I", "b*V*I", True), Flow("I", "V", "g*I")]
    with pytest.raises(ModelError, match='at={"V": 1000}'):
        disease_free(Model(flows, ["I"]))


def test_rates_can_be_held_at_a_time():
    model = open_sir("beta*(1 - c*step(t - 30))*S*I/N")
    params = {"Lambda": 1, "mu": 0.1, "gamma": 0.4, "beta": 2, "c": 0.9}
    assert r0(model, at={"t": 0}) == formula("beta/(gamma + mu)")
    assert [r0(model, params, {"t": t}) for t in (0, 30)] == pytest.approx([4, 0.4])
    assert [len(equilibria(model, params, {"t": t})) for t in (0, 30)] == [2, 1]
    assert critical_value(model, "c", params, {"t": 30}) == pytest.approx(0.75)


def test_a_term_that_is_switched_off_does_not_divide_by_zero():
    model = open_sir("beta*(1 + step(t - 5)/t)*S*I")
    assert [r0(model, SIR_VALUES, {"t": t}) for t in (0, 10)] == pytest.approx([5, 5.5])


def test_a_closed_population_that_at_forgets_is_asked_for():
    hosts = [Flow("S", "I", "b*S*Z", True), Flow("I", "R", "g*I")]
    model = Model([*hosts, Flow("X", "Z", "c*X*I", True), Flow("Z", "X", "m*Z")], ["I", "Z"])
    params = {"b": 1, "c": 1, "g": 1, "m": 1}
    with pytest.raises(ModelError, match="size of 'X'"):
        r0(model, params, {"S": 9})
    assert r0(model, params, {"S": 9, "X": 4}) == pytest.approx(6)
    assert r0(model, params, {"S": 9, "X": 0}) == 0
