"""Gillespie's direct method, compiled."""

import math

import numpy as np

from ..problem import Problem
from ..progress import progress
from .events import event_function
from .native import call, inlined, kernel

RUN, ROW, PERIOD, TIME, IS_OVER = range(5)  # the entries of a cursor
_EVENTS_BETWEEN_PAUSES = 2**15  # Ctrl-C is heard only in a pause


def fill(
    problem: Problem, parameters: list[float], start: list[float], seed: int, result: np.ndarray
) -> tuple[list[float], list[float]] | None:
    """Fill `result` run by run. If a rate is bad, stop and give the state and parameters there."""
    periods, columns, runs = problem.periods(parameters), len(start), len(result)
    settings = np.array([period.during(parameters) for period in periods])
    pulses, shares, first_pulse = [], [], [0]
    for period, values in zip(periods, settings.tolist(), strict=True):
        for move in period.moves:
            # An absent target or count gets the spare place after the columns.
            pulses.append([move.source, *move.gains, columns, columns][:3])
            shares.append(move.share(values, period.start))
        first_pulse.append(len(pulses))
    cuts = np.array([periods[0].start] + [period.end for period in periods])
    campaigns = np.array(pulses, np.int64).reshape(-1, 3), np.array(shares), np.array(first_pulse)
    # Pulses have a stream of random numbers to themselves.
    streams = np.random.PCG64(seed), np.random.PCG64(seed).jumped()
    chance = tuple(map(np.random.Generator, streams))

    next_event, flows = event_function(problem.equations, bool((settings < 0).any()))
    plan = next_event.address, flows, cuts, settings, np.array(start), problem.times
    states, cursor = np.zeros((2, columns + 3 + len(flows))), np.zeros(5)
    cursor[[PERIOD, IS_OVER]] = -1, True
    batch = math.ceil(runs / 100)
    for first in progress(range(0, runs, batch), "Sampling"):
        while cursor[RUN] < min(first + batch, runs):
            if not advance(
                plan, campaigns, *chance, states, cursor, result, _EVENTS_BETWEEN_PAUSES
            ):
                return states[0].tolist(), settings[int(cursor[PERIOD])].tolist()
    return None


@kernel
def advance(
    plan: tuple,
    campaigns: tuple,
    for_events: np.random.Generator,
    for_pulses: np.random.Generator,
    states: np.ndarray,
    cursor: np.ndarray,
    result: np.ndarray,
    most_events: int,
) -> bool:
    """Fill `result` run by run, until it is full or for `most_events`. False means a bad rate.

    `cursor` and the first of the two `states` say where to resume. Period k runs from `cuts[k]`
    with the parameters `settings[k]`, and opens with the pulses from `first_pulse[k]` on. A row of
    `pulses` holds the places of a source, a target and a count.
    """
    next_event, flows, cuts, settings, initial, times = plan
    pulses, shares, first_pulse = campaigns
    run, row, period = int(cursor[RUN]), int(cursor[ROW]), int(cursor[PERIOD])
    now, is_over, is_sound = cursor[TIME], cursor[IS_OVER] > 0, True
    runs, rows, columns = result.shape
    state, after, k = states[0], states[1], 0
    while k < most_events and run < runs and is_sound:
        if is_over:
            period += 1
            now = cuts[period]
            if period == 0:
                for column in range(columns):
                    state[column] = initial[column]
            for pulse in range(first_pulse[period], first_pulse[period + 1]):
                moved = for_pulses.binomial(int(state[pulses[pulse, 0]]), shares[pulse])
                state[pulses[pulse, 0]] -= moved
                state[pulses[pulse, 1]] += moved
                state[pulses[pulse, 2]] += moved
            if row > 0 and times[row - 1] == now:  # this row is to show the state after them
                row -= 1

        parameters, until, due, is_over = settings[period], cuts[period + 1], times[row], False
        while k < most_events:
            wait, draw = -np.log(1 - for_events.random()), for_events.random()
            call(next_event, draw, state, parameters, after)
            if len(flows):
                _move_one(flows, draw, state, after, columns)
            total, least_rate, fewest = after[columns], after[columns + 1], after[columns + 2]
            event = now + wait / total if total > 0 else np.inf
            if not (total < np.inf and least_rate >= 0) or (fewest < 0 and event < until):
                is_sound = False
                break
            k += 1
            while due <= min(event, until):
                for column in range(columns):
                    result[run, row, column] = state[column]
                row += 1
                due = times[row] if row < rows else np.inf
            if event >= until:
                is_over = True
                break
            now, state, after = event, after, state
        if is_over and period == len(settings) - 1:
            run, row, period = run + 1, 0, -1

    for column in range(columns):
        states[0, column] = state[column]
    cursor[RUN], cursor[ROW], cursor[PERIOD] = run, row, period
    cursor[TIME], cursor[IS_OVER] = now, is_over
    return is_sound


@inlined
def _move_one(
    flows: np.ndarray, draw: float, state: np.ndarray, after: np.ndarray, columns: int
) -> None:
    """Choose among many flows. Node k of the tree holds the total rate under its left child, 2k.

    A row of `flows` holds the places of a source, a target and a count, or else a spare place.
    """
    spare = columns + 2
    mark, node = draw * after[columns], 1
    while node < len(flows):
        left = after[spare + node]
        mark, node = (mark, 2 * node) if mark < left else (mark - left, 2 * node + 1)
    for column in range(columns):
        after[column] = state[column]
    flow = node - len(flows)
    source = flows[flow, 0]
    after[source] -= 1
    after[flows[flow, 1]] += 1
    after[flows[flow, 2]] += 1
    after[spare] = after[source] if source != spare else 0.0
