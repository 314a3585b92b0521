"""Is there an R0, and does the value 1 divide outbreaks as it should?"""

import warnings

import numpy as np
import sympy as sp

from ..._model.errors import ModelError, ModelWarning
from ..._model.formula import names_in
from ..._model.model import Model
from ..._simulation.simulate import simulate
from ..algebra import TooSlow
from ..equilibria import Equilibrium, find_equilibria
from ..next_generation import linearised, r0
from ..pins import NeedsAt, constant_rates, pins
from ..sensitivity import elasticities
from .subject import Outcome, Subject, some

_EITHER_SIDE = (0.8, 1.25)
_JUST_BELOW = 0.99
_SEED = 1e-9  # of the population, so that the outbreak stays small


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
