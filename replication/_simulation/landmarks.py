"""The times at which a rate written in `t` may do something sudden.

A pulse or a switch is nearly always built round a term such as (t - c)/w, or round a sine or
cosine. So the solvers land on the zero of every part that is linear in t, on every quarter turn
of a sine or cosine, and half-way between neighbouring zeros.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from .._model.errors import ModelError
from .._model.formula import TIME, names_in, step
from .tape import Node, Tape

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


def landmark_times(
    zeros: Sequence[tuple[float, float]],
    angles: Sequence[tuple[float, float]],
    start: float,
    end: float,
) -> np.ndarray:
    """The times to land on after `start`, from each line's slope and offset. The last is `end`."""
    crossings = np.unique([-offset / slope for slope, offset in filter(_is_sloping, zeros)])
    turns = [_quarter_turns(*line, start, end) for line in filter(_is_sloping, angles)]
    marks = np.unique(np.concatenate([crossings, (crossings[1:] + crossings[:-1]) / 2, *turns]))
    blur = 1e-13 * max(abs(start), abs(end))
    marks = np.append(marks[(marks > start + blur) & (marks < end)], end)
    return marks[np.append(np.diff(marks) > blur, True)]


def _is_sloping(line: tuple[float, float]) -> bool:
    return line[0] != 0 and math.isfinite(sum(line))  # the solver reports an undefined one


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
