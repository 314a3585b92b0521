"""Are people conserved? Births and deaths have no partner either, so look for what they are not."""

from collections.abc import Iterator

import sympy as sp

from ..._model.arrows import Arrow, implied_arrows
from ..._model.formula import names_in
from ..._model.model import Model
from ..algebra import conserved_sums
from ..pins import tallies
from .subject import Outcome, Subject, some


def balance(subject: Subject) -> Outcome:
    model = subject.model
    if model._groups is not None:
        model = model._groups.base  # `stratify` itself loses nobody
    in_a_fixed_total = {name for law in conserved_sums(dict(model._odes)) for name in law}
    if in_a_fixed_total >= {*model.compartments} - {*tallies(model)}:
        return True, "People are conserved: every term that leaves one equation enters another."
    terms = _Unpaired(model)
    faults = list(terms.cut_arrows())
    if not faults and not model.flows:  # a Flow to or from None is declared to be a death or birth
        faults = [*terms.strange_gains(), *terms.strange_losses(), *terms.never_entered()]
    if faults:
        return False, (
            f"{' '.join(list(dict.fromkeys(faults))[:4])} Compare these terms with the flow "
            "diagram: people who move must leave one equation and enter another at the same rate."
        )
    gains = some([f"`{x.rate}` into {x.target}" for x in terms.gains]) or "nothing"
    losses = some([f"`{x.rate}` from {x.source}" for x in terms.losses]) or "nothing"
    return True, (
        f"Every term has a partner, except those that look like births ({gains}) and deaths "
        f"({losses}). Check that they are."
    )


class _Unpaired:
    """The terms of a model that have no partner, and the signs that one of them is a slip."""

    def __init__(self, model: Model) -> None:
        self.model, arrows = model, implied_arrows(model)
        self.moves = [x for x in arrows if x.source and x.target]
        self.gains = [x for x in arrows if not x.source and x.target not in tallies(model)]
        self.losses = [
            x._replace(rate=term)
            for x in arrows
            if not x.target
            for term in sp.Add.make_args(sp.expand_mul(x.rate, deep=False))
        ]
        # A gain in proportion to its own compartment is growth, or comes from using shares.
        self.arrivals = [x for x in self.gains if x.infection or not _grows(x)]

    def cut_arrows(self) -> Iterator[str]:
        """A loss and a gain with one parameter, unless that is births that replace deaths."""
        for gain in self.arrivals:
            own = self._parameters([x for x in self.losses if x.source == gain.target])
            shared = self._parameters([gain]) - own
            for loss in self.losses:
                if (rate := self._parameters([loss])) and rate <= shared:
                    yield (
                        f"`{loss.rate}` leaves {loss.source} and arrives nowhere, while "
                        f"`{gain.rate}` reaches {gain.target} from nowhere."
                    )

    def strange_gains(self) -> Iterator[str]:
        """A gain in proportion to one compartment, which does not lose it."""
        growth = self._parameters([x for x in self.gains if _grows(x)])
        linked = {end for move in self.moves for end in move[:2]}
        for gain in self.arrivals:
            named = names_in(gain.rate) & {*self.model.compartments}
            # Pathogens are shed, and a vector's susceptibles may be left out of the model.
            is_made = gain.infection or (
                gain.target in self.model.infected and gain.target not in linked
            )
            healthy = sorted(named - {*self.model.infected})
            if gain.infection and len(healthy) == 1 and not _holds_a_remainder(gain.rate, named):
                yield f"`{gain.rate}` reaches {gain.target}, but does not leave {healthy[0]}."
            if len(named) == 1 and not is_made and not self._parameters([gain]) & growth:
                yield f"`{gain.rate}` reaches {gain.target}, but does not leave {min(named)}."

    def strange_losses(self) -> Iterator[str]:
        """A loss that is no death, being from the healthy and spared to others like them."""
        for loss in self.losses:
            if loss.source in self.model.infected:
                continue
            kin = self._linked_to(loss.source) - {*tallies(self.model)}
            by_source = [self._parameters([x for x in self.losses if x.source == y]) for y in kin]
            common = set.intersection(*by_source)
            is_extra = common and not common & self._parameters([loss])
            is_lone = not any(
                x.source in kin - {*self.model.infected, loss.source} for x in self.losses
            )
            if len(kin) > 1 and (
                is_extra or (is_lone and kin - {*self.model.infected, loss.source})
            ):
                yield f"`{loss.rate}` leaves {loss.source} and arrives nowhere."

    def never_entered(self) -> Iterator[str]:
        """A compartment without a gain, in a model that has births to replace the rest."""
        entered = {x.target for x in (*self.moves, *self.gains)}
        if any(not x.infection for x in self.gains):
            for name in self.model.compartments:
                if name not in entered and name not in tallies(self.model):
                    yield f"Nobody enters {name}."

    def _parameters(self, arrows: list[Arrow]) -> set[str]:
        return {name for x in arrows for name in names_in(x.rate) if name in self.model.parameters}

    def _linked_to(self, name: str | None) -> set[str | None]:
        found = {name}
        for _ in self.moves:
            found.update(end for move in self.moves if found & {*move[:2]} for end in move[:2])
        return found


def _holds_a_remainder(rate: sp.Expr, compartments: frozenset[str]) -> bool:
    """Whether the infected come from a bracket such as (N - I - R), which has no equation."""
    return any(x.is_Add and names_in(x) & compartments for x in sp.Mul.make_args(rate))


def _grows(gain: Arrow) -> bool:
    return any(
        factor.as_base_exp()[0] == sp.Symbol(gain.target) for factor in sp.Mul.make_args(gain.rate)
    )
