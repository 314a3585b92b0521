"""What each id of an SBML model stands for, and its value at the start."""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from ..._model.errors import ModelError
from ..._model.expression import TIME, exact, is_switch
from ..._model.formula import names_in
from .document import unreadable
from .maths import Maths


class Quantities:
    """The formulas and numbers of an SBML model, by name.

    A name is the SBML id, but a local parameter is prefixed with its reaction's id, and `t`
    becomes `t_`, since `t` is time.
    """

    def __init__(self, sbml: Any) -> None:
        species, reactions = sbml.getListOfSpecies(), sbml.getListOfReactions()
        ids = [each.getId() for each in (*species, *sbml.getListOfParameters(), *reactions)]
        uses = Counter(ids + [each.getId() for each in sbml.getListOfCompartments()])
        if repeated := [id for id, count in uses.items() if count > 1]:
            raise ModelError(f"The SBML is not valid: two things have the id {repeated[0]!r}.")
        self._taken = {TIME.name, *ids}
        self.name_of = {id: self._fresh(id) if id == TIME.name else id for id in ids}
        self.sizes = _sizes(sbml)
        symbols = {id: sp.Symbol(name) for id, name in self.name_of.items()}
        self.maths = Maths(sbml, self.sizes | symbols)

        self.numbers = {self.name_of[each.getId()]: self._start(each) for each in species}
        self.numbers |= {self.name_of[p.getId()]: _value(p) for p in sbml.getListOfParameters()}
        self.rates = {self.name_of[each.getId()]: self._law(each) for each in reactions}
        rules = sbml.getListOfRules()
        self.rules = self._formulas([r for r in rules if r.isAssignment()], "assignment rule")
        self.slopes = self._formulas([r for r in rules if r.isRate()], "rate rule")
        self.at_start = self._formulas(sbml.getListOfInitialAssignments(), "initial assignment")

    def target(self, id: str, kind: str) -> str:
        """The name of what a rule or an event sets."""
        if id not in self.name_of:
            thing = "the size of the compartment" if id in self.sizes else "the stoichiometry or id"
            raise unreadable(f"the {kind} that sets {thing} {id!r}")
        return self.name_of[id]

    def scale(self, species: Any) -> sp.Expr:
        """What one unit of substance adds to the species' symbol, which may be a concentration."""
        if species.getHasOnlySubstanceUnits():
            return sp.S.One
        return 1 / self.size(species)

    def size(self, species: Any) -> sp.Expr:
        if species.getCompartment() not in self.sizes:
            raise ModelError(f"The species {species.getId()!r} is in an unknown compartment.")
        return self.sizes[species.getCompartment()]

    def starting_values(self) -> dict[str, float]:
        """Every value at time 0. One that is missing or undefined is NaN."""
        formulas = self.rates | self.at_start | self.rules
        values = self.numbers | {TIME.name: 0.0}
        for name in in_order(formulas):
            values[name] = number(formulas[name], values)
        return values

    def _fresh(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return wanted

    def _start(self, species: Any) -> float:
        if species.isSetInitialAmount():
            return species.getInitialAmount() * float(self.scale(species))
        if species.isSetInitialConcentration():
            factor = self.size(species) * self.scale(species)
            return species.getInitialConcentration() * float(factor)
        return math.nan

    def _law(self, reaction: Any) -> sp.Expr:
        law, local = reaction.getKineticLaw(), {}
        for parameter in map(law.getParameter, range(law.getNumParameters())):
            name = self._fresh(f"{reaction.getId()}_{parameter.getId()}")
            self.numbers[name], local[parameter.getId()] = _value(parameter), sp.Symbol(name)
        return self.maths.read(law, f"the reaction {reaction.getId()!r}", local)

    def _formulas(self, elements: Any, kind: str) -> dict[str, sp.Expr]:
        formulas = {}
        for element in elements:
            id = element.getSymbol() if kind == "initial assignment" else element.getVariable()
            if self.target(id, kind) in formulas:
                raise unreadable(f"a second {kind} for {id!r}")
            formulas[self.target(id, kind)] = self.maths.read(element, f"the {kind} for {id!r}")
        return formulas


def in_order(formulas: Mapping[str, sp.Expr]) -> list[str]:
    """The names, each after those that its formula uses."""
    uses = {name: sorted(names_in(value) & formulas.keys()) for name, value in formulas.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        raise ModelError(
            f"The SBML's rules go in a circle: {' -> '.join(error.args[1])}."
        ) from None


def number(expression: sp.Expr, values: Mapping[str, float]) -> float:
    """The value of a formula, or NaN if it has none."""

    @cache
    def value(part: sp.Expr) -> float:
        if part.is_Symbol:
            return values[part.name]
        if part.is_number:
            return float(part)
        arguments = [value(each) for each in part.args]
        if part.is_Mul and any(
            x == 0 and is_switch(a) for a, x in zip(part.args, arguments, strict=True)
        ):
            return 0.0  # a branch that is switched off need not have a value
        try:
            return float(part.func(*map(sp.Float, arguments)))
        except (TypeError, ValueError, ArithmeticError):
            return math.nan

    return value(expression)


def _value(parameter: Any) -> float:
    return parameter.getValue() if parameter.isSetValue() else math.nan


def _sizes(sbml: Any) -> dict[str, sp.Expr]:
    sizes = {}
    for place in sbml.getListOfCompartments():
        size = place.getSize() if place.isSetSize() else 1
        if not 0 < size < math.inf:
            raise unreadable(f"the compartment {place.getId()!r}, whose size is {size}")
        sizes[place.getId()] = exact(size)
    return sizes
