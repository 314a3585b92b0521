import libsbml
import numpy as np
import pytest
import roadrunner
import sympy as sp

from replication import Flow, Model, ModelError, Pulse, papers, simulate, stratify, to_sbml

VARIANTS = {
    f"{key}-{name}": variant
    for key in papers.KEYS
    for name, variant in papers.load(key).variants.items()
}


def read(model, params, initial, **schedule):
    """The SBML document, once it has passed libsbml's checks."""
    document = libsbml.readSBMLFromString(to_sbml(model, params, initial, **schedule))
    document.checkConsistency()
    problems = [document.getError(k) for k in range(document.getNumErrors())]
    # A model states no units, which libsbml advises on.
    advice = (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_MODELING_PRACTICE)
    assert not [
        p.getMessage() for p in problems if not p.isWarning() or p.getCategory() not in advice
    ]
    assert (document.getLevel(), document.getVersion()) == (3, 2)
    return document


def assert_same_curves(model, params, initial, end, **schedule):
    document = read(model, params, initial, **schedule)
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    runner.integrator.relative_tolerance = 1e-10
    runner.integrator.absolute_tolerance = 1e-14
    ids = {each.getName(): each.getId() for each in document.getModel().getListOfSpecies()}
    run = simulate(model, params, initial, np.linspace(0, end, 51), **schedule)
    theirs = np.array(runner.simulate(0, end, 51, [ids[name] for name in run.columns]))
    ours = run.to_numpy()
    assert (np.abs(ours - theirs) <= 1e-5 * np.ptp(ours, axis=0) + 1e-12 * ours.max()).all()


@pytest.mark.filterwarnings("ignore:.*is negative by:replication.ModelWarning")
@pytest.mark.parametrize("name", VARIANTS)
def test_papers_run_the_same_in_roadrunner(name):
    variant = VARIANTS[name]
    assert_same_curves(variant.model, variant.params, variant.initial, 50)


def test_flows_are_reactions():
    flows = [Flow(None, "S", 3), Flow("S", "E", "force*S", True), Flow("E", "I", "E")]
    flows += [Flow("I", None, "I"), Flow("I", None, "I/2")]
    where = {"force": "beta*I/N", "N": "S + E + I", "unused": "other*N", "also": "unused"}
    model = Model(flows, ["E", "I"], where)
    document = read(model, {"beta": 4}, {"S": 50, "I": 1})
    sbml = document.getModel()
    reactions = [each.getId() for each in sbml.getListOfReactions()]
    assert reactions == ["into_S", "S_to_E", "E_to_I", "out_of_I", "out_of_I_"]
    assert sbml.getReaction("S_to_E").getModifier(0).getSpecies() == "I"
    assert {rule.getVariable() for rule in sbml.getListOfRules()} == {"N", "force"}
    assert_same_curves(model, {"beta": 4}, {"S": 50, "I": 1}, 10)


def test_odes_are_rate_rules_with_every_function():
    odes = {
        "A": "exp(-A) + log(2 + t) - sqrt(A) + sin(w*t)*cos(t)/3",
        "B": "tanh(A - B) + abs(1 - t) + min(A, min(B, 2)) - max(B, 0.1)^k + A^-1.5/(1 + t)^2",
        "C": "exp(1)*sqrt(2) - 30000000000*1e-11*C",
        "D": 0,
    }
    model = Model.from_odes(odes, [], {}, {"w": "2*k"})
    document = read(model, {"k": 1.3}, {"A": 1})
    assert sum(rule.isRate() for rule in document.getModel().getListOfRules()) == 4
    assert_same_curves(model, {"k": 1.3}, {"A": 1, "D": 2}, 5)


def test_awkward_names():
    names = [
        "lambda",
        "pi",
        "time",
        "beta",
        "β",
        "Λ",
        "é",
        "率",
        "population",
        "inf",
        "S_to_V",
        "β1",
    ]
    rate = "+".join(f"{name}/{k + 1}" for k, name in enumerate(names))
    model = Model([Flow("S", "V", f"({rate})*S*t"), Flow("V", "Ω", "V")], [])
    params = {name: 0.1 * (k + 1) ** 0.5 for k, name in enumerate(names)}
    document = read(model, params, {"S": 1})
    ids = {each.getName(): each.getId() for each in document.getModel().getListOfParameters()}
    spelt = {"β": "beta_", "Λ": "Lambda", "é": "e", "率": "u7387", "β1": "beta1"}
    assert ids == {name: name for name in names} | spelt
    assert_same_curves(model, params, {"S": 1}, 3)


def test_names_from_tex_stay_text():
    ids = {"beta_{h}": "beta_h", r"\beta": "beta", "b'": "b_prime", '2 & "x"': "_2x", "{}": "_"}
    model = Model([Flow("S", "V", sum(map(sp.Symbol, ids)) * sp.Symbol("S"))], [])
    params = {name: (k + 1) / 10 for k, name in enumerate(ids)}
    document = read(model, params, {"S": 1})
    assert {x.getName(): x.getId() for x in document.getModel().getListOfParameters()} == ids
    assert_same_curves(model, params, {"S": 1}, 3)


@pytest.mark.parametrize("function", [sp.erf, sp.Function("delay")])
def test_a_function_that_sbml_lacks_is_refused(function):
    with pytest.raises(ModelError, match=f"cannot write {function}"):
        to_sbml(Model([Flow("S", "V", function(sp.Symbol("S")))], []), {}, {})


def test_names_that_cancel():
    model = Model([Flow("S", "V", "(a - b)*S")], [], {"a": "c + 1", "b": "c"})
    assert_same_curves(model, {}, {"S": 1}, 3)


def test_switches_counts_pulses_changes_and_groups_run_the_same_in_roadrunner():
    rate = "beta*(1 - 0.5*step(t - 21))*S*I/(S + I + R)"
    flows = [Flow("S", "I", rate, True, "cases"), Flow("I", "R", "gamma*I")]
    flows += [
        Flow("R", "S", "step(t - 41)*sqrt(t - 41)*R/100"),
        Flow("R", "R", "R", count="visits"),
    ]
    model = stratify(Model(flows, ["I"]), ["a", "b"], [[2, 1], [1, 1]], by_group=["gamma"])
    params = {"beta": 0.2, "gamma": [0.1, 0.2], "reach": 0.3}
    pulses = [Pulse("S", "R", "reach", [5, 31], "doses"), Pulse("R_a", None, 0.5, [31])]
    changes = {31: {"reach": 0.6, "gamma": [0.2, 0.1]}}
    assert_same_curves(model, params, {"S": 500, "I": 1}, 100, changes=changes, pulses=pulses)


def test_a_term_is_0_outside_its_window_although_it_has_no_value_there():
    model = Model([Flow("S", "V", "(step(t - 1) - step(t - 5))*sqrt(t - 1)*S/10")], [])
    assert_same_curves(model, {}, {"S": 1}, 8)


def test_values_are_checked():
    with pytest.raises(ModelError, match="No value for the parameter 'v'"):
        to_sbml(Model([Flow("S", "V", "v*S")], []), {}, {"S": 1})
