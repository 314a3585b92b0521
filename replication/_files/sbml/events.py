"""Events that set parameters at given times, played through to give a run's `changes`."""

import math
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import sympy as sp

from ..._model.errors import listed
from ..._model.expression import TIME, exact, step
from ..._model.formula import definitions, names_in, write_out
from ..._simulation.landmarks import as_line
from .document import unreadable
from .quantities import Quantities, number

_MOST_FIRINGS = 1000


class Event(NamedTuple):
    """An SBML event, with its formulas in time and parameters alone."""

    place: str
    trigger: sp.Expr
    true_before_start: bool
    is_persistent: bool
    priority: sp.Expr
    delay: sp.Expr
    uses_trigger_time: bool
    assignments: dict[str, sp.Expr]


def read_events(sbml: Any, quantities: Quantities, states: Collection[str]) -> list[Event]:
    """The model's events. One that reads or sets any of `states` is refused."""
    meaning = definitions(quantities.rates | quantities.rules) if sbml.getNumEvents() else {}

    def read(element: Any, place: str) -> sp.Expr:
        value = write_out(quantities.maths.read(element, place), meaning)
        if people := sorted(names_in(value).intersection(states)):
            raise unreadable(f"{place}, which depends on {listed(people)} and not on time alone")
        return value

    events = []
    for index, event in enumerate(sbml.getListOfEvents(), start=1):
        place = f"the event {event.getId() or index!r}"
        given = {
            quantities.target(a.getVariable(), "event"): a
            for a in event.getListOfEventAssignments()
        }
        if moved := [name for name in given if name in states]:
            mend = "Take it out of the file. If it moves a share of people, pass a `Pulse` instead."
            raise unreadable(f"{place}, which sets the species {listed(moved)}", mend)
        events.append(
            Event(
                place,
                trigger=read(event.getTrigger(), place),
                true_before_start=event.getTrigger().getInitialValue(),
                is_persistent=event.getTrigger().getPersistent(),
                priority=read(event.getPriority(), place) if event.isSetPriority() else sp.S.Zero,
                delay=read(event.getDelay(), place) if event.isSetDelay() else sp.S.Zero,
                uses_trigger_time=event.getUseValuesFromTriggerTime(),
                assignments={name: read(each, place) for name, each in given.items()},
            )
        )
    return events


def play(events: list[Event], start: Mapping[str, float]) -> dict[float, dict[str, float]]:
    """The parameters that the events set, by time."""
    values, changes = dict(start), dict[float, dict[str, float]]()
    was_true = [event.true_before_start for event in events]
    due = [0.0] * len(events)  # when each trigger may next change by itself
    reads, firings = [names_in(event.trigger) for event in events], 0

    def newly_true(just_after: bool) -> list[Event]:
        fired = []
        for k in sorted(alert):
            later = min(_next_switch(events[k], values, now), now + 1) if just_after else now
            is_true = _number(events[k], events[k].trigger, values | {"t": (now + later) / 2}) != 0
            if is_true and not was_true[k]:
                fired.append(events[k])
            was_true[k] = is_true
        return fired

    def in_turn(fired: list[Event]) -> list[Event]:
        return sorted(fired, key=lambda event: -_number(event, event.priority, values))

    while (now := min(due, default=math.inf)) < math.inf:
        values[TIME.name], alert = now, {k for k, time in enumerate(due) if time == now}
        # A trigger such as t >= 5 turns true at its time, and t > 5 just after it.
        for just_after in (False, True):
            waiting, before = in_turn(newly_true(just_after)), dict(values)
            while waiting:
                event = waiting.pop(0)
                if (firings := firings + 1) > _MOST_FIRINGS:
                    feature = (
                        f"events that fire over {_MOST_FIRINGS:,} times, as {event.place} does"
                    )
                    raise unreadable(feature, "Give its trigger an end.")
                changed = _assigned(event, before, values)
                values.update(changed)
                changes.setdefault(now, {}).update(changed)
                alert |= {k for k, names in enumerate(reads) if not names.isdisjoint(changed)}
                fired = newly_true(just_after)
                lapsed = [x for x in waiting if not (x.is_persistent or was_true[events.index(x)])]
                if not waiting:
                    waiting, before = in_turn(fired), dict(values)
                elif fired or lapsed or in_turn(waiting) != waiting:
                    feature = f"{event.place}, which triggers, cancels or reorders others"
                    raise unreadable(f"{feature} at t = {now:g}", "Give each its own time.")
        for k in alert:
            due[k] = _next_switch(events[k], values, now)
    return changes


def _assigned(event: Event, before: dict[str, float], now: dict[str, float]) -> dict[str, float]:
    if _number(event, event.delay, before) != 0:
        raise unreadable(f"the delay of {event.place}", "Add it to the time in the trigger.")
    seen = before if event.uses_trigger_time else now
    return {name: _number(event, x, seen) for name, x in event.assignments.items()}


def _next_switch(event: Event, values: dict[str, float], now: float) -> float:
    """The first time after `now` at which a comparison in the trigger changes."""
    times = [math.inf]
    for gap in (each.args[0] for each in event.trigger.atoms(step) if each.has(TIME)):
        if (line := as_line(gap)) is None:
            raise unreadable(f"{event.place}, whose trigger is not linear in time")
        if speed := _number(event, line.slope, values):
            times.append(float(-exact(_number(event, line.offset, values)) / exact(speed)))
    return min(time for time in times if time > now)


def _number(event: Event, expression: sp.Expr, values: Mapping[str, float]) -> float:
    if not math.isfinite(value := number(expression, values)):
        raise unreadable(f"{event.place}, in which {expression!s:.80} has no value")
    return value
