"""The compiled path of `sample`: a run's periods and random numbers, laid out for the kernel."""

import numpy as np

from ..problem import Problem
from . import gillespie
from .events import next_event

_EVENTS_BETWEEN_PAUSES = 2**15  # Ctrl-C is heard only in a pause


class BadRate(Exception):
    """A run cannot go on. The arguments are its state and its parameters."""


class Sampler:
    """Fills `result` run by run, from one stream of random numbers."""

    def __init__(
        self,
        problem: Problem,
        parameters: list[float],
        start: list[float],
        seed: int,
        result: np.ndarray,
    ) -> None:
        periods, columns = problem.periods(parameters), len(start)
        settings = [period.during(parameters) for period in periods]
        pulses, shares, first_pulse = [], [], [0]
        for period, values in zip(periods, settings, strict=True):
            for move in period.moves:
                # An absent target or count gets the spare place after the columns.
                pulses.append([move.source, *move.gains, columns, columns][:3])
                shares.append(move.share(values, period.start))
            first_pulse.append(len(pulses))

        self._settings = np.array(settings, dtype=float)
        self._next_event, flows = next_event(problem.equations, bool((self._settings < 0).any()))
        self._states = np.zeros((2, columns + 3 + len(flows)))
        self._cursor = np.zeros(5)
        self._cursor[[gillespie.PERIOD, gillespie.IS_OVER]] = -1, True
        self._arguments = (
            self._next_event.address,
            flows,
            np.array([periods[0].start] + [period.end for period in periods]),
            self._settings,
            np.array(pulses, dtype=np.int64).reshape(-1, 3),
            np.array(shares, dtype=float),
            np.array(first_pulse),
            np.random.Generator(np.random.PCG64(seed)),
            np.random.Generator(np.random.PCG64(seed).jumped()),  # pulses have their own stream
            np.array(start),
            problem.times,
            self._states,
            self._cursor,
            result,
        )

    def finish(self, runs: int) -> None:
        """Go on until this many runs are complete."""
        while self._cursor[gillespie.RUN] < runs:
            if not gillespie.advance(*self._arguments, _EVENTS_BETWEEN_PAUSES):
                parameters = self._settings[int(self._cursor[gillespie.PERIOD])]
                raise BadRate(self._states[0].tolist(), parameters.tolist())
