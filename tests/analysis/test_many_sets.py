"""`r0` with arrays gives what a loop would."""

import numpy as np
import pytest
from textbook import ROSS_MACDONALD, SEIR, SIR_VALUES, TWO_STRAINS, open_sir

from replication import Flow, Model, ModelError, papers, r0, stratify
from replication._analysis import next_generation

VACCINATED = open_sir(births="(1 - p)*Lambda", extra=[Flow(None, "R", "p*Lambda")])
WANING = Model([*SEIR.flows, Flow("S", "R", "v*S"), Flow("R", "S", "w*R")], ["E", "I"], SEIR.where)
KINDS = {
    "closed": (SEIR, {"S": 250, "R": 750}),
    "closed, with a total": (WANING, {"N": 1000}),
    "a total that is a parameter": (open_sir("beta*S*I/K", "mu*N"), {"N": "K"}),
    "logistic": (open_sir(births="9*a*S*(1 - S/K)"), None),
    "capped doses": (open_sir(extra=[Flow("S", "R", "min(v, 0.3)*S")]), None),
    "held in time": (open_sir("beta*(1 + a*cos(t))*S*I"), {"t": 1}),
    "a tally": (open_sir(extra=[Flow("S", "D", "d*S")]), None),
    "vector": (ROSS_MACDONALD, None),
    "strains": (TWO_STRAINS, None),
}


def looped(model, draws, at=None):
    sets = zip(*draws.values(), strict=True)
    return [r0(model, dict(zip(draws, each, strict=True)), at) for each in sets]


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_model_agrees_with_a_loop(kind):
    model, at = KINDS[kind]
    random = np.random.default_rng(0)
    draws = {name: random.uniform(0.1, 0.9, 4) for name in model.parameters}
    assert r0(model, draws, at) == pytest.approx(looped(model, draws, at), rel=1e-12)


def test_many_draws_take_one_exact_solution(monkeypatch):
    peter, random = papers.load("peter2018"), np.random.default_rng(0)
    draws = {name: x * random.uniform(0.5, 1.4, 2000) for name, x in peter.params.items()}
    expected = looped(peter.model, {name: x[::200] for name, x in draws.items()})
    alone, calls = next_generation.r0_number, []
    monkeypatch.setattr(next_generation, "r0_number", lambda *x: calls.append(x) or alone(*x))
    assert r0(peter.model, draws)[::200] == pytest.approx(expected, rel=1e-12)
    assert len(calls) == 1


def test_the_ends_of_a_range_and_far_apart_scales_match_the_closed_form():
    p, mu = np.array([0, 0.5, 1, 1 - 1e-9, 0.2]), np.array([0.01, 1e-12, 0.01, 0.01, 1e6])
    expected = 0.001 * (1 - p) * 10 / (mu * (0.19 + mu))
    found = r0(VACCINATED, SIR_VALUES | {"p": p, "mu": list(mu)})
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def test_a_parameter_by_group_has_a_row_a_set():
    aged = stratify(open_sir(), ["a", "b"], [[2, 1], [1, 3]], ageing=0.1, by_group=["mu"])
    rows = [[0.01, 0.02], [0.03, 0.01], [0.02, 0.02]]
    expected = [r0(aged, SIR_VALUES | {"mu": row}) for row in rows]
    assert isinstance(expected[0], float)
    assert r0(aged, SIR_VALUES | {"mu": rows}) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("model", "varied", "words"),
    [
        (VACCINATED, {"p": [0.5, 1.2]}, r"In set 1 \(p = 1.2\).*negative"),
        (open_sir(), {"beta": [1, 2, -1]}, "In set 2.*negative"),
        (open_sir(), {"mu": [0.1, 0]}, "In set 1.*no disease-free"),
        (open_sir(), {"mu": [0.1, 0], "Lambda": [1, 0]}, "In set 1.*not unique"),
        (open_sir(extra=[Flow(None, "I", "m")]), {"m": [0, 1]}, "In set 1.*imported"),
        (open_sir(), {"mu": [1, 2], "beta": [1, 2, 3]}, "equally long"),
        (open_sir(), {"mu": [1, np.nan]}, "Entry 1 of 'mu'"),
    ],
)
def test_a_set_without_a_number_is_named(model, varied, words):
    with pytest.raises(ModelError, match=words):
        r0(model, SIR_VALUES | varied)
