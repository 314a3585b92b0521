import numpy as np
import pytest

import replication as rp
from replication.claims import same_digits, same_formula


@pytest.fixture(scope="module")
def c(chapter):
    return chapter.names


def test_the_practice_paper_is_typed_in_as_printed(chapter, c):
    for name, rate in c.printed.odes.items():
        chapter.derives(f"{name}' =", rate, c.where)
    chapter.derives(r"R_v = \beta\mu", c.printed_rv)
    for name, value in c.params.items():
        chapter.says(f"{name} = {value}$")


def test_only_the_mended_system_passes_the_audit(c):
    assert rp.audit(c.printed, c.params)["passed"]["balance"] is False
    audit = rp.audit(c.model, c.params)
    assert audit["passed"].tolist() == [True] * 6
    # The last exercise: the audit gives the model's own number, which is above 1.
    assert f"R0 = {rp.r0(c.model, c.params):.4g}" in audit["finding"]["disease_free"]
    assert rp.r0(c.model, c.params) > 1


def test_the_derivation_by_pencil(chapter, c):
    chapter.derives(r"\frac{S}{S + R}", where=rp.disease_free(c.model))
    chapter.derives(r"R_v = \frac{\beta}", rp.r0(c.model))


def test_the_printed_formula_and_number_are_those_without_waning(chapter, c):
    assert same_formula(c.printed_rv, c.without_waning).verdict == "reproduced"
    assert same_digits("0.454", c.number).verdict == "reproduced"
    chapter.says(f"$R_v = {c.number:.3f}$")


def test_the_rate_of_vaccination_that_would_be_enough(chapter, c):
    assert np.isclose(c.needed, float(chapter.sides(r"v = (\mu + \omega)", c.params)[1]))
    assert c.enough["I"].iloc[-1] < 1e-6


def test_a_search_is_not_a_proof(c):
    assert (c.search.verdict, c.proof.verdict) == ("undetermined", "reproduced")
