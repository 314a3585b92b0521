from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import sympy as sp
from scipy import integrate, optimize

from replication import data_file, formula, r0, simulate

# The days on which transmission changes. The year opens with a holiday.
DAYS = [0, 6, 100, 115, 200, 251, 300, 307, 356, 365]
TERM_DAYS = np.diff(DAYS)[1::2].sum()
MEAN_FACTOR = (1.25 * TERM_DAYS + 0.75 * (365 - TERM_DAYS)) / 365


@pytest.fixture(scope="module")
def nb(chapter):
    return chapter.names


def a_year_on(logs, beta):
    """The logarithms of S, E and I a year later, by SciPy alone, term by term."""

    def slopes(logs, _, rate):
        S, E, I = np.exp(logs)
        return 0.02 / S - rate * I - 0.02, rate * S * I / E - 45.645, 45.625 * E / I - 73.02

    for k, span in enumerate(pairwise(np.divide(DAYS, 365))):
        rate = beta * (1.25 if k % 2 else 0.75) / MEAN_FACTOR
        logs = integrate.odeint(slopes, logs, span, (rate,), rtol=1e-11, atol=1e-11)[-1]
    return logs


def yearly_cycle(beta):
    """Its I on 1 January and its largest Floquet multiplier, by Newton's method."""
    guess = np.log([73 / beta, 2e-4, 2e-4])
    logs = optimize.fsolve(lambda x: a_year_on(x, beta) - x, guess, epsfcn=1e-12, xtol=1e-7)
    jacobian = optimize.approx_fprime(logs, a_year_on, 1e-6, beta)
    return np.exp(logs[2]), abs(np.linalg.eigvals(jacobian)).max()


def test_the_code_has_the_printed_equations(chapter, nb):
    for name, slope in nb.seir("f").odes.items():
        chapter.derives(f"{name}' =", slope)
    steady = r0(nb.seir("1"), nb.values)
    assert np.isclose(steady, nb.values["beta"] / nb.values["gamma"], rtol=1e-3)
    chapter.says(f"an $R_0$ of {steady:.0f}", f"from 1,240 to {0.4 * nb.values['beta']:.0f}")


def test_the_change_of_unit(chapter, nb):
    slope = formula(nb.seir("f").odes["S"], {"nu": "c*nu0/(1 - p)", "S": "c*s", "I": "c*i"})
    chapter.derives(r"c\,s' =", slope)
    chapter.derives(r"s' = \nu_0", slope / sp.Symbol("c"))
    chapter.derives(r"\beta_{\text{eff}}", "c*beta", {"nu": "c*nu0/(1 - p)"})


@pytest.mark.parametrize(("changed", "c"), [({"p": 0.6}, 0.4), ({"nu": 0.03, "p": 0.2}, 1.2)])
def test_births_and_vaccination_give_the_run_of_another_transmission_rate(nb, changed, c):
    start, years = pd.Series({"S": 0.06 / c, "E": 1e-4, "I": 1e-4}), range(21)
    plain = simulate(nb.terms, nb.with_terms | {"beta": c * 1240}, dict(start), years)
    other = simulate(nb.terms, nb.with_terms | changed, dict(c * start), years)
    assert np.allclose(other["I"], c * plain["I"], rtol=1e-6, atol=0)


def test_the_switches_are_the_school_calendar(nb):
    start = {"S": 0.06, "E": 1e-4, "I": 1e-4}
    ours = simulate(nb.terms, nb.with_terms, start, [0, 2]).loc[2, ["S", "E", "I"]]
    logs = a_year_on(a_year_on(np.log([*start.values()]), 1240), 1240)
    assert np.allclose(np.log(ours), logs, rtol=0, atol=1e-6)


def test_the_yearly_cycle_is_drawn_just_where_it_is_stable(chapter, nb):
    gap = [k for k in range(len(nb.betas)) if (1, k) not in nb.by_terms]
    assert gap == [*range(gap[0], gap[-1] + 1)]
    for k in (0, gap[0] - 1, gap[0], gap[-1], gap[-1] + 1):
        height, multiplier = yearly_cycle(nb.betas[k])
        assert (multiplier > 1) == (k in gap)
        if k not in gap:
            assert np.isclose(nb.by_terms[1, k][0], height, rtol=0.1)
    assert nb.ranges(nb.by_terms)[2][0] == nb.betas[gap[0]]
    chapter.says(f"returns later, near {round(nb.betas[gap[-1] + 1], -2):,.0f}")
    chapter.says(f"{len(nb.betas)} values", f"{nb.betas[1] / nb.betas[0] - 1:.0%} apart")


def test_our_cycles_begin_with_the_papers_and_end_later(chapter, nb):
    theirs, terms, wave = (np.array([x[n] for n in nb.by_eye]) for x in nb.sources.values())
    for ours in (terms, wave):
        assert (abs(ours - theirs)[:, 0] <= 50).all() and ((ours - theirs)[:, 1] > 50).all()
        assert abs(terms - wave).max() < abs(ours - theirs).max()
    later = 100 * (terms / theirs - 1)[:, 1]
    chapter.says(f"by {later.min():.0f} to {later.max():.0f}%")


def test_both_forcings_give_every_cycle_with_deeper_troughs_for_longer_ones(nb):
    for found in (nb.by_terms, nb.by_wave):
        assert sorted(nb.ranges(found)) == [*range(1, 9)]
        deepest = [min(min(x) for (m, _), x in found.items() if m == n) for n in range(1, 6)]
        assert deepest == sorted(deepest, reverse=True)


def test_there_is_a_nine_year_cycle(chapter, nb):
    chapter.says("Near 330")
    start = {"S": 0.260161, "E": 1.130415e-8, "I": 1.130415e-8}
    logs = np.log(simulate(nb.terms, nb.with_terms | {"beta": 330}, start, range(401))["I"].values)
    gaps = {n: abs(logs[-9:] - logs[-9 - n : -n]).max() for n in (1, 3, 9)}
    assert gaps[9] < 0.01 and min(gaps[1], gaps[3]) > 1


def test_london_has_the_rhythm_but_not_the_shape(chapter, nb):
    peak = nb.cases.loc[80:82].idxmax() + nb.shift
    assert int(peak) == 1951 and int(peak % 1 * 12) + 1 == 7
    winters = nb.london["1950-10":"1964-09"].resample("YE-SEP").apply(pd.Series.idxmax)
    months = winters.iloc[::2].dt.month
    assert (months.min(), months.max()) == (1, 4)
    chapter.says(
        f"in July, at {nb.cases.max() / nb.cases.mean():.1f} times",
        f"between January and April, at up to {nb.london.max() / nb.london.mean():.1f} times",
    )


def test_at_londons_own_birth_rate_the_run_is_yearly(chapter, nb):
    city = pd.read_csv(data_file("demography.csv")).query("unit == 'London'")
    nu = city["births"].sum() / city["pop"].sum()
    chapter.says(f"London had {1000 * nu:.0f}", f"becomes {round(1240 * nu / 0.02, -1):,.0f}")
    for mu in (0.02, nu):
        assert nb.period(nb.weekly(nu=nu, mu=mu).to_numpy()[::52]) == 1


def test_only_the_positions_are_left_undetermined(nb):
    verdicts = {result.id: result.verdict for result in nb.claims.results()}
    assert verdicts.pop("positions") == "undetermined"
    assert set(verdicts.values()) == {"reproduced"}


def test_each_preset_does_what_its_name_says(chapter, nb):
    [cell] = [cell.source for cell in chapter.code if "Explorer(" in cell.source]
    exec(cell, made := {})
    assert made["waves"].odes == nb.wave.odes and made["rates"] == nb.with_wave
    for preset in made["presets"]:
        start = made["first"] | preset.initial
        run = simulate(nb.wave, nb.with_wave | preset.params, start, range(101))
        word = {1: "one year", 2: "two years", 3: "three years"}[nb.period(run["I"].values)]
        assert preset.label.endswith(word)


def test_exercise_1_three_effective_rates(chapter, nb):
    none, some, most = (1240 * 0.04 / 0.02 * (1 - p) for p in (0, 0.4, 0.8))
    chapter.says(f"rate is {none:,.0f}", f"40% gives {some:,.0f}", f"80% gives {most:,.0f}")
    assert none > nb.betas[-1]
    assert [nb.period(x.to_numpy()[::52]) for x in (nb.before, nb.after)] == [1, 2]
    assert len([n for n, k in nb.by_terms if k == abs(nb.betas - most).argmin()]) >= 3


def test_exercise_2_the_undivided_factor(chapter, nb):
    assert np.isclose(nb.share_off, 1 - TERM_DAYS / 365)
    off = 365 - TERM_DAYS
    chapter.says(rf"\times {TERM_DAYS} + 0.75 \times {off})/365 = {MEAN_FACTOR:.2f}$")
    fork = nb.ranges(nb.by_terms)[2][0] / MEAN_FACTOR
    chapter.says(f"only {off} days", f"forks near {round(fork, -2):,.0f}")


def test_exercise_3_the_basins_come_in_stripes(nb):
    assert set(nb.fates) == {1, 3} and np.count_nonzero(np.diff(nb.fates)) > 3


def test_exercise_4_fewer_cases_and_a_worse_week(nb):
    assert np.isclose(nb.after.sum() / nb.before.sum(), 0.6, atol=0.02)
    assert nb.after.max() > nb.before.max()
    years = nb.after.to_numpy()[13:-39].reshape(-1, 52).sum(axis=1)[-2:]
    assert years.max() > 2 * years.min()
