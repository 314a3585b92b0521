"""What the solvers need to know of a model, worked out once: its rates, and their landmarks.

A landmark is a time at which a rate may do something sudden. A pulse or a switch is nearly always
built round a term such as (t - c)/w, or a sine or cosine. So the solvers land on the zero of every
part that is linear in t, on every quarter turn of an angle, and half-way between two zeros.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from .._model.errors import ModelError
from .._model.formula import TIME, names_in, step
from .._model.model import Flow, Model, count_rates, group_sizes, plain_odes
from .tape import Node, Recorder, Tape, as_python, check_recordable

Bounds = tuple[Any, Any]  # the least and the greatest value in each stretch

_MOST_TURNS = 1_000_000
_PIECES = 32
_MOST_JUMPS = 100_000
_MOST_IN_DOUBT = 20_000


class Line(NamedTuple):
    """slope*t + offset, as formulas in the parameters."""

    slope: sp.Expr
    offset: sp.Expr


class Landmarks(NamedTuple):
    """How some rates depend on time."""

    zeros: tuple[Line, ...]  # each part that is linear in t, inside a step or not
    angles: tuple[Line, ...]  # the same, where it is the argument of a sine or cosine
    steps: tuple[sp.Expr, ...]  # each step(...) that is not inside another
    drifts: bool  # whether t appears outside the steps


class Equations:
    """A model's slopes and flow rates on a tape, with the counts as further columns.

    The run is cut wherever a `step` jumps, so to a solver each step is one more parameter, a
    switch that is 0 or 1. A list of parameters holds those in `names`, and then the switches.
    """

    def __init__(
        self, model: Model, pulse_parameters: tuple[str, ...], pulse_counts: tuple[str, ...]
    ) -> None:
        self.model = model
        self.names = model.parameters + pulse_parameters
        self.columns = model.compartments + model.counts + pulse_counts
        self.infected = [model.compartments.index(name) for name in model.infected]
        self.formulas = [*plain_odes(model).values(), *count_rates(model).values()]
        self.formulas += [sp.S.Zero] * len(pulse_counts)
        self.effort = 0.0  # how many slopes SciPy has asked for so far

        rates = [*self.formulas, *model._rates]
        for rate in rates:
            check_recordable(rate, model.compartments)
        zeros, angles, self.steps, self.drifts = find_landmarks(rates, model.compartments)
        self.tape = tape = Tape()
        record = Recorder(tape, self.columns, self.names, self.steps, group_sizes(model)).record
        self.slopes = list(map(record, self.formulas))
        self.flows = list(map(record, model._rates))
        # Each rate of infection with its name, raised by enough that round-off leaves it above 0.
        margin = record(sp.Add(*map(sp.Symbol, model.infected)) / 10**10)
        self.infections = {tape.put("add", record(x), margin): y for x, y in _infections(model)}
        self.infection_rates = as_python(tape, list(self.infections))

        # The rest serves rates that depend on time, and reads each step as it is written.
        record = Recorder(tape, (), self.names).record
        parts = [part for line in (*zeros, *angles) for part in line]
        self._lines, self._zeros = as_python(tape, list(map(record, parts))), len(zeros)
        self.switches = as_python(tape, list(map(record, self.steps)))
        arguments = [each.args[0] for each in self.steps if TIME.name in names_in(each)]
        lines = {argument: as_line(argument) for argument in arguments}
        self._curved = [record(argument) for argument, line in lines.items() if not line]
        roots = [record(-line.offset / line.slope) for line in lines.values() if line]
        self._roots = as_python(tape, roots)
        used = set().union(*map(names_in, [*parts, *self.steps]))
        self.timing = [k for k, name in enumerate(self.names) if name in used]

    def jumps(self, parameters: Sequence[float], start: float, end: float) -> list[float]:
        """The times between `start` and `end` at which a step jumps."""
        times = self._roots(0.0, (), parameters)
        for argument in self._curved:
            times += jump_times(self.tape, argument, parameters, start, end)
        return sorted({float(time) for time in times if start < time < end})

    def stops(self, parameters: Sequence[float], start: float, end: float) -> np.ndarray:
        """The times that a solver must land on after `start`, in order. The last is `end`."""
        if not self.drifts:
            return np.array([end])
        lines = np.array(self._lines(0.0, (), parameters), dtype=float).reshape(-1, 2).tolist()
        # A flat line has no landmark, and the solver reports one that is undefined.
        zeros, angles = (
            [(slope, offset) for slope, offset in part if slope and math.isfinite(slope + offset)]
            for part in (lines[: self._zeros], lines[self._zeros :])
        )
        roots = np.unique([-offset / slope for slope, offset in zeros])
        turns = [_quarter_turns(*line, start, end) for line in angles]
        marks = np.unique(np.concatenate([roots, (roots[1:] + roots[:-1]) / 2, *turns]))
        blur = 1e-13 * max(abs(start), abs(end))
        marks = np.append(marks[(marks > start + blur) & (marks < end)], end)
        return marks[np.append(np.diff(marks) > blur, True)]


equations_of = lru_cache(maxsize=256)(Equations)


def flow_name(flow: Flow) -> str:
    if flow.source is flow.target is None:
        return f"the flow that counts {flow.count!r}"
    ends = (("from", flow.source), ("to", flow.target))
    return "the flow " + " ".join(f"{word} {name!r}" for word, name in ends if name)


def _infections(model: Model) -> list[tuple[sp.Expr, str]]:
    if not model.flows:
        return [(y, f"the flow into {x!r}") for x, y in model._new_infections if y]
    pairs = zip(model.flows, model._rates, strict=True)
    return [(rate, flow_name(flow)) for flow, rate in pairs if flow.infection]


def find_landmarks(rates: Iterable[sp.Expr], compartments: Collection[str]) -> Landmarks:
    """Search the rates, visiting a part that they share only once."""
    zeros: dict[Line, None] = {}
    angles: dict[Line, None] = {}

    @cache
    def search(part: sp.Expr, is_angle: bool) -> None:
        if TIME.name not in names_in(part):
            return
        if names_in(part).isdisjoint(compartments) and (line := as_line(part)):
            (angles if is_angle else zeros)[line] = None
            return
        if isinstance(part, sp.Min | sp.Max):  # it bends where two arguments cross
            for other in part.args[1:]:
                search(other - part.args[0], False)
        for each in part.args:
            search(each, isinstance(part, sp.sin | sp.cos))

    @cache
    def timed(part: sp.Expr) -> tuple[sp.Expr, ...]:
        """Its outermost steps, and t itself if that appears outside them."""
        if isinstance(part, step) or part == TIME:
            return (part,)
        return tuple(dict.fromkeys(found for each in part.args for found in timed(each)))

    found: dict[sp.Expr, None] = {}
    for rate in rates:
        search(rate, False)
        found |= dict.fromkeys(timed(rate))
    steps = tuple(part for part in found if part != TIME)
    return Landmarks(tuple(zeros), tuple(angles), steps, TIME in found)


@lru_cache(maxsize=1024)
def as_line(part: sp.Expr) -> Line | None:
    """The slope and offset of a part that is linear in t."""
    if any(each.has(TIME) for each in part.atoms(sp.Function, sp.Pow, sp.Min, sp.Max)):
        return None
    slope = part.diff(TIME)
    return None if slope.has(TIME) else Line(slope, part.xreplace({TIME: sp.S.Zero}))


def _quarter_turns(slope: float, offset: float, start: float, end: float) -> np.ndarray:
    first, last = sorted((slope * time + offset) / (math.pi / 2) for time in (start, end))
    if not last - first <= 4 * _MOST_TURNS:
        raise ModelError(
            f"A sine or cosine in a rate turns over {_MOST_TURNS:,} times in this run. "
            "Check its frequency, or shorten the run."
        )
    return (np.arange(np.ceil(first), last) * (math.pi / 2) - offset) / slope


def jump_times(
    tape: Tape, argument: Node, parameters: Sequence[float], start: float, end: float
) -> list[float]:
    """The times from `start` to `end` at which the argument changes sign.

    Looking on a grid could miss a short spell. So this bounds the argument over whole stretches of
    time, by interval arithmetic, and cuts up only those in which it might change sign.
    """

    def bounds(early: np.ndarray, late: np.ndarray) -> Bounds:
        def apply(name: str, *operands: Any) -> Bounds:
            if name == "time":
                return early, late
            if name in ("number", "parameter"):
                value = operands[0] if name == "number" else parameters[operands[0]]
                return np.float64(value), np.float64(value)
            return _BOUNDS[name](*operands)

        with np.errstate(all="ignore"):
            return tape.replay([argument], apply)[0]  # type: ignore[no-any-return]

    early, late, found = np.array([start]), np.array([end]), []
    finest = 1e-16 * (end - start)
    while early.size:
        edges = np.linspace(early, late, _PIECES + 1, axis=1)
        value = bounds(edges, edges)[0]
        side = np.where(np.isnan(value), 2, value >= 0)
        jumps = (side[:, :-1] != side[:, 1:]).ravel()
        early, late = edges[:, :-1].ravel(), edges[:, 1:].ravel()
        least, greatest = bounds(early, late)
        in_doubt = ~jumps & ~((least >= 0) | (greatest < 0)) & (side[:, 1:] != 2).ravel()
        is_fine = late - early <= np.maximum(finest, np.spacing(np.abs(late)))
        found += late[jumps & is_fine].tolist()
        if len(found) + (jumps & ~is_fine).sum() > _MOST_JUMPS:
            raise ModelError(
                f"A `step` in a rate switches over {_MOST_JUMPS:,} times in this run. "
                "Check its frequency, or shorten the run."
            )
        # Where the argument only touches 0, doubt never ends, and the edges have to decide.
        is_worth_it = in_doubt.sum() <= _MOST_IN_DOUBT + 4 * jumps.sum()
        again = (jumps | (in_doubt & is_worth_it)) & ~is_fine
        early, late = early[again], late[again]
    return found


def _corners(function: Callable[..., Any], a: Bounds, b: Bounds) -> Bounds:
    values = [function(x, y) for x in a for y in b]
    return reduce(np.minimum, values), reduce(np.maximum, values)


def _quotient(a: Bounds, b: Bounds) -> Bounds:
    least, greatest = _corners(np.divide, a, b)
    has_pole = (b[0] < 0) & (b[1] > 0)
    return np.where(has_pole, -np.inf, least), np.where(has_pole, np.inf, greatest)


def _wave(function: Callable[..., Any], crest: float) -> Callable[[Bounds], Bounds]:
    def bounds(a: Bounds) -> Bounds:
        def passes(angle: float) -> Any:
            return np.floor((a[0] - angle) / math.tau) < np.floor((a[1] - angle) / math.tau)

        ends = function(a[0]), function(a[1])
        least = np.where(passes(crest + math.pi), -1, np.minimum(*ends))
        return least, np.where(passes(crest), 1, np.maximum(*ends))

    return bounds


def _rising(function: Callable[..., Any]) -> Callable[..., Bounds]:
    return lambda *operands: tuple(map(function, *operands))


def _gate(switch: Bounds, a: Bounds) -> Bounds:
    is_off = (switch[0] == 0) & (switch[1] == 0)
    return np.where(is_off, 0, a[0]), np.where(is_off, 0, a[1])


_BOUNDS: dict[str, Callable[..., Bounds]] = {
    "add": _rising(np.add),
    "sub": lambda a, b: (a[0] - b[1], a[1] - b[0]),
    "mul": lambda a, b: _corners(np.multiply, a, b),
    "div": _quotient,
    "pow": lambda a, b: _corners(np.power, a, b),
    "min": _rising(np.minimum),
    "max": _rising(np.maximum),
    "exp": _rising(np.exp),
    "expm1": _rising(np.expm1),
    "log": _rising(np.log),
    "tanh": _rising(np.tanh),
    "step": _rising(lambda x: np.heaviside(x, 1.0)),
    "sin": _wave(np.sin, math.pi / 2),
    "cos": _wave(np.cos, 0),
    "gate": _gate,
}
