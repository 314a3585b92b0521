"""Compartmental models in plain SymPy and SciPy. This file works when copied alone.

A model is `odes`, a dictionary from each compartment's symbol to its rate of change.
`new_infections` has an entry for every infected compartment: the part of its rate that is new
infection, which may be 0. Parameters and states are dictionaries from symbol to value.

The file leaves out checks of input, hard cases and speed. The functions of the same names in
`replication` have those.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.optimize import root

__all__ = ["disease_free", "equilibria", "next_generation", "r0", "simulate"]

_Formulas = Mapping[sp.Symbol, sp.Expr]
_Numbers = Mapping[sp.Symbol, float]


def disease_free(
    odes: _Formulas, infected: Iterable[sp.Symbol], at: _Formulas | None = None
) -> dict[sp.Symbol, sp.Expr]:
    """The state at rest in which nobody is infected, as a formula for each compartment.

    With no births or deaths there are many such states. Pick one with `at`, as `{S: N, R: 0}`.
    """
    known = dict.fromkeys(infected, 0) | dict(at or {})
    unknown = [x for x in odes if x not in known]
    rates = [odes[x].subs(known) for x in unknown]
    solutions = sp.solve(rates, unknown, dict=True) if unknown else [{}]
    if len(solutions) != 1 or len(solutions[0]) != len(unknown):
        raise ValueError(f"Found no single disease-free state. Fix some of {unknown} with `at`.")
    state = known | solutions[0]
    return {x: sp.factor(state[x]) for x in odes}


def next_generation(
    odes: _Formulas, new_infections: _Formulas, at: _Formulas | None = None
) -> tuple[sp.Matrix, sp.Matrix]:
    """The matrices F and V at the disease-free state, in the order of `new_infections`.

    Near that state the infected compartments x obey x' = (F - V) x. F holds the new
    infections, and V all other movement. `at` is as for `disease_free`.
    """
    infected = list(new_infections)
    state = disease_free(odes, infected, at)
    gains = sp.Matrix([new_infections[x] for x in infected])
    losses = gains - sp.Matrix([odes[x] for x in infected])
    F = gains.jacobian(infected).subs(state)
    V = losses.jacobian(infected).subs(state)
    return F.applyfunc(sp.factor), V.applyfunc(sp.factor)


def r0(
    odes: _Formulas,
    new_infections: _Formulas,
    params: _Numbers | None = None,
    at: _Formulas | None = None,
) -> sp.Expr | float:
    """The reproduction number, which is the largest eigenvalue of F V⁻¹ in absolute value.

    It is a formula, or with `params` a float. `at` is as for `disease_free`.
    """
    F, V = next_generation(odes, new_infections, at)
    if params is not None:
        matrix = np.array(F.subs(params) * V.subs(params).inv(), dtype=float)
        return float(max(abs(np.linalg.eigvals(matrix))))
    nonzero = [sp.factor(value) for value in (F * V.inv()).eigenvals() if value != 0]
    return nonzero[0] if len(nonzero) == 1 else sp.Max(0, *map(sp.Abs, nonzero))


def equilibria(
    odes: _Formulas, params: _Numbers
) -> list[tuple[dict[sp.Symbol, float], np.ndarray]]:
    """States at rest with no negative size, each paired with the eigenvalues of its Jacobian.

    A state is stable if all their real parts are negative. The states come from a root finder
    with many random starts, so one may be missed. The population must not be closed.
    """
    compartments = list(odes)
    rates = sp.Matrix(list(odes.values())).subs(params)
    slopes = sp.lambdify([compartments], list(rates))
    jacobian = sp.lambdify([compartments], rates.jacobian(compartments))

    random = np.random.default_rng(seed=0)
    found: list[np.ndarray] = []
    for population in np.geomspace(1e-3, 1e9, 300):
        guess = population * 10 ** random.uniform(-4, 0, len(odes))
        with np.errstate(all="ignore"):  # an empty population makes S/N undefined
            result = root(slopes, guess, jac=jacobian, tol=1e-12)
            is_rounding = abs(result.x) < 1e-12 * max(abs(result.x))
            state = np.where(is_rounding, 0, result.x)
            is_possible = min(state) >= 0 and np.isfinite(jacobian(state)).all()
        is_new = not any(np.allclose(state, other) for other in found)
        if result.success and is_possible and is_new:
            found.append(state)
    if len(found) > 20:
        raise ValueError("There seem to be equilibria of every size. Is the population closed?")
    return [
        (dict(zip(odes, state.tolist(), strict=True)), np.linalg.eigvals(jacobian(state)))
        for state in sorted(found, key=tuple, reverse=True)
    ]


def simulate(
    odes: _Formulas, params: _Numbers, initial: _Numbers, times: ArrayLike
) -> dict[sp.Symbol, np.ndarray]:
    """Each compartment's size at the given times, from `initial` at the first of them.

    In a rate, the symbol `t` is time.
    """
    times = np.asarray(times)
    rates = [rate.subs(params) for rate in odes.values()]
    slopes = sp.lambdify([sp.Symbol("t"), list(odes)], rates)
    start = [initial[x] for x in odes]
    # LSODA copes with rates of very different sizes. The default tolerances keep about 3 digits.
    solution = solve_ivp(
        slopes, (times[0], times[-1]), start, "LSODA", t_eval=times, rtol=1e-10, atol=1e-12
    )
    if not solution.success:
        raise RuntimeError(solution.message)
    return dict(zip(odes, solution.y, strict=True))
