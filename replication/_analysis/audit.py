"""The five-minute checks of a model, each a thin layer over the analysis."""

import textwrap
import warnings
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from .._model.arrows import arrows
from .._model.errors import ModelError, ModelWarning, some
from .._model.formula import TIME, definitions, names_in, write_out
from .._model.model import Model, plain_odes
from .._model.values import Values, exact_parameters, parameter_values, symbols
from .._simulation.simulate import simulate
from .algebra import TooSlow, expanded
from .balance import judge_balance
from .disease_free import as_point, numeric_disease_free
from .equilibria import Equilibrium, find_equilibria
from .floats import Floats
from .next_generation import linearised, r0
from .pins import At, NeedsAt, constant_rates, pins
from .sensitivity import elasticities

Outcome = tuple[bool | None, str]
_TRIES = 1000
_EITHER_SIDE = (0.8, 1.25)
_JUST_BELOW = 0.99
_SEED = 1e-9  # of the population, so that the outbreak stays small
_MOST_DESCRIBED = 10
_Exit = tuple[str | None, sp.Expr]  # its target, and its rate as written


def audit(model: Model, params: Values, at: At = None) -> pd.DataFrame:
    """The five-minute checks of a model: a row for each, with `passed` and a `finding` in words.

    - `balance`: does a term leave one equation and arrive nowhere, or come from nowhere?
    - `positivity`: can a compartment go negative?
    - `disease_free`: is there a disease-free state, and an R0?
    - `threshold`: does a simulation on either side of R0 = 1 behave as R0 says?
    - `below_one`: is there a stable endemic state although R0 is below 1?
    - `time_scales`: how long do people stay in each compartment, and by which exits do they leave?

    `passed` is True, False, or None where the check cannot decide or you must judge what it found.
    A pass is no proof that a model is right. `at` is as for `disease_free`.
    """
    if not isinstance(model, Model):
        raise ModelError(f"`audit` needs a Model first, not {model!r:.80}.")
    values = dict(zip(model.parameters, parameter_values(model, params), strict=True))
    subject = Subject(model, values, dict(pins(model, at)))
    checks = (balance, positivity, disease_free, threshold, below_one, time_scales)
    rows = []
    for check in checks:
        try:
            rows.append(check(subject))
        except (ValueError, ArithmeticError) as error:  # ModelError is a ValueError
            rows.append((None, f"This check cannot decide. {error}"))
    index = pd.Index([check.__name__ for check in checks], name="check")
    return _Report(rows, index, ["passed", "finding"], dtype=object)


class _Report(pd.DataFrame):
    """A DataFrame that shows its sentences whole."""

    def __repr__(self) -> str:
        rows = zip(self.index, self["passed"], self["finding"], strict=True)
        indented: dict[str, Any] = {"initial_indent": "    ", "subsequent_indent": "    "}
        return "\n".join(f"{a}: {b}\n{textwrap.fill(c, 88, **indented)}" for a, b, c in rows)

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            return str(self.to_html(justify="left", border=0))


@dataclass(frozen=True)
class Subject:
    """The model under audit, with what several checks need of it."""

    model: Model
    params: dict[str, float]
    at: dict[str, sp.Expr]

    @cached_property
    def state(self) -> dict[str, float]:
        """The disease-free state."""
        values = exact_parameters(self.model, self.params)
        return as_point(numeric_disease_free(self.model, pins(self.model, self.at), values).state)

    @cached_property
    def r0(self) -> float:
        return r0(self.model, self.params, self.at)

    @cached_property
    def population(self) -> float | None:
        """The disease-free total, if there is one with anybody in it."""
        try:
            return sum(self.state.values()) or None
        except ModelError:
            return None


def balance(subject: Subject) -> Outcome:
    passed, finding = judge_balance(subject.model)
    if not passed:
        _check_no_total(subject.model)
    return passed, finding


def _check_no_total(model: Model) -> None:
    """A total such as N with its own equation counts people twice, which looks like a slip."""
    model = model._groups.base if model._groups else model
    odes, people = plain_odes(model), sp.Add(*symbols(model.compartments))
    for x in symbols([name for name in model.compartments if name not in model.infected]):
        gap = (sp.Add(*odes.values()) - 2 * odes[x.name]).xreplace({x: people - x})
        if x.name == "N" or any(ode.has(1 / x) for ode in odes.values()) or expanded([gap]) == [0]:
            raise ModelError(
                f"{x} looks like a total with its own equation, so it cannot tell a slip from "
                "people who are counted twice. Define the total in `where` instead."
            )


def positivity(subject: Subject) -> Outcome:
    """Can a compartment go negative? Only if people still leave it when it is empty."""
    model, random = subject.model, np.random.default_rng(0)
    count = len(model.compartments)
    shares = random.random((count, _TRIES)) ** 4 * (random.random((count, _TRIES)) < 0.7)
    total = (subject.population or 1000) * 10 ** -(random.random(_TRIES) ** 3 * 6)
    sizes = total * shares / np.maximum(shares.sum(axis=0), 1e-300)
    point = subject.params | dict(zip(model.compartments, sizes, strict=True))
    point[TIME.name] = 10 ** random.uniform(-2, 4, _TRIES)

    faults = []
    for name, ode in model._odes:
        empty = point | {name: np.zeros(_TRIES)}
        terms = sp.Add.make_args(ode)
        values = Floats(terms).values(empty)
        falls = values.sum(axis=1) < -1e-9 * np.abs(values).sum(axis=1)
        if (falls := falls & _makes_sense(model, ode, empty)).any():
            culprit = terms[values[falls.argmax()].argmin()]
            faults.append(f"{name} (through the term `{culprit!s:.120}`)")
    if faults:
        _check_no_total(model)
        return False, (
            f"People go on leaving {some(faults, 4)} when it is empty, so it can go negative. "
            "Check the term's sign and values, and whether it lacks the compartment as a factor."
        )
    return True, f"No empty compartment falls further, in any of {_TRIES:,} states that were tried."


def _makes_sense(model: Model, ode: sp.Expr, point: dict[str, Any]) -> np.ndarray:
    """Where each bracket such as (N - I - R), which stands for the rest, has people in it."""
    brackets = [
        factor
        for term in sp.Add.make_args(ode)
        for factor in sp.Mul.make_args(term)
        if factor.is_Add and names_in(factor) & {*model.compartments}
    ]
    table = Floats(brackets)
    when_empty = table.values(point | dict.fromkeys(model.compartments, 0.0))
    return ~(table.values(point) * when_empty < 0).any(axis=1)


def disease_free(subject: Subject) -> Outcome:
    try:
        state, number = subject.state, subject.r0
    except (NeedsAt, TooSlow):
        raise
    except ModelError as error:
        return False, str(error)
    sizes = some([f"{name} = {size:.6g}" for name, size in state.items() if size]) or "0"
    return True, f"Without infection the model rests at {sizes}. There R0 = {number:.4g}."


def threshold(subject: Subject) -> Outcome:
    if subject.r0 < 1e-30:
        return None, "R0 is 0: a first case infects nobody, so there is no threshold to cross."
    below, above = (_growth(subject, target / subject.r0) for target in _EITHER_SIDE)
    seen = (
        f"With new infections scaled so that R0 = {_EITHER_SIDE[0]}, a small simulated outbreak "
        f"{'shrinks' if below < 1 else 'grows'}, and at R0 = {_EITHER_SIDE[1]} it "
        f"{'grows' if above > 1 else 'shrinks'}."
    )
    if below < 1 < above:
        return True, seen
    return False, f"{seen} Check which terms are marked as new infections, and their signs."


def below_one(subject: Subject) -> Outcome:
    if subject.r0 >= 1:
        return _on_the_way_down(subject)
    found, complete = find_equilibria(subject.model, subject.params, subject.at)
    if cases := _stable_cases(subject.model, found):
        return False, (
            f"R0 = {subject.r0:.4g} is below 1, yet a stable state has {cases:.4g} infected. So R0 "
            "below 1 does not promise elimination here: simulate a large outbreak and a small one."
        )
    if not complete:
        return None, (
            f"R0 = {subject.r0:.4g}, and a numerical search found no stable endemic state. It may "
            "have missed one: simulate a large outbreak as well."
        )
    return True, f"R0 = {subject.r0:.4g}, and there is no stable endemic state."


def _growth(subject: Subject, scale: float) -> float:
    """By what factor a small outbreak changes, with new infections multiplied by `scale`."""
    model, pinned = subject.model, pins(subject.model, subject.at)
    F, V = linearised(model, pinned, subject.params | subject.state)
    rates, shapes = np.linalg.eig(scale * F - V)
    lead = rates.real.argmax()
    seed = _SEED * (subject.population or 1) * np.abs(shapes[:, lead])

    odes, new = constant_rates(model, pinned)
    scaled = {x: ode - new.get(x, 0) + sp.Float(scale) * new.get(x, 0) for x, ode in odes.items()}
    copy = Model.from_odes(scaled, model.infected, {})
    start = subject.state | dict(zip(model.infected, seed, strict=True))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)  # `positivity` reports negative people
        params = {name: subject.params[name] for name in copy.parameters}
        run = simulate(copy, params, start, [0, 4 / abs(float(rates[lead].real))])
    return float(run[list(model.infected)].iloc[-1].sum() / seed.sum())


def _on_the_way_down(subject: Subject) -> Outcome:
    """Above 1 the question does not arise, but it would if transmission were cut."""
    model, plain = subject.model, f"R0 = {subject.r0:.4g} is not below 1."
    try:
        powers = elasticities(model, subject.params, subject.at)
        infecting = set().union(*(names_in(rate) for _, rate in model._new_infections))
        name = max(sorted(infecting & powers.keys()), key=powers.__getitem__)
        factor = (_JUST_BELOW / subject.r0) ** (1 / powers[name])
        lowered = subject.params | {name: float(f"{subject.params[name] * factor:.4g}")}
        number = r0(model, lowered, subject.at)
        cases = _stable_cases(model, find_equilibria(model, lowered, subject.at)[0])
    except (ValueError, ArithmeticError):
        return True, plain
    if number >= 1:
        return True, plain
    cut = f"{name} cut to {lowered[name]:g}, so that R0 = {number:.3g}"
    if cases:
        return None, f"{plain} But with {cut}, a stable state still has {cases:.4g} infected."
    return True, f"{plain} With {cut}, no stable endemic state was found."


def _stable_cases(model: Model, found: list[Equilibrium]) -> float:
    infected = [sum(each.state[x] for x in model.infected) for each in found if each.stable]
    return max(infected, default=0)


def time_scales(subject: Subject) -> Outcome:
    """How long people stay in each compartment, and where they go."""
    stays, remarks = [], []
    for name, exits in _exits(subject).items():
        total = sum(exits.values())
        shares = sorted(exits.items(), key=lambda pair: -pair[1])
        ways = [f"{_percent(speed / total)} {_way_out(*way)}" for way, speed in shares]
        stays.append(f"In {name} the mean stay is {1 / total:.3g}, and {', '.join(ways)}.")
        lost = sum(speed for (target, _), speed in exits.items() if target is None) / total
        onward = dict.fromkeys(target for target, _ in exits if target)
        if name in subject.model.infected and onward and lost > 0.5:
            remarks.append(
                f"{_percent(lost)} of those in {name} die or leave the model, and never reach "
                f"{' or '.join(onward)}."
            )
    if not stays:
        return None, "Nobody leaves any compartment while infection is rare."
    described = " ".join(stays[:_MOST_DESCRIBED])
    if len(stays) > _MOST_DESCRIBED:
        described += f" {len(stays) - _MOST_DESCRIBED} more compartments are not shown."
    closing = "Times are in the model's unit, while infection is rare. Do they fit the disease?"
    return None if remarks else True, " ".join([*remarks[:4], described, closing])


def _exits(subject: Subject) -> dict[str, dict[_Exit, float]]:
    """Each compartment's exits, with their rates for one person, the infected first."""
    model, meaning = subject.model, definitions(subject.model.where)
    healthy = {name: float(name not in model.infected) for name in model.compartments}
    state = subject.state if subject.population else healthy
    point = subject.params | state | {TIME.name: float(subject.at.get(TIME.name, 0))}
    exits = defaultdict[str, dict[_Exit, float]](dict)
    for source, target, rate, _ in arrows(model):
        # Deaths are kept apart by cause.
        for term in [rate] if target else sp.Add.make_args(sp.expand_mul(rate, deep=False)):
            if source:
                speed = float(Floats([write_out(term, meaning)]).slopes(point, [source])[0, 0])
                if speed > 1e-30:
                    exits[source][target, term] = exits[source].get((target, term), 0) + speed
    return dict(sorted(exits.items(), key=lambda pair: pair[0] not in model.infected))


def _way_out(target: str | None, rate: sp.Expr) -> str:
    return f"go to {target}" if target else f"leave by `{rate}`"


def _percent(share: float) -> str:
    """Whole per cents, but never 100% or 0% for a share that is neither."""
    if 0.99 < share < 1:
        return f"{100 - float(f'{100 * (1 - share):.1g}'):.10g}%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"
