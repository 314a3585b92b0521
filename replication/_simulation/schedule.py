"""Cutting a run into periods in which nothing sudden happens, with the pulses between them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._model.errors import ModelError
from .._model.pulse import Pulse
from .equations import Equations
from .python import function_of
from .tape import check_recordable


class Move:
    """A pulse by position: a share leaves the column `source`, and each of `gains` grows by it."""

    def __init__(self, pulse: Pulse, equations: Equations) -> None:
        self.pulse, self.source = pulse, equations.columns.index(pulse.source)
        self.gains = [equations.columns.index(name) for name in (pulse.target, pulse.count) if name]
        check_recordable(pulse.share, ())
        self._share = function_of((pulse.share,), (), equations.names)

    def share(self, parameters: Sequence[float], time: float) -> float:
        share = float(self._share(time, (), parameters)[0])
        if not 0 <= share <= 1:
            raise ModelError(
                f"The pulse from {self.pulse.source!r} at t = {time:g} has the share "
                f"{self.pulse.share} = {share:g}, but a share must lie between 0 and 1. "
                "For 80%, write 0.8."
            )
        return share

    def logs_after(
        self, share: float, values: list[float], logs: dict[int, float], infected: list[int]
    ) -> dict[int, float]:
        """The logarithms of the infected, since it may move too few for a float to hold."""
        with np.errstate(divide="ignore", invalid="ignore"):
            after = dict(enumerate(np.log(values))) | logs
            moved = after[self.source] + np.log(share)
            after[self.source] += np.log1p(-share)
            for column in self.gains:
                after[column] = np.logaddexp(after[column], moved)
        return {column: float(after[column]) for column in infected if after[column] > -np.inf}


class Period(NamedTuple):
    """A stretch of time with constant parameters, and the pulses that open it."""

    start: float
    end: float
    changed: dict[int, float]  # the parameters that differ from the run's own, by position
    moves: Sequence[Move]

    def during(self, parameters: list[float]) -> list[float]:
        """The parameters that hold in this period."""
        return _updated(parameters, self.changed)


def periods(
    equations: Equations,
    parameters: list[float],
    start: float,
    end: float,
    changes: Mapping[float, dict[int, float]],
    moves: Mapping[float, list[Move]],
) -> list[Period]:
    """The run, cut at every change, every pulse and every jump of a `step`."""
    changed: dict[int, float] = {}
    for time in sorted(changes):
        if time < start:
            changed |= changes[time]
    cuts = [start, *sorted(time for time in {*changes, *moves} if start < time < end), end]
    if end in moves and end > start:
        cuts.append(end)  # a period of no length, so that the last row follows its pulse

    result = []
    for early, late in pairwise(cuts):
        changed = changed | changes.get(early, {})
        values = _updated(parameters, changed)
        jumps = sorted(set(equations.jumps(values, early, late)))
        for first, last in pairwise([early, *jumps, late]):
            switches = equations.switches(values, (first + last) / 2)
            result.append(Period(first, last, changed | switches, moves.get(first, ())))
    return result


def _updated(parameters: list[float], changed: dict[int, float]) -> list[float]:
    return [changed.get(index, value) for index, value in enumerate(parameters)]
