"""One event of Gillespie's method as operations on a tape.

Among few flows it moves the person itself, with no branch and no table to look in, so that the
processor seldom waits. Among many that would be too much code, and it leaves a tree to search.
"""

import math
from functools import lru_cache
from itertools import compress
from typing import Any

import numpy as np

from ..._model.model import Flow
from ..equations import Equations
from ..tape import INPUTS, Node, Tape
from .native import Native

_FEW = 24  # flows


@lru_cache(maxsize=64)
def event_function(equations: Equations, has_negative_parameter: bool) -> tuple[Native, np.ndarray]:
    """A function that takes a uniform draw in place of the time, and a table that goes with it.

    Among few flows the table is empty, and the function gives the new state, the total rate, the
    least rate that might be negative, and the least number left in a source. Among many it gives
    the two rates in the same places, and after the fourth a tree (see `gillespie._move_one`).
    """
    tape, columns = Tape(equations.tape.operations), equations.columns
    zero, count = tape.number(0), len(columns)
    live = [k for k, rate in enumerate(equations.flows) if rate != zero] or [0]
    flows, rates = [equations.model.flows[k] for k in live], [equations.flows[k] for k in live]
    doubtful = [has_negative_parameter or each for each in tape.replay(rates, _can_be_negative)]
    for k, is_risky in enumerate(tape.replay(rates, _can_be_undefined)):
        if is_risky and (source := flows[k].source):
            # S*I/N is 0/0 when everyone has died, and moves nobody.
            if_empty = tape.put("gate", tape.put("state", columns.index(source)), rates[k])
            rates[k] = tape.put("if_less", tape.number(-math.inf), rates[k], rates[k], if_empty)
    outputs = {count + 1: _least(tape, [*compress(rates, doubtful)] or [zero])}

    if len(flows) <= _FEW:
        after, outputs[count], outputs[count + 2] = _moved(tape, columns, flows, rates)
        return Native(tape, dict(enumerate(after)) | outputs), np.empty((0, 3), dtype=np.int64)

    table = np.full((2 ** math.ceil(math.log2(len(flows))), 3), count + 2)
    for row, flow in zip(table, flows, strict=False):
        for k, name in enumerate((*_ends(flow), flow.count)):
            if name:
                row[k] = columns.index(name)

    def total(node: int, terms: list[Node], room: int) -> Node:
        if room == 1:
            return terms[0]
        left, rest = total(2 * node, terms[: room // 2], room // 2), terms[room // 2 :]
        outputs[count + 2 + node] = left if rest else tape.number(math.inf)
        return tape.put("add", left, total(2 * node + 1, rest, room // 2)) if rest else left

    outputs[count] = total(1, rates, len(table))
    return Native(tape, outputs), table


def _ends(flow: Flow) -> tuple[str | None, str | None]:
    return (None, None) if flow.source == flow.target else (flow.source, flow.target)


def _moved(
    tape: Tape, columns: tuple[str, ...], flows: list[Flow], rates: list[Node]
) -> tuple[list[Node], Node, Node]:
    """The state after the event, the total rate, and the least number left in a source."""
    put, zero, one = tape.put, tape.number(0), tape.number(1)
    *sums, total = _running_sums(tape, rates)
    mark = put("mul", put("time", 0), total)
    reached = [zero, *(put("if_less", mark, each, one, zero) for each in sums), one]
    gains: dict[str | None, list[Node]] = {x: [put("state", k)] for k, x in enumerate(columns)}
    losses: dict[str | None, list[Node]] = {}
    for k, flow in enumerate(flows):
        fires = put("sub", reached[k + 1], reached[k])  # 1 for the chosen flow, and else 0
        source, target = _ends(flow)
        losses.setdefault(source, []).append(fires)
        for name in (target, flow.count):
            gains.setdefault(name, []).append(fires)

    after = {name: tape.fold("add", gains[name]) for name in columns}
    sources = [name for name in columns if name in losses]
    after |= {name: put("sub", after[name], tape.fold("add", losses[name])) for name in sources}
    return list(after.values()), total, _least(tape, [after[name] for name in sources] or [zero])


def _can_be_undefined(name: str, *operands: Any) -> bool:
    return name not in INPUTS and (name not in ("add", "sub", "mul", "gate") or any(operands))


def _can_be_negative(name: str, *operands: Any) -> bool:
    """Given that no parameter is."""
    if name in INPUTS:
        return name == "number" and operands[0] < 0
    return name not in ("add", "mul", "div", "gate", "min", "max") or any(operands)


def _running_sums(tape: Tape, terms: list[Node]) -> list[Node]:
    """The sum up to each term, by halves, so that few additions wait on others."""
    if len(terms) == 1:
        return terms
    half = len(terms) // 2
    left, right = _running_sums(tape, terms[:half]), _running_sums(tape, terms[half:])
    return left + [tape.put("add", left[-1], each) for each in right]


def _least(tape: Tape, nodes: list[Node]) -> Node:
    """Quicker than "min", since it need not pass on a NaN."""
    if len(nodes) == 1:
        return nodes[0]
    a, b = _least(tape, nodes[: len(nodes) // 2]), _least(tape, nodes[len(nodes) // 2 :])
    return tape.put("if_less", a, b, a, b)
