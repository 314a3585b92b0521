"""The arrows that a set of equations implies, found by pairing what leaves with what arrives."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import sympy as sp
from sympy.utilities.iterables import connected_components

from .errors import ModelError
from .formula import declared, definitions, formula, multiplied_out, names_in, write_out
from .model import Model
from .values import evaluate

_MOST_GAINS_TO_COMBINE = 6


class Arrow(NamedTuple):
    """Like a `Flow`. For a model from `from_odes`, an end that is None found no partner."""

    source: str | None
    target: str | None
    rate: sp.Expr
    infection: bool


class _Term(NamedTuple):
    compartment: str
    coefficient: sp.Expr  # in parameters alone, and taken to be positive


def arrows(model: Model) -> list[Arrow]:
    """The model's flows, or for a model from `from_odes`, those that its equations imply."""
    if model.flows:
        moving = [flow for flow in model.flows if flow.source != flow.target]
        return [Arrow(f.source, f.target, declared(f.rate), f.infection) for f in moving]
    return implied_arrows(model)


@lru_cache(maxsize=128)
def populations(model: Model) -> list[list[str]]:
    """The sets of compartments between which people move, such as hosts and vectors."""
    moves = [(x.source, x.target) for x in arrows(model) if x.source and x.target]
    return connected_components((model.compartments, moves))  # type: ignore[no-any-return]


@lru_cache(maxsize=128)
def implied_arrows(model: Model) -> list[Arrow]:
    """The arrows that the equations imply, however the model was declared."""
    # A total such as N stays as it is written, and counts as people.
    people = set(model.compartments)
    totals = {x for x, value in model.where.items() if value.is_Add and names_in(value) <= people}
    meaning = definitions({x: value for x, value in model.where.items() if x not in totals})
    people |= totals

    # Only terms with the same factor in people, such as S*I, can be two ends of one arrow.
    gains, losses = defaultdict[sp.Expr, list[_Term]](list), defaultdict[sp.Expr, list[_Term]](list)
    # A tally may copy a move, so it is the last to be paired.
    in_use = set().union(*(names_in(ode) for _, ode in model._odes))
    for name, ode in sorted(model._written_odes, key=lambda pair: pair[0] not in in_use):
        for sign, coefficient, factor in _terms(write_out(ode, meaning), people):
            (gains if sign > 0 else losses)[factor].append(_Term(name, coefficient))
    found = []
    for factor in gains | losses:
        for source, target, coefficient in _paired(gains[factor], losses[factor], factor):
            rate = coefficient * factor
            found.append(Arrow(source, target, rate, _is_infection(model, target, rate)))
    return found


def _terms(total: sp.Expr, people: set[str]) -> list[tuple[int, sp.Expr, sp.Expr]]:
    """Each term's sign, its coefficient, and its factor in people."""
    terms = []
    for term in _multiplied_out(total, people):
        sign, coefficient, factor = 1, sp.S.One, sp.S.One
        for part in sp.Mul.make_args(term):
            if part.as_coeff_Add()[0].is_negative:  # -2, or p - 1 for -(1 - p)
                sign, part = -sign, -part
            if names_in(part) & people:
                factor *= part
            else:
                coefficient *= part
        if coefficient != 0:
            terms.append((sign, coefficient, factor))
    return terms


def _multiplied_out(total: sp.Expr, people: set[str]) -> Iterator[sp.Expr]:
    def opened(factor: sp.Expr, product: sp.Expr) -> sp.Expr | None:
        # mu*(1 - s) is births and deaths, but in beta*y*(1 - x) the bracket is a share.
        others = names_in(sp.Mul(*(each for each in product.args if each is not factor))) & people
        inside = names_in(factor) & people
        is_share = _has_both_signs(factor) and (others or not inside)
        is_rest = is_remainder(factor, people) and (others or len(inside) > 1)
        return factor if factor.is_Add and not is_share and not is_rest else None

    for term in sp.Add.make_args(total):
        try:
            yield from multiplied_out(term, opened)
        except ModelError:  # too many terms
            yield term


def is_remainder(part: sp.Expr, people: set[str]) -> bool:
    """Whether it is a bracket such as (N - S - I), which stands for people with no equation."""
    rest = [term for term in part.args if not ((-term).is_Symbol and (-term).name in people)]
    return part.is_Add and len(rest) == 1 and not rest[0].could_extract_minus_sign()


def _has_both_signs(total: sp.Expr) -> bool:
    """Whether it is a share such as 1 - p, which is one factor and not two terms."""
    return (
        total.is_Add
        and total.as_coeff_Add()[0] != 0
        and len({x.could_extract_minus_sign() for x in total.args}) > 1
    )


def _paired(
    gains: list[_Term], losses: list[_Term], factor: sp.Expr
) -> list[tuple[str | None, str | None, sp.Expr]]:
    lost = defaultdict[str, sp.Expr](int)
    for name, coefficient in losses:
        lost[name] += coefficient
    pairs: list[tuple[str | None, str | None, sp.Expr]] = []
    unpaired = list(gains)
    # People leave the compartment that the term names, if it names one that loses them.
    for source in sorted(lost, key=lambda name: name not in names_in(factor)):
        left = lost[source]
        while fed := _covered([gain for gain in unpaired if gain.compartment != source], left):
            for gain in fed:
                unpaired.remove(gain)
                pairs.append((source, *gain))
                left -= gain.coefficient
        if (left := sp.factor_terms(sp.expand(left))) != 0:
            pairs.append((source, None, left))
    return pairs + [(None, *gain) for gain in unpaired]


def _covered(gains: list[_Term], loss: sp.Expr) -> tuple[_Term, ...]:
    """The most gains that the loss can feed, taken together since p and 1 - p add up to 1."""
    sizes = range(len(gains), 0, -1) if len(gains) <= _MOST_GAINS_TO_COMBINE else (len(gains), 1)
    for size in sizes:
        for chosen in combinations(gains, size):
            if _is_never_negative(sp.expand(loss - sum(gain.coefficient for gain in chosen))):
                return chosen
    return ()


def _is_never_negative(coefficient: sp.Expr) -> bool:
    """Tried at fixed points with every parameter between 0 and 1, as a share would be."""
    if not any(term.could_extract_minus_sign() for term in sp.Add.make_args(coefficient)):
        return True
    random = np.random.default_rng(0)
    points = {name: random.random(200) ** 4 for name in sorted(names_in(coefficient))}
    return bool(np.all(evaluate(coefficient, points) >= 0))


def _is_infection(model: Model, target: str | None, rate: sp.Expr) -> bool:
    new = dict(model._new_infections).get(target or "", sp.S.Zero)
    if new == 0:
        return False
    people = set(model.compartments)
    factors = [{term[2] for term in _terms(x, people)} for x in (formula(rate, model.where), new)]
    return factors[0] <= factors[1]
