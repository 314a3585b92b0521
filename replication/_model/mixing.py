"""Who meets whom: a flow's rate within one group, with its infection drawn from all groups.

In `beta*S*I/N`, the factor `I/N` describes the people who are met, and `beta*S` those who meet
them. So in group i the rate is `beta_i*S_i*exposure_i`, where `exposure_i` is the sum over j of
`contacts[i][j]*I_j/N_j`.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from .errors import ModelError
from .formula import declared, definitions, names_in
from .model import Flow, Model

_MOST_TERMS = 200


class Mixing:
    """The rates of a model's flows in each group. They use the `where` entries in `exposures`."""

    def __init__(
        self,
        model: Model,
        contacts: list[list[sp.Expr]],
        renamings: list[dict[sp.Symbol, sp.Symbol]],
        suffixes: Iterable[str],
    ) -> None:
        self.model, self.renamings = model, renamings
        self.meaning = definitions(model.where)
        infections = [flow for flow in model.flows if flow.infection and flow.source]
        kinds = dict.fromkeys(
            met for flow in infections for _, met in self._terms(flow) if met != 1
        )
        if not kinds:
            raise ModelError("No infection flow depends on the infected, so groups cannot mix.")
        self.exposures: dict[str, sp.Expr] = {}
        self.names: dict[sp.Expr, list[str]] = {}
        suffixes = list(suffixes)
        for number, met in enumerate(kinds, start=1):
            stem = "exposure" if len(kinds) == 1 else f"exposure{number}"
            self.names[met] = [f"{stem}_{suffix}" for suffix in suffixes]
            in_each_group = [met.xreplace(renaming) for renaming in renamings]
            for name, row in zip(self.names[met], contacts, strict=True):
                self.exposures[name] = sp.Add(*map(sp.Mul, row, in_each_group))

    def rate(self, flow: Flow, group: int) -> sp.Expr:
        """Reinfection mixes too, if it has the same force of infection as a marked flow."""
        renaming = self.renamings[group]
        terms = list(self._terms(flow)) if flow.source else []
        if not any(met in self.names for _, met in terms):
            return declared(flow.rate).xreplace(renaming)
        total = sp.S.Zero
        for own, met in terms:
            exposure = sp.Symbol(self.names[met][group]) if met in self.names else met
            total += (own * exposure).xreplace(renaming)
        return total

    def _terms(self, flow: Flow) -> Iterator[tuple[sp.Expr, sp.Expr]]:
        """Each term of the rate, as its part in one's own group and its part in the group met."""
        source = sp.Symbol(flow.source)
        for term in self._multiplied_out(declared(flow.rate)):
            factors = list(sp.Mul.make_args(term))
            if source in factors:
                factors.remove(source)
            met = sp.Mul(*filter(self._has_infected, factors))
            if met != 1:
                # In I/N, a parameter N that differs by group is the size of the group met.
                met *= sp.Mul(*filter(self._is_divisor_by_group, factors))
            yield term / met, met

    def _multiplied_out(self, part: sp.Expr) -> list[sp.Expr]:
        """Its terms, opening only the sums and abbreviations that hold the infected."""
        if not self._has_infected(part):
            return [part]
        if part in self.meaning:
            return self._multiplied_out(self.model.where[part.name])
        if part.is_Add:
            return [term for each in part.args for term in self._multiplied_out(each)]
        if part.is_Mul:
            first, rest = map(self._multiplied_out, part.as_two_terms())
            if len(first) * len(rest) > _MOST_TERMS:
                raise ModelError(
                    f"Multiplied out, a rate passes the size limit of {_MOST_TERMS} terms that "
                    "hold the infected. Simplify it before you stratify."
                )
            return [a * b for a in first for b in rest]
        return [part]

    def _has_infected(self, part: sp.Expr) -> bool:
        return not names_in(part.xreplace(self.meaning)).isdisjoint(self.model.infected)

    def _is_divisor_by_group(self, factor: sp.Expr) -> bool:
        if not (factor.is_Pow and factor.exp.is_negative):
            return False
        in_parameters = names_in(factor.xreplace(self.meaning)).isdisjoint(self.model.compartments)
        return in_parameters and factor.has(*self.renamings[0])
