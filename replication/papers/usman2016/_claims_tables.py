"""Claims about the tables, the figures and the conclusions."""

import numpy as np
import pandas as pd
import sympy as sp

from ... import critical_value, equilibria, evaluate, formula, r0, simulate
from ...claims import Finding, counterexample, missing, observed, proved, same_digits
from ._claims_model import claims, names, state
from ._model import Row, figures, model, params, printed, table, table2, table3

# Our choice of the smallest move that shows on a plot from 0 to 1.
_VISIBLE = 0.02
_AS_DRAWN = f"a start from the tables, an end at t = 30, and moves below {_VISIBLE} ignored"


def _run(row: Row) -> pd.DataFrame:
    return simulate(model, row.params, row.initial, np.linspace(0, 30, 601))


def _turns(curve: pd.Series) -> str:
    """The directions that a curve takes in turn, leaving out moves too small to see."""
    directions: list[str] = []
    extreme = curve.iloc[0]
    for value in curve:
        direction = "rises" if value > extreme else "falls"
        if directions[-1:] == [direction]:
            extreme = value
        elif abs(value - extreme) > _VISIBLE:
            directions.append(direction)
            extreme = value
    return " and then ".join(directions) or "stays"


def _shapes(number: int, **described: str) -> Finding:
    """Whether a figure's curves turn as described. If not, only the plot itself could decide."""
    found = {name: _turns(curve) for name, curve in _run(figures[number]).items()}
    theirs, ours = (", ".join(f"${x}$ {side[x]}" for x in "sir") for side in (described, found))
    if theirs == ours:
        return Finding(f"{theirs}.", "The same.", "reproduced", "numeric")
    doubt = "The paper's plot, which we have not seen, may stop before a turn."
    return Finding(f"{theirs}.", f"{ours}. {doubt}", "undetermined", "numeric")


def _rows(*rows: Row) -> Finding:
    """Whether the rows' values of R_v, and their remarks on which state is stable, are right."""
    digits = same_digits([row.printed_rv for row in rows], [r0(model, row.params) for row in rows])
    theirs = [row.endemic for row in rows]
    ours = [each.endemic for row in rows for each in equilibria(model, row.params) if each.stable]
    kinds = [", ".join("endemic" if x else "disease-free" for x in side) for side in (theirs, ours)]
    return observed(
        f"{digits.printed}; {kinds[0]}.",
        f"{digits.computed}; {kinds[1]}.",
        holds=digits.verdict == "reproduced" and ours == theirs,
        step=True,
    )


def _add_row(number: int, place: int, row: Row) -> None:
    def check() -> Finding:
        return _rows(row)

    check.__name__ = f"table{number}_row{place}"
    claims.add(f"Table {number}, row {place}", "$R_v$, and the stable state of (3).")(check)


for _number, _table in ((2, table2), (3, table3)):
    for _place, _row in enumerate(_table, start=1):
        _add_row(_number, _place, _row)


@claims.add("Tables 2 and 3", "The eight values of $R_v$.", part_of="table2_row1")
def tabled_rv() -> Finding:
    return _rows(*table2, *table3)


@claims.add("Tables 2 and 3", "Which state is stable in each row.", part_of="table2_row1")
def tabled_stability() -> Finding:
    return tabled_rv()


@claims.add("Table 2", "The value of $P_c$.")
def tabled_thresholds() -> Finding:
    return same_digits(printed["Pc"], critical_value(model, "P", table2[0].params))


@claims.add("Table 3", "The value of $\\theta_c$.")
def tabled_waning() -> Finding:
    return same_digits(printed["theta_c"], critical_value(model, "theta", table3[0].params))


@claims.add(
    "Tables 2 and 3, conclusion 3",
    "Coverage above the critical level eradicates the disease.",
    cause="A falling share is read as a falling number of cases",
    rests_on="to read that as an end to cases, and not only to their share",
)
def eradication() -> Finding:
    rows, mu = (table2[1], table3[1]), {"mu": table["mu"].value}
    per_case = formula("beta*s_0/(mu + gamma + delta)", names())
    first, second = (evaluate(per_case, row.params | mu) for row in rows)
    return counterexample(
        'Rows 1 and 2 of both tables: "disease eradication".',
        "True of the share infected, which is what the theorems concern. The number fails at the "
        "published values, in both rows that start with infection: in system (2) each case causes "
        f"{first:.2f} and {second:.2f} more, so cases grow in a population of any size.",
        found=all(r0(model, row.params) < 1 for row in rows) and min(first, second) > 1,
    )


@claims.add("Figure 1, text", "The shapes of the curves.", rests_on=_AS_DRAWN)
def figures_without_infection() -> Finding:
    return _shapes(1, s="falls", i="stays", r="rises")


@claims.add("Figure 2, text", "The shapes of the curves.", rests_on=_AS_DRAWN)
def figure2_shapes() -> Finding:
    return _shapes(2, s="falls and then rises", i="falls", r="rises")


@claims.add("Figure 3, text", "The shapes of the curves.", rests_on=_AS_DRAWN)
def figure3_shapes() -> Finding:
    return _shapes(3, s="falls", i="stays", r="rises")


@claims.add("Figure 4, text", "The shapes of the curves.", rests_on=_AS_DRAWN)
def figures_with_infection() -> Finding:
    return _shapes(4, s="falls", i="falls", r="rises")


@claims.add(
    "Figure 3, text",
    "The infected share decreases gradually and never tends to zero.",
    cause="A sentence on Figures 2 and 4 is repeated for Figure 3",
)
def figure3_sentence() -> Finding:
    largest = _run(figures[3])["i"].max()
    return observed(
        "The same sentence as for Figures 2 and 4.",
        f"Its largest value is {largest:g}, as the paper's previous sentence says.",
        holds=largest > 0,
        step=True,
    )


@claims.add(
    "Figure 4, caption",
    "The figure has $\\theta_c > \\theta$.",
    cause="A caption has its inequality reversed",
)
def figure4_caption() -> Finding:
    threshold = critical_value(model, "theta", figures[4].params)
    return observed(
        "$\\theta_c > \\theta$.",
        f"$\\theta$ = {figures[4].theta} and $\\theta_c$ = {threshold:.4f}, as the text has it.",
        holds=threshold > figures[4].theta,
        step=True,
    )


@claims.add("Figures 1 to 4", "The curves as drawn.")
def figure_curves() -> Finding:
    return missing("Four time plots.", "Our copy has no images, so we redraw them from the text.")


@claims.add(
    "Abstract, Section 5",
    "Immunity that wanes faster than a critical rate can bring the disease back. Faster waning "
    "then raises the share infected, and more vaccination lowers it.",
    main=True,
)
def prevalence() -> Finding:
    by_coverage, by_waning = (state("e")["i"].diff(sp.Symbol(name)) for name in ("P", "theta"))
    return proved(
        'Waning "may be harmful" above its threshold. Conclusions 3 and 4 argue from $R_v$.',
        "$R_v - 1 = (\\beta - K_1)(\\theta - \\theta_c)/(K_1K_2)$, and Table 1 has $\\beta > K_1$. "
        "With $D = K_1K_2 - \\theta\\gamma > 0$, the slope of $i^*$ is $-\\pi^2/D$ in $P$ and "
        "$\\pi r^*/D$ in $\\theta$.",
        zero=[
            "R_v - 1 - (beta - K1)*(theta - theta_c)/(K1*K2)",
            by_coverage + formula("pi**2/D"),
            by_waning - formula("pi*r_e/D"),
        ],
        positive=["D", formula("beta - K1", names()).subs(params)],
        where=names() | {"D": "K1*K2 - theta*gamma", "theta_c": printed["(17)"]},
    )
