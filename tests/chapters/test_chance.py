import numpy as np
import pytest
import sympy as sp
from scipy import stats

from replication import equilibria, formula, sample, simulate


@pytest.fixture(scope="module")
def c(chapter):
    return chapter.names


def test_the_loop_and_sample_give_the_same_sizes(c):
    assert not c.I[:, -1].any()
    random = np.random.default_rng(1)
    by_hand = [c.one_outbreak(499, 1, random)[0] for _ in range(500)]
    assert stats.ks_2samp(by_hand, c.sizes).pvalue > 0.01


def test_the_first_two_figures(chapter, c):
    chapter.says(
        f"At $R_0 = {c.R0:g}$, {np.sum(c.I[:20].max(axis=1) < 15)} of the twenty hardly",
        f"infect at most {c.MINOR}",
    )
    assert c.I.mean(axis=0).max() < 0.5 * c.smooth["I"].max()
    assert np.mean((c.sizes > c.MINOR) & (c.sizes < 250)) < 0.01


def test_the_chance_of_a_minor_outbreak(chapter, c):
    q, race = chapter.sides(r"q = \frac{\gamma}{\beta + \gamma}")
    _, expanded, factored = chapter.sides(r"0 = \beta q^2")
    assert sp.simplify((race - q) * formula("beta + gamma") - expanded) == 0
    assert sp.expand(factored - expanded) == 0

    climb = [0]
    for _ in range(50):
        where = c.params | {"q_n": climb[-1]}
        [step] = chapter.sides("q_{n+1} =", where, skip=1)
        climb.append(float(step))
    assert np.all(np.diff(climb) > 0) and np.isclose(climb[-1], 1 / c.R0)
    chapter.says(
        "they run 0, {:.2f}, {:.2f}, {:.2f} and on towards {:g}".format(*climb[1:4], 1 / c.R0)
    )
    for row in c.rows:
        theory = c.R0 ** -row["First cases"]
        assert stats.binomtest(round(2000 * row["Runs"]), 2000, theory).pvalue > 0.001


def test_fixed_and_exponential_periods_against_simulated_trees(chapter, c):
    random = np.random.default_rng(1)
    beta, gamma = c.params["beta"], c.params["gamma"]

    def died_out(periods):
        """The share of trees that die. `periods` gives the summed periods of so many cases."""
        cases = np.ones(4000, int)
        for _ in range(40):
            cases = np.minimum(random.poisson(beta * periods(cases)), 1000)
        return np.mean(cases == 0)

    chapter.says(f"dying out is {c.q:.2f}, in place of {1 / c.R0:.2f}")
    chapter.says(f"is {1 / c.R0:.2f}, against {c.q:.2f}")
    assert abs(died_out(lambda cases: cases / gamma) - c.q) < 0.025
    assert abs(died_out(lambda cases: random.gamma(cases, 1 / gamma)) - 1 / c.R0) < 0.025


def test_the_mean_obeys_its_equation_only_with_the_covariance(c):
    beta, gamma = c.params["beta"], c.params["gamma"]
    S, I, SI = (each[:, :31].mean(axis=0) for each in (c.S, c.I, c.S * c.I))
    assert np.all(SI[1:] < (S * I)[1:])
    rise = I[-1] - I[0]
    assert abs(np.trapezoid(beta * SI / 500 - gamma * I) / rise - 1) < 0.1
    assert np.trapezoid(beta * S * I / 500 - gamma * I) / rise > 1.3


def test_the_gap_closes_with_many_first_cases_and_not_with_one(c):
    gap, spread = ([float(row[name][:-1]) for row in c.gaps] for name in ("Gap", "Spread"))
    assert gap[0] > 20 and gap[-1] < 2 and spread[-1] < spread[0] / 5
    start = {"S": 9_999, "I": 1}
    peak = sample(c.sir, c.params, start, c.days, 100, seed=2)[:, :, 1].mean(axis=0).max()
    assert peak < 0.6 * simulate(c.sir, c.params, start, c.days)["I"].max()


def test_fade_out(chapter, c):
    rest = equilibria(c.seir, c.measles | {"N": 30_000})[-1].state
    infected = rest["E"] + rest["I"]
    assert np.isclose(infected, 30_000 / 2100, rtol=0.01)
    assert c.shares[0] > 0.9 and c.shares[-1] < 0.15 and np.all(np.diff(c.shares) <= 0)
    half = np.exp(np.interp(-0.5, -c.shares, np.log(c.towns)))
    chapter.says(
        rf"\frac{{N}}{{{round(30_000 / infected, -2):.0f}}}",
        f"only about {infected:.0f} people",
        f"fade out at about {round(half, -4):,.0f} people",
    )
    sooner = c.faded(c.measles | {"N": 120_000}, years=1)
    assert sooner < c.shares[c.towns.index(120_000)] / 2


def test_exercises_1_to_3(chapter, c):
    [mean] = chapter.sides(r"\frac{1}{1 - 0.8}", skip=2)
    assert abs(c.chains.mean() - mean) < 3 * stats.sem(c.chains) and np.median(c.chains) < mean
    alone = int(np.sum(c.sizes == 1))
    assert stats.binomtest(alone, len(c.sizes), 1 / (1 + c.R0)).pvalue > 0.01
    chapter.says(f"that is {stats.poisson.pmf(0, c.R0):.2f}, against {1 / (1 + c.R0):.2f}")
    assert c.near.mean() < 0.01


def test_twice_the_births_is_like_twice_the_town_with_faster_damping(c):
    assert c.young < c.shares[c.towns.index(120_000)] - 0.2
    fertile = equilibria(c.seir, c.twice)[-1]
    large = equilibria(c.seir, c.measles | {"N": 240_000})[-1]
    assert np.isclose(fertile.state["I"], large.state["I"], rtol=0.01)
    damping = [each.eigenvalues[each.eigenvalues.imag.argmax()].real for each in (fertile, large)]
    assert np.isclose(damping[0] / damping[1], 2, rtol=0.05)
