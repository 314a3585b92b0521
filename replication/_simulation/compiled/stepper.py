"""The loop that carries each parameter set through a period, choosing its steps and its method.

Every set starts with the explicit method. When stability holds its steps back it tries the stiff
one, and stays with that for as long as the longer steps repay their cost.
"""

import numpy as np

from ..run import FLOOR, LARGEST
from . import dop853, rodas
from .native import call, inlined, kernel

FINISHED, PAUSED, NEEDS_JACOBIAN = range(3)

_RAREST = 1e-250
_TRIAL = 16  # steps between two looks at whether the method suits


@kernel
def advance(code: tuple, period: tuple, sets: tuple, work: tuple) -> int:
    """Carry each of `states` from its clock to the last of `stops`, filling its rows of `result`.

    The clock of a set that is undefined, negative or too rare becomes NaN. `rare_share` is a share
    of the largest compartment. A stiff step counts as `stiff_cost` explicit ones, and it pauses for
    Ctrl-C after about `budget` of those. Call it again after a pause, or with the address of a
    `jacobian` in place of 0 if it asks.
    """
    function, jacobian, infected, compartments, rare_share, stiff_cost, budget = code
    stops, longest_step, times = period
    table, states, clocks, result = sets
    slopes, terms, matrix, vectors = work
    y, new, floors = vectors[0], vectors[1], vectors[2]
    count, end, spent = len(y), stops[-1], 0.0
    for which in range(len(states)):
        # Counting time from the start leaves room for the tiny first steps of a stiff model.
        start, elapsed = clocks[which], 0.0
        if not start < end:
            continue
        if spent > budget:
            return PAUSED
        parameters, rows = table[which], result[which]
        for i in range(count):
            y[i] = states[which, i]
        least, least_infected = _least_errors(y, infected, compartments)
        rarest = max(_RAREST, rare_share * max(least / FLOOR, 1.0))
        call(function, start, y, parameters, slopes[0])
        stop, row = _first_after(stops, start), _first_after(times, start)
        first_row, step, cost, is_sound = row, (end - start) * 1e-3, 0.0, True
        is_stiff, explicit_step, patience, wait = False, 0.0, _TRIAL, _TRIAL

        while is_sound and stop < len(stops) and cost <= budget:
            due = times[row] - start if row < len(times) else np.inf
            goal = stops[stop] - start
            if is_stiff:  # its curve within a step is too rough, so it lands on the outputs
                goal = min(goal, due)
            step = min(step, longest_step)
            lands = elapsed + step >= goal
            h, after = (goal - elapsed, goal) if lands else (step, elapsed + step)
            for i in range(count):  # for the infected, the error allowed is wholly relative
                floors[i] = least if not infected[i] else least_infected if y[i] == 0 else 0.0

            point = (function, start + elapsed, h, y, parameters, slopes)
            if is_stiff:
                error = rodas.attempt(point, new, floors, jacobian, matrix)
                growth = 0.9 * error**-0.2
            else:
                error = dop853.attempt(point, new, floors)
                if error <= 1 and due <= after:
                    error = max(error, dop853.prepare_curve(point, new, floors, terms))
                growth = 0.9 / np.sqrt(np.sqrt(np.sqrt(error)))
            cost += stiff_cost if is_stiff else 1.0
            wait -= 1
            if not error <= 1:
                step = h * (growth if growth > 0.2 else 0.2)
                is_sound = elapsed + step > elapsed
                continue

            while row < len(times) and times[row] - start <= after:
                x = (times[row] - start - elapsed) / h
                for i in range(count):
                    value = new[i] if is_stiff else y[i] + dop853.interpolate(terms, i, x)
                    is_sound &= value >= -1e4 * least
                    rows[row, i] = max(value, 0.0)
                row += 1
            step = max(h * min(6.0, growth), step if lands else 0.0)

            if wait <= 0 and is_stiff:
                if step < stiff_cost * explicit_step:
                    is_stiff, step, patience = False, explicit_step, 4 * patience
                wait = _TRIAL if is_stiff else patience
            elif wait <= 0:
                is_long = end - start - after > 8 * _TRIAL * stiff_cost * step
                if is_long and dop853.is_stiff(slopes, new, floors):
                    if jacobian == 0:
                        return NEEDS_JACOBIAN
                    is_stiff, explicit_step = True, step
                wait = _TRIAL

            is_sound &= not slopes[12, count] < 0  # an infection runs backwards
            for i in range(count):
                is_sound &= -1e4 * least <= new[i] < LARGEST
                if infected[i] and new[i] < rarest:
                    is_sound &= y[i] == 0 and -floors[i] <= new[i] <= 0
                    new[i] = 0.0
                y[i], slopes[0, i] = new[i], slopes[12, i]
            elapsed = after
            while stop < len(stops) and stops[stop] - start <= elapsed:
                stop += 1

        spent += cost
        for i in range(count):
            states[which, i] = max(y[i], 0.0)
        if is_sound and stop == len(stops):
            clocks[which] = end
        elif is_sound and first_row < row < len(times):
            # Round-off in this sum must not pass over an output.
            clocks[which] = min(start + elapsed, np.nextafter(min(times[row], end), -np.inf))
            return PAUSED
        else:
            clocks[which] = np.nan
    return FINISHED


@inlined
def _least_errors(y: np.ndarray, infected: np.ndarray, compartments: int) -> tuple[float, float]:
    """The error that does not matter in a column, and in an infected one that is still empty."""
    largest, most_infected = 0.0, 0.0
    for i in range(compartments):
        largest = max(largest, y[i])
        most_infected = max(most_infected, y[i] if infected[i] else 0.0)
    least = FLOOR * (largest if largest > 0 else 1.0)
    return least, min(least, 1e-13 * most_infected) if most_infected > 0 else least


@inlined
def _first_after(times: np.ndarray, time: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= time else (low, middle)
    return low
