"""The checks on a model as it is declared, so that a mistake is met where it was made."""

from collections.abc import Collection, Iterable, Mapping

import sympy as sp

from .errors import ModelError, listed, unknown_name
from .expression import as_spelt, check_name, name_of, size
from .formula import Formula, declared, names_in

# A force of infection over 32 groups has about 300 parts, and the whole model about 10,000.
_MOST_IN_A_RATE = 10_000
_MOST_IN_A_MODEL = 500_000


def formulas(given: Mapping[str, Formula], argument: str) -> dict[str, sp.Expr]:
    """The checked formulas of a mapping from names."""
    if not isinstance(given, Mapping):
        raise ModelError(f"`{argument}` must map names to formulas, but is {given!r}.")
    given = as_spelt(given)
    for name in given:
        if argument == "odes" and isinstance(name, str) and name.endswith(("'", "/dt")):
            raise ModelError(f'Give the compartment alone as a key of `odes`: "S", not {name!r}.')
        check_name(name, f"key of `{argument}`")
    return {name: declared(text) for name, text in given.items()}


def check_ends(kind: str, source: str | None, target: str | None, count: str | None) -> None:
    """Check where a flow or a pulse leads, and what it counts."""
    if source == target and count is None:
        raise ModelError(f"A {kind} needs two different ends, but both are {source!r}.")
    for end in (source, target):
        if end is not None:
            check_name(end, "compartment")
    if count is not None:
        if not isinstance(count, str):
            raise ModelError(f'`count` must be a name such as "cases", not {count!r}.')
        check_name(count, "count")


def checked_infected(
    infected: Iterable[str], compartments: Collection[str], newly_infected: Iterable[str]
) -> tuple[str, ...]:
    """The infected compartments, which must include those that new infections enter."""
    if not compartments:
        raise ModelError("The model has no compartments. Give it a flow or an equation.")
    if isinstance(infected, str) or not isinstance(infected, Iterable):
        example = infected if isinstance(infected, str) else "I"
        raise ModelError(f"`infected` must be a list of names, such as [{example!r}].")
    infected = tuple(dict.fromkeys(map(name_of, infected)))
    for name in (*infected, *newly_infected):
        if name not in compartments:
            raise unknown_name(name, compartments, "compartment")
        if name not in infected:
            raise ModelError(
                f"New infections enter {name!r}, so it must be listed in `infected`. If it only "
                f'tallies them, remove it and give the real infection flow count="{name}".'
            )
    return infected


def checked_where(
    given: Mapping[str, Formula], compartments: Collection[str], rates: Iterable[sp.Expr]
) -> dict[str, sp.Expr]:
    """The abbreviations, under the names by which the rates call them."""
    where = formulas(given, "where")
    where = as_spelt(where, set().union(*map(names_in, [*rates, *where.values()])))
    if clash := sorted(name for name in where if name in compartments):
        raise ModelError(f"{listed(clash)} is both a compartment and an entry of `where`.")
    return where


def check_terms(terms: Collection[sp.Expr]) -> None:
    """Refuse written-out rates that are too large."""
    parts = [size(term).parts for term in terms]
    if max(parts) > _MOST_IN_A_RATE or sum(parts) > _MOST_IN_A_MODEL:
        raise ModelError(
            f"With `where` written out, the largest rate has {max(parts):,} parts and the model "
            f"{sum(parts):,}. The size limits are {_MOST_IN_A_RATE:,} and {_MOST_IN_A_MODEL:,}. "
            "Use fewer groups, or simplify entries of `where` that use each other many times."
        )


def check_new_infections(new_infections: Mapping[str, sp.Expr], known: set[str]) -> None:
    """Refuse a name that the equations do not have."""
    if stray := set().union(*map(names_in, new_infections.values())) - known:
        raise ModelError(f"`new_infections` uses {listed(sorted(stray))}, but no ODE does.")


def check_counts(counts: Iterable[str], taken: Collection[str]) -> None:
    """Refuse a count whose name means something else."""
    if clash := [name for name in counts if name in taken]:
        raise ModelError(
            f"The count {clash[0]!r} has the name of a compartment, a parameter or an entry of "
            "`where`. Rename it. If a rate must depend on the total, make that a compartment."
        )
