"""Exact stochastic runs of a model's flows."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np

from .._model.errors import ModelError
from .._model.model import Model, flow_rates
from .._model.pulse import Pulse
from .._model.values import Values
from .equations import Equations, find_landmarks, flow_name
from .problem import Changes, check_fits, checked_problem
from .tape import as_python

_MOST_PEOPLE = 10**15


def sample(
    model: Model,
    params: Values,
    initial: Values,
    times: Any,
    runs: int,
    seed: int,
    changes: Changes | None = None,
    pulses: Iterable[Pulse] | None = None,
) -> np.ndarray:
    """Exact stochastic runs, by Gillespie's method: an array (run, time, compartment or count).

    Each flow moves one person at a time, at its rate, and a count tallies those very events. A
    pulse takes each person in its source with its share as the chance. `initial` must hold whole
    numbers. Rates may use `t` only inside `step`, and `changes` works as in `simulate`. A seed
    gives the same runs on every machine, and asking for more runs leaves the earlier ones as they
    were.
    """
    problem = checked_problem(model, times, changes, pulses)
    _check_flows(problem.equations)
    start, parameters = problem.start(initial), problem.parameters(params)
    _check_whole_people(problem.equations, start)
    runs, seed = _whole(runs, "runs", 1), _whole(seed, "seed", 0)
    shape = (runs, len(problem.times), len(start))
    check_fits(shape, "Ask for fewer runs or fewer times.")

    from .compiled.gillespie import fill  # Numba is slow to load

    result = np.empty(shape, dtype=np.int64)
    if stop := fill(problem, parameters, start, seed, result):
        raise _bad_rate(problem.equations, *stop)
    return result


def _check_flows(equations: Equations) -> None:
    model = equations.model
    if not model.flows:
        raise ModelError(
            "`sample` needs flows, because ODEs do not say which events move people. "
            "Declare the model with Flow, not `from_odes`."
        )
    for flow, rate in zip(model.flows, flow_rates(model), strict=True):
        if equations.drifts and find_landmarks([rate], model.compartments).drifts:
            raise ModelError(
                f"The rate of {flow_name(flow)} depends on t outside a `step`, so it "
                "drifts between events and `sample` cannot draw exact waiting times. Let it jump "
                "instead, as in 1 + a*step(cos(w*t)), or make the varying part a parameter and "
                "give it a new value every so often with `changes`."
            )


def _check_whole_people(equations: Equations, start: list[float]) -> None:
    for name, count in zip(equations.columns, start, strict=True):
        if not count.is_integer():
            raise ModelError(
                f"`sample` counts whole people, but {name!r} starts at {count!r}. "
                "Round it, and use numbers of people, not proportions."
            )
        if count > _MOST_PEOPLE:
            raise ModelError(f"{name!r} starts at {count:g}, too many to count. Use `simulate`.")


def _whole(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"`{name}` must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _bad_rate(equations: Equations, state: list[float], parameters: list[float]) -> ModelError:
    """Find the flow that stopped a run at this state."""
    model = equations.model
    people = dict(zip(model.compartments, state, strict=False))
    where = ", ".join(f"{name} = {count:.0f}" for name, count in people.items())
    rates = map(float, as_python(equations.tape, equations.flows)(0.0, state, parameters))
    for flow, rate in zip(model.flows, rates, strict=True):
        is_empty = flow.source is not None and people[flow.source] == 0
        if is_empty and rate > 0 and flow.source != flow.target:
            mend = "Nobody is left to move: make the rate 0 when its source is empty."
        elif 0 <= rate < math.inf or (is_empty and math.isnan(rate)):
            continue
        else:
            mend = "A rate must be finite and not negative; give a reverse flow its own Flow."
        return ModelError(f"The rate of {flow_name(flow)} is {rate:g} where {where}. {mend}")
    return ModelError(f"The rates are too large to add up where {where}.")
