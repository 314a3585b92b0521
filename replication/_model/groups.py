"""A model in groups, such as ages or places, and its results summed or split by group."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from .errors import ModelError, listed, unknown_name
from .formula import declared, definitions, names_in, write_out
from .mixing import Mixing
from .model import Flow, Groups, Model
from .values import symbols

_MOST_GROUPS = 128


def stratify(
    model: Model,
    groups: Iterable[Any],
    contacts: Any,
    *,
    ageing: Any = None,
    by_group: Iterable[str] = (),
) -> Model:
    """A copy of the model for each of `groups`, joined by infection and perhaps by ageing.

    The force of infection on group i is the sum over j of `contacts[i][j]` times the plain
    model's force within group j. So with `beta*S*I/N`, `contacts[i][j]` is how many people of
    group j a person of group i meets in a unit of time. An entry may be a formula.

    `ageing` gives the rate of moving on from each group but the last, or one rate for all.
    Then every birth enters the first group. `by_group` lists the parameters that differ by group.

    The result is a plain `Model`, in which the group "0-4" has `S_0to4`. Wherever it takes
    values, "S" or a name in `by_group` may be given a list by group, a dict by label, or one
    number for each group alike. See `sum_groups` and `split_groups` for the results.
    """
    _check_base(model)
    labels = _labels(groups)
    varying = _varying_names(model, by_group)
    copies = {name: tuple(f"{name}_{_suffix(label)}" for label in labels) for name in varying}
    renamings = [
        {sp.Symbol(name): sp.Symbol(copies[name][index]) for name in varying}
        for index in range(len(labels))
    ]
    matrix, speeds = _contact_matrix(contacts, labels), _ageing_rates(ageing, len(labels))
    used = set().union(*(names_in(entry) for row in (*matrix, speeds) for entry in row))
    if unclear := sorted(used & copies.keys()):
        raise ModelError(
            f"{unclear[0]!r} in `contacts` or `ageing` differs by group. Say whose is meant, "
            f"as in {copies[unclear[0]][0]!r}."
        )
    mixing = Mixing(model, matrix, renamings, map(_suffix, labels))

    flows = []
    for index in range(len(labels)):
        own: dict[Any, str] = {name: copies[name][index] for name in varying}
        for flow in model.flows:
            if ageing is None or flow.source is not None or flow.target is None:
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
    _check_distinct([*new_names, *{*model.parameters, *model.where} - copies.keys()])
    infected = [copies[name][index] for index in range(len(labels)) for name in model.infected]
    grouped = Model(flows, infected, where | mixing.exposures)
    object.__setattr__(grouped, "_groups", Groups(model, labels, copies))
    return grouped


def sum_groups(model: Model, result: Any) -> Any:
    """A result of a model from `stratify`, with each compartment and count summed over groups.

    It takes the table from `simulate`, or the array from `sweep` or `sample`.
    """
    groups = _groups_of(model)
    families = (*groups.base.compartments, *groups.base.counts)
    sums = {name: np.asarray(split_groups(model, result, name)).sum(-1) for name in families}
    # Counts that only pulses use come last, and are totals already.
    if _is_array(result):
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
    if _is_array(result) and result.ndim and result.shape[-1] >= len(columns):
        return result[..., [columns.index(each) for each in wanted]]
    if isinstance(result, pd.DataFrame) and set(wanted) <= set(result.columns):
        return result[wanted].set_axis(pd.Index(groups.labels, name="group"), axis=1)
    raise ModelError("Give the whole result of `simulate`, `sweep` or `sample` for this model.")


def _is_array(result: Any) -> bool:
    return isinstance(result, np.ndarray)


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


def _check_distinct(names: Sequence[str]) -> None:
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise ModelError(f"Two things would both be called {twice[0]!r}. Rename one of the groups.")


def _varying_names(model: Model, by_group: Iterable[str]) -> list[str]:
    """Everything that has a copy in each group."""
    chosen = [by_group] if isinstance(by_group, str) else list(dict.fromkeys(by_group))
    for name in chosen:
        if name not in model.parameters:
            raise ModelError(f"In `by_group`: {unknown_name(name, model.parameters, 'parameter')}")
    names = [*model.compartments, *model.counts, *chosen]
    meaning = definitions(model.where)
    return names + [x.name for x, value in meaning.items() if names_in(value).intersection(names)]


def _contact_matrix(contacts: Any, labels: tuple[str, ...]) -> list[list[sp.Expr]]:
    if isinstance(contacts, pd.DataFrame):
        named = contacts.rename(index=str, columns=str)
        if set(named.index) == set(named.columns) == set(labels):
            contacts = named.loc[list(labels), list(labels)]
    table = np.array(contacts, dtype=object)
    if table.shape != (len(labels), len(labels)):
        raise ModelError(
            f"`contacts` needs a row and a column for each of the {len(labels)} groups, but its "
            f"shape is {table.shape}."
        )
    return [[_rate(entry, "`contacts`") for entry in row] for row in table]


def _ageing_rates(ageing: Any, groups: int) -> list[sp.Expr]:
    if ageing is None:
        return []
    rates = list(ageing) if np.ndim(ageing) else [ageing] * (groups - 1)
    if len(rates) != groups - 1:
        raise ModelError(
            f"`ageing` needs {groups - 1} rates, not {len(rates)}: one over the width of each "
            "group but the last. People leave the last by a death rate in `by_group`."
        )
    return [_rate(rate, "`ageing`") for rate in rates]


def _rate(given: Any, argument: str) -> sp.Expr:
    try:
        rate = declared(given)
    except ModelError as error:
        raise ModelError(f"In {argument}: {error}") from None
    if rate.is_negative:
        raise ModelError(f"{argument} cannot hold a negative number ({listed([given])}).")
    return rate


def _births(model: Model, flow: Flow, renamings: list[dict[sp.Symbol, sp.Symbol]]) -> sp.Expr:
    """The whole population's births."""
    rate = write_out(declared(flow.rate), definitions(model.where))
    people = symbols(model.compartments)
    differs = any(x in renamings[0] and x not in people for x in rate.free_symbols)
    scale = sp.Dummy(positive=True)
    scaled = rate.xreplace({x: scale * x for x in people})
    if differs and sp.expand(scaled - scale * rate) == 0:  # each group at its own rate a head
        return sp.Add(*(rate.xreplace(renaming) for renaming in renamings))
    totals = {x: sp.Add(*(renaming[x] for renaming in renamings)) for x in people}
    return rate.xreplace(renamings[0] | totals)
