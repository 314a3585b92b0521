"""The prose and the formulas of the chapter that gives five models one disease."""

import numpy as np
import pytest

from replication import (
    critical_value,
    disease_free,
    equilibria,
    evaluate,
    r0,
    sample,
    simulate,
)
from replication.papers import kolawole2024, peter2018

MU = 1 / 70


@pytest.fixture(scope="module")
def ran(chapter):
    return chapter.names


@pytest.fixture(scope="module")
def rule(chapter):
    """The doses that elimination needs, by the chapter's own formula."""
    spelling = {"e": "efficacy", "w": "waning", "L": "life"}
    (doses,) = chapter.sides(r"d = \frac{1 - 1/R_0}{e}", spelling, skip=1)
    return lambda disease: evaluate(doses, disease)


def test_each_model_has_the_same_r0_and_the_explorer_has_the_same_disease(chapter, ran):
    for author, model in ran.models.items():
        assert np.isclose(evaluate(r0(model), ran.mapped(author, ran.measles)), 15)
    chapter.derives(r"R_0 = \frac{\sigma}", r0(ran.model).subs({"p": 0, "epsilon": 0}))
    explorer = {}
    exec(chapter.code[0].source, explorer)
    assert explorer["city"] == pytest.approx(ran.mapped("Nwafor", ran.measles))


def test_the_five_models_give_the_share_the_rate_and_the_doses_that_we_derive(ran):
    for author, (level, per_birth) in ran.perfect.items():
        assert np.isclose(level, 1 - 1 / 15 if author in ("Usman", "Nwafor") else MU * (15 - 1))
        assert np.isclose(per_birth, 1 - 1 / 15)


@pytest.mark.parametrize("author", ["Oke", "Kolawole", "Peter"])
def test_dosing_everyone_at_the_critical_rate(chapter, ran, author):
    rate, targeted = ran.perfect[author]
    values = ran.mapped(author, ran.measles) | {ran.vaccination[author]: rate}
    everyone = sum(evaluate(disease_free(ran.models[author]), values).values())
    untargeted = rate * everyone / (MU * ran.measles["N"])
    assert np.allclose([rate, untargeted, untargeted / targeted], [0.2, 14, 15])
    chapter.says(
        f"still {rate:.1f} a year",
        f"{untargeted:.0f} doses per birth in place of {targeted:.2f}",
        f"one dose in {untargeted / targeted:.0f}",
    )


def test_the_result_gives_every_entry_of_the_table(chapter, ran, rule):
    assert ran.doses.count().tolist() == [2, 4, 1]
    for label, fault in ran.faults.items():
        assert np.allclose(ran.doses[label].dropna(), rule(ran.measles | fault))
    values = ran.mapped("Nwafor", ran.measles | ran.faults["Both"]) | {"p": 0.6}
    protected = 0.6 / (1 + 70 / 200)
    assert np.isclose(evaluate(disease_free(ran.model)["V"], values), protected * 1e6)
    assert np.isclose(r0(ran.model, values), 15 * (1 - 0.97 * protected))
    bearable = critical_value(ran.model, "omega", ran.mapped("Nwafor", ran.measles) | {"p": 1})
    chapter.says(f"more than {bearable:.2%} a year")


def test_just_past_its_threshold_each_model_has_only_the_disease_free_state(chapter, ran):
    disease = ran.measles | ran.leaky | {"waning": 1 / 5000}
    chapter.says("$1/5000$ a year")
    for author, model in ran.models.items():
        beyond = {ran.vaccination[author]: 1.001 * ran.needed(author, disease)[0]}
        found = equilibria(model, ran.mapped(author, disease) | beyond)
        assert [(each.endemic, each.stable) for each in found] == [(False, True)]


def test_a_run_from_the_exact_endemic_state_averts_as_much(ran, rule):
    assert np.allclose(ran.coverage, rule(dict(ran.draws)))
    first = {name: np.ravel(value)[0] for name, value in ran.sets.items()}
    rest = equilibria(ran.model, first)[-1].state
    alone = simulate(ran.model, first | {"p": 0.9}, rest, np.linspace(0, 50, 5001))
    assert abs(1 - alone["I"].mean() / rest["I"] - ran.averted[0]) < 0.01
    assert alone["I"].min() < 1


def test_a_second_method_gives_the_prcc_and_waning_leads_only_while_its_range_is_wide(ran, rule):
    inverse = np.linalg.inv(ran.draws.assign(y=ran.coverage).corr("spearman"))
    other_way = -inverse[-1, :-1] / np.sqrt(inverse[-1, -1] * inverse.diagonal()[:-1])
    assert np.allclose(ran.influence["critical coverage"], other_way)
    assert list(ran.influence.abs().idxmax()) == ["waning", "efficacy"]

    narrow = ran.draws.assign(waning=ran.draws["waning"] / 10)
    easier = rule(dict(narrow))
    strength = ran.prcc(narrow, easier).abs()
    assert strength["waning"] < strength[["efficacy", "R0"]].min()
    assert np.mean(easier > 1) < np.mean(ran.coverage > 1) / 2


def test_what_nigerias_coverage_implies(chapter, ran):
    coverage, numbers = ran.nigeria["Coverage"], ran.nigeria["$R_v$"]
    assert np.allclose(numbers, 15 * (1 - 0.85 * coverage))
    best = r0(ran.model, ran.mapped("Nwafor", ran.measles | {"R0": 12}) | {"p": coverage.max()})
    kolawole, peter = (r0(x.model, x.params) for x in (kolawole2024, peter2018))
    chapter.says(
        f"never passed {coverage.max():.0%}, which leaves $R_v$ above {int(numbers.min())}",
        f"still be {best:.1f}",
        f"table gives {kolawole:.2f}, and Peter's gives {peter:.2f}",
    )


def test_the_wait_for_the_vaccine_and_for_the_virus(chapter, ran):
    values = ran.mapped("Nwafor", ran.measles)
    force = values["beta"] * ran.endemic["I"] / ran.measles["N"]
    assert np.allclose([1 / ran.perfect["Oke"][0], 1 / force], 5)
    chapter.says(f"the same {1 / force:.0f} years")


def test_speed_cannot_make_up_for_a_leak(chapter, ran):
    assert min(ran.numbers) > 1.5 and np.isclose(ran.numbers[-1], 1.5, rtol=1e-3)
    chapter.says(f"R_0(1 - e) = {ran.numbers[-1]:.1f}")


def test_a_shorter_period_helps_only_with_transmission_held_fixed(ran):
    assert np.isclose(ran.after, 1 - 1 / 7.5, rtol=1e-3)
    assert np.isclose(ran.needed("Nwafor", ran.measles | {"infectious": 2.5})[0], ran.before)


def test_the_order_for_vaccine_in_kolawoles_model(chapter, ran):
    model, values = ran.models["Kolawole"], ran.mapped("Kolawole", ran.measles | ran.waning)
    order = round(ran.doses.loc["Kolawole", "Waning"], 2)
    enough = evaluate(ran.threshold["Kolawole"], values) / MU
    assert np.isclose(r0(model, values | {"beta1": 18.9 * MU}), 1)
    chapter.says(
        f"reads {order} in the waning column",
        f"15s = {r0(model, values | {'beta1': order * MU}):.1f}",
        f"(1 + wL) = {enough:.1f}",
    )


def test_the_honeymoon_ends_only_with_visitors_and_rv_above_one(chapter, ran):
    times, smooth = ran.times, ran.smooth
    below = times[(smooth["S"] < 1e6 / 15) & (times > 0) & (times < 7)]
    assert below[0] < 0.1 and abs(below[-1] - smooth["I"].idxmin()) < 0.2
    assert ran.lowest < 1
    assert np.sum(~ran.closed[:, times >= 10].any(axis=1)) >= 9
    assert np.sum(ran.opened[:, times >= 5].max(axis=1) > 100) >= 9
    assert np.isclose(r0(ran.model, ran.values), 3)
    chapter.says("because $R_v = 3$")
    values = ran.values | {"p": 0.97, "visitors": 6}
    protected = sample(ran.visited, values, ran.whole, times, 3, seed=1)
    assert protected[:, times >= 5, ran.visited.compartments.index("I")].max() < 100
