"""The arguments that `simulate`, `sweep` and `sample` share, checked and put in order."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._model.errors import ModelError
from .._model.model import Model
from .._model.pulse import Pulse, Pulses, checked_pulses
from .._model.values import Values, check_names, finite, parameter_values, spread, state_values
from .equations import Equations, equations_of
from .moves import Move, moves_by_time
from .schedule import Changes, Period, checked_times, periods

_FEWEST_STEPS = 200


class Problem(NamedTuple):
    """Everything about a run but the values of its parameters and of its start."""

    model: Model
    equations: Equations
    times: np.ndarray
    changes: dict[float, dict[int, float]]  # new values, by their position among the parameters
    moves: dict[float, list[Move]]

    @property
    def pulse_parameters(self) -> tuple[str, ...]:
        return self.equations.names[len(self.model.parameters) :]

    @property
    def counts(self) -> tuple[str, ...]:
        return self.equations.columns[len(self.model.compartments) :]

    def parameters(self, params: Values) -> list[float]:
        """The checked parameters in order, with room for the switches."""
        values = parameter_values(self.model, params, self.pulse_parameters)
        return values + [0.0] * len(self.equations.steps)

    def start(self, initial: Values) -> list[float]:
        """The checked starting value of each column."""
        return state_values(self.model, initial, self.counts)

    def periods(self, parameters: list[float]) -> list[Period]:
        span = float(self.times[0]), float(self.times[-1])
        return periods(self.equations, parameters, *span, self.changes, self.moves)

    def longest_step(self) -> float:
        """A cap on the solver's step, to catch a pulse in a rate that has no landmark."""
        if not self.equations.drifts:
            return np.inf
        return float(self.times[-1] - self.times[0]) / max(_FEWEST_STEPS, len(self.times) - 1)


def checked_problem(
    model: Model, times: Any, changes: Changes | None, pulses: Iterable[Pulse] | None
) -> Problem:
    """The problem, or an error that says which argument is at fault."""
    fitted = Pulses((), (), ()) if pulses is None else checked_pulses(model, pulses)
    equations = equations_of(model, fitted.parameters, fitted.counts)
    return Problem(
        model,
        equations,
        checked_times(model, times),
        {} if changes is None else _checked_changes(model, changes, fitted.parameters),
        moves_by_time(equations, fitted.pulses),
    )


def _checked_changes(
    model: Model, changes: Changes, extra: tuple[str, ...]
) -> dict[float, dict[int, float]]:
    if not isinstance(changes, Mapping):
        raise ModelError(
            f'`changes` must map times to parameters, as in {{50: {{"v": 0.1}}}}, not {changes!r}.'
        )
    names, checked = model.parameters + extra, {}
    for key, given in changes.items():
        time, values = finite(key, "A time in `changes`"), spread(model, given, extra)
        check_names(values, names, "parameter")
        checked[time] = {
            names.index(name): finite(value, f"{name!r} in `changes` at t = {time:g}")
            for name, value in values.items()
        }
    return checked
