"""The value of a parameter at which R0 crosses 1."""

from contextlib import suppress
from itertools import pairwise
from typing import overload

import numpy as np
import sympy as sp

from .._model.errors import ModelError, unknown_name
from .._model.model import Model
from .._model.values import Values, finite, spread
from .algebra import TooSlow, in_time, tidy
from .next_generation import r0, r0_number
from .pins import At, pins


@overload
def critical_value(model: Model, name: str, params: None = None, at: At = None) -> sp.Expr: ...
@overload
def critical_value(
    model: Model, name: str, params: Values, at: At = None, between: tuple[float, float] = ...
) -> float: ...
def critical_value(
    model: Model,
    name: str,
    params: Values | None = None,
    at: At = None,
    between: tuple[float, float] = (0, 1e12),
) -> sp.Expr | float:
    """The value of parameter `name` at which R0 is 1: a formula, or with `params` a float.

    The float is the one crossing in the range `between`; none, or several, raise `ModelError`.
    The formula may give a value that is not feasible, such as a negative rate.
    """
    if name not in model.parameters:
        raise unknown_name(name, model.parameters, "parameter")
    if params is not None:
        return _crossing(model, name, spread(model, params), at, between)
    problem = f"Found no single formula for the {name!r} at which R0 = 1. Pass `params`."
    number, unknown = r0(model, at=at), sp.Symbol(name)
    excess = number - 1
    if any(each.exp.has(unknown) for each in number.atoms(sp.Pow)):
        excess = sp.expand_log(sp.log(number), force=True)  # which brings an exponent down
    solutions = []
    with suppress(NotImplementedError):
        solutions = in_time(lambda: sp.solve(excess, unknown, simplify=False, check=False), problem)
    solutions = [each for each in solutions if not sp.posify(each)[0].is_negative] or solutions
    if len(solutions) != 1 or solutions[0].has(sp.Piecewise):
        raise ModelError(problem)
    return tidy(solutions[0])


def _crossing(
    model: Model, name: str, params: Values, at: At, between: tuple[float, float]
) -> float:
    from scipy.optimize import brentq  # slow to import, and needed nowhere else in the core

    def excess(value: float) -> float:
        return r0_number(model, pins(model, at), {**params, name: value}) - 1

    low, high = (finite(end, "Each end of `between`") for end in between)
    trials = np.union1d(np.linspace(low, high, 17), 10 ** np.arange(-12, 12.5, 0.5))
    feasible, failure = {}, ModelError(f"`between` must rise, but is {between}.")
    for value in trials[(low <= trials) & (trials <= high)]:
        try:
            feasible[float(value)] = excess(value)
        except TooSlow:
            raise  # every other value would be as slow
        except ModelError as error:
            failure = error
    if not feasible:
        raise failure
    crossings = [value for value, gap in feasible.items() if gap == 0] + [
        brentq(excess, a, b, xtol=1e-300, rtol=1e-13)
        for a, b in pairwise(feasible)
        if feasible[a] * feasible[b] < 0
    ]
    if len(crossings) > 1:
        raise ModelError(f"R0 is 1 at several values of {name!r}. Pick one with `between`.")
    if not crossings:
        side = "above" if min(feasible.values()) > 0 else "below"
        raise ModelError(
            f"R0 is {side} 1 at every value of {name!r} tried, "
            f"from {min(feasible):g} to {max(feasible):g}."
        )
    return float(crossings[0])
