"""Non-negative roots of a model's equations: exactly if possible, otherwise by a search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from .._model.errors import ModelError
from .algebra import SECONDS, TooSlow, in_time
from .floats import Floats
from .polynomial_roots import polynomial_roots

_MOST_ISOLATED = 64
_FEWEST_ON_A_CURVE = 5
_MOST_IN_A_SMALL_SYSTEM = 12
_STEPS = 120
_DECADES = (-4, 10)
_MOST_STARTS, _FEWEST_STARTS = 800, 12
_ENTRIES = 80_000  # in all the Jacobians of one step, so that a large model gets fewer starts


class NotIsolated(ModelError):
    """The roots fill a curve or a surface."""


class Roots(NamedTuple):
    states: list[list[float]]
    complete: bool


def steady_states(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    may_vanish: Sequence[sp.Symbol],
    exactly: bool = True,
    guesses: Sequence[Sequence[float]] = (),
) -> Roots:
    """Solve equations whose only symbols are the unknowns."""
    # A large system is solved at once if it is sparse, and otherwise never.
    seconds = SECONDS / 2 if len(unknowns) <= _MOST_IN_A_SMALL_SYSTEM else SECONDS / 8
    try:
        if exactly:
            states = in_time(lambda: polynomial_roots(equations, unknowns), "", seconds)
            if states is not None:
                return Roots(states, complete=True)
    except TooSlow:
        pass
    states = _search(equations, unknowns, may_vanish, guesses)
    if len(states) > _MOST_ISOLATED or _lie_on_a_curve(states, equations, unknowns):
        raise NotIsolated(
            "The equilibria are not isolated points, so they cannot be listed. That happens when "
            "nobody is born and immunity lasts: every state without infection is then at rest. "
            "Add births and deaths or waning, or use `simulate` to see where an outbreak ends."
        )
    return Roots(states, complete=False)


def _lie_on_a_curve(
    roots: list[list[float]], equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> bool:
    """Whether several roots have a direction in which the equations do not change."""
    if len(roots) < _FEWEST_ON_A_CURVE:
        return False
    names = [x.name for x in unknowns]
    slopes = Floats(equations).slopes(dict(zip(names, np.transpose(roots), strict=True)), names)
    slopes = np.nan_to_num(slopes / (np.abs(slopes).max(axis=2, keepdims=True) + 1e-300))
    return bool((np.linalg.matrix_rank(slopes) < len(names)).sum() >= _FEWEST_ON_A_CURVE)


def _search(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    may_vanish: Sequence[sp.Symbol],
    guesses: Sequence[Sequence[float]] = (),
) -> list[list[float]]:
    """The distinct roots found from `guesses` and from random starts.

    Some of those have unknowns of `may_vanish` at zero.
    """
    system, names = Floats(equations), [x.name for x in unknowns]

    def linearised(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point = dict(zip(names, states.T, strict=True))
        return system.values(point), system.slopes(point, names)

    states = np.array([*guesses, *_starts(np.array([x in may_vanish for x in unknowns]))])
    moving = np.arange(len(states))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            before = states[moving]
            states[moving] = after = _newton_step(before, *linearised(before))
            floor = 1e-16 * after.max(axis=1, keepdims=True)
            moving = moving[(np.abs(after - before) > 1e-13 * after + floor).any(axis=1)]
            if not moving.size:
                break
        # Newton's method only creeps toward an empty compartment.
        states[states < 1e-13 * states.max(axis=1, keepdims=True)] = 0
        states[states < 1e-30] = 0
        residuals, slopes = linearised(states)
        # A residual is small or large only beside the terms that cancel in it.
        traffic = np.nansum(np.abs(slopes * states[:, None, :]), axis=2)
        solved = (np.abs(residuals) <= 1e-11 * traffic).all(axis=1)
    roots: list[np.ndarray] = []
    for state in states[solved & (states.max(axis=1) < 1e15)]:
        if not roots or not np.isclose(roots, state, rtol=1e-5, atol=0).all(axis=1).any():
            roots.append(state)
    return [root.tolist() for root in roots]


def _starts(may_vanish: np.ndarray) -> np.ndarray:
    random = np.random.default_rng(0)
    count = int(np.clip(_ENTRIES // len(may_vanish) ** 2, _FEWEST_STARTS, _MOST_STARTS))
    shape = (count, len(may_vanish))
    states = 10 ** (random.uniform(*_DECADES, (count, 1)) + random.uniform(-3, 0, shape))
    share_empty = random.choice([0, 0, 0.5, 1], (count, 1))
    return np.where(may_vanish & (random.random(shape) < share_empty), 0, states)


def _newton_step(states: np.ndarray, residuals: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    scale = np.maximum(states, 1e-9 * states.max(axis=1, keepdims=True))
    matrix = slopes * scale[:, None, :]
    rows = np.abs(matrix).max(axis=2, keepdims=True) + 1e-300
    matrix, target = matrix / rows, residuals[:, :, None] / rows
    usable = np.isfinite(matrix).all(axis=(1, 2)) & np.isfinite(target).all(axis=(1, 2))
    step = np.zeros_like(states)
    try:
        relative = np.linalg.solve(matrix[usable], target[usable])
    except np.linalg.LinAlgError:  # not square, or singular
        relative = np.linalg.pinv(matrix[usable]) @ target[usable]
    step[usable] = relative[:, :, 0] * scale[usable]
    return np.clip(states - step, states / 10, 10 * scale)
