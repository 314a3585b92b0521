"""How R0 responds to a parameter: how strongly, and at what value it crosses 1."""

from contextlib import suppress
from itertools import pairwise
from typing import overload

import numpy as np
import sympy as sp

from .._model.errors import ModelError, unknown_name
from .._model.expression import name_of
from .._model.formula import formula
from .._model.latex import Named
from .._model.model import Model, as_declared
from .._model.values import Values, exact_parameters, finite, spread
from .algebra import TooSlow, in_time, tidy
from .disease_free import as_point, equations_of_rest, numeric_disease_free
from .floats import Floats
from .next_generation import linearised, r0, r0_number, spectral_radius
from .pins import At, Pins, pins, sizes

_STEP = 1e-5
_MOVES = _STEP * np.array([[-1, -2], [1, 2]])  # two steps down, and two up


def elasticities(model: Model, params: Values, at: At = None) -> dict[str, float]:
    """Each parameter's normalised sensitivity index: the % change in R0 per 1% change in it.

    Found by differences of the numerical R0, so it needs no closed form. Good to 8 decimals.
    """
    pinned, values = pins(model, at), exact_parameters(model, params)
    rest = numeric_disease_free(model, pinned, values)
    point = as_point(values | rest.state)
    centre = spectral_radius(*linearised(model, pinned, point))
    if centre == 0:
        raise ModelError("R0 is 0 at these values, so a relative change in it has no meaning.")
    moving = [name for name in model.compartments if name not in rest.unsettled]
    found = {}
    for name, shifts in zip(model.parameters, _shifts(model, pinned, point, moving), strict=True):
        moved = point | {name: point[name] * (1 + _MOVES)}
        moved |= {x: point[x] + shift * _MOVES for x, shift in zip(moving, shifts, strict=True)}
        found[name] = _elasticity(name, centre, *linearised(model, pinned, moved))
    return Named(found)


def _shifts(model: Model, pinned: Pins, point: dict[str, float], moving: list[str]) -> np.ndarray:
    """How the disease-free state moves with each parameter: an array (parameter, compartment).

    The equations of rest must stay at 0, so their change through the state cancels their change
    through the parameter.
    """
    if not moving:
        return np.zeros((len(model.parameters), 0))
    equations = equations_of_rest(model, pinned)
    resting = len(equations) - len(sizes(pinned))
    slopes = Floats(equations).slopes(point, [*moving, *model.parameters])
    by_state = slopes[:, : len(moving)]
    by_parameter = slopes[:, len(moving) :] * [point[name] for name in model.parameters]
    scale = np.abs(by_state).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    by_state, by_parameter = by_state / scale, by_parameter / scale
    # A state that the parameters settle by themselves must be free to move with them.
    if np.linalg.matrix_rank(by_state[:resting], tol=1e-12) == len(moving):
        by_state, by_parameter = by_state[:resting], by_parameter[:resting]
    shifts = np.linalg.lstsq(by_state, -by_parameter)[0]
    gaps = np.abs(by_state @ shifts + by_parameter).max(axis=0)
    for name, gap in zip(model.parameters, gaps, strict=True):
        if gap > 1e-8 * max(point[x] for x in model.compartments):
            raise ModelError(
                f"R0 has no single slope in {name!r}: once it changes, the state given by `at` is "
                "no longer at rest. If it must equal another parameter, as when births replace "
                "deaths, use one name for both."
            )
    return shifts.T


def _elasticity(name: str, centre: float, F: np.ndarray, V: np.ndarray) -> float:
    slopes = []
    for side, (step, _) in enumerate(_MOVES):
        # A fraction at 1 can be moved one way only.
        with suppress(ModelError):
            near, far = map(spectral_radius, F[side], V[side])
            slopes.append((4 * near - far - 3 * centre) / (2 * step * centre))
    if not slopes or not np.isclose(slopes[0], slopes[-1], rtol=1e-3, atol=1e-6):
        raise ModelError(
            f"R0 has no single slope in {name!r} here, as when two strains tie or a rate has a "
            "kink. Move its value a little."
        )
    return round(float(np.mean(slopes)), 8) + 0.0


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
    if (name := name_of(name)) not in model.parameters:
        raise unknown_name(name, model.parameters, "parameter")
    if params is not None:
        return _crossing(model, name, spread(model, params), at, between)
    problem = f"Found no single formula for the {name!r} at which R0 = 1. Pass `params`."
    number, unknown = formula(r0(model, at=at)), sp.Symbol(name)
    excess = number - 1
    if any(each.exp.has(unknown) for each in number.atoms(sp.Pow)):
        excess = sp.expand_log(sp.log(number), force=True)  # which brings an exponent down
    solutions = []
    with suppress(NotImplementedError):
        solutions = in_time(lambda: sp.solve(excess, unknown, simplify=False, check=False), problem)
    solutions = [each for each in solutions if not sp.posify(each)[0].is_negative] or solutions
    if len(solutions) != 1 or solutions[0].has(sp.Piecewise):
        raise ModelError(problem)
    return as_declared(model, tidy(solutions[0]))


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
