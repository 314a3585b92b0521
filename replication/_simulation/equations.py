"""What the solvers need to know of a model, worked out once."""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from .._model.formula import TIME, formula, names_in
from .._model.model import Flow, Model, count_rates, flow_rates, group_sizes, plain_odes
from .landmarks import as_line, find_landmarks, jump_times, landmark_times
from .python import Function, as_python
from .tape import Node, Recorder, Tape, check_recordable


class Equations:
    """A model's slopes and flow rates on a tape, with the counts as further columns.

    The run is cut wherever a `step` jumps, so to a solver each step is one more parameter, a
    switch that is 0 or 1. A list of parameters holds those in `names`, and then the switches.
    """

    def __init__(
        self, model: Model, pulse_parameters: tuple[str, ...], pulse_counts: tuple[str, ...]
    ) -> None:
        self.model = model
        self.names = model.parameters + pulse_parameters
        self.columns = model.compartments + model.counts + pulse_counts
        self.infected = [model.compartments.index(name) for name in model.infected]
        self.formulas = [*plain_odes(model).values(), *count_rates(model).values()]
        self.formulas += [sp.S.Zero] * len(pulse_counts)
        self.effort = 0.0  # how many slopes SciPy has asked for so far

        rates = [*self.formulas, *flow_rates(model)]
        for rate in rates:
            check_recordable(rate, model.compartments)
        zeros, angles, self.steps, self.drifts = find_landmarks(rates, model.compartments)
        self.tape = Tape()
        record = Recorder(
            self.tape, self.columns, self.names, self.steps, group_sizes(model)
        ).record
        self.slopes = list(map(record, self.formulas))
        self.flows = list(map(record, flow_rates(model)))
        # Each rate of infection by name, raised by enough that round-off leaves it above 0.
        margin = record(sp.Add(*map(sp.Symbol, model.infected)) / 10**10)
        self.infections: dict[str, Node] = {
            name: self.tape.put("add", record(rate), margin) for name, rate in _infections(model)
        }

        # The rest serves rates that depend on time, and reads each step as it is written.
        record = Recorder(self.tape, (), self.names).record
        parts = [part for line in (*zeros, *angles) for part in line]
        self._lines, self._zeros = as_python(self.tape, list(map(record, parts))), len(zeros)
        self._switches = as_python(self.tape, list(map(record, self.steps)))
        arguments = [each.args[0] for each in self.steps if TIME.name in names_in(each)]
        lines = {argument: as_line(argument) for argument in arguments}
        self._curved = [record(argument) for argument, line in lines.items() if not line]
        roots = [record(-line.offset / line.slope) for line in lines.values() if line]
        self._roots = as_python(self.tape, roots)
        used = set().union(*map(names_in, [*parts, *self.steps]))
        self.timing = [k for k, name in enumerate(self.names) if name in used]

    @cached_property
    def infection_rates(self) -> Function:
        return as_python(self.tape, list(self.infections.values()))

    def jumps(self, parameters: Sequence[float], start: float, end: float) -> list[float]:
        """The times between `start` and `end` at which a step jumps."""
        times = self._roots(0.0, (), parameters)
        for argument in self._curved:
            times += jump_times(self.tape, argument, parameters, start, end)
        return [float(time) for time in times if start < time < end]

    def switches(self, parameters: Sequence[float], time: float) -> dict[int, float]:
        """Each step's value at this time, by its position in a list of parameters."""
        return dict(enumerate(self._switches(time, (), parameters), start=len(self.names)))

    def stops(self, parameters: Sequence[float], start: float, end: float) -> np.ndarray:
        """The times that a solver must land on after `start`, in order. The last is `end`."""
        if not self.drifts:
            return np.array([end])
        numbers = list(map(float, self._lines(0.0, (), parameters)))
        lines = list(zip(numbers[::2], numbers[1::2], strict=True))
        return landmark_times(lines[: self._zeros], lines[self._zeros :], start, end)


equations_of = lru_cache(maxsize=256)(Equations)


def flow_name(flow: Flow) -> str:
    if flow.source is flow.target is None:
        return f"the flow that counts {flow.count!r}"
    ends = (("from", flow.source), ("to", flow.target))
    return "the flow " + " ".join(f"{word} {name!r}" for word, name in ends if name)


def _infections(model: Model) -> list[tuple[str, sp.Expr]]:
    if not model.flows:
        return [(f"the flow into {x!r}", formula(y)) for x, y in model.new_infections.items() if y]
    pairs = zip(model.flows, flow_rates(model), strict=True)
    return [(f"{flow_name(flow)}, {flow.rate!s:.80},", x) for flow, x in pairs if flow.infection]
