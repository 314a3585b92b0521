"""A model as SBML, for other simulators."""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from ..._model.errors import ModelError
from ..._model.formula import TIME, declared, exact, formula, names_in
from ..._model.model import Flow, Model, flow_rates
from ..._model.pulse import Pulse, checked_pulses
from ..._model.values import Values, check_names, finite, parameter_values, spread, state_values
from .elements import Ids, configured, mathml

_Event = tuple[float, dict[str, sp.Expr]]  # a time, and the new value of each name


def to_sbml(
    model: Model,
    params: Values,
    initial: Values,
    changes: Mapping[float, Values] | None = None,
    pulses: Iterable[Pulse] | None = None,
) -> str:
    """The model as SBML Level 3 Version 2 text, for a run that starts at time 0.

    Compartments and counts become species, flows become reactions, the equations of a `from_odes`
    model become rate rules, `where` becomes assignment rules, and `changes` and `pulses` become
    events. A name is its own id if it is plain ASCII. Otherwise it is spelt out (`β` becomes
    `beta`) and kept as the element's name.
    """
    import libsbml

    campaigns = checked_pulses(model, pulses)
    counts, extra = model.counts + campaigns.counts, campaigns.parameters
    values = dict(
        zip(model.parameters + extra, parameter_values(model, params, extra), strict=True)
    )
    amounts = dict(
        zip(model.compartments + counts, state_values(model, initial, counts), strict=True)
    )
    events = _changes(model, changes, extra) + _pulses(campaigns.pulses)
    changed = {name for _, assignments in events for name in assignments}
    rules, rates = _formulas(model)

    ids = Ids([*amounts, *values, *model.where])
    document = libsbml.SBMLDocument(3, 2)
    sbml = document.createModel()
    place = ids.fresh("population")
    configured(sbml.createCompartment(), Id=place, Size=1, SpatialDimensions=3, Constant=True)
    for name, amount in amounts.items():
        species = configured(sbml.createSpecies(), Id=ids.of[name], Name=name, Compartment=place)
        configured(species, InitialAmount=amount, HasOnlySubstanceUnits=True)
        configured(species, BoundaryCondition=False, Constant=False)
    for name, value in values.items():
        parameter = configured(sbml.createParameter(), Id=ids.of[name], Name=name)
        configured(parameter, Value=value, Constant=name not in changed)
    for name, rule in rules.items():
        configured(sbml.createParameter(), Id=ids.of[name], Name=name, Constant=False)
        configured(sbml.createAssignmentRule(), Variable=ids.of[name], Math=mathml(rule, ids))
    if model.flows:
        for flow, rate, in_full in zip(model.flows, rates, flow_rates(model), strict=True):
            used = names_in(rate) | names_in(in_full)
            _add_reaction(sbml, flow, rate, [x for x in model.compartments if x in used], ids)
    else:
        for name, rate in zip(model.compartments, rates, strict=True):
            configured(sbml.createRateRule(), Variable=ids.of[name], Math=mathml(rate, ids))
    _add_events(sbml, events, ids)
    return str(libsbml.writeSBMLToString(document))


def _formulas(model: Model) -> tuple[dict[str, sp.Expr], list[sp.Expr]]:
    """The entries of `where`, and the rates of the flows or else of the compartments."""
    written = [declared(flow.rate) for flow in model.flows] or [v for _, v in model._written_odes]
    # An entry that no rate needs may use names that have no value.
    known = {TIME.name, *model.compartments, *model.parameters}
    rules: dict[str, sp.Expr] = {}

    def is_defined(expression: sp.Expr) -> bool:
        return all(
            symbol.name in known or symbol.name in rules for symbol in expression.free_symbols
        )

    for _ in model.where:
        for name, value in model.where.items():
            if is_defined(value):
                rules[name] = value
    return rules, [rate if is_defined(rate) else formula(rate, model.where) for rate in written]


def _add_reaction(sbml: Any, flow: Flow, rate: sp.Expr, reads: list[str], ids: Ids) -> None:
    source, target, count = (end and ids.of[end] for end in (flow.source, flow.target, flow.count))
    if source == target:
        label = f"counting_{count}"
    elif source and target:
        label = f"{source}_to_{target}"
    else:
        label = f"into_{target}" if target else f"out_of_{source}"
    reaction = configured(sbml.createReaction(), Id=ids.fresh(label), Reversible=False)
    if source:
        configured(reaction.createReactant(), Species=source, Stoichiometry=1, Constant=True)
    for product in filter(None, (target, count)):
        configured(reaction.createProduct(), Species=product, Stoichiometry=1, Constant=True)
    for name in reads:
        if name not in (flow.source, flow.target):
            configured(reaction.createModifier(), Species=ids.of[name])
    configured(reaction.createKineticLaw(), Math=mathml(rate, ids))


def _changes(model: Model, changes: Any, extra: tuple[str, ...]) -> list[_Event]:
    if not isinstance(changes, Mapping | None):
        raise ModelError('`changes` must map times to parameters, as in {50: {"v": 0.1}}.')
    events = []
    for time, given in (changes or {}).items():
        values = spread(model, given, extra)
        check_names(values, model.parameters + extra, "parameter")
        new = {name: exact(finite(x, f"{name!r} in `changes`")) for name, x in values.items()}
        events.append((finite(time, "A time in `changes`"), new))
    return events


def _pulses(pulses: Iterable[Pulse]) -> list[_Event]:
    events = []
    for pulse in pulses:
        moved = pulse.share * sp.Symbol(pulse.source)
        new = {pulse.source: sp.Symbol(pulse.source) - moved}
        for name in filter(None, (pulse.target, pulse.count)):
            new[name] = new.get(name, sp.Symbol(name)) + moved
        events += [(time, new) for time in pulse.times if time >= 0]
    return events


def _add_events(sbml: Any, events: list[_Event], ids: Ids) -> None:
    # The priorities keep events at one time in order: changes, then pulses as they were listed.
    for rank, (time, assignments) in enumerate(sorted(events, key=lambda event: event[0])):
        event = configured(sbml.createEvent(), Id=ids.fresh(f"event_{rank + 1}"))
        configured(event, UseValuesFromTriggerTime=False)
        has_come = mathml(sp.Ge(TIME, exact(time), evaluate=False), ids)
        configured(event.createTrigger(), Math=has_come, InitialValue=False, Persistent=True)
        configured(event.createPriority(), Math=mathml(sp.Integer(len(events) - rank), ids))
        for name, value in assignments.items():
            assignment = event.createEventAssignment()
            configured(assignment, Variable=ids.of[name], Math=mathml(value, ids))
