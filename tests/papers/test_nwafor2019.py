import numpy as np
import pytest
from scipy.integrate import solve_ivp

from replication import disease_free, equilibria, evaluate, r0, simulate
from replication.claims import is_zero
from replication.papers import nwafor2019 as paper
from replication.papers.nwafor2019._model import MILD_CYCLE

VERDICTS = {
    "waning_flow": "corrected",
    "total_population": "corrected",
    "population_bound": "reproduced",
    "invariant_region": "corrected",
    "positivity": "reproduced",
    "vaccinated_formula": "corrected",
    "vaccinated_rise": "corrected",
    "steady_state": "reproduced",
    "steady_vaccinated": "corrected",
    "disease_free_state": "corrected",
    "new_infections": "corrected",
    "inverse_of_v": "reproduced",
    "transitions": "reproduced",
    "disease_free_total": "corrected",
    "next_generation_row": "corrected",
    "reproduction_number": "corrected",
    "disease_free_local_stability": "corrected",
    "restated_reproduction_number": "reproduced",
    "lyapunov_weights": "reproduced",
    "first_lyapunov_derivative": "reproduced",
    "first_lyapunov_step": "corrected",
    "limit_of_the_uninfected": "corrected",
    "disease_free_global_stability": "reproduced",
    "threshold_case": "reproduced",
    "second_lyapunov_function": "corrected",
    "constant_population": "corrected",
    "exposed_balance": "corrected",
    "second_lyapunov_result": "corrected",
    "means_inequalities": "reproduced",
    "endemic_global_stability": "undetermined",
    "endemic_uniqueness": "reproduced",
    "death_rate_symbol": "undetermined",
    "figure_curves": "undetermined",
    "outbreak_shape": "undetermined",
    "contact_rate": "reproduced",
    "eradication": "reproduced",
    "always_settles": "refuted",
    "mended_local_stability": "reproduced",
    "endemic_local_stability": "reproduced",
    "vaccinating_the_infected": "undetermined",
    "control_measures": "reproduced",
}

each_system = pytest.mark.parametrize("name", paper.variants)


def typed_out(name, Lambda, mu, beta, sigma, gamma, epsilon, p, xi, omega):
    """System (2.1), independently of its declaration."""

    def slopes(t, y):
        S, V, E, I, R = y  # noqa: E741
        force = beta * I / sum(y)
        return [
            (1 - p) * Lambda + omega * (Lambda if name == "printed" else V) - (force + mu) * S,
            p * Lambda - (force * (1 - xi) + mu + omega) * V,
            force * (S + (1 - xi) * V) - (mu + sigma) * E,
            sigma * E - (mu + epsilon + gamma) * I,
            gamma * I - mu * R,
        ]

    return slopes


def test_verdicts():
    assert {result.id: result.verdict for result in paper.claims.results()} == VERDICTS


@each_system
@pytest.mark.parametrize("xi", [0.5, 1])
def test_at_the_threshold_infection_fades_like_one_over_time(name, xi):
    system, values = paper.variants[name].model, paper.params | {"xi": xi}
    values["beta"] /= r0(system, values)
    seeded = evaluate(disease_free(system), values) | {"I": 1e-7}
    cases = simulate(system, values, seeded, [0, 1e7, 1e8])["I"]
    assert cases[1e8] == pytest.approx(cases[1e7] / 10, rel=0.01)


def test_in_the_printed_system_waves_grow_with_no_deaths_from_the_disease():
    centre = equilibria(paper.printed_system, MILD_CYCLE)[-1].state
    start = list((centre | {"I": 1.01 * centre["I"]}).values())
    slopes, times = typed_out("printed", **MILD_CYCLE), np.arange(3000)
    cases = solve_ivp(slopes, (0, 3000), start, "LSODA", times, rtol=1e-8, atol=1e-20).y[3]
    assert MILD_CYCLE["epsilon"] == 0 and np.ptp(cases[-200:]) > 1.9 * np.ptp(cases[100:300])


@each_system
def test_curves_agree_with_the_equations_typed_out(name):
    values, times = paper.figures["4.3"], np.linspace(0, 300, 31)
    start = list(paper.initial.values())
    slopes = typed_out(name, **values)
    expected = solve_ivp(slopes, (0, 300), start, "LSODA", times, rtol=1e-10, atol=1e-20).y.T
    run = simulate(paper.variants[name].model, values, paper.initial, times)
    np.testing.assert_allclose(run, expected, rtol=1e-5)


@each_system
@pytest.mark.parametrize(("xi", "expected"), [(0, 0.833158), (0.9, 0.158300)])
def test_r0_without_waning(name, xi, expected):
    values = paper.params | {"xi": xi, "omega": 0}
    assert r0(paper.variants[name].model, values) == pytest.approx(expected, abs=1e-6)


def test_the_explorer_shows_the_number_of_the_printed_system():
    assert is_zero(paper.explorer.printed_r0 - r0(paper.printed_system))


def test_small_waves_follow_the_outbreak_above_the_threshold():
    cases = simulate(paper.model, paper.figures["4.2"], paper.initial, range(2000))["I"]
    assert 100 * cases[150] < cases.loc[150:].max() < cases.max() / 10


def test_the_lost_people_reverse_the_forecast():
    values = paper.params | {"beta": 0.5}
    ends = [
        simulate(system, values, paper.initial, [0, 10_000])["I"].iloc[-1]
        for system in (paper.printed_system, paper.model)
    ]
    assert ends[0] < 1e-20 and ends[1] > 1e-4


@pytest.mark.parametrize(
    ("name", "number", "eigenvalue"),
    [
        ("printed", 1.085968, 0.002002388 + 0.03560717j),
        ("model", 1.177570, 0.002217729 + 0.1030178j),
    ],
)
def test_the_endemic_state_of_the_cycle_is_unstable(name, number, eigenvalue):
    system = paper.variants[name].model
    assert r0(system, paper.cycle) == pytest.approx(number, abs=1e-6)
    assert equilibria(system, paper.cycle)[-1].eigenvalues[0] == pytest.approx(eigenvalue, 1e-6)


def test_the_explorer_shows_the_cycle_itself_and_not_the_approach_to_it():
    preset = next(each for each in paper.explorer.presets if "limit cycle" in each.label)
    run = simulate(paper.model, paper.cycle, preset.initial, np.arange(0, 5000, 0.25))
    first, settled = run.loc[: preset.end / 4], run.loc[4000:]
    assert first.max().to_numpy() == pytest.approx(settled.max().to_numpy(), rel=0.03)
    assert first.min().to_numpy() == pytest.approx(settled.min().to_numpy(), rel=0.03)


@each_system
@pytest.mark.parametrize("seed", range(5))
def test_infection_dies_out_below_the_threshold_from_any_start(name, seed):
    draw, system = np.random.default_rng(seed), paper.variants[name].model
    values = paper.params | {"epsilon": 10 ** draw.uniform(-2, 1), "omega": draw.uniform(0, 0.05)}
    values["beta"] *= 0.95 / r0(system, values)
    start = dict(zip("SVEIR", 10 ** draw.uniform(-4, 0, 5), strict=True))
    assert simulate(system, values, start, [0, 20_000])["I"].iloc[-1] < 1e-20


def test_every_adverse_verdict_names_its_cause():
    adverse = [x for x in paper.claims.results() if x.verdict in ("corrected", "refuted")]
    assert adverse and all(x.cause for x in adverse)


@pytest.mark.parametrize("seed", range(5))
def test_without_waning_the_endemic_state_is_stable_however_deadly_the_disease(seed):
    draw = np.random.default_rng(seed)
    values = paper.cycle | {"omega": 0, "epsilon": 10 ** draw.uniform(0, 2), "xi": draw.uniform()}
    values["beta"] *= draw.uniform(1.05, 3) / r0(paper.model, values)
    state = equilibria(paper.model, values)[-1]
    assert state.endemic and state.stable
