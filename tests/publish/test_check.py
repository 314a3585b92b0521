import json

from replication import papers
from replication._publish.cli import main

FIELDS = {"paper", "locator", "statement", "printed", "computed", "verdict", "evidence"}


def test_text_and_json_report_the_same_claims(capsys):
    assert main(["check", "--json", "usman2016"]) == 0
    listed = json.loads(capsys.readouterr().out)
    assert len(listed) == len(papers.load("usman2016").claims.results()) > 0
    assert main(["check", "usman2016"]) == 0
    text = capsys.readouterr().out
    for claim in listed:
        assert claim.keys() >= FIELDS
        if not claim["part_of"]:
            assert f"{claim['locator']}: {claim['verdict']} ({claim['evidence']})" in text
            assert claim["rests_on"] in text


def test_an_unknown_paper_gets_the_list_of_papers(capsys):
    assert main(["check", "usman"]) == 1
    assert ", ".join(papers.KEYS) in capsys.readouterr().err
