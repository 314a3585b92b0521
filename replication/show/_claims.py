"""Claims with their verdicts."""

from ..claims import Claims, Result
from ._markdown import one_line, publish

_EVIDENCE = {
    "symbolic": "checked by algebra",
    "numeric": "checked by numbers",
    "argument": "argued, not machine-checked",
}
_OUR_BADGE = '<span class="verdict verdict-ours">our result</span>'


def verdicts(ledger: Claims, *ids: str) -> None:
    """Show the named claims, each with what is printed beside what we compute."""
    publish("\n\n".join(_card(ledger.result(id)) for id in ids))


def claims(ledger: Claims, folded: bool = True) -> None:
    """Show every claim of a paper, and then the results of our own."""
    listed = [result for result in ledger.results() if not result.part_of]
    theirs = [result for result in listed if result.origin == "paper"]
    ours = [result for result in listed if result.origin == "ours"]
    title = f"All {len(theirs)} claims"
    if ours:
        title += f", and {_counted(len(ours), 'result')} of our own"
    cards = "\n\n".join(map(_card, theirs + ours))
    opening = '<details class="claims">' if folded else '<details class="claims" open>'
    publish(f"{opening}\n<summary>{title}</summary>\n\n{cards}\n\n</details>")


def tally(ledger: Claims) -> None:
    """Show how many of a paper's claims got each verdict."""
    publish(_tally(ledger))


def summary(ledger: Claims, slips: int = 3) -> None:
    """Show the verdict on the main conclusions, the `slips` that spoil most, and the counts."""
    parts = []
    if conclusions := ledger.conclusions():
        parts.append("**Does the main conclusion stand?**")
        parts.append("\n".join(f"- {_label(x)} · {_statement(x)}" for x in conclusions))
    if causes := list(ledger.causes().items())[:slips]:
        counts, explained = ledger.counts(), sum(len(spoilt) for _, spoilt in causes)
        adverse = _counted(counts["corrected"] + counts["refuted"], "claim")
        which = "" if explained == counts["corrected"] + counts["refuted"] else f"{explained} of "
        parts.append(f"**Behind {which}the {adverse} that we correct or refute:**")
        parts.append("\n".join(f"- {one_line(c)} ({_counted(len(x), 'claim')})" for c, x in causes))
    publish("\n\n".join(['<div class="findings">', *parts, _tally(ledger), "</div>"]))


def _tally(ledger: Claims) -> str:
    counts = ledger.counts()
    badges = [_badge(verdict, f"{count} ") for verdict, count in counts.items() if count]
    return f"We checked {_counted(sum(counts.values()), 'claim')}: {', '.join(badges)}."


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _badge(verdict: str, count: str = "") -> str:
    return f'<span class="verdict verdict-{verdict}">{count}{verdict}</span>'


def _label(result: Result) -> str:
    if result.origin == "paper":
        return _badge(result.verdict)
    # A result of ours whose check has failed must not pass for an established one.
    return (
        _OUR_BADGE if result.verdict == "reproduced" else f"{_OUR_BADGE} {_badge(result.verdict)}"
    )


def _statement(result: Result) -> str:
    basis = f" *Rests on our choice:* {result.rests_on.rstrip('.')}." if result.rests_on else ""
    return one_line(result.statement + basis)


def _card(result: Result) -> str:
    lines = {
        "Printed" if result.origin == "paper" else "In the paper": result.printed,
        f"Ours ({_EVIDENCE[result.evidence]})": result.computed,
        "Cause": result.cause,
    }
    heading = f"{_label(result)} · **{one_line(result.locator)}** · {_statement(result)}"
    body = "\n".join(f"- *{name}:* {one_line(text)}" for name, text in lines.items() if text)
    return f'<div class="claim">\n\n{heading}\n\n{body}\n\n</div>'
