import numpy as np
import pytest
import sympy as sp

from replication import data_file, equilibria, formula, r0, read_cases

UNKNOWNS = ["Re", "S0", "I0", "k"]


@pytest.fixture(scope="module")
def nb(chapter):
    return chapter.names


def test_a_distant_first_guess_gives_the_same_estimates(chapter, nb):
    far = {"Re": 1.5, "S0": 3000, "I0": 5, "k": 1}
    chapter.says("$R_e = {Re}$, $S(0) = {S0}$, $I(0) = {I0}$ and $k = {k}$".format(**far))
    again = nb.fit(nb.consett, nb.assumed | far)
    assert all(np.isclose(again[name], nb.best[name], rtol=0.01) for name in UNKNOWNS)


def test_the_effective_number_is_r0_times_the_share_susceptible(chapter, nb):
    daily = {"beta": 3, "sigma": 1 / 8, "gamma": 1 / 5, "N": 1000}
    [printed] = chapter.sides("R_e = R_0", {"R0": 15, "S_start": 100, "N": 1000}, skip=1)
    assert np.isclose(r0(nb.seir, daily, at={"S": 100, "R": 900}), float(printed))


def test_large_residuals_are_surplus_cases_in_quiet_weeks(chapter, nb):
    large = nb.weeks[abs(nb.residuals) > 2]
    chapter.says(
        f"{len(large)} of the {len(nb.weeks)} fall outside that range",
        "in weeks {}, {} and {}.".format(*large),
        f"neighbouring residuals is {nb.residuals.autocorr():.2f}",
        "weeks 27 to 29",
    )
    assert (nb.residuals.iloc[large - 1] > 0).all()
    assert (nb.mean[large - 1] < 2).all()
    assert (nb.residuals.iloc[26:29] < -1).all()


def test_a_fresh_fit_at_the_end_of_an_interval_drops_by_the_limit(chapter, nb):
    chapter.says(f"/2 = {nb.LIMIT:.2f}$", f"happens to be {nb.best['Re']:.2f} as well")
    assert all(each.notna().all() for each in nb.intervals.values())
    at_end = nb.fit(nb.consett, nb.best, Re=nb.intervals["Re"]["to"])
    assert abs(nb.best["loglik"] - at_end["loglik"] - nb.LIMIT) < 0.01
    assert nb.intervals["I0"]["to"] < 1


def test_synthetic_outbreaks_give_back_the_truth(nb):
    ratios = nb.trials[UNKNOWNS] / [nb.truth[name] for name in UNKNOWNS]
    assert (abs(ratios.median() - 1) < 0.25).all() and (abs(ratios["Re"] - 1) < 0.15).all()
    assert nb.trials["covered"].sum() >= 17
    spread = np.log(ratios).std()
    assert spread["Re"] < spread["S0"] < spread[["I0", "k"]].min()


def test_the_share_notified_cannot_be_identified(chapter, nb):
    assert np.ptp(nb.by_share["loglik"]) < 1e-4
    low, high = nb.by_share["R0"][[0, 2]].map(nb.rough)
    chapter.says(f"$R_0$ of {low:.0f} or of {high:.0f}", f"$R_0$ near {high:.0f}")
    best = nb.best
    scaled = best | {"S0": 3 * best["S0"], "I0": 3 * best["I0"], "rho": best["rho"] / 3}
    assert np.allclose(nb.expected(scaled, len(nb.consett)), nb.mean, rtol=1e-4)
    chapter.derives(r"\frac{(cS)(cI)}{N}")


def test_fits_with_other_periods_nearly_tie_and_grow_alike(chapter, nb):
    assert np.ptp(nb.by_period["loglik"]) < nb.LIMIT / 4
    for each in nb.by_period.to_dict("records"):
        tiny = nb.expected(each | {"S0": 1e9}, 12)
        r = np.log(tiny[-1] / tiny[-2]) / 7
        chapter.says(f"about {r:.2f} a day")
        rates = {"r": r, "sigma": 1 / each["latent"], "gamma": 1 / each["infectious"]}
        [printed] = chapter.sides(r"R_e = \Bigl(1", rates, skip=1)
        assert np.isclose(float(printed), each["Re"], rtol=1e-3)
    interval, found = nb.intervals["Re"], nb.by_period["Re"]
    assert found.min() < interval["from"] < interval["to"] < found.max()


def test_the_suspect_count_is_in_the_file(chapter):
    before, suspect, after = read_cases(data_file("london.csv"))["1955-08-19":"1955-09-02"]
    chapter.says(
        f"a {suspect:.0f} on 26 August 1955, between weeks with {before:.0f} and {after:.0f}"
    )


def test_london_alternates_and_notifies_about_half(nb):
    assert (nb.odd.index.year % 2 == 1).all() and nb.odd.min() > nb.even.max()
    assert nb.correlation[52] < 0 < 0.6 < nb.correlation[104]
    assert abs(nb.notified - 0.5) < 0.1


def test_the_pencil_gives_the_natural_period(chapter, nb):
    chapter.says(f"$R_0 = {r0(nb.steady, nb.constant):.6g}$")
    values = {"pi": sp.pi, "G": nb.G, "mu": nb.mu, "R0": nb.R0}
    [printed] = chapter.sides(r"T = 2\pi", values, skip=1)
    assert np.isclose(float(printed), nb.by_pencil)
    assert np.isclose(nb.by_pencil, nb.natural_period(), rtol=0.05)
    assert 2 < nb.natural_period() < 2.5
    ringing = max(equilibria(nb.steady, nb.constant)[-1].eigenvalues, key=np.imag)
    chapter.says(f"halve every {-np.log(2) / ringing.real:.0f} years")


def test_the_spring_is_the_linear_part_of_the_rough_model(chapter):
    near = {"S": "N/R0 + x", "C": "mu*N + y"}
    [supply] = chapter.sides(r"S' = \mu N - C", near, skip=1)
    [cases] = chapter.sides(r"C' = \frac{1}{G}", near, skip=1)
    chapter.derives("x' = -y", supply)
    chapter.derives(r"y' = \frac{\mu R_0}", cases - formula("R0*x*y/(G*N)"))


def test_the_yearly_cycle_forks_where_the_text_says(chapter, nb):
    for a, each in nb.totals.items():
        assert np.allclose(each[2:], each[:-2], rtol=0.03)
        assert (np.ptp(each) > 0.1 * each.mean()) == (a > 0.115)
    chapter.says("Between $a = 0.112$ and $0.118$")
    below, above = (nb.last_years(nb.solve(a, 200)) for a in (0.112, 0.118))
    assert np.ptp(below) < 0.005 * below.mean()
    assert np.allclose(np.sort(above), np.sort(nb.totals[0.118]), rtol=0.03)


def test_exercise_1_final_size(chapter, nb):
    steps = [1]
    for _ in range(3):
        steps.append(1 - np.exp(-nb.best["Re"] * steps[-1]))
    chapter.says(
        f"With $R_e = {nb.best['Re']:.2f}$",
        "gives {:.2f}, {:.2f}, {:.2f}, and in the end {:.2f}".format(*steps[1:], nb.z),
    )
    assert np.isclose(nb.predicted, nb.mean.sum(), rtol=0.005)
    assert abs(nb.expected(nb.poisson, len(nb.consett)).sum() - nb.consett.sum()) < 1


def test_exercise_2_zeros_give_a_smaller_and_noisier_outbreak(nb):
    gap, zeros = nb.fits["missing"], nb.fits["zeros"]
    assert zeros["S0"] < gap["S0"] and zeros["k"] < gap["k"] / 2


def test_exercise_3_the_poisson_interval_is_too_narrow(nb):
    assert nb.narrow.notna().all()
    assert np.ptp(nb.narrow) < np.ptp(nb.intervals["S0"]) / 2 and nb.spread > 3


def test_exercise_4_early_counts_do_not_give_the_size(nb):
    _, likelihoods, forecasts = np.transpose(nb.rows)
    assert np.ptp(likelihoods) < nb.LIMIT and forecasts[-1] > 20 * forecasts[0]


def test_exercise_5_four_times_the_births_give_a_yearly_cycle(nb):
    assert 1 < nb.natural_period(mu=4 * nb.mu) < 1.2
    assert np.ptp(nb.fertile) < 0.02 * nb.fertile.mean()
    rest = equilibria(nb.steady, nb.constant | {"mu": 4 * nb.mu})[-1].state
    counts = nb.weekly(nb.solve(0.2, 30, rest, mu=4 * nb.mu)).to_numpy()
    assert np.allclose(counts[-52:], counts[-104:-52], rtol=0.02)
