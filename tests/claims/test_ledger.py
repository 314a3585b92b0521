"""What a verdict rests on, and claims that are counted through another."""

import json
from types import SimpleNamespace

import pytest

from replication import ModelError, papers, show
from replication._publish.cli import main
from replication.claims import Claims, same_digits


@pytest.fixture
def claims():
    claims = Claims("mine")

    @claims.add("Table 1", "Its last digit.", cause="Rounding", part_of="row")
    def digit():
        return same_digits("2", 3)

    @claims.add("Table 1", "The row.", cause="Rounding")
    def row():
        return same_digits(["1", "2"], [1, 3])

    @claims.add("Abstract", "It dies out.", main=True, rests_on="β = 0.04")
    def headline():
        return same_digits("0", 0)

    return claims


@pytest.fixture
def shown(monkeypatch):
    texts = []
    monkeypatch.setattr("replication.show._claims.publish", texts.append)
    return texts


def test_a_part_resolves_but_is_not_counted_or_listed(claims, shown):
    assert claims.result("digit").verdict == "corrected"
    assert [each.id for each in claims.results()] == ["digit", "row", "headline"]
    assert sum(claims.counts().values()) == 2
    assert [each.id for each in claims.causes()["Rounding"]] == ["row"]
    show.claims(claims)
    show.verdicts(claims, "digit")
    assert "All 2 claims" in shown[0]
    assert ["Its last digit" in text for text in shown] == [False, True]


@pytest.mark.parametrize("whole", ["absent", "digit", "stray"])
def test_a_part_needs_a_listed_claim_to_be_counted_through(claims, whole):
    @claims.add("(1)", "A number.", part_of=whole)
    def stray():
        return same_digits("1", 1)

    with pytest.raises(ModelError, match="no listed claim"):
        claims.counts()


def test_a_favourable_verdict_shows_what_it_rests_on(claims, shown):
    show.summary(claims)
    show.claims(claims)
    show.verdicts(claims, "headline")
    assert [text.count("β = 0.04") for text in shown] == [1, 1, 1]
    assert all("reproduced</span> · " in text for text in shown)


def test_check_lists_whole_claims_and_its_json_has_every_id(claims, monkeypatch, capsys):
    monkeypatch.setattr(papers, "load", lambda key: SimpleNamespace(claims=claims))
    main(["check", "peter2018"])
    text = capsys.readouterr().out
    assert "β = 0.04" in text and "Its last digit" not in text
    main(["check", "--json", "peter2018"])
    records = json.loads(capsys.readouterr().out)
    assert [(each["id"], each["part_of"], each["rests_on"]) for each in records] == [
        ("digit", "row", ""),
        ("row", "", ""),
        ("headline", "", "β = 0.04"),
    ]
