"""When to take the compiled path. The rule counts work and reads no clock, so it is repeatable."""

import numpy as np

from .equations import Equations
from .problem import Problem

# Both are in evaluations of the slopes. A model that has had this much work will usually have
# much more, as in a fit or behind a slider.
_WORTH_COMPILING = 50_000
_SETTING_UP_A_RUN = 1_000


def is_worth_compiling(equations: Equations, runs: int) -> bool:
    """Add these runs to the model's effort, and say whether that justifies compiling it."""
    equations.effort += runs * _SETTING_UP_A_RUN
    return equations.effort >= _WORTH_COMPILING


def solve_compiled(
    problem: Problem, table: np.ndarray, starts: np.ndarray, result: np.ndarray
) -> list[int]:
    """Fill `result` for each row of parameters, and list the rows that are left to `solve`."""
    from .compiled.solver import solve_sets  # Numba is slow to load

    return solve_sets(problem, table, starts, result)


def solved_compiled(
    problem: Problem, parameters: list[float], start: list[float], rows: np.ndarray
) -> bool:
    """Fill the rows of one run by the compiled path, if that is worth it and it can."""
    if not is_worth_compiling(problem.equations, runs=1):
        return False
    return not solve_compiled(
        problem, np.array([parameters], dtype=float), np.array([start]), rows[np.newaxis]
    )
