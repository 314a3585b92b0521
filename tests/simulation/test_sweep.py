import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from replication import Flow, Model, ModelError, ModelWarning, Pulse, simulate, stratify, sweep
from replication._simulation import simulate as runs

SEIR = Model(
    [
        Flow(None, "S", "mu*N"),
        Flow("S", "E", "beta*S*I/N", infection=True),
        Flow("E", "I", "sigma*E"),
        Flow("I", "R", "I/5"),
        *(Flow(name, None, f"mu*{name}") for name in "SEIR"),
    ],
    ["E", "I"],
    {"N": "S + E + I + R"},
)
GROWTH = Model.from_odes({"I": "r*I + m + q*I^2"}, ["I"], {})


@pytest.fixture
def handed_over(monkeypatch):
    """The parameter sets that the compiled method left to LSODA."""
    sets, solve = [], runs.solve

    def spy(problem, parameters, *rest):
        sets.append(parameters)
        return solve(problem, parameters, *rest)

    monkeypatch.setattr(runs, "solve", spy)
    return sets


@pytest.mark.parametrize("sets", [1, 3, 300])
@pytest.mark.parametrize("times", [[2], [2, 9], np.linspace(2, 9, 400)])
def test_closed_form(sets, times):
    r = np.linspace(-9, 2, sets)
    result = sweep(GROWTH, {"r": r, "m": 0, "q": 0}, {"I": 3}, times)
    assert_allclose(result, 3 * np.exp(np.outer(r, np.array(times) - 2))[..., None], rtol=1e-7)


@pytest.mark.parametrize("size", [0.03, 2e8])
def test_one_stiff_set_among_easy_ones(size, handed_over, monkeypatch):
    beta, sigma = np.linspace(0.1, 3, 60), np.full(60, 0.125)
    sigma[17] = 1e6
    initial, times = {"S": size, "I": size * 1e-6}, np.linspace(0, 3000, 101)
    result = sweep(SEIR, {"beta": beta, "sigma": sigma, "mu": 1e-4}, initial, times)
    assert not handed_over
    monkeypatch.setattr(runs, "_WORTH_COMPILING", math.inf)
    for k in range(2, 60, 5):
        alone = simulate(SEIR, {"beta": beta[k], "sigma": sigma[k], "mu": 1e-4}, initial, times)
        assert_allclose(result[k], alone, rtol=1e-7)


def test_no_infection_stays_no_infection(handed_over):
    result = sweep(SEIR, {"beta": range(60), "sigma": 1, "mu": 1}, {"R": 1}, range(100))
    assert not result[:, :, 1:3].any()
    assert not handed_over


def test_changes_and_infection_below_the_smallest_float():
    r = -np.linspace(1, 16, 60)
    result = sweep(GROWTH, {"r": r, "m": 0, "q": 0}, {"I": 1}, [0, 100], {50: {"r": 7}})
    assert_allclose(result[:, 1, 0], np.exp(50 * (r + 7)), rtol=1e-6)


def test_a_narrow_pulse_at_each_sets_own_time(handed_over):
    model = Model([Flow("S", "V", "100*exp(-(100*(t - c))^2)*S")], [])
    result = sweep(model, {"c": np.linspace(3, 990, 60)}, {"S": 1}, [0, 1000])
    assert_allclose(result[:, 1, 0], math.exp(-math.sqrt(math.pi)), rtol=1e-6)
    assert not handed_over


def test_one_warning_for_negative_sets():
    m = np.r_[np.zeros(57), -1, -1, -1]
    with pytest.warns(ModelWarning, match="In set 57 and 2 more: 'I' is negative") as caught:
        result = sweep(GROWTH, {"r": 0, "m": m, "q": 0}, {"I": 1}, [0, 3])
    assert len(caught) == 1
    assert_allclose(result[:, 1, 0], 1 + 3 * m)


def test_a_failure_names_its_set():
    with pytest.raises(ModelError, match=r"In set 59 \(q = 1\): 'I' grows without bound"):
        sweep(GROWTH, {"r": 0, "m": 0, "q": [0] * 59 + [1]}, {"I": 1}, [0, 3])


@pytest.mark.parametrize("sets", [3, 300])
def test_a_start_for_each_set(sets):
    r, start = np.linspace(-9, 2, sets), np.linspace(0, 5, sets)
    halving = [Pulse("I", None, 0.5, 0)]
    result = sweep(GROWTH, {"r": r, "m": 0, "q": 0}, {"I": start}, [0, 100], pulses=halving)
    assert_allclose(result[:, 0, 0], start / 2)
    assert_allclose(result[:, 1, 0], start / 2 * np.exp(100 * r), rtol=1e-6, atol=1e-320)


def test_starts_by_group_and_from_an_earlier_sweep():
    base = Model([Flow("I", None, "g*I"), Flow("S", "I", "S*I", True)], ["I"])
    model = stratify(base, ["young", "old"], np.eye(2))
    infected = [model.compartments.index(name) for name in model.infected]
    starts = np.array([[1, 2], [3, 4], [5, 6]])
    first = sweep(model, {"g": 1}, {"I": starts}, [0, 1])
    last_rows = pd.DataFrame(first[:, -1], columns=model.compartments)
    assert_allclose(sweep(model, {"g": 1}, last_rows, [1, 2])[:, -1, infected], starts * np.exp(-2))
    assert_allclose(sweep(model, {"g": [0, 1]}, {"I": [1, 2]}, [0, 1])[0, -1, infected], [1, 2])


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ({"I": [1, 2, 3]}, "'r' has 2, 'I' has 3"),
        ({"I": [1, -2]}, r"In set 1 \(r = 1, I = -2\): .* negative"),
        ({"I": [1, math.inf]}, "Entry 1 of 'I'"),
        ({"i": [1, 2]}, "Did you mean 'I'"),
        ([1, 2], "as a dict"),
    ],
)
def test_bad_starts(initial, cause):
    with pytest.raises(ModelError, match=cause):
        sweep(GROWTH, {"r": [0, 1], "m": 0, "q": 0}, initial, [0, 1])


def test_a_start_may_be_negative_by_round_off():
    starts = {"S": 0.9, "I": 0.1, "R": 1 - 0.9 - np.array([0.1, 0.05])}
    result = sweep(SEIR, {"beta": 1, "sigma": 1, "mu": 0}, starts, [0, 1])
    assert_allclose(result[:, 0, 3], [0, 0.05])


def test_a_table_of_sets():
    table = pd.DataFrame({"r": 0, "m": [1, 2], "q": 0}, index=[7, 3])
    assert_allclose(sweep(GROWTH, table, {}, [0, 2])[:, 1, 0], [2, 4])


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"r": [1, 2], "m": [1]}, "'r' has 2, 'm' has 1"),
        ({"r": []}, "not empty"),
        ({"r": [[1, 2]]}, "flat list"),
        ({"r": [1, [2]]}, "flat list"),
        ({"r": {1, 2}}, "flat list"),
        ({"r": [1, math.nan]}, "Entry 1 of 'r'"),
        ({"r": ["1"]}, "Entry 0 of 'r'"),
        ({"r": "1"}, "finite number"),
        ({"R": [1]}, "Did you mean 'r'"),
        ({"r": range(10**13)}, "fewer sets"),
    ],
)
def test_bad_parameters(params, cause):
    with pytest.raises(ModelError, match=cause):
        sweep(GROWTH, {"r": 0, "m": 0, "q": 0} | params, {"I": 1}, [0, 1])


def test_memory_is_little_more_than_the_result():
    params = {"r": np.linspace(0, 1, 5000), "m": 0, "q": 0}
    sweep(GROWTH, params, {"I": 1}, [0, 1])
    tracemalloc.start()
    result = sweep(GROWTH, params, {"I": 1}, np.linspace(0, 1, 20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * result.nbytes
