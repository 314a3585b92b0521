"""One run of a model's ODEs."""

import warnings
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._model.errors import ModelWarning
from .._model.model import Model
from .._model.pulse import Pulse
from .._model.values import Values
from .choice import solved_compiled
from .memory import check_fits
from .problem import checked_problem
from .schedule import Changes
from .solve import solve


def simulate(
    model: Model,
    params: Values,
    initial: Values,
    times: Any,
    changes: Changes | None = None,
    pulses: Iterable[Pulse] | None = None,
) -> pd.DataFrame:
    """Solve the ODEs: a row for each of `times`, and a column for each compartment and count.

    `initial` is the state at the first time. Whatever is missing from it starts at 0.
    `changes={50: {"v": 10}, 51: {"v": 0}}` sets parameters from each time on, and `pulses` lists
    campaigns. The solver never steps over a change, a pulse or a `step`. Results hold about eight
    digits, however rare infection becomes. A model that is run often is compiled, for speed.

    Round-off never shows as negative people. A compartment that truly goes negative is returned
    as it is, with a `ModelWarning`.
    """
    problem = checked_problem(model, times, changes, pulses)
    start, parameters = problem.start(initial), problem.parameters(params)
    columns = problem.equations.columns
    shape = (len(problem.times), len(columns))
    check_fits(shape, "Ask for fewer times.")
    rows = np.empty(shape)
    if not solved_compiled(problem, parameters, start, rows):
        for caution in solve(problem, parameters, start, rows):
            warnings.warn(caution, ModelWarning, stacklevel=2)
    index = pd.Index(problem.times, name="t", copy=False)
    return pd.DataFrame(rows, index, _labels(columns).view(), copy=False)


@lru_cache(maxsize=256)
def _labels(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)  # slow enough to matter beside a short solve
