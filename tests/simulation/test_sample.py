import math

import numpy as np
import pytest
from scipy import linalg, stats

from replication import Flow, Model, ModelError, sample, simulate, stratify
from replication._simulation.compiled import gillespie

SIR = Model(
    [Flow("S", "I", "beta*S*I/N", infection=True), Flow("I", "R", "I")], ["I"], {"N": "S + I + R"}
)
QUEUE = Model([Flow(None, "A", "b"), Flow("A", None, "d*A")], [])


def assert_follows(counts, probabilities):
    """A chi-squared test, with the rare outcomes pooled."""
    seen = np.bincount(counts, minlength=len(probabilities))
    common = probabilities * len(counts) > 10
    expected = np.append(probabilities[common], 1 - probabilities[common].sum()) * len(counts)
    observed = np.append(seen[common], seen[~common].sum())
    assert stats.chisquare(observed[expected > 1e-6], expected[expected > 1e-6]).pvalue > 1e-3


def test_immigration_and_death_is_poisson():
    runs = sample(QUEUE, {"b": 8, "d": 1}, {}, [5, 5.5, 8], 200_000, 1)
    assert (runs.shape, runs.dtype) == ((200_000, 3, 1), np.int64)
    for row, elapsed in ((1, 0.5), (2, 3)):
        mean = 8 * (1 - math.exp(-elapsed))
        assert_follows(runs[:, row, 0], stats.poisson.pmf(range(60), mean))


def test_against_the_master_equation():
    states = [(s, i) for s in range(7) for i in range(8 - s)]
    generator = np.zeros((len(states), len(states)))
    for k, (s, i) in enumerate(states):
        for target, rate in (((s - 1, i + 1), 3 * s * i / 7), ((s, i - 1), i)):
            if rate:
                generator[k, states.index(target)] += rate
                generator[k, k] -= rate
    runs = sample(SIR, {"beta": 3}, {"S": 6, "I": 1}, [0, 1.5], 20_000, 2)
    assert (runs.sum(axis=2) == 7).all()
    seen = [states.index((s, i)) for s, i, _ in runs[:, 1].tolist()]
    assert_follows(seen, linalg.expm(1.5 * generator)[states.index((6, 1))])


def test_the_mean_of_a_large_population_follows_the_odes():
    initial = {"S": 19_000, "I": 1000}
    mean = sample(SIR, {"beta": 3}, initial, range(8), 50, 3).mean(axis=0)
    assert np.abs(mean - simulate(SIR, {"beta": 3}, initial, range(8)).to_numpy()).max() < 60


def test_chance_of_a_minor_outbreak():
    runs = sample(SIR, {"beta": 2}, {"S": 2000, "I": 2}, [0, 100], 2000, 4)
    assert (runs[:, 1, 2] < 200).mean() == pytest.approx(0.25, abs=0.03)


def test_changes_are_exact():
    changes = {3.25: {"d": 4}, 3.5: {"d": 0}}
    runs = sample(QUEUE, {"b": 0, "d": 0}, {"A": 20}, [0, 3.25, 10], 10_000, 5, changes)
    assert (runs[:, 1] == 20).all()
    assert_follows(runs[:, 2, 0], stats.binom.pmf(range(21), 20, math.exp(-1)))


def test_the_stream_is_numpys_and_is_pinned():
    random, expected = np.random.Generator(np.random.PCG64(7)), []
    for _ in range(5):
        now, count = 0.0, 3
        while now < 9:
            wait, pick = random.random(2)
            now -= math.log(1 - wait) / (8 + count)
            if now < 9:
                count += 1 if pick * (8 + count) < 8 else -1
        expected.append(count)
    runs = sample(QUEUE, {"b": 8, "d": 1}, {"A": 3}, [0, 9], 5, 7)
    assert runs[:, 1, 0].tolist() == expected == [8, 9, 12, 7, 6]


def test_runs_do_not_depend_on_how_they_are_asked_for(monkeypatch):
    arguments = (SIR, {"beta": 3}, {"S": 50, "I": 2})
    many = sample(*arguments, range(7), 300, 8)
    monkeypatch.setattr(gillespie, "_EVENTS_BETWEEN_PAUSES", 7)
    assert (sample(*arguments, [0, 3, 6], 10, 8) == many[:10, ::3]).all()
    assert (sample(*arguments, range(7), 10, 9) != many[:10]).any()
    assert sample(*arguments, [4], 2, 8).tolist() == [[[50, 2, 0]]] * 2


def test_many_flows_are_chosen_as_few_are(monkeypatch):
    flows = [*SIR.flows, Flow(None, "S", 1, count="born"), Flow("R", "R", "R", count="tests")]
    model = stratify(Model(flows, ["I"], SIR.where), range(6), np.ones((6, 6)), ageing=0.1)
    arguments = (model, {"beta": 0.5}, {"S": 30, "I": 1}, range(9), 20, 1)
    by_tree = sample(*arguments)
    monkeypatch.setattr(gillespie, "_FEW", 99)
    monkeypatch.setattr(gillespie, "event_function", gillespie.event_function.__wrapped__)
    assert (sample(*arguments) == by_tree).all()
    monkeypatch.setattr(gillespie, "_FEW", 0)
    with pytest.raises(ModelError, match="Nobody is left"):
        sample(Model([Flow("A", "B", 1)], []), {}, {"A": 2}, [0, 99], 1, 1)


def test_everyone_may_die():
    model = Model([Flow("S", "I", "S*I/(S + I)"), Flow("S", None, "S"), Flow("I", None, "I")], [])
    assert not sample(model, {}, {"S": 3, "I": 3}, [0, 99], 20, 1)[:, 1].any()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"initial": {"A": 0.5}}, "whole people, but 'A' starts at 0.5"),
        ({"initial": {"A": 1e17}}, "too many"),
        ({"model": Model.from_odes({"A": "b - d*A"}, [], {})}, "needs flows"),
        ({"model": Model([Flow("A", None, "d*c")], [], {"c": "b*t"})}, "from 'A' depends on t"),
        ({"model": Model([Flow("A", None, "b*d")], [])}, "A = 0. Nobody is left"),
        ({"params": {"b": -1, "d": 1}}, "to 'A' is -1 where A = 2"),
        ({"model": Model([Flow("A", None, "b/(A - d)")], [])}, "is inf where A = 1"),
        ({"model": Model([Flow(None, "A", "b + d - 2*A")], [])}, "is -2 where A = 2"),
        ({"runs": 0}, "`runs` must be"),
        ({"runs": 2.5}, "`runs` must be"),
        ({"runs": 10**15}, "fewer runs"),
        ({"seed": None}, "`seed` must be"),
        ({"seed": -1}, "`seed` must be"),
    ],
)
def test_refusals(given, cause):
    usual = {"model": QUEUE, "params": {"b": 1, "d": 1}, "initial": {"A": 2}, "runs": 3, "seed": 1}
    with pytest.raises(ModelError, match=cause):
        sample(times=[0, 50], **usual | given)


def test_ctrl_c_within_one_long_run(ctrl_c_soon):
    sample(QUEUE, {"b": 1, "d": 1}, {}, [0, 1], 1, 1)
    ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        sample(QUEUE, {"b": 1e9, "d": 1}, {}, [0, 1], 1, 1)
