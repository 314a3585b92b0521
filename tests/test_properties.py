"""What must hold for any flow model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from replication import (
    Flow,
    Model,
    ModelError,
    Pulse,
    audit,
    disease_free,
    equilibria,
    evaluate,
    formula,
    from_sbml,
    mass_balance,
    r0,
    sample,
    simulate,
    stratify,
    sum_groups,
    sweep,
    to_sbml,
)
from replication._model.arrows import implied_arrows

quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)
rates = st.integers(1, 300).map(lambda hundredths: hundredths / 100)


@st.composite
def flow_models(draw, closed=False):
    """Random infection, progression, recovery and waning among two to four compartments."""
    healthy = ["S", "V"][: draw(st.integers(1, 2))]
    infected = ["I", "E"][: draw(st.integers(1, 2))]
    names = healthy + infected
    per = draw(st.sampled_from(["", "/N"]))
    contacts = st.tuples(*map(st.sampled_from, (healthy, infected, infected)))
    moves = [(a, b) for a in names for b in names if a != b and (a in infected or b in healthy)]
    arrows = [
        (a, b, f"{a}*{by}{per}", True)
        for a, b, by in draw(st.lists(contacts, min_size=1, max_size=3))
    ]
    arrows += [(a, b, a, False) for a, b in draw(st.lists(st.sampled_from(moves), max_size=4))]
    if closed:
        arrows += [(name, "S", name, False) for name in names[1:]]
    else:
        arrows += [(None, "S", "1", False), *((name, None, name, False) for name in names)]
    flows = [Flow(a, b, f"k{k}*{rate}", new) for k, (a, b, rate, new) in enumerate(arrows)]
    model = Model(flows, infected, {"N": " + ".join(names)})
    params = {name: draw(rates) for name in model.parameters}
    return model, params, {name: draw(rates) for name in names}


@quick
@given(flow_models(closed=True))
def test_people_are_conserved(case):
    model, params, initial = case
    assert mass_balance(model) == 0
    totals = simulate(model, params, initial, np.linspace(0, 50, 11)).sum(axis=1)
    np.testing.assert_allclose(totals, sum(initial.values()), rtol=1e-8)


@quick
@given(flow_models())
def test_nobody_goes_negative(case):
    assert (simulate(*case, np.linspace(0, 500, 51)).to_numpy() >= 0).all()


@quick
@given(flow_models())
def test_r0_is_above_one_exactly_when_the_disease_free_state_is_unstable(case):
    model, params, _ = case
    free = evaluate(disease_free(model), params)
    slopes = sp.Matrix(list(model.odes.values())).jacobian(sp.symbols(model.compartments))
    growth = np.linalg.eigvals(evaluate(slopes, params | free)).real.max()
    assume(abs(growth) > 1e-9)
    assert (r0(model, params) > 1) == (growth > 0)
    assert equilibria(model, params)[0].stable == (growth < 0)


@quick
@given(flow_models())
def test_equilibria_have_no_residual(case):
    model, params, _ = case
    found = equilibria(model, params)
    assert found[-1].endemic or r0(model, params) <= 1 + 1e-9
    for each in found:
        assert min(each.state.values()) >= 0
        residual = evaluate(model.odes, params | each.state)
        assert max(map(abs, residual.values())) < 1e-10 * max(1, *each.state.values()) ** 2


PIECES = "S I pi lambda 0 1 9 99 .5 1e308 + - * / ** ^ ( ( ) ) , . ' [ exp( log( sqrt( max( abs("
PIECES += " tanh( sin( __import__( eval( print("


# Any character. `st.text` would first spend seconds on a table of them.
characters = (st.integers(0, 127) | st.integers(0, 0x2FFF) | st.integers(0, 0x10FFFF)).map(chr)
texts = (st.lists(characters) | st.lists(st.sampled_from(PIECES.split()), max_size=14)).map("".join)


@settings(quick, max_examples=400)
@given(texts)
def test_the_parser_raises_nothing_but_model_error(text):
    with suppress(ModelError):
        assert isinstance(formula(text), sp.Expr)


@settings(quick, max_examples=50)
@given(st.sampled_from(["{}", "1 + {}", "exp({})", "[{}]", "(lambda: {})()", "S if {} else I"]))
def test_the_parser_runs_no_code(template):
    with suppress(ModelError):
        formula(template.format("__import__('sympy').__dict__.update(was_run=1)"))
    assert not hasattr(sp, "was_run")


@quick
@given(flow_models())
def test_an_audit_raises_no_false_alarm(case):
    model, params, _ = case
    passed = audit(model, params)["passed"]
    # Such a model can truly stay endemic below 1, so that check is left out.
    assert False not in passed.drop("below_one").tolist()


@quick
@given(flow_models(closed=True), rates, st.integers(1, 9))
def test_a_switch_is_a_change_and_a_pulse_is_a_restart(case, factor, time):
    model, params, initial = case
    first, *others = model.flows
    switched = replace(first, rate=f"({first.rate})*(1 + ({factor} - 1)*step(t - {time}))")
    pulse = Pulse("S", "I", "reach", [time])
    ours = simulate(
        Model([switched, *others], model.infected, model.where),
        params | {"reach": 0.25},
        initial,
        [0, 10],
        pulses=[pulse],
    )
    middle = dict(simulate(model, params, initial, [0, time]).iloc[-1])
    middle |= {"S": 0.75 * middle["S"], "I": middle["I"] + 0.25 * middle["S"]}
    restarted = simulate(model, params | {"k0": factor * params["k0"]}, middle, [time, 10])
    np.testing.assert_allclose(ours.iloc[-1], restarted.iloc[-1], rtol=1e-6, atol=1e-12)


@settings(quick, max_examples=10)
@given(flow_models(closed=True))
def test_counts_account_for_every_person_in_groups_too(case):
    model, params, _ = case
    counted = [replace(flow, count=f"n{k}") for k, flow in enumerate(model.flows)]
    grouped = stratify(Model(counted, model.infected, model.where), ["a", "b"], [[1, 2], [3, 1]])
    arguments = grouped, params, dict.fromkeys(model.compartments, [9, 4]), [0, 1, 2]
    pulses = [Pulse("S", None, 0.5, [1], count="removed")]
    names = [*model.compartments, *(flow.count for flow in counted), "removed"]
    for result in (
        simulate(*arguments, pulses=pulses).to_numpy(),
        sweep(*arguments, pulses=pulses)[0],
        sample(*arguments, runs=1, seed=0, pulses=pulses)[0],
    ):
        end = dict(zip(names, sum_groups(grouped, result)[-1], strict=True))
        for name in model.compartments:
            net = sum(end[x.count] * ((x.target == name) - (x.source == name)) for x in counted)
            assert np.isclose(end[name], 13 + net - (name == "S") * end["removed"], atol=1e-6)


@quick
@given(flow_models())
def test_sbml_and_pairing_keep_the_equations(case):
    model, params, initial = case
    loaded = from_sbml(to_sbml(model, params, initial), model.infected, [])
    assert (loaded.model.odes, loaded.params, loaded.initial) == (model.odes, params, initial)
    paired = [Flow(*arrow) for arrow in implied_arrows(model)]
    again = Model(paired, model.infected, model.where)
    assert all(sp.cancel(again.odes[name] - ode) == 0 for name, ode in model.odes.items())
