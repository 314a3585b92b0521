from collections import defaultdict

import pytest
from textbook import ROSS_MACDONALD, SEIR, TWO_STRAINS, open_sir

from replication import Flow, Model, ModelError, formula, papers, stratify
from replication._analysis.algebra import conserved_sums
from replication._model.arrows import arrows, implied_arrows
from replication.claims import is_zero

MODELS = [SEIR, TWO_STRAINS, open_sir("beta*S*I/N", births="mu*N")]
MODELS += [papers.load(key).model for key in papers.KEYS]


def by_ends(model):
    rates = defaultdict(int)
    for arrow in arrows(model):
        rates[arrow.source, arrow.target] += formula(arrow.rate, model.where)
    return rates


@pytest.mark.parametrize("model", MODELS)
def test_pairing_the_equations_of_a_flow_model_finds_its_flows(model):
    written = Model.from_odes(
        dict(model._written_odes), model.infected, model.new_infections, model.where
    )
    found, declared = by_ends(written), by_ends(model)
    assert found.keys() == declared.keys()
    assert all(is_zero(found[ends] - declared[ends]) for ends in declared)
    infections = [{a[:2] for a in arrows(each) if a.infection} for each in (written, model)]
    assert infections[0] == infections[1]


def test_shares_and_abbreviations_as_a_paper_writes_them():
    odes = {"S": "-(1 - e)*b*S*I", "E": "p*(1 - e)*b*S*I - K*E", "I": "(1 - p)*(1 - e)*b*S*I + s*E"}
    found = by_ends(Model.from_odes(odes, [], {}, {"K": "s + mu"}))
    assert found.keys() == {("S", "E"), ("S", "I"), ("E", "I"), ("E", None)}
    assert found["E", None] == formula("mu*E")


def test_arrows_always_add_up_to_the_equations():
    found = by_ends(ROSS_MACDONALD)
    for name, ode in ROSS_MACDONALD.odes.items():
        net = sum(rate * ((to == name) - (source == name)) for (source, to), rate in found.items())
        assert is_zero(net - ode)


def test_a_product_of_many_brackets_is_not_multiplied_out(monkeypatch):
    monkeypatch.setattr("replication._analysis.algebra.SECONDS", 0.2)
    rate = "*".join(f"(a{k} + S + I)" for k in range(20))
    model = Model([Flow("S", "I", f"S*{rate}", True)], ["I"])
    assert [arrow[:2] for arrow in implied_arrows(model)] == [("S", "I")]
    assert conserved_sums(model.odes) == [{"S": 1, "I": 1}]
    with pytest.raises(ModelError, match="size limit"):
        stratify(model, ["a"], [[1]])
