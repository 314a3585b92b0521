"""What the five papers' packages have in common."""

import base64
import json
import re
from pathlib import Path

import pytest

from replication import papers
from replication._publish import notebook


@pytest.fixture(scope="module")
def published():
    """The claims in the scorecard's download. nbval holds it to the computed ones."""
    page = notebook.read(Path(__file__).parents[2] / "notebooks/scorecard.ipynb")
    (encoded,) = re.findall(r'download=\\"claims.json\\" href=\\"[^,]+,([^\\]+)', json.dumps(page))
    return json.loads(base64.b64decode(encoded))


def test_there_are_120_claims_and_four_in_five_are_machine_checked(published):
    assert len(published) == sum(len(papers.load(key).claims) for key in papers.KEYS) >= 120
    assert sum(claim["evidence"] != "argument" for claim in published) >= 0.8 * len(published)


def test_every_claim_is_complete_and_its_maths_is_closed(published):
    for claim in published:
        assert all(text.count("$") % 2 == 0 for text in claim.values()), claim
        assert all(
            claim[field].strip() for field in claim.keys() - {"cause", "rests_on", "part_of"}
        )


def test_one_rule_holds_for_all_papers(published):
    for claim in published:
        assert bool(claim["cause"]) == (claim["verdict"] in ("corrected", "refuted")), claim
        assert claim["verdict"] != "refuted" or "published values" in claim["computed"], claim
        assert claim["origin"] == "paper" or claim["verdict"] == "reproduced", claim


def test_no_conclusion_is_refuted_by_argument_alone(published):
    assert ("refuted", "argument") not in {(c["verdict"], c["evidence"]) for c in published}


def test_what_the_opening_says(chapter, published):
    main = re.findall(r'- <span class="verdict verdict-(\w+)">', chapter.text)
    assert main.count("reproduced") + main.count("corrected") > len(main) / 2
    refuted = {c["id"]: c for c in published if c["verdict"] == "refuted" and not c["part_of"]}
    assert (len(refuted), main.count("refuted")) == (5, 2)
    chapter.says("Five claims are refuted. For four of them, two of which are main conclusions")
    assert "fails at the published values" in refuted.pop("eradication")["computed"]
    assert all(claim["rests_on"] for claim in refuted.values())
    for name in ("always_settles", "sharp_threshold"):
        chapter.says(f"refuted</span> · {refuted[name]['statement']}")


@pytest.mark.parametrize("key", papers.KEYS)
def test_a_paper_runs_with_its_own_table(key):
    paper = papers.load(key)
    assert paper.params == {name: paper.table[name].value for name in paper.model.parameters}
    assert paper.variants["model"] == papers.Variant(paper.model, paper.params, paper.initial)
