"""Compute the papers' claims and report their verdicts."""

from collections.abc import Sequence

from .. import claims, papers
from . import BookError


def check(keys: Sequence[str], *, as_json: bool = False) -> None:
    """Print every claim of the papers in `keys`, or of them all."""
    if unknown := [key for key in keys if key not in papers.KEYS]:
        raise BookError(f"There is no paper {unknown[0]}. Choose from: {', '.join(papers.KEYS)}.")
    everything = []
    for key in dict.fromkeys(keys or papers.KEYS):
        ledger = papers.load(key).claims
        everything += ledger.results()
        if not as_json:
            _report(ledger)
    if as_json:
        print(claims.to_json(everything))


def _report(ledger: claims.Claims) -> None:
    counts = [f"{count} {verdict}" for verdict, count in ledger.counts().items() if count]
    print(f"{ledger.paper}: {', '.join(counts)}")
    for result in ledger.results():
        if result.part_of:
            continue
        owner = " [ours, not counted]" if result.origin == "ours" else ""
        print(f"\n  {result.locator}: {result.verdict} ({result.evidence}){owner}")
        print(f"    {result.statement}")
        print(f"    Printed:  {result.printed}\n    Computed: {result.computed}")
        if result.rests_on:
            print(f"    Rests on our choice: {result.rests_on}")
        if result.cause:
            print(f"    Cause:    {result.cause}")
    print(flush=True)
