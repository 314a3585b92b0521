"""Non-negative roots of a model's equations: exactly if possible, otherwise by a search."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.polys.groebnertools import groebner
from sympy.polys.matrices import DomainMatrix

from .._model.errors import ModelError
from .algebra import SECONDS, TooSlow, in_time
from .floats import Floats

_MOST_ISOLATED = 64
_FEWEST_ON_A_CURVE = 5
_MOST_IN_A_SMALL_SYSTEM = 12
_STEPS = 120
_DECADES = (-4, 10)
_MOST_STARTS, _FEWEST_STARTS = 800, 12
_ENTRIES = 80_000  # in all the Jacobians of one step, so that a large model gets fewer starts
_DIGITS = 120
_ZERO = 1e-60
_Monomial = tuple[int, ...]


class NotIsolated(ModelError):
    """The roots fill a curve or a surface."""


def steady_states(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    may_vanish: Sequence[sp.Symbol],
    exactly: bool = True,
    guesses: Sequence[Sequence[float]] = (),
) -> tuple[list[list[float]], bool]:
    """The roots of equations whose only symbols are the unknowns, and whether none is missed."""
    # A large system is solved at once if it is sparse, and otherwise never.
    seconds = SECONDS / 2 if len(unknowns) <= _MOST_IN_A_SMALL_SYSTEM else SECONDS / 8
    if exactly:
        with suppress(TooSlow):
            states = in_time(lambda: _exact_roots(equations, unknowns), "", seconds)
            if states is not None:
                return states, True
    return _search(equations, unknowns, may_vanish, guesses), False


def _search(
    equations: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    may_vanish: Sequence[sp.Symbol],
    guesses: Sequence[Sequence[float]],
) -> list[list[float]]:
    """The distinct roots from `guesses` and from random starts, some with `may_vanish` at zero."""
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
    distinct: list[int] = []
    for k in np.flatnonzero(solved & (states.max(axis=1) < 1e15)):
        if not np.isclose(states[distinct], states[k], rtol=1e-5, atol=0).all(axis=1).any():
            distinct.append(int(k))
    if len(distinct) > _MOST_ISOLATED or _lie_on_a_curve(slopes[distinct]):
        raise NotIsolated(
            "The equilibria are not isolated points, so they cannot be listed. That happens when "
            "nobody is born and immunity lasts: every state without infection is then at rest. "
            "Add births and deaths or waning, or use `simulate` to see where an outbreak ends."
        )
    return [states[k].tolist() for k in distinct]


def _lie_on_a_curve(slopes: np.ndarray) -> bool:
    """Whether several roots have a direction in which the equations do not change."""
    slopes = np.nan_to_num(slopes / (np.abs(slopes).max(axis=2, keepdims=True) + 1e-300))
    return bool((np.linalg.matrix_rank(slopes) < slopes.shape[2]).sum() >= _FEWEST_ON_A_CURVE)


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


def _exact_roots(
    equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]
) -> list[list[float]] | None:
    """The non-negative roots, or None if the equations are not rational or the roots not few.

    A Gröbner basis turns multiplication by each unknown into a matrix, whose eigenvalues are that
    unknown's values at the roots. Traces of these matrices then give each unknown as a rational
    function of the roots of one polynomial. All but the last step is done in fractions, so no root
    is lost to scale or to a poor first guess.
    """
    basis = _groebner_basis(equations, unknowns)
    if basis is None:
        return None
    if any(polynomial.is_ground for polynomial in basis):
        return []
    monomials = _standard_monomials(basis)
    if monomials is None:
        return None
    matrices = [_multiplication(x, basis, monomials) for x in basis[0].ring.gens[-len(unknowns) :]]
    combination, polynomial = _separating_combination(matrices)
    one = DomainMatrix.eye(len(monomials), sp.QQ)
    scale, *coordinates = _numerators([one, *matrices], combination, polynomial)
    roots = []
    with mpmath.workdps(_DIGITS):
        for value in _real_roots(polynomial):
            root = [_at(each, value) / _at(scale, value) for each in coordinates]
            size = max(1, *map(abs, root))
            root = [0.0 if abs(x) < _ZERO * size else float(x) for x in root]
            if min(root) >= 0:
                roots.append(root)
    return roots


def _groebner_basis(equations: Sequence[sp.Expr], unknowns: Sequence[sp.Symbol]) -> Any:
    # Each divisor d becomes an unknown z with z*d = 1, which also rules out the false roots d = 0.
    inverses: dict[sp.Expr, sp.Symbol] = {}

    def without_division(power: sp.Pow) -> sp.Expr:
        return inverses.setdefault(power.base, sp.Dummy()) ** -power.exp

    polynomials = [
        each.replace(lambda x: x.is_Pow and x.exp.is_Integer and x.exp < 0, without_division)
        for each in equations
    ]
    polynomials += [z * divisor - 1 for divisor, z in inverses.items()]
    ring, *_ = sp.ring([*inverses.values(), *unknowns], sp.QQ, sp.grevlex)
    try:
        members = [ring.from_expr(each) for each in polynomials]
    except ValueError:
        return None
    return groebner([each for each in members if each], ring) or None


def _standard_monomials(basis: Any) -> list[_Monomial] | None:
    """The monomials that no leading term divides; None if there is no end to them."""
    ring = basis[0].ring
    leading = [polynomial.LM for polynomial in basis]
    if not all(any(m[k] == sum(m) for m in leading) for k in range(ring.ngens)):
        return None
    found = [ring.zero_monom]
    for monomial in found:
        for x in ring.gens:
            larger = ring.monomial_mul(monomial, x.LM)
            if larger not in found and all(ring.monomial_div(larger, m) is None for m in leading):
                found.append(larger)
    return found


def _multiplication(x: Any, basis: Any, monomials: list[_Monomial]) -> DomainMatrix:
    products = [x.mul_monom(monomial).rem(basis) for monomial in monomials]
    rows = [[product.get(m, sp.QQ.zero) for m in monomials] for product in products]
    return DomainMatrix(rows, (len(rows), len(rows)), sp.QQ)


def _separating_combination(matrices: list[DomainMatrix]) -> tuple[DomainMatrix, sp.Poly]:
    """A weighted sum of the unknowns that differs between roots, and its polynomial."""
    candidates = []
    for base in count(3, 4):
        combination = matrices[0]
        for matrix in matrices[1:]:
            combination = combination * sp.QQ(base + 1, base) + matrix
        polynomial = sp.Poly(combination.charpoly(), sp.Dummy(), domain=sp.QQ).sqf_part()
        candidates.append((combination, polynomial))
        # Fewer distinct values than the size means a repeated root, or unlucky weights.
        if polynomial.degree() == combination.shape[0] or len(candidates) == 4:
            break
    return max(candidates, key=lambda candidate: candidate[1].degree())


def _numerators(
    matrices: list[DomainMatrix], combination: DomainMatrix, polynomial: sp.Poly
) -> list[list[Any]]:
    """For each matrix, the coefficients of the sum over roots of value * polynomial/(T - root)."""
    coefficients = polynomial.rep.to_list()
    one = DomainMatrix.eye(combination.shape[0], sp.QQ).to_dense()
    horner = [one * coefficients[0]]
    for coefficient in coefficients[1:-1]:
        horner.append(horner[-1] * combination + one * coefficient)
    columns = [each.transpose().to_list_flat() for each in horner]
    return [
        [sum(a * b for a, b in zip(flat, column, strict=True)) for column in columns]
        for flat in (matrix.to_list_flat() for matrix in matrices)
    ]


def _real_roots(polynomial: sp.Poly) -> list[Any]:
    # The weights are positive, so a non-negative state has a non-negative combination.
    intervals = polynomial.intervals(inf=0, eps=sp.Rational(1, 10**_DIGITS), fast=True)
    return [mpmath.mpf(low.p) / low.q for (low, _), _ in intervals]


def _at(coefficients: list[Any], value: Any) -> Any:
    numbers = [mpmath.mpf(int(each.numerator)) / int(each.denominator) for each in coefficients]
    return mpmath.polyval(numbers, value)
