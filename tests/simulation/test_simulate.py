import math
import re
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from replication import Flow, Model, ModelError, ModelWarning, simulate

pytestmark = pytest.mark.usefixtures("path")

SIR = Model(
    [Flow("S", "I", "beta*S*I/N", infection=True), Flow("I", "R", "gamma*I")],
    ["I"],
    {"N": "S + I + R"},
)
SEIR = Model(
    [
        Flow(None, "S", "mu*N"),
        Flow("S", "E", "beta*S*I/N", infection=True),
        Flow("E", "I", "sigma*E"),
        Flow("I", "R", "gamma*I"),
        *(Flow(name, None, f"mu*{name}") for name in "SEIR"),
    ],
    ["E", "I"],
    {"N": "S + E + I + R"},
)
RATES = {"beta": 3, "gamma": 1}


def odes(infected=(), **equations):
    return Model.from_odes(equations, infected, {})


def vaccination(rate):
    return Model([Flow("S", "V", f"({rate})*S")], [])


def test_shape_of_the_result():
    run = simulate(SIR, RATES, {"S": 99, "I": 0.3}, range(5, 9))
    assert run.index.name == "t"
    assert list(run.index) == [5, 6, 7, 8]
    assert run.iloc[0].to_dict() == {"S": 99, "I": 0.3, "R": 0}
    assert simulate(SIR, RATES, {"S": 1}, [4]).to_numpy().tolist() == [[1, 0, 0]]


def test_an_empty_model_stays_empty():
    assert not simulate(vaccination(1), {}, {}, range(3)).to_numpy().any()


def test_results_share_nothing():
    times = np.arange(3.0)
    first = simulate(SIR, RATES, {"S": 1}, times)
    first.columns.name, times[0] = "mine", -1
    assert first.index[0] == 0
    assert simulate(SIR, RATES, {"S": 1}, times).columns.name is None


@pytest.mark.parametrize("size", [0.03, 1, 2e8])
def test_final_size_at_any_scale(size):
    seed = 5e-9
    run = simulate(SIR, RATES, {"S": size * (1 - seed), "I": size * seed}, range(101))
    left = -lambertw(-3 * (1 - seed) * math.exp(-3)).real / 3
    assert run["S"].iloc[-1] == pytest.approx(size * left, rel=1e-8)
    assert_allclose(run.sum(axis=1), size, rtol=1e-8)


@pytest.mark.parametrize("fast", [2, 1e4, 1e9])
@pytest.mark.parametrize("origin", [0, 2000])
def test_stiff_chain_keeps_relative_accuracy(fast, origin):
    chain = Model([Flow("E", "I", "a*E"), Flow("I", "R", "I")], ["E", "I"])
    t = np.arange(201.0)
    run = simulate(chain, {"a": fast}, {"E": 1}, origin + t)
    assert_allclose(run["I"], fast / (fast - 1) * (np.exp(-t) - np.exp(-fast * t)), rtol=1e-7)


@cache
def by_radau(sigma):
    def slope(t, y):
        S, E, I, R = y
        new = 500 * S * I / 1e6
        return [
            2e4 - new - 0.02 * S,
            new - (sigma + 0.02) * E,
            sigma * E - 70.02 * I,
            70 * I - 0.02 * R,
        ]

    t = np.linspace(0, 4, 41)
    return solve_ivp(slope, (0, 4), [2e5, 0, 10, 799_990], "Radau", t, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("sigma", [45, 1e6])
def test_against_radau(sigma):
    other = by_radau(sigma)
    params = {"beta": 500, "sigma": sigma, "gamma": 70, "mu": 0.02}
    run = simulate(SEIR, params, {"S": 2e5, "I": 10, "R": 799_990}, other.t)
    assert_allclose(run[["S", "R"]], other.y[[0, 3]].T, rtol=1e-7)


@pytest.mark.parametrize("depth", [70, 500, 5000])
@pytest.mark.parametrize("removal", ["I", "min(I, 7)"])
def test_infection_comes_back_on_time(depth, removal):
    # S = t, so I = exp(t^2/2 - g t) falls to exp(-depth) and is back to 1 at t = 2g.
    g = math.sqrt(2 * depth)
    run = simulate(odes(["I"], S="1", I=f"S*I - g*{removal}"), {"g": g}, {"I": 1}, [0, g, 2 * g])
    assert_allclose(run["I"], [1, math.exp(-depth), 1], rtol=1e-6)


def test_infection_below_the_smallest_float_survives_a_change():
    model = odes(["E", "I"], E="I + (r - 1)*E", I="E + (r - 1)*I")
    run = simulate(model, {"r": -10}, {"I": 2}, [0, 200, 400], {200: {"r": 10}})
    assert_allclose(run, [[0, 2], [0, 0], [1, 1]], rtol=1e-7)


def test_one_strain_is_rare_while_another_is_common():
    model = odes(["A", "B"], A="A*(1 - A)", B="(t - 60)*B*A")
    assert simulate(model, {}, {"A": 1, "B": 1}, [0, 120])["B"][120] == pytest.approx(1, rel=1e-6)


def test_saturating_incidence_of_a_rare_infection():
    model = odes(["I"], I="b*(1 - exp(-I)) - I")
    run = simulate(model, {"b": 0.5}, {"I": 1e-12}, [0, 400], {200: {"b": 1.5}})
    assert run["I"][400] == pytest.approx(1e-12, rel=1e-7, abs=0)


def test_tiny_seed_fills_an_empty_compartment():
    params = {"beta": 4, "sigma": 1, "gamma": 1, "mu": 0}
    run = simulate(SEIR, params, {"S": 2e8, "I": 1e-40}, [0, 50])
    assert run["I"][50] == pytest.approx(0.5e-40 * math.exp(50), rel=1e-7, abs=0)


def test_no_infection_stays_no_infection():
    params = {"beta": 1e5, "sigma": 1e4, "gamma": 70, "mu": 3}
    run = simulate(SEIR, params, {"S": 1e3, "R": 2e8}, range(200))
    assert not run[["E", "I"]].to_numpy().any()
    assert_allclose(run["R"].iloc[:4], 2e8 * np.exp(-3 * np.arange(4)), rtol=1e-8)


def test_no_infection_until_it_is_imported():
    model = odes(["I"], S="1e4*(1 - S) - 50*S*I", I="50*S*I - I + max(0, t - 30)")
    run = simulate(model, {}, {"S": 0.1}, np.arange(33.0))
    assert not run["I"].loc[:30].any()
    assert run["I"][31] > 1


@pytest.mark.parametrize("start", [0, 1])
def test_import_into_a_vanished_infection(start):
    t = np.array([0, 800, 801, 900])
    by_change = simulate(odes(["I"], I="m - I"), {"m": 0}, {"I": start}, t, {800: {"m": 1}})
    assert_allclose(by_change["I"].loc[801:], [1 - math.exp(-1), 1], rtol=1e-8)
    by_ramp = simulate(odes(["I"], I="max(0, t - 800) - I"), {}, {"I": start}, t)
    assert_allclose(by_ramp["I"].loc[801:], [math.exp(-1), 99], rtol=1e-8)


def test_lost_accuracy_is_reported():
    model = odes(["I"], I="r*((1 + I)^2 - 1)")
    with pytest.warns(ModelWarning, match="too rare"):
        simulate(model, {"r": -1}, {"I": 1e-3}, [0, 50, 100], {50: {"r": 1}})


@pytest.mark.parametrize("start", [0, 50, 50.3, 99.5])
@pytest.mark.parametrize("length", [0.5, 2**-30])
def test_campaign_by_changes(start, length):
    changes = {start + length: {"v": 0}, start: {"v": 1 / length}}
    run = simulate(vaccination("v"), {"v": 0}, {"S": 1}, [0, 50, 100], changes)
    assert run["S"][100] == pytest.approx(math.exp(-1), rel=1e-8)


def test_changes_accumulate_and_may_lie_outside_the_run():
    changes = {-5: {"a": 1}, 1: {"b": 2}, 9: {"a": 50}}
    run = simulate(vaccination("a + b"), {"a": 0, "b": 0}, {"S": 1}, [0, 2], changes)
    assert run["S"][2] == pytest.approx(math.exp(-4), rel=1e-8)


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("exp(-((t - c)/w)^2)/w", math.sqrt(math.pi)),
        ("max(0, 1 - abs(t - c)/w)/w", 1),
        ("(tanh(50*(t - c)/w) - tanh(50*(t - c - w)/w))/w", 2),
        ("max(0, (t - c)*(c + w - t))/w^3", 1 / 6),
    ],
)
@pytest.mark.parametrize("width", [1, 1e-4])
def test_narrow_pulse_in_time(pulse, area, width):
    run = simulate(vaccination(pulse), {"c": 637.3, "w": width}, {"S": 1}, [0, 3650])
    assert run["S"][3650] == pytest.approx(math.exp(-area), rel=1e-7)


def test_periodic_narrow_pulses():
    edge = math.acos(0.999999)
    area = 10 * 2 * (math.sin(edge) - 0.999999 * edge)
    run = simulate(vaccination("1e7*max(0, sin(t) - 0.999999)"), {}, {"S": 1}, [0, 20 * math.pi])
    assert run["S"].iloc[-1] == pytest.approx(math.exp(-1e7 * area), rel=1e-7)


def test_pulse_of_another_shape_is_found_with_more_outputs():
    model = vaccination("2*t*max(0, 1 - abs(t^2 - 2500)/20)/20")
    run = simulate(model, {}, {"S": 1}, np.linspace(0, 1000, 5001))
    assert run["S"].iloc[-1] == pytest.approx(math.exp(-1), rel=1e-7)


@pytest.mark.parametrize("infected", [[], ["S"]])
@pytest.mark.parametrize("rate", ["1e3*S", "9*sqrt(S)", "min(1e6*S, 9)"])
def test_round_off_is_never_negative(rate, infected):
    run = simulate(Model([Flow("S", "V", rate)], infected), {}, {"S": 100}, range(100))
    assert run.to_numpy().min() == 0
    assert run["V"][99] == pytest.approx(100, rel=1e-8)


@pytest.mark.parametrize("infected", [[], ["A"]])
def test_a_truly_negative_compartment_is_named(infected):
    model = Model([Flow("A", "B", "2")], infected)
    with pytest.warns(ModelWarning, match="'A' is negative by t = 3 and falls to -5"):
        run = simulate(model, {}, {"A": 5, "B": 2e8}, range(6))
    assert_allclose(run["A"], 5 - 2 * np.arange(6), rtol=1e-7)


@pytest.mark.parametrize(
    ("model", "params", "initial", "cause"),
    [
        (odes(X="X^2"), {}, {"X": 1}, "'X' grows without bound near t = 1"),
        (odes(["X"], X="X^2"), {}, {"X": 1}, "'X' grows without bound near t = 1"),
        (odes(["X"], X="400*X"), {}, {"X": 1}, "'X' grows without bound"),
        (SIR, RATES, {}, "divides by zero where I = 0, R = 0, S = 0"),
        (odes(X="-X/K"), {"K": 0}, {"X": 1}, "1/K divides by zero"),
        (odes(X="log(k)"), {"k": -1}, {}, r"log\(k\) has no finite real value"),
        (odes(X="sqrt(2 - t)"), {}, {}, "t = 2"),
        (odes(X="-1/X"), {}, {"X": 1}, "t = 0.5"),
        (odes(X="sin(1e9*t)"), {}, {}, "turns over"),
    ],
)
def test_failure_names_its_cause_and_prints_nothing(model, params, initial, cause, capfd):
    with warnings.catch_warnings(action="error"), pytest.raises(ModelError, match=cause):
        simulate(model, params, initial, range(6))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "times",
    [[], 100, None, "0 1", ["0", "1"], [0, 2, 1], [0, 0], [0, math.nan], [0, math.inf], [[0, 1]]]
    + [[0, [1]], [0, 1j], {0, 1}, np.array(3.0), range(10**12), range(10**30)],
)
def test_bad_times(times):
    with pytest.raises(ModelError, match="times"):
        simulate(SIR, RATES, {"S": 1}, times)


DAYS = pd.date_range("2024-02-28", periods=3)


@pytest.mark.parametrize(
    "times",
    [DAYS, DAYS.to_numpy(), list(DAYS.date), pd.Series(DAYS), DAYS.to_period(), DAYS.astype(str)],
)
def test_the_advice_on_dates_can_be_followed(times):
    with pytest.raises(ModelError, match="time unit") as caught:
        simulate(SIR, RATES, {"S": 1}, times)
    dates, days = re.search(r"set dates = (.+) and pass (.+)\. After", str(caught.value)).groups()
    names = {"pandas": pd, "times": times}
    run = simulate(SIR, RATES, {"S": 1}, eval(days, names | {"dates": eval(dates, names)}))
    assert list(run.index) == [0, 1, 2]


def test_threads_agree_and_leave_no_warning_filter():
    def final(beta):
        return simulate(SIR, RATES | {"beta": beta}, {"S": 99, "I": 1}, range(50))["S"][49]

    betas = np.linspace(1, 4, 40)
    expected, filters = list(map(final, betas)), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(final, betas)) == expected
    assert warnings.filters == filters


@pytest.mark.parametrize("season", ["1", "(1 + cos(t/1e3))"])
def test_memory_is_within_three_times_the_result(season):
    model = odes(["I"], S=f"-{season}*S*I/1e3", I=f"{season}*S*I/1e3 - I/2e3", R="I/2e3")
    simulate(model, {}, {"S": 1, "I": 0.01}, [0, 1])
    tracemalloc.start()
    run = simulate(model, {}, {"S": 1, "I": 0.01}, range(30_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * run.memory_usage().sum()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ([1], "must map times"),
        ({"beta": 2}, "A time in `changes`"),
        ({1: 2}, "as a dict"),
        ({99: {"Beta": 2}}, "Did you mean 'beta'"),
        ({1: {"beta": math.nan}}, "finite"),
    ],
)
def test_bad_changes(changes, cause):
    with pytest.raises(ModelError, match=cause):
        simulate(SIR, RATES, {"S": 1}, [0, 2], changes)


def test_reserved_names():
    names = ["lambda", "pi", "β", "exp", "p0", "y1", "origin", "E"]
    model = Model([Flow("y0", "def", f"({'+'.join(names)})*y0")], ["y0"])
    run = simulate(model, dict.fromkeys(names, 0.125), {"y0": 1}, [0, 1])
    assert run["def"][1] == pytest.approx(1 - math.exp(-1), rel=1e-8)


def test_ctrl_c(capfd, ctrl_c_soon):
    model = odes(X="1e3*(Y - 2)", Y="1e3*(2 - X)")
    simulate(model, {}, {"X": 1, "Y": 2}, [0, 0.001])
    ctrl_c_soon()
    with pytest.raises(KeyboardInterrupt):
        simulate(model, {}, {"X": 1, "Y": 2}, range(1_000_000))
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("share", [1e-6, 1e-10, 1e-14, 1e-18])
def test_a_rare_infection_fills_an_empty_compartment_accurately(share):
    model = Model([Flow("E", "I", "E"), Flow("I", "S", "2*I")], ["E", "I"])
    times = np.linspace(0, 1, 11)
    run = simulate(model, {}, {"S": 1, "E": share}, times)
    np.testing.assert_allclose(run["I"], share * (np.exp(-times) - np.exp(-2 * times)), rtol=1e-8)
