"""The list of claims, and our own results that its checks share.

In formulas, subscript 0 marks the disease-free state and e the endemic one, shown with a star.
"""

from functools import cache

import sympy as sp

from ... import disease_free, r0
from ...claims import Claims
from ._model import abbreviations, model

claims = Claims("usman2016")


@cache
def names() -> dict[str, sp.Expr]:
    """The paper's abbreviations, and our own derivation of each state and of R_v."""
    s, i, r = sp.symbols("s i r")
    odes = model.odes
    (endemic,) = sp.solve([odes["s"], sp.cancel(odes["i"] / i), odes["r"]], [s, i, r], dict=True)
    return (
        abbreviations
        | {"R_v": r0(model)}
        | {f"{name}_0": value for name, value in disease_free(model).items()}
        | {f"{name}_e": value for name, value in endemic.items()}
    )


def state(subscript: str) -> dict[str, sp.Expr]:
    return {name: names()[f"{name}_{subscript}"] for name in model.compartments}
