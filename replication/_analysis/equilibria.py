"""Every equilibrium of a model with its stability, at given values or along a parameter."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
import pandas as pd
import sympy as sp
from scipy.linalg import null_space

from .._model.errors import ModelError, ModelWarning, listed, unknown_name
from .._model.expression import name_of
from .._model.formula import write_out
from .._model.latex import Named, latex
from .._model.model import Model
from .._model.values import Values, exact_parameters, finite, spread, symbols
from .algebra import Law, conserved_sums
from .disease_free import State, as_point, numeric_disease_free
from .floats import floats
from .pins import At, Pins, constant_rates, example, pins, sizes, tallies
from .steady_states import steady_states

_FEW_COMPARTMENTS = 6
_TOLERANCE = 1e-11
_STABILITY = {True: "stable", False: "unstable", None: "inconclusive"}
_HALVINGS = 8


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state at rest.

    `state` maps each compartment to its size, and `endemic` says whether anyone is infected.
    A tally that no rate depends on, such as the dead, has no size at rest and is NaN.
    `eigenvalues` of the Jacobian are sorted by falling real part. `stable` is True, False, or
    None for inconclusive: the leading real part is within 1e-11 of zero, relative to the
    fastest rate.
    """

    state: dict[str, float]
    eigenvalues: np.ndarray
    stable: bool | None
    endemic: bool

    def _repr_markdown_(self) -> str:
        return Equilibria([self])._repr_markdown_()

    def __repr__(self) -> str:
        state = ", ".join(f"{name}={value:.6g}" for name, value in self.state.items())
        return f"Equilibrium({state}: {_STABILITY[self.stable]})"


class Equilibria(list[Equilibrium]):
    """A list that a notebook shows as a table."""

    def _repr_markdown_(self) -> str:
        if not self:
            return "No non-negative equilibrium."
        rows = [["", *(f"${latex(name)}$" for name in self[0].state), "Growth rate"]]
        rows.append(["---"] * len(rows[0]))
        for each in self:
            growth = 0 if each.stable is None else each.eigenvalues[0].real
            kind = f"{'Endemic' if each.endemic else 'Disease-free'}, {_STABILITY[each.stable]}"
            rows.append([kind, *(f"${latex(x, 5)}$" for x in (*each.state.values(), growth))])
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def equilibria(model: Model, params: Values, at: At = None) -> list[Equilibrium]:
    """Every non-negative equilibrium, stable or not, in order of rising infection.

    A closed population needs `at` to fix its size, such as `{"S": 1000}`. Stability is then
    judged at that size, without the zero eigenvalue that the conserved total brings.

    Rates made of sums, products and quotients are solved exactly, so none is missed. Other
    rates, and models too large for that, get a numerical search and a `ModelWarning`.
    """
    found, complete = find_equilibria(model, params, at)
    if not complete:
        _warn_of_search()
    return found


def _warn_of_search() -> None:
    warnings.warn(
        "These equations could not be solved exactly, so the equilibria come from a numerical "
        "search, which may miss some.",
        ModelWarning,
        stacklevel=3,
    )


def find_equilibria(
    model: Model, params: Values, at: At, exactly: bool = True
) -> tuple[Equilibria, bool]:
    """The equilibria, and whether the list is known to be complete."""
    pinned, values = pins(model, at), exact_parameters(model, params)
    odes = {x: write_out(ode, values) for x, ode in constant_rates(model, pinned)[0].items()}
    laws = conserved_sums(odes)
    # A tally that is part of no fixed total never comes to rest, and changes nothing else.
    ignored = [x for x in tallies(model, pinned) if not any(x in law for law in laws)]
    names = [name for name in model.compartments if name not in ignored]

    # Each conserved sum makes one equation redundant, and its total takes that one's place.
    equations = {name: odes[name] for name in names} | _fixed_totals(model, laws, pinned, values)
    guesses = _guesses(model, pinned, values, names) if len(names) > _FEW_COMPARTMENTS else []
    states, complete = steady_states(
        list(equations.values()), symbols(names), symbols(model.infected), exactly, guesses
    )
    rates = floats(tuple(constant_rates(model, pinned)[0][name] for name in names))
    weights = np.array([[law.get(name, 0) for name in names] for law in laws], dtype=float)
    directions = null_space(weights.reshape(len(laws), len(names)))  # in which the state can move
    found = []
    for root in states:
        state = dict(zip(names, root, strict=True))
        matrix = rates.slopes(as_point(values) | state, names)
        found.append(_classified(model, state, directions.T @ matrix @ directions))
    found.sort(key=lambda e: (sum(e.state[x] for x in model.infected), *map(e.state.get, names)))
    return Equilibria(found), complete


def _fixed_totals(model: Model, laws: list[Law], pinned: Pins, values: State) -> dict[str, sp.Expr]:
    """For one compartment of each conserved sum, the formula that is 0 at the wanted total."""
    if not laws:
        return {}
    given = dict(sizes(pinned))
    if not given:
        members = list(laws[0])
        raise ModelError(
            f"The compartments {listed(members[:8])} are closed: their total never changes, so "
            f"there are equilibria of every size. Fix the size with `at`, such as "
            f"{example(model, members[0])}."
        )
    if not all(name in model.compartments and value.is_number for name, value in given.items()):
        given = {x.name: v for x, v in numeric_disease_free(model, pinned, values).state.items()}
    return {
        next(iter(law)): sp.Add(*(w * (sp.Symbol(x) - given.get(x, 0)) for x, w in law.items()))
        for law in laws
    }


def _guesses(model: Model, pinned: Pins, values: State, names: list[str]) -> list[list[float]]:
    """Starts of the population's own size, since random ones are too few in many dimensions."""
    try:
        state = as_point(numeric_disease_free(model, pinned, values).state)
    except ModelError:
        return []
    free = np.array([state[name] for name in names])
    is_infected = np.array([name in model.infected for name in names])
    guesses = [free]
    for spared in (0.5, 0.05):
        for prevalence in (1e-1, 1e-3, 1e-5):
            others = np.where(is_infected, prevalence, 1 - spared) * free.mean()
            guesses.append(np.where(free > 0, spared * free, others))
    return [each.tolist() for each in guesses]


def _classified(model: Model, state: dict[str, float], matrix: np.ndarray) -> Equilibrium:
    named = Named({name: state.get(name, np.nan) for name in model.compartments})
    endemic = any(named[name] > 0 for name in model.infected)
    if not matrix.size or not np.isfinite(matrix).all():
        return Equilibrium(named, np.full(len(matrix), np.nan), None, endemic)
    eigenvalues = np.sort_complex(np.linalg.eigvals(matrix))[::-1]
    growth = eigenvalues[0].real
    fastest = max(np.abs(eigenvalues).max(), np.abs(np.diag(matrix)).max())
    stable = None if abs(growth) <= _TOLERANCE * fastest else bool(growth < 0)
    return Equilibrium(named, eigenvalues, stable, endemic)


def branches(
    model: Model, params: Values, name: str, values: Iterable[float], at: At = None
) -> pd.DataFrame:
    """The equilibria as parameter `name` runs through `values`, a row for each.

    The index is (branch, stability, value) and the columns are the compartments.
    Stability is "stable", "unstable" or "inconclusive". Values are added wherever equilibria
    appear or change stability, so that the branches meet. `plots.bifurcation` draws the result.
    """
    if (name := name_of(name)) not in model.parameters:
        raise unknown_name(name, model.parameters, "parameter")
    grid = sorted({finite(value, f"Each value of {name!r}") for value in values})
    if len(grid) < 2:
        raise ModelError(f"Give at least two different values of {name!r}.")
    params = spread(model, params)
    found: dict[float, list[Equilibrium]] = {}
    exactly = True

    def kinds(value: float) -> list[tuple[bool, bool | None]]:
        nonlocal exactly
        if value not in found:
            found[value], exactly = find_equilibria(model, {**params, name: value}, at, exactly)
        return [(each.endemic, each.stable) for each in found[value]]

    def refine(low: float, high: float, halvings: int) -> None:
        if kinds(low) != kinds(high) and halvings:
            refine(low, (low + high) / 2, halvings - 1)
            refine((low + high) / 2, high, halvings - 1)

    for low, high in pairwise(grid):
        refine(low, high, _HALVINGS)
    if not exactly:
        _warn_of_search()
    return _linked(model, name, dict(sorted(found.items())))


def _linked(model: Model, name: str, found: dict[float, list[Equilibrium]]) -> pd.DataFrame:
    """Join each equilibrium to the nearest of its kind at the value before."""
    numbers = count()
    previous: dict[int, Equilibrium] = {}
    rows: dict[tuple[int, str, float], list[float]] = {}
    for value, points in found.items():
        pairs = [(_distance(a, b), k, b) for k, a in previous.items() for b in points]
        current: dict[int, Equilibrium] = {}
        for distance, number, point in sorted(pairs, key=lambda pair: pair[0]):
            if distance < np.inf and number not in current and point not in current.values():
                current[number] = point
        current |= {next(numbers): point for point in points if point not in current.values()}
        rows |= {
            (k, _STABILITY[p.stable], value): list(p.state.values()) for k, p in current.items()
        }
        previous = current
    index = pd.MultiIndex.from_tuples(rows, names=["branch", "stability", name])
    return pd.DataFrame(list(rows.values()), index, list(model.compartments))


def _distance(a: Equilibrium, b: Equilibrium) -> float:
    if (a.endemic, a.stable) != (b.endemic, b.stable):
        return np.inf
    x, y = (np.array(list(each.state.values())) for each in (a, b))
    return float(np.nansum(np.abs(x - y) / np.maximum(x + y, 1e-300)))
