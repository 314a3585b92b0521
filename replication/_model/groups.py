"""A model in groups, such as ages or places, and its results summed or split by group."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from .errors import ModelError, ModelWarning, listed, unknown_name
from .expression import name_of
from .formula import declared, definitions, formula, multiplied_out, names_in
from .model import Flow, Groups, Model
from .values import as_table, for_each_group, positions, symbols

_MOST_GROUPS = 128


def stratify(
    model: Model,
    groups: Iterable[Any],
    contacts: Any,
    *,
    ageing: Any = None,
    by_group: Iterable[str] = (),
    by_infector: Iterable[str] = (),
) -> Model:
    """A copy of the model for each of `groups`, joined by infection and perhaps by ageing.

    The force of infection on group i is the sum over j of `contacts[i][j]` times the plain
    model's force within group j. So with `beta*S*I/N`, `contacts[i][j]` is how many people of
    group j a person of group i meets in a unit of time. An entry may be a formula.

    `ageing` gives the rate of moving on from each group but the last, or one rate for all.
    Then every birth enters the first group. `by_group` lists the parameters that differ by group.
    In an infection, they take the value of the person infected, as susceptibility does. Those
    listed in `by_infector` take that of the person who infects, as infectiousness does.

    The result is a plain `Model`, in which the group "0-4" has `S_0to4`. Wherever it takes
    values, "S" or a name in either list may be given a list by group, a dict or Series by label,
    or one number for each group alike. See `sum_groups` and `split_groups` for the results.
    """
    _check_base(model)
    labels = _labels(groups)
    by_infector = _parameters(model, by_infector, "by_infector")
    varying = _varying_names(model, [*_parameters(model, by_group, "by_group"), *by_infector])
    copies = {name: tuple(f"{name}_{_suffix(label)}" for label in labels) for name in varying}
    renamings = [
        {sp.Symbol(name): sp.Symbol(copies[name][index]) for name in varying}
        for index in range(len(labels))
    ]
    matrix, speeds = _contact_matrix(contacts, labels), _ageing_rates(ageing, labels)
    used = set().union(*(names_in(entry) for row in (*matrix, speeds) for entry in row))
    if unclear := sorted(used & copies.keys()):
        raise ModelError(
            f"{unclear[0]!r} in `contacts` or `ageing` differs by group. Say whose is meant, "
            f"as in {copies[unclear[0]][0]!r}."
        )
    mixing = _Mixing(model, matrix, renamings, [*map(_suffix, labels)], by_infector)

    flows = []
    for index in range(len(labels)):
        own: dict[Any, str] = {name: copies[name][index] for name in varying}
        for flow in model.flows:
            if ageing is None or not _is_birth(model, flow, varying):
                rate = mixing.rate(flow, index)
            elif index == 0:
                rate = _births(model, flow, renamings)
            else:
                rate = sp.S.Zero  # so that every group has the same compartments and counts
            source, target, count = map(own.get, (flow.source, flow.target, flow.count))
            flows.append(Flow(source, target, rate, flow.infection, count))
    for index, speed in enumerate(speeds):
        for name in model.compartments:
            younger, older = copies[name][index : index + 2]
            flows.append(Flow(younger, older, speed * sp.Symbol(younger)))

    where = {name: value for name, value in model.where.items() if name not in copies}
    for name, value in model.where.items():
        if name in copies:
            where |= {x: value.xreplace(r) for x, r in zip(copies[name], renamings, strict=True)}
    new_names = [copy for each in copies.values() for copy in each] + list(mixing.exposures)
    names = Counter([*new_names, *{*model.parameters, *model.where} - copies.keys()])
    if twice := [name for name, times in names.items() if times > 1]:
        raise ModelError(f"Two things would both be called {twice[0]!r}. Rename one of the groups.")
    infected = [copies[name][index] for index in range(len(labels)) for name in model.infected]
    grouped = Model(flows, infected, where | mixing.exposures)
    remembered = Groups(model, labels, copies, by_infector, mixing.sizes)
    vars(grouped).update(_groups=remembered, _symbols=model._symbols)
    return grouped


def sum_groups(model: Model, result: Any) -> Any:
    """A result of a model from `stratify`, with each compartment and count summed over groups.

    It takes the table from `simulate`, or the array from `sweep` or `sample`.
    """
    groups = _groups_of(model)
    families = (*groups.base.compartments, *groups.base.counts)
    sums = {name: np.asarray(split_groups(model, result, name)).sum(-1) for name in families}
    # Counts that only pulses use come last, and are totals already.
    if isinstance(result, np.ndarray):
        rest = result[..., len(model.compartments + model.counts) :]
        return np.concatenate([np.stack(list(sums.values()), axis=-1), rest], axis=-1)
    rest = result.drop(columns=[*model.compartments, *model.counts])
    return pd.concat([pd.DataFrame(sums, result.index), rest], axis=1)


def split_groups(model: Model, result: Any, name: str) -> Any:
    """One compartment or count from a result of a model from `stratify`: a column a group."""
    groups = _groups_of(model)
    families = (*groups.base.compartments, *groups.base.counts)
    if name not in families:
        raise unknown_name(name, families, "compartment or count")
    columns, wanted = model.compartments + model.counts, list(groups.copies[name])
    if isinstance(result, np.ndarray) and result.ndim and result.shape[-1] >= len(columns):
        return result[..., [columns.index(each) for each in wanted]]
    if isinstance(result, pd.DataFrame) and set(wanted) <= set(result.columns):
        return result[wanted].set_axis(pd.Index(groups.labels, name="group"), axis=1)
    raise ModelError("Give the whole result of `simulate`, `sweep` or `sample` for this model.")


def _groups_of(model: Model) -> Groups:
    if not isinstance(model, Model) or model._groups is None:
        raise ModelError("The first argument must be the model that `stratify` returned.")
    return model._groups


def _check_base(model: Model) -> None:
    if not isinstance(model, Model):
        raise ModelError(f"`stratify` needs a Model first, not {model!r:.80}.")
    if not any(flow.infection and flow.source for flow in model.flows):
        raise ModelError(
            "`stratify` needs to know who is infected by whom. Declare the model with Flow, not "
            "`from_odes`, and mark the flow out of the susceptible with infection=True."
        )
    if model._groups is not None:
        raise ModelError(
            "This model is in groups already. For ages within places, stratify the plain model "
            "once, with a group for each pair and numpy.kron(places, ages) as the contacts."
        )


def _labels(groups: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(groups, str) or not isinstance(groups, Iterable):
        raise ModelError(f'`groups` must be a list such as ["young", "old"], not {groups!r:.80}.')
    labels = tuple(map(str, groups))
    if not 1 <= len(labels) <= _MOST_GROUPS:
        raise ModelError(f"The size limit is 1 to {_MOST_GROUPS} groups, not {len(labels)}.")
    return labels


def _suffix(label: str) -> str:
    """The label as part of a name: 0-4 becomes 0to4, and 75+ becomes 75plus."""
    spelt = re.sub(r"(?<=\d)\s*[-–]\s*(?=\d)", "to", label).replace("+", "plus")
    spelt = re.sub(r"(?<=\d)\.(?=\d)", "p", spelt).replace("<", "under").replace(">", "over")
    if not (suffix := re.sub(r"\W", "", spelt)):
        raise ModelError(f"The label {label!r} needs a letter or a digit.")
    return suffix


def _parameters(model: Model, given: Iterable[str], argument: str) -> tuple[str, ...]:
    """The names. One that the model lacks may be for a pulse, unless it looks like a slip."""
    names = tuple(map(name_of, [given] if isinstance(given, str | sp.Symbol) else given))
    others = [*model.compartments, *model.counts, *model.where, *model.parameters]
    for name in sorted({*names} - {*model.parameters}, key=str):
        if get_close_matches(str(name).lower(), [*map(str.lower, others)], cutoff=0.8):
            raise ModelError(
                f"In `{argument}`: {unknown_name(name, model.parameters, 'parameter')}"
            )
    return names


def _varying_names(model: Model, chosen: list[str]) -> list[str]:
    """Everything that has a copy in each group."""
    names = [*model.compartments, *model.counts, *dict.fromkeys(chosen)]
    meaning = definitions(model.where)
    return names + [x.name for x, value in meaning.items() if names_in(value).intersection(names)]


def _contact_matrix(contacts: Any, labels: tuple[str, ...]) -> list[list[sp.Expr]]:
    table = np.array(contacts := as_table(contacts), dtype=object)
    if table.shape != (len(labels), len(labels)):
        raise ModelError(
            f"`contacts` needs a row and a column for each of the {len(labels)} groups, but its "
            f"shape is {table.shape}."
        )
    if isinstance(contacts, pd.DataFrame):
        rows, columns = (positions(labels, "contacts", list(axis)) for axis in contacts.axes)
        if rows != columns and any(str(axis[0]).strip() not in labels for axis in contacts.axes):
            raise ModelError(
                "`contacts` has labels on one side only, in another order than `groups`. Label "
                "both its rows and its columns, as with contacts.index = contacts.columns."
            )
        table = table[np.ix_(np.argsort(rows), np.argsort(columns))]
    return [[_rate(entry, "`contacts`") for entry in row] for row in table]


def _ageing_rates(ageing: Any, labels: tuple[str, ...]) -> list[sp.Expr]:
    if ageing is None:
        return []
    if (np.ndim(ageing) or hasattr(ageing, "keys")) and len(ageing) != len(labels) - 1:
        raise ModelError(
            f"`ageing` needs {len(labels) - 1} rates, not {len(ageing)}: one over the width of "
            "each group but the last. People leave the last by a death rate in `by_group`."
        )
    rates = for_each_group(labels[:-1], "ageing", ageing)
    return [_rate(rates[index], "`ageing`") for index in sorted(rates)]


def _rate(given: Any, argument: str) -> sp.Expr:
    try:
        rate = declared(given)
    except ModelError as error:
        raise ModelError(f"In {argument}: {error}") from None
    if rate.is_negative:
        raise ModelError(f"{argument} cannot hold a negative number ({listed([given])}).")
    return rate


def _is_birth(model: Model, flow: Flow, varying: list[str]) -> bool:
    """Whether it comes from outside, unless it imports cases at a rate for each group."""
    names = names_in(formula(flow.rate, model.where))
    is_by_group = names.intersection(varying) and names.isdisjoint(model.compartments)
    is_import = flow.target in model.infected and is_by_group
    return flow.source is None and flow.target is not None and not is_import


def _births(model: Model, flow: Flow, renamings: list[dict[sp.Symbol, sp.Symbol]]) -> sp.Expr:
    """The whole population's births."""
    rate = formula(declared(flow.rate), model.where)
    people = symbols(model.compartments)
    differing = list(sp.ordered((rate.free_symbols & renamings[0].keys()) - {*people}))
    if not differing:
        return rate.xreplace({x: sp.Add(*(each[x] for each in renamings)) for x in people})
    # The groups' births add up if they go with a group's size: its people, or a K as in mu*K.
    a_head = {x for f in model.flows if f.source for x in sp.Mul.make_args(declared(f.rate))}
    scale = sp.Dummy(positive=True)
    for sizes in [people, *([*people, x] for x in differing if x not in a_head)]:
        if sp.cancel(rate.xreplace({x: scale * x for x in sizes}) - scale * rate) == 0:
            return sp.Add(*(rate.xreplace(renaming) for renaming in renamings))
    raise ModelError(
        f"With `ageing`, the births {flow.rate} are those of the whole population, so it is not "
        f"clear which group's {differing[0].name!r} is meant. Give births a parameter that is not "
        "by group, or write them as a rate a head, such as f*N."
    )


class _Mixing:
    """Who meets whom: the rates of a model's flows in each group.

    In `beta*S*I/N`, the factor `I/N` describes the people who are met, and `beta*S` those who meet
    them. So in group i the rate is `beta_i*S_i*exposure_i`, where `exposure_i` is the sum over j of
    `contacts[i][j]*I_j/N_j`. `exposures` holds those sums, as entries for `where`.
    """

    def __init__(
        self,
        model: Model,
        contacts: list[list[sp.Expr]],
        renamings: list[dict[sp.Symbol, sp.Symbol]],
        suffixes: list[str],
        by_infector: Iterable[str],
    ) -> None:
        self.model, self.renamings = model, renamings
        self.meaning = definitions(model.where)
        self.by_group = {x.name for x in renamings[0]} & {*model.parameters}
        infections = [flow for flow in model.flows if flow.infection and flow.source]
        self.of_those_met = {*model.infected, *by_infector}
        self.of_those_met |= {name for flow in infections for name in self._weights(flow)}
        terms = [(own, met) for flow in infections for own, met in self._terms(flow) if met != 1]
        kinds = dict.fromkeys(met for _, met in terms)
        if not kinds:
            raise ModelError("No infection flow depends on the infected, so groups cannot mix.")
        if unused := sorted({*by_infector}.difference(*map(self._names, kinds))):
            raise ModelError(f"{unused[0]!r} is in `by_infector`, but scales no infection.")
        for own, met in terms:
            if not _divisors(met) and (shared := [x for x in _divisors(own) if x.is_Symbol]):
                self._warn(
                    f"Every group's cases are divided by the same {shared[0].name!r}. If that is a "
                    "group's size, list it in `by_group`, and give a size for each group."
                )
        self.exposures: dict[str, sp.Expr] = {}
        self.names: dict[sp.Expr, list[str]] = {}
        for number, met in enumerate(kinds, start=1):
            stem = "exposure" if len(kinds) == 1 else f"exposure{number}"
            self.names[met] = [f"{stem}_{suffix}" for suffix in suffixes]
            in_each_group = [met.xreplace(renaming) for renaming in renamings]
            for name, row in zip(self.names[met], contacts, strict=True):
                self.exposures[name] = sp.Add(*map(sp.Mul, row, in_each_group))

        divisors = {x.xreplace(self.meaning) for met in kinds for x in _divisors(met)}
        totals = [x for x in sp.ordered(divisors) if all(y.is_Symbol for y in sp.Add.make_args(x))]
        self.sizes = tuple(x.xreplace(renaming) for x in totals for renaming in renamings)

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
        for term in multiplied_out(declared(flow.rate), self._opened):
            factors = list(sp.Mul.make_args(term))
            if source in factors:
                factors.remove(source)
            has_infected = any(self._names(x).intersection(self.model.infected) for x in factors)
            met = sp.Mul(*filter(self._is_of_those_met, factors if has_infected else ()))
            yield term / met, met

    def _is_of_those_met(self, factor: sp.Expr) -> bool:
        names = self._names(factor)
        # In I/N, a parameter N that differs by group is the size of the group met.
        is_size = _divisors(factor) and names.isdisjoint(self.model.compartments)
        return bool(names & self.of_those_met or (is_size and names & self.by_group))

    def _opened(self, factor: sp.Expr, product: sp.Expr) -> sp.Expr | None:
        """Only the sums and abbreviations that hold something of those met are opened."""
        if not self._names(factor) & self.of_those_met:
            return None
        return factor if factor.is_Add else self.model.where.get(getattr(factor, "name", ""))

    def _weights(self, flow: Flow) -> Iterator[str]:
        """Each by-group k in a bracket such as (I + k*A), which says how infectious A is."""
        for factor in sp.Mul.make_args(declared(flow.rate).xreplace(self.meaning)):
            if not factor.is_Add or flow.source in names_in(factor.as_numer_denom()[0]):
                continue
            terms = [names_in(term.as_numer_denom()[0]) for term in factor.args]
            if all(names.intersection(self.model.infected) for names in terms):
                weights = frozenset.union(*terms) - frozenset.intersection(*terms)
                weights = (weights & self.by_group) - self.of_those_met
                if any(names.isdisjoint(self.model.parameters) for names in terms):
                    yield from weights
                elif weights:
                    self._warn(
                        f"In {factor}, {min(weights)!r} is taken from the person infected. For "
                        "the person who infects, list it in `by_infector`. If it is right as it "
                        "is, give each term a flow of its own."
                    )

    def _names(self, part: sp.Expr) -> frozenset[str]:
        return names_in(part.xreplace(self.meaning))

    def _warn(self, message: str) -> None:
        if len(self.renamings) > 1:
            warnings.warn(message, ModelWarning, stacklevel=4)


def _divisors(product: sp.Expr) -> list[sp.Expr]:
    return [x.base for x in sp.Mul.make_args(product) if x.is_Pow and x.exp.is_negative]
