"""Many runs of a model's ODEs, one for each set of parameters and starting values."""

import warnings
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from .._model.errors import ModelError, ModelWarning
from .._model.model import Model
from .._model.pulse import Pulse
from .._model.values import check_names, check_parameter_names, finite, spread
from .choice import is_worth_compiling, solve_compiled
from .memory import check_fits
from .problem import checked_problem
from .progress import progress
from .schedule import Changes
from .solve import solve

_BATCH = 128


def sweep(
    model: Model,
    params: Mapping[str, Any],
    initial: Mapping[str, Any],
    times: Any,
    changes: Changes | None = None,
    pulses: Iterable[Pulse] | None = None,
) -> np.ndarray:
    """Solve the ODEs for many sets of values: an array (set, time, compartment or count).

    Some values of `params` or `initial` are equally long arrays, and set k takes entry k of each.
    A value by group varies if it has the shape (sets, groups). The rest is as in `simulate`. Each
    set is solved to its own accuracy, whatever the others need.
    """
    problem = checked_problem(model, times, changes, pulses)
    equations = problem.equations
    initial = spread(model, initial, problem.counts)
    check_names(initial, equations.columns, "compartment")
    params = spread(model, params, problem.pulse_parameters)
    check_parameter_names(model, params, problem.pulse_parameters)
    lengths = _lengths({**params, **initial})
    sets = max(lengths.values(), default=1)
    shape = (sets, len(problem.times), len(equations.columns))
    check_fits(shape, "Ask for fewer sets or fewer times.")
    given = {**dict.fromkeys(equations.columns, 0), **initial, **params}
    columns = {name: _column(name, value, sets, name in lengths) for name, value in given.items()}

    def in_set(index: int, error: ModelError) -> ModelError:
        varied = ", ".join(f"{name} = {columns[name][index]:g}" for name in lengths)
        return ModelError(f"In set {index} ({varied}): {error}") if varied else error

    result = np.empty(shape)
    starts = result[:, 0]  # each row is read before its set is solved
    for index, name in enumerate(equations.columns):
        starts[:, index] = columns[name]
    for index in np.flatnonzero(starts.min(axis=1) < 0):  # round-off, or a mistake
        try:
            starts[index] = problem.start(
                dict(zip(equations.columns, starts[index].tolist(), strict=True))
            )
        except ModelError as error:
            raise in_set(index, error) from None

    compiles = is_worth_compiling(equations, sets)
    batch = _BATCH if compiles else 1
    cautions: dict[int, list[str]] = {}
    for first in progress(range(0, sets, batch), "Sweeping"):
        rows = result[first : first + batch]
        states = rows[:, 0].copy()
        table = np.zeros((len(rows), len(equations.names) + len(equations.steps)))
        for index, name in enumerate(equations.names):
            table[:, index] = columns[name][first : first + batch]
        for k in solve_compiled(problem, table, states, rows) if compiles else [0]:
            try:
                found = solve(problem, table[k].tolist(), states[k].tolist(), rows[k])
            except ModelError as error:
                raise in_set(first + k, error) from None
            if found:
                cautions[first + k] = found
    for index, found in list(cautions.items())[:1]:
        others = f" and {len(cautions) - 1} more" if len(cautions) > 1 else ""
        warnings.warn(f"In set {index}{others}: {' '.join(found)}", ModelWarning, stacklevel=2)
    return result


def _lengths(values: Mapping[str, Any]) -> dict[str, int]:
    """The length of each array among the values."""
    lengths = {
        name: len(value)
        for name, value in values.items()
        if isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", True)
    }
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        found = ", ".join(f"{name!r} has {length}" for name, length in lengths.items())
        raise ModelError(
            f"The arrays in `params` and `initial` must be equally long and not empty, but "
            f"{found}. For every combination, use numpy.meshgrid and ravel."
        )
    return lengths


def _column(name: str, value: Any, sets: int, varies: bool) -> np.ndarray:
    if not varies:
        return np.broadcast_to(finite(value, f"The value of {name!r}"), sets)
    try:
        column = np.asarray(value)
    except ValueError:
        column = np.empty(0)
    if column.shape != (sets,):
        raise ModelError(f"The value of {name!r} must be a number or a flat list of numbers.")
    if column.dtype.kind in "biuf" and np.isfinite(column).all():
        return column
    return np.array([finite(x, f"Entry {k} of {name!r}") for k, x in enumerate(column.tolist())])
