"""The chapter's arithmetic, against the model behind its explorer."""

from math import isclose

import pytest
from published import run_cells

from replication import r0, simulate


@pytest.fixture(scope="module")
def town(chapter):
    return run_cells([chapter.code[0].source])[-1].town


@pytest.fixture(scope="module")
def infected_by_one(town):
    return lambda **changes: r0(town.model, town.params | changes, at={"recovered": 0})


def test_the_explorer_has_the_chapters_values(chapter, town):
    c = chapter.names
    ours = {"R_0": c.R0, "e": c.one_dose, "latent": c.latent, "infectious": c.infectious}
    assert ours.items() <= town.params.items()
    chapter.says(
        f"infects about {c.R0} people",
        f"latent for {c.latent} days, then infectious for {c.infectious}",
        f"| One, at 9 months | {c.one_dose:.0%} |",
        f"| Two | {c.two_doses:.0%} |",
    )


def test_one_dose_is_not_enough(chapter, infected_by_one):
    assert isclose(infected_by_one(p=1), chapter.names.Rv(1, 0.85))
    assert isclose(infected_by_one(p=14 / 15, e=1), 1)
    chapter.says(f"infects {infected_by_one(p=1):g} others", f"That is {14 / 15:.1%}")


@pytest.mark.parametrize(
    ("e", "low", "high"), [(0.98, 0.95, 0.953), (0.95, 0.98, 0.99), (0.94, 0.99, 1)]
)
def test_the_coverage_needed(chapter, infected_by_one, e, low, high):
    assert infected_by_one(p=low, e=e) > 1 > infected_by_one(p=high, e=e)
    assert isclose(infected_by_one(p=chapter.names.coverage_needed(e), e=e), 1)


def test_the_time_from_one_infection_to_the_next(chapter, town):
    c = chapter.names
    ill = simulate(town.model, town.params | {"R_0": 0}, {"E": 1}, range(301))["I"]
    chapter.says(
        f"{c.latent} + {c.infectious}/2 = {c.latent + c.infectious / 2}$ days",
        f"the average is {round((ill * ill.index).sum() / ill.sum(), 1):g} days",
    )


def test_the_town_falls_short_of_the_series_only_because_it_is_small(
    chapter, town, infected_by_one
):
    two_doses = {"p": 0.97, "e": 0.98}
    R_v = infected_by_one(**two_doses)
    series = 10 * R_v / (1 - R_v)
    runs = (
        simulate(town.model, town.params | two_doses | size, town.initial, [0, 365])
        for size in ({}, {"N": 1e10})
    )
    later, in_a_vast_town = (run["recovered"][365] - 10 for run in runs)
    assert abs(in_a_vast_town - series) < 0.05 < series - later
    assert isclose(chapter.names.total, series, rel_tol=1e-5)
    chapter.says(
        f"0.98) = {R_v:.3f}",
        f"about {series:.0f} cases",
        f"shows {later + 10:.0f}: the first ten, and {later:.0f} more",
    )


def test_the_numbers_in_the_solutions(chapter, infected_by_one):
    chapter.says(
        f"or about {infected_by_one(p=0.95):.1f}",
        f"of the cases, or {0.95 * 0.15 / (1 - 0.95 * 0.85):.0%}",
        f"so $R_v = {infected_by_one(p=0.9, e=1 - 0.15**2):.1f}$",
        f"so $R_v = {infected_by_one(p=1, e=1 - (1 - 0.9 * 0.85) ** 2):.2f}$",
    )
