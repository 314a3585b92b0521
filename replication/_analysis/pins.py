"""The argument `at`: which disease-free state is meant, and at what time the rates are held."""

from collections.abc import Mapping
from functools import lru_cache

import sympy as sp

from .._model.errors import ModelError
from .._model.formula import TIME, Formula, formula, names_in, step
from .._model.model import Model, depends_on_time, plain_odes
from .._model.values import ROUND_OFF, check_names, spread

At = Mapping[str, Formula] | None
Pins = tuple[tuple[str, sp.Expr], ...]


class NeedsAt(ModelError):
    """The model is sound, but `at` must say more."""


def pins(model: Model, at: At) -> Pins:
    """The checked entries of `at`."""
    if at is None:
        return ()
    at = spread(model, at)
    check_names(at, (*model.compartments, *model.where, TIME.name), "compartment or `where` entry")
    pinned = tuple((name, formula(value)) for name, value in at.items())
    largest = max((value for _, value in sizes(pinned) if value.is_number), default=0)
    for name, value in sizes(pinned):
        if (value + ROUND_OFF * largest).is_negative:
            raise ModelError(f"`at` gives {name!r} a negative value.")
    return tuple((x, sp.S.Zero if x != TIME.name and v.is_negative else v) for x, v in pinned)


def sizes(pinned: Pins) -> Pins:
    """The entries that are about people."""
    return tuple(pin for pin in pinned if pin[0] != TIME.name)


@lru_cache(maxsize=128)
def constant_rates(model: Model, pinned: Pins) -> tuple[dict[str, sp.Expr], dict[str, sp.Expr]]:
    """The model's derivatives and new infections, held at the time in `at` if they need one."""
    odes, new = plain_odes(model), dict(model._new_infections)
    if not depends_on_time(model):
        return odes, new
    if TIME.name not in dict(pinned):
        raise NeedsAt(
            "A rate depends on time t, so the model has no equilibrium to analyse. To analyse it "
            'as if the rates stayed as they are at time 0, add "t": 0 to `at`.'
        )
    moment = {TIME: dict(pinned)[TIME.name]}

    def held(rate: sp.Expr) -> sp.Expr:
        # Steps go first, so that a term that is switched off cannot divide by zero.
        steps = {each: each.xreplace(moment) for each in rate.atoms(step)}
        return rate.xreplace(steps).xreplace(moment)

    return {x: held(rate) for x, rate in odes.items()}, {x: held(rate) for x, rate in new.items()}


def tallies(model: Model, pinned: Pins = ()) -> list[str]:
    """Compartments that nothing depends on, such as the dead. They may fill for ever."""
    totals = [formula(name, model.where) for name, _ in pinned if name in model.where]
    needed = set(model.infected).union(*map(names_in, [*plain_odes(model).values(), *totals]))
    return [name for name in model.compartments if name not in needed]


def example(model: Model, name: str) -> str:
    """How to give `at` for this compartment."""
    for family, copies in model._groups.copies.items() if model._groups else ():
        if name in copies:
            return f'at={{"{family}": [...]}}, with a size for each group'
    return f'at={{"{name}": 1000}}'
