"""The headlines of the front page and the README, and where each stops holding."""

from pathlib import Path

import numpy as np
import pytest

from replication import equilibria, evaluate, formula, mass_balance, r0, simulate
from replication.claims import is_zero
from replication.papers import kolawole2024, nwafor2019, oke2019, peter2018, usman2016

README = (Path(__file__).parents[2] / "README.md").read_text("utf-8")


def test_kolawoles_two_numbers_part_at_its_table_and_not_at_the_values_it_simulates(chapter):
    paper = kolawole2024
    theirs, ours = evaluate(paper.explorer.printed_r0, paper.params), r0(paper.model, paper.params)
    survivors = evaluate("sigma/(sigma + mu)", paper.params)
    assert ours < 1 < theirs and abs(ours / theirs - survivors) < 1e-12
    chapter.says(f"causes {theirs:.1f} more", f"only {survivors:.1%} of", f"number is {ours:.2f}")
    assert f"from {theirs:.1f} to {ours:.2f}" in README
    simulated = paper.simulation_params
    assert r0(paper.model, simulated) < evaluate(paper.explorer.printed_r0, simulated) < 0.1


def test_usmans_cases_grow_at_two_settings_and_only_with_fast_population_growth():
    people = usman2016.variants["counts"]
    rows = [row for row in (*usman2016.table2, *usman2016.table3) if row.i and not row.endemic]
    assert len(rows) == 2
    for row in rows:
        assert r0(usman2016.model, row.params) < 1
        run = simulate(people.model, people.params | row.params, people.initial, [0, 30, 200])
        assert run["I"].is_monotonic_increasing
        assert (run["I"] / run.sum(axis=1)).is_monotonic_decreasing
    # An infection of two weeks, in a population that grows by 3% a year.
    real = {"pi": 0.045, "gamma": 26, "delta": 0, "theta": 0, "P": 0.9, "beta": 200}
    per_case = evaluate("beta*(1 - P)/(mu + gamma)", real | {"mu": 0.015})
    assert per_case == pytest.approx(r0(usman2016.model, real), rel=0.002)


def test_nwafors_slip_loses_people_and_reverses_the_forecast_only_at_some_values(chapter):
    paper = nwafor2019
    extra = mass_balance(paper.printed_system) - mass_balance(paper.model)
    assert is_zero(extra - formula("omega*(Lambda - V)"))
    assert evaluate(extra, paper.params | paper.initial) < 0
    figure = paper.params | {"beta": paper.figures["4.1"]["beta"]}
    repaired, printed = r0(paper.model, figure), r0(paper.printed_system, figure)
    chapter.says(f"{repaired:.2f} becomes {printed:.2f}")
    efficacy, waning = (x.ravel() for x in np.meshgrid([0, 0.5, 0.9, 1], [0, 0.001, 0.01, 0.1, 1]))
    for model in (paper.model, paper.printed_system):
        assert r0(model, paper.params | {"xi": efficacy, "omega": waning}).max() < 1


def test_okes_threshold_is_halved_and_the_forecast_turns_on_our_values():
    paper = oke2019
    values = paper.params | {"lambda": np.array([0.5, 1, 3]) * paper.params["lambda"]}
    theirs, ours = evaluate(paper.readings["kindest"], values), r0(paper.model, values)
    assert np.allclose(ours / theirs, 2, rtol=0.03)
    assert ((theirs < 1) & (ours > 1)).tolist() == [False, True, False]
    assert evaluate(paper.printed["(18)"], paper.params) < 1

    def gap(beta):
        saturated = paper.variants["saturated"].params | {"beta": beta}
        no_waning = r0(paper.saturated, saturated | {"delta2": 0})
        return r0(paper.saturated, saturated) / no_waning - 1

    assert gap(paper.table["beta"].value) < gap(0.0061) < 0.05 < gap(0.0001)


def test_peters_large_outbreak_stays_at_our_values_and_not_at_its_own():
    paper = peter2018
    assert r0(paper.model, paper.bistable) < 1
    assert sum(each.stable for each in equilibria(paper.model, paper.bistable)) == 2
    assert paper.claims.result("extinction_at_table").verdict == "reproduced"
