"""The plain way to solve a model's ODEs: period by period, with SciPy."""

import numpy as np

from . import rare
from .lsoda import TOLERANCE, Stalled, TooRare
from .problem import Problem
from .run import COARSE_FLOOR, Run


def solve(
    problem: Problem, parameters: list[float], start: list[float], rows: np.ndarray
) -> list[str]:
    """Fill `rows`, an array (time, column), and list anything to warn of."""
    run = Run(problem, start, rows)
    for period in problem.periods(parameters):
        run.begin(period, period.during(parameters))
        if period.end == period.start:
            continue
        try:
            # Plain numbers are quickest, and keep totals exact, for as long as they will do.
            run.advance(period.end, watch=True)
        except (TooRare, Stalled):
            rare.finish_period(run)
    return run.cautions + _settle_negatives(problem, rows)


def _settle_negatives(problem: Problem, rows: np.ndarray) -> list[str]:
    """Set round-off below 0 to 0, and describe whatever is more than round-off."""
    if rows.min() >= 0:
        return []
    peaks = np.maximum(rows.max(axis=0), -rows.min(axis=0))
    round_off = 1000 * TOLERANCE * peaks + 10 * COARSE_FLOOR * peaks.max()
    cautions = []
    for name, column, margin in zip(problem.equations.columns, rows.T, round_off, strict=True):
        if column.min() >= -margin:
            np.maximum(column, 0, out=column)
            continue
        when = problem.times[(column < -margin).argmax()]
        cautions.append(
            f"{name!r} is negative by t = {when:.6g} and falls to {column.min():.3g}. Look for a "
            "flow out of it that goes on when it is empty, or for a negative rate."
        )
    return cautions
