"""The paper as data: its systems, its tables and its printed formulas."""

from typing import NamedTuple

import sympy as sp

from ... import Flow, Model, formula
from .._records import Parameter, Variant, values_for

model = Model(
    flows=[
        Flow(None, "s", "(1 - P)*pi"),
        Flow("s", "i", "beta*s*i", infection=True),
        Flow("i", "r", "gamma*i"),
        Flow(None, "r", "P*pi"),
        Flow("r", "s", "theta*r"),
        Flow("s", None, "pi*s"),
        Flow("i", None, "(pi + delta)*i"),
        Flow("r", None, "pi*r"),
    ],
    infected=["i"],
)

counts = Model(
    flows=[
        Flow(None, "S", "(1 - P)*pi*N"),
        Flow("S", "I", "beta*S*I/N", infection=True),
        Flow("I", "R", "gamma*I"),
        Flow(None, "R", "P*pi*N"),
        Flow("R", "S", "theta*R"),
        Flow("S", None, "mu*S"),
        Flow("I", None, "(mu + delta)*I"),
        Flow("R", None, "mu*R"),
    ],
    infected=["I"],
    where={"N": "S + I + R"},
)


def _in_proportions(system: Model) -> Model:
    """The quotient rule: x = X/N has x' = X'/N - x N'/N."""
    shares = {sp.Symbol(name): sp.Symbol(name.lower()) for name in system.compartments}

    def per_head(rate: sp.Expr) -> sp.Expr:
        return rate.xreplace(shares).subs(sum(shares.values()), 1)

    change = {name.lower(): per_head(rate) for name, rate in system.odes.items()}
    growth = sp.expand(sp.Add(*change.values()).subs("r", formula("1 - s - i")))
    return Model.from_odes(
        {name: sp.expand(rate - sp.Symbol(name) * growth) for name, rate in change.items()},
        infected=["i"],
        new_infections={"i": per_head(system.new_infections["I"])},
    )


exact_proportions = _in_proportions(counts)

_RANGE = "row 3 of Table 2; Table 1 allows 0 to 1"
table = {
    "pi": Parameter(0.4, "birth rate", "1/time"),
    "beta": Parameter(0.8, "transmission rate", "1/time"),
    "mu": Parameter(0.02, "natural death rate", "1/time"),
    "delta": Parameter(0.09, "death rate from the disease", "1/time"),
    "gamma": Parameter(0.03, "recovery rate", "1/time"),
    "P": Parameter(0.3, "share of newborns vaccinated", "0 to 1", ours=_RANGE),
    "theta": Parameter(0.05, "rate of losing immunity", "1/time", ours=_RANGE),
}
params = values_for(model, table)
initial = {"s": 0.8, "i": 0.2, "r": 0.0}

# The paper never runs system (2), so the size of this population is ours.
_PEOPLE = 1000
variants = {
    "model": Variant(model, params, initial),
    "counts": Variant(
        counts,
        values_for(counts, table),
        {name.upper(): _PEOPLE * share for name, share in initial.items()},
    ),
    "exact_proportions": Variant(exact_proportions, params, initial),
}

abbreviations = {"K1": "pi + gamma + delta", "K2": "pi + theta"}

printed = {
    "(4)": "beta*(K2*(1 - P) + theta*P)/(K1*K2)",
    "(12)": (
        "((s - s_e) + (i - i_e) + (r - r_e))**2/2"
        " + (2*pi + delta)/beta*(i - i_e - i_e*log(i/i_e))"
        " + (2*pi + delta)/(2*gamma)*(r - r_e)**2"
    ),
    "(16)": "K2*(beta - K1)/(beta*pi)",
    "(17)": "pi*(K1 - beta*(1 - P))/(beta - K1)",
    "Pc": "0.3938",
    "theta_c": "0.0114",
}


class Row(NamedTuple):
    """A row of Table 2 or 3. `endemic` is the paper's remark on which state is stable."""

    s: float
    i: float
    r: float
    theta: float
    P: float
    printed_rv: str
    endemic: bool

    @property
    def params(self) -> dict[str, float]:
        return params | {"theta": self.theta, "P": self.P}

    @property
    def initial(self) -> dict[str, float]:
        return {"s": self.s, "i": self.i, "r": self.r}


table2 = (
    Row(1, 0, 0, 0.05, 0.9, "0.3077", False),
    Row(0.8, 0.2, 0, 0.05, 0.9, "0.3077", False),
    Row(0.8, 0.2, 0, 0.05, 0.3, "1.1282", True),
    Row(0.7, 0.2, 0.1, 0.05, 0, "1.5385", True),
)
table3 = (
    Row(1, 0, 0, 0, 0.36, "0.9846", False),
    Row(0.8, 0.2, 0, 0.01, 0.36, "0.9981", False),
    Row(0.8, 0.2, 0, 0.03, 0.36, "1.0233", True),
    Row(0.7, 0.2, 0.1, 0.05, 0.36, "1.0462", True),
)

# The text gives each figure's P, theta and kind of start, which single out one row.
figures = {1: table2[0], 2: table2[2], 3: table3[0], 4: table3[2]}
